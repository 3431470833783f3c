//! Whether a program can put a term where its type does not admit it.
//!
//! The declarations leave much unchecked: the library, `any`, `call/N`, the results of `is`. So the program is checked
//! again, with all of those. A failure here is no error. It only means that the sorts have to be tested as it runs.

use super::check;
use super::check::{Strictness, Typed};
use super::goals::{annotations, assignments, integer_operands, is_annotation};
use super::problem::Problem;
use crate::ir::types::{Types, built_in};
use crate::ir::{Clause, Goal, Origin, PredId, Program, Sort, Term, Terms, Type, Var, deep};

/// Lowers what `types` claims to what the second check shows. `typed` has the types that the variables are given.
pub(super) fn assure(types: &mut Types, program: &Program, typed: &Typed) {
    if !types.is_tight {
        return;
    }
    let (mut strict, mut problems) = (types.declarations(), Vec::new());
    let found = check::check(&mut strict, program, Strictness::Strict, &mut problems);
    let is_numeric = |problem: &Problem| match problem {
        Problem::Mismatch { found: Some(found), expected, .. } => widened(found) == widened(expected),
        _ => false,
    };
    let is_kept = |(&(pred, number), names): (&(PredId, usize), &Vec<Term>)| {
        let (Some(clause), Some(given)) = (program[pred].clauses.get(number), typed.get(&(pred, number))) else {
            return true;
        };
        has_its_sorts(&strict, program, pred, clause, (given, names))
    };
    types.is_tight = strict.is_tight && problems.iter().all(is_numeric) && found.typed.iter().all(is_kept);
    types.mixes_numbers = found.mixes_numbers || !problems.is_empty();
}

/// Whether the variables of a clause range over no more than the second check assumed, and each annotation only
/// repeats a type.
fn has_its_sorts(
    types: &Types,
    program: &Program,
    pred: PredId,
    clause: &Clause,
    (given, assumed): (&[Term], &[Term]),
) -> bool {
    let is_query = program[pred].origin == Origin::Query;
    let is_bound = |var: Var| {
        !is_query
            && (clause.head.mentions(var)
                || clause
                    .goals()
                    .any(|goal| !matches!(goal, Goal::Not(_)) && goal.disequation().is_none() && goal.mentions(var)))
    };
    let is_closed = |name: &Term| {
        name.is_ground() && name.functor().is_some_and(|functor| types.definitions.contains_key(&functor))
    };
    let repeats = |goal: &Goal| match goal.atom().filter(|_| is_annotation(program, goal)) {
        Some(atom) => {
            let var = atom.args[0].as_var().filter(|var| is_query || !clause.head.mentions(*var));
            program[atom.pred].functor == annotations()[0]
                && var.is_some_and(|var| given[var.index()] == atom.args[1] || atom.args[1] == Term::atom("any"))
        }
        None => true,
    };
    clause.goals().all(repeats)
        && clause
            .vars()
            .into_iter()
            .all(|var| given[var.index()].is_ground() || !is_closed(&assumed[var.index()]) || is_bound(var))
}

/// A type with `number` for each numeric one in it.
pub(super) fn widened(name: &Term) -> Term {
    match (name.functor().and_then(built_in), name.name()) {
        (Some(Type::Integer | Type::Float), _) => Term::atom("number"),
        (_, Some(head)) => Term::apply(head, name.args().iter().map(|arg| deep(|| widened(arg)))),
        _ => name.clone(),
    }
}

/// Whether a goal may compute a value for a variable that is outside its sort.
pub(super) fn may_leave(goal: &Goal, var: Var, sort: Sort) -> bool {
    let result = goal.constraint().and_then(|constraint| constraint.condition());
    result.into_iter().flat_map(assignments).filter(|(result, _)| *result == Term::Var(var)).any(
        |(_, value)| match sort.constants() {
            Some(Type::Number) => false,
            Some(Type::Integer) => integer_operands(&value).is_none(),
            _ => true,
        },
    )
}
