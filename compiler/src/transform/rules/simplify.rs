//! Solve equations, solve disequations, and drop the redundant ones (rules 1 to 3 in section 3.2 of the paper on framed
//! normal programs).
//!
//! ```text
//! p(X) :- X = f(Y), f(Y) \= f(a), dif(Y, Z), q(Y).        p(f(Y)) :- Y \= a, q(Y).
//! ```

use super::subsume::without_subsumed;
use crate::ir::clause::{Solution, room_for, solved};
use crate::ir::{Clause, Constraint, Goal, PredId, Program, Sort, Term, Terms, VarSet};
use crate::transform::trace::{Rule, Trace};

/// The nodes that [`simplify`] may add to a clause, besides half as many as it has. Its result is printed and run, and
/// an equation is better there than many copies of a term.
const EXTRA_NODES: usize = 32;

/// The clause after the three rules, unless its equations share so much that it grows past a generous size.
pub fn fully(clause: &Clause) -> Solution {
    within(clause, room_for(clause))
}

/// The clause after the three rules, or as it is if substituting would copy large terms. `None` if
/// it is false.
pub fn simplify(clause: &Clause) -> Option<Clause> {
    match within(clause, clause.nodes() * 3 / 2 + EXTRA_NODES) {
        Solution::Solved(clause) => Some(clause),
        Solution::False => None,
        Solution::TooLarge => Some(clause.clone()),
    }
}

fn within(clause: &Clause, most: usize) -> Solution {
    if clause.goals().all(|goal| goal.atom().is_some()) && clause.body.len() < 2 {
        return Solution::Solved(clause.tidied());
    }
    match solved(clause, most) {
        Solution::Solved(clause) => Solution::Solved(without_redundant_disequations(clause)),
        other => other,
    }
}

/// With infinitely many symbols, a variable that occurs only in disequations can be chosen to meet them all. One of a
/// closed sort also occurs in the goal that states its sort, so its disequations are kept.
fn without_redundant_disequations(mut clause: Clause) -> Clause {
    let is_disequation = |goal: &Goal| goal.disequation().is_some();
    if clause.goals().any(Goal::is_sort) {
        // No sort is empty, and a caller's arguments are known to have their assured sorts.
        let (head, occurrences) = (clause.head.vars(), clause.occurrences());
        let is_redundant = |(term, sort): (&Term, Sort)| {
            term.all_vars(|var| occurrences[var.index()] == 1 || (sort.is_assured() && head.contains(&var)))
        };
        clause.body.retain(|literal| !literal.goal.constraint().and_then(Constraint::sorted).is_some_and(is_redundant));
        clause = clause.tidied();
    }
    if !clause.goals().any(is_disequation) {
        return clause;
    }
    let held: VarSet = clause
        .head
        .vars()
        .into_iter()
        .chain(clause.goals().filter(|goal| !is_disequation(goal)).flat_map(Terms::vars))
        .collect();
    if held.len() == clause.names.len() {
        return clause;
    }
    clause.body.retain(|literal| literal.all_vars(|var| held.contains(&var)));
    clause.tidied()
}

/// Simplifies each clause of a predicate, and drops those that others subsume.
pub fn simplify_predicate(program: &mut Program, pred: PredId, trace: &mut Trace) {
    let before = program[pred].clauses.clone();
    let after = without_subsumed(before.iter().filter_map(simplify).collect());
    trace.record(Rule::Simplify, (pred, &before), (pred, &after));
    program[pred].define(after);
}
