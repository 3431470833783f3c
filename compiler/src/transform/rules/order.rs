//! Ordering the goals of a dual, so that the test that tells two clauses apart comes before their recursion.
//!
//! ```text
//! not_p([X|A], [Y|C]) :- not_p([X|A], C), X \= Y.        not_p([X|A], [Y|C]) :- X \= Y, not_p([X|A], C).
//! ```
//!
//! Otherwise each clause would make the recursive call, and a ground goal would take exponential time.

use crate::analysis::dependency::{Components, reachable};
use crate::ir::{Clause, Constraint, Goal, Literal, Origin, PredId, Program, Terms, Test};

/// Orders the clauses of the duals that the roots reach.
pub fn tests_first(program: &mut Program, roots: &[PredId]) {
    let components = Components::of(program);
    for pred in reachable(program, roots.iter().copied()) {
        if matches!(program[pred].origin, Origin::Dual(_)) && components.is_recursive(pred) {
            let recurs =
                |goal: &Goal| goal.atom().is_some_and(|atom| components.number(atom.pred) == components.number(pred));
            let clauses = program[pred].clauses.iter().map(|clause| ordered(clause, recurs)).collect();
            program[pred].define(clauses);
        }
    }
}

/// Any other goal keeps its order, since it may guard arithmetic from an error or compute a witness.
fn ordered(clause: &Clause, recurs: impl Fn(&Goal) -> bool) -> Clause {
    let head = clause.head.vars();
    let rank = |Literal { goal, .. }: &Literal| {
        let never_raises = match goal.constraint() {
            Some(Constraint::Condition(condition)) => {
                !condition.is_arithmetic() && !matches!(condition.test, Test::Affix(..))
            }
            other => other.is_some(),
        };
        if never_raises && goal.all_vars(|var| head.contains(&var)) { 0 } else { 1 + u8::from(recurs(goal)) }
    };
    let mut clause = clause.clone();
    if clause.goals().any(&recurs) {
        clause.body.sort_by_key(rank);
    }
    clause
}
