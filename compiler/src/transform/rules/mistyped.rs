//! Removing the terms that unfolding has carried from an untyped predicate to a typed place.
//!
//! ```text
//! :- pred p(nat).
//! p(X) :- q(X).      q(0).  q(red).          p(0).      and not also p(red).
//! ```
//!
//! No variable of the type takes such a value, and the printed program would not pass the type checker.

use crate::ir::{Clause, Literal, Origin, PredId, Program};
use crate::transform::trace::{Rule, Trace};

/// Drops each clause that matches such a term, and each disequation that excludes one.
pub fn drop_mistyped(program: &mut Program, preds: &[PredId], trace: &mut Trace) {
    let Some(types) = program.types.clone().filter(|types| !types.is_tight && !types.declared.is_empty()) else {
        return;
    };
    for &pred in preds {
        let (before, is_fine) = (program[pred].clauses.clone(), |clause: &Clause| types.admits(program, pred, clause));
        if program[pred].origin == Origin::Meta || before.iter().all(is_fine) {
            continue;
        }
        let pruned = |clause: &Clause| {
            let with = |tested: Option<&Literal>| {
                let others = clause.body.iter().filter(|literal| literal.goal.disequation().is_none());
                is_fine(&Clause { body: others.chain(tested).cloned().collect(), ..clause.clone() })
            };
            let kept = clause.body.iter().filter(|literal| literal.goal.disequation().is_none() || with(Some(literal)));
            with(None).then(|| Clause::tidy(&clause.head, &kept.cloned().collect(), &clause.names, clause.span))
        };
        let after: Vec<Clause> = before.iter().filter_map(pruned).collect();
        trace.record(Rule::Simplify, (pred, &before), (pred, &after));
        program[pred].define(after);
    }
}
