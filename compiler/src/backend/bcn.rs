//! Handing a normal program to the BCN engine, which needs no transformation.

use obvert_runtime::unstable::{Schemes, Search};

use crate::analysis::domain::domain;
use crate::ir::clause::spliced;
use crate::ir::{Clause, Goal, Origin, PredId, Program, Query, Terms};
use crate::transform::range;

/// The schemes of the roots, and of all that they depend on.
pub fn schemes(program: &Program, roots: &[PredId]) -> Schemes {
    // Where there are types, only a caller knows the sorts of the arguments.
    let untyped = program.types.as_ref().filter(|types| types.definitions.is_empty() && types.declared.is_empty());
    let mut linked = program.linked();
    for (pred, clauses) in program.ids().filter_map(|pred| Some((pred, unfolded_projection(program, pred)?))) {
        linked.procedures[pred.index()].clauses = clauses.into();
    }
    Schemes::new(&linked, roots, untyped.and_then(|types| types.universe).filter(|sort| sort.is_assured()))
}

/// The clauses of `p`, in place of the call in a generated `some_p(X) :- p(X, Y)`. The scheme for its failures then
/// quantifies Y along with the local variables of those clauses, and does not list the failures of `p` for each Y
/// first.
fn unfolded_projection(program: &Program, pred: PredId) -> Option<Vec<Clause>> {
    let ([clause], Origin::Generated(_)) = (&program[pred].clauses[..], program[pred].origin) else { return None };
    let mut goals = clause.goals().enumerate().filter(|(_, goal)| !goal.is_sort());
    let (Some((place, Goal::Call(atom))), None) = (goals.next(), goals.next()) else { return None };
    let (callee, kept) = (&program[atom.pred], clause.head.vars());
    (callee.facts.is_none() && atom.any_var(|var| !kept.contains(&var)))
        .then(|| callee.clauses.iter().map(|definition| spliced(clause, place, definition)).collect())
}

/// The schemes that a search for a predicate runs on.
pub fn runnable(program: &Program, pred: PredId) -> Schemes {
    schemes(&range::as_constraints(program), &[pred])
}

/// Starts a query, with this many bytes to work in.
pub fn search(program: &Program, query: &Query, max_memory: usize) -> Search {
    Search::bottom_up(&runnable(program, query.pred), query.pred, domain(program, query), max_memory)
}
