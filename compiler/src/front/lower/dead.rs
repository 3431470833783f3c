//! Clauses that hold `fail`.
//!
//! Such a clause proves nothing, but in Prolog it may cut or have effects. So it is lowered like any other, and is
//! dropped only once it is known to need no goal without a logical reading.

use crate::analysis::purity;
use crate::ir::{Clause, Goal, Literal, Origin, Program, Term};

/// An equation that no source text gives.
fn failure() -> Goal {
    Goal::Equal(Term::atom("$fail"), Term::nil())
}

fn is_dead(clause: &Clause) -> bool {
    clause
        .goals()
        .next_back()
        .is_some_and(|goal| matches!(goal, Goal::Equal(_, right) if right.is_nil() && *goal == failure()))
}

/// A clause with `fail` as its last goal.
pub fn marked(mut clause: Clause) -> Clause {
    clause.body.push(Literal::new(failure(), clause.span));
    clause
}

/// Drops the pure ones. The others stay for the purity check, which lets nothing run that needs them.
pub fn remove(program: &mut Program) {
    let owners: Vec<_> = program.ids().filter(|pred| program[*pred].clauses.iter().any(is_dead)).collect();
    let tainted = if owners.is_empty() { Vec::new() } else { purity::tainted(program) };
    let is_pure = |goal: &Goal| match goal.atom() {
        Some(atom) => tainted.binary_search(&atom.pred).is_err(),
        None => !matches!(goal, Goal::Impure(_)),
    };
    for pred in owners {
        let is_needed = |clause: &&Clause| {
            !is_dead(clause) || (program[pred].origin != Origin::Meta && !clause.goals().all(is_pure))
        };
        let clauses = program[pred].clauses.iter().filter(is_needed).cloned().collect();
        program[pred].define(clauses);
    }
}
