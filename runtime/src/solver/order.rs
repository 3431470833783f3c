//! Refuting conditions whose operands are not known.
//!
//! Only the order of numbers is used, and each expression is taken as one unknown. That takes linear time, and serves
//! for any number of conditions, and for infinity.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::arithmetic::{Comparison, Number, evaluate};
use super::graph::Components;
use super::type_test::specimens;
use super::{Condition, Test, Type};
use crate::term::Term;

/// Whether the conditions cannot all hold. `false` does not show that they can.
pub fn contradictory(conditions: &[&Condition]) -> bool {
    !conditions.is_empty() && (types_clash(conditions) || order_has_strict_cycle(conditions))
}

fn types_clash(conditions: &[&Condition]) -> bool {
    let mut possible: FxHashMap<&Term, Vec<Term>> = FxHashMap::default();
    conditions.iter().any(|condition| {
        let (kind, wanted) = match condition.test {
            Test::Type(Type::Unforeseen, _) | Test::Compare(_) | Test::Clp(..) | Test::Sort(..) => return false,
            Test::In(_) if conditions.len() == 1 || condition.left.as_var().is_none() => return false,
            Test::In(_) => (Type::Integer, true),
            Test::Type(kind, wanted) => (kind, wanted),
            Test::Is if conditions.len() == 1 => return false,
            Test::Is => (Type::Number, true),
        };
        let kinds = possible.entry(&condition.left).or_insert_with(|| specimens().into());
        kinds.retain(|specimen| kind.holds(specimen) == wanted);
        kinds.is_empty()
    })
}

/// Draws an edge for each `=<`, marked if it is strict. A cycle makes all its members equal.
fn order_has_strict_cycle(conditions: &[&Condition]) -> bool {
    let mut operands: IndexSet<&Term, FxBuildHasher> = IndexSet::default();
    let mut edges: Vec<(u32, u32, bool)> = Vec::new();
    let mut unequal: Vec<(u32, u32)> = Vec::new();
    for condition in conditions {
        let comparison = match condition.test {
            Test::Is => Comparison::Equal,
            Test::Compare(comparison) => comparison,
            Test::Clp(..) | Test::In(_) | Test::Type(..) | Test::Sort(..) => continue,
        };
        let [left, right] = [&condition.left, &condition.right].map(|term| operands.insert_full(term).0 as u32);
        match comparison {
            Comparison::Less | Comparison::AtMost => edges.push((left, right, comparison == Comparison::Less)),
            Comparison::Greater | Comparison::AtLeast => edges.push((right, left, comparison == Comparison::Greater)),
            Comparison::Equal => edges.extend([(left, right, false), (right, left, false)]),
            Comparison::Unequal => unequal.push((left, right)),
        }
    }
    let value = |(node, term): (usize, &&Term)| Some((evaluate(term).ok()??, node as u32));
    let mut constants: Vec<(Number, u32)> = operands.iter().enumerate().filter_map(value).collect();
    constants.sort_by(|a, b| a.0.compare(&b.0));
    for ((low, from), (high, to)) in constants.iter().zip(constants.iter().skip(1)) {
        let strict = low.compare(high).is_lt();
        edges.push((*from, *to, strict));
        if !strict {
            edges.push((*to, *from, false));
        }
    }

    let cycles = Components::new(operands.len(), edges.iter().map(|(from, to, _)| (*from, *to)));
    let strict = edges.into_iter().filter_map(|(from, to, strict)| strict.then_some((from, to)));
    strict.chain(unequal).any(|(a, b)| cycles.are_together(a as usize, b as usize))
}
