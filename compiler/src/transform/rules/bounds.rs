//! Dropping a bound that a tighter one beside it implies.
//!
//! ```text
//! not_p(A) :- A >= 100, A > 144.        not_p(A) :- A > 144.
//! ```
//!
//! The negation rule tells its clauses apart by the tests that the source had passed, which a reader does not need.

use crate::analysis::dependency::reachable;
use crate::ir::{Clause, Constraint, Goal, Origin, PredId, Program, Term, solve_for_floats};
use crate::transform::trace::{Rule, Trace};

/// The longest run of bounds that is looked at. Each is compared with all the others.
const MOST_BOUNDS: usize = 32;

/// Drops the implied bounds of the duals that the roots reach.
pub fn drop_implied(program: &mut Program, roots: &[PredId], trace: &mut Trace) {
    for pred in reachable(program, roots.iter().copied()) {
        let before = program[pred].clauses.clone();
        if matches!(program[pred].origin, Origin::Dual(_)) && before.iter().flat_map(Clause::goals).any(is_bound) {
            let after: Vec<Clause> = before.iter().cloned().map(without_implied).collect();
            trace.record(Rule::CleanUp, (pred, &before), (pred, &after));
            program[pred].define(after);
        }
    }
}

fn is_bound(goal: &Goal) -> bool {
    let is_plain = |side: &Term| side.as_var().is_some() || side.is_number();
    let comparison = goal.constraint().and_then(Constraint::condition).filter(|each| each.test.comparison().is_some());
    comparison.is_some_and(|each| is_plain(&each.left) && is_plain(&each.right))
}

/// Only the bounds next to one can take its place: it may guard any other goal from an error.
fn without_implied(mut clause: Clause) -> Clause {
    for place in (0..clause.body.len()).rev() {
        let own = &clause.body[place].goal;
        let Some(opposite) =
            own.constraint().and_then(Constraint::condition).filter(|_| is_bound(own)).and_then(|each| each.opposite())
        else {
            continue;
        };
        let earlier = clause.body[..place].iter().rev().take(MOST_BOUNDS).take_while(|literal| is_bound(&literal.goal));
        let later = clause.body[place + 1..].iter().take(MOST_BOUNDS).take_while(|literal| is_bound(&literal.goal));
        let mut others: Vec<Constraint> =
            earlier.chain(later).filter_map(|literal| literal.goal.constraint().cloned()).collect();
        others.push(Constraint::Condition(opposite));
        if others.len() > 1 && solve_for_floats(&others, &mut Default::default()).is_none() {
            clause.body.remove(place);
        }
    }
    clause
}
