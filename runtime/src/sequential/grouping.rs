//! A count, a sum or an extreme of each group in one table of facts, straight from its rows.

use itertools::Itertools;

use crate::ir::{Aggregate, Clause, Fold, Goal, LinkedProgram, Literal};
use crate::relation::{KeyNumbers, Relation, Value};
use crate::term::{Term, is_general};

/// The inputs and the result of each group, in the order of their first rows. `None` unless the goal is one call of
/// a table with nothing but different variables, and the values are small integers.
pub(super) fn groups(program: &LinkedProgram, aggregate: Aggregate) -> Option<Vec<(Vec<Value>, i64)>> {
    let [Clause { head, body, .. }] = &program[aggregate.goal].clauses[..] else { return None };
    let [Literal { goal: Goal::Call(atom), .. }] = &body[..] else { return None };
    let table = program[atom.pred].facts.as_ref().filter(|_| is_general(&atom.args) && !aggregate.has_key)?;
    let column = |term: &Term| atom.args.iter().position(|arg| arg == term);
    let key: Vec<usize> = head[..aggregate.inputs].iter().map(column).collect::<Option<_>>()?;
    let folded = if aggregate.values == 1 { Some(column(&head[aggregate.inputs])?) } else { None };
    match aggregate.fold {
        Fold::Count | Fold::Sum => fold(table, &key, folded, |total, value| total + value),
        Fold::Extreme(extreme) => {
            fold(table, &key, folded, |best, value| if extreme.prefers(value.cmp(&best)) { value } else { best })
        }
        _ => None,
    }
}

/// With no column, each row's value is 1. No sum overflows, since a value has 31 bits and the number of a row 32.
fn fold(
    table: &Relation,
    key: &[usize],
    column: Option<usize>,
    combine: impl Fn(i64, i64) -> i64,
) -> Option<Vec<(Vec<Value>, i64)>> {
    const NONE: i64 = i64::MIN;
    let extents = table.extents();
    let mut numbers = KeyNumbers::new(&key.iter().map(|column| extents[*column]).collect_vec(), table.len());
    let (mut results, mut firsts, mut batch, mut repeats) =
        (Vec::new(), Vec::new(), Vec::new(), table.repeated().sorted().peekable());
    for (first, keys) in table.keys(0, key) {
        numbers.insert(keys, &mut batch);
        results.resize(numbers.limit(), NONE);
        for (group, row) in batch.iter().map(|group| *group as usize).zip(first as u32..) {
            let value = column.map_or(Some(1), |column| table.row(row)[column].as_small())?;
            let result = &mut results[group];
            if *result == NONE {
                firsts.push((row, group));
            }
            *result = if *result == NONE { value } else { combine(*result, value) };
            while repeats.next_if_eq(&row).is_some() {
                *result = combine(*result, value);
            }
        }
    }
    Some(
        firsts
            .into_iter()
            .map(|(row, group)| (key.iter().map(|column| table.row(row)[*column]).collect(), results[group]))
            .collect(),
    )
}
