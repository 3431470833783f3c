//! From a normal program to a positive one. The rules are those of "framed normal programs": each
//! keeps what is true, what is false and what is undefined.
//!
//! Deniabilization works on a copy of a predicate's clauses, only to derive its dual from.

mod compiled;
mod deniable;
mod dual;
mod rules;
pub mod script;
mod tables;
mod trace;

use obvert_runtime::Stop;

pub use compiled::{Compiled, Roots};
pub use rules::evaluate::MOST_ANSWERS;
pub use tables::choose_tables;
pub use trace::{Rule, Step, Trace, Tracing};

use crate::ir::{Origin, PredId, Program};
use deniable::wanted;
use rules::{cleanup, evaluate, intensional, mistyped, nwi, order, simplify};

use crate::analysis::dependency::reachable;

/// What the result is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To be read, or run elsewhere: every negation that can go, goes.
    Print,
    /// To be run here: a ground negation, and that of a large table, need no dual.
    Run,
}

/// The program after each pass, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    /// Rules 1 to 4.
    Simplify,
    /// Recursion over data is facts.
    Evaluate,
    /// The predicates to be negated have no local variables.
    Deniabilize,
    /// They have duals, and the other clauses call those.
    Negate,
    /// The duals are tidy.
    CleanUp,
}

/// What to transform.
pub struct Job<'a> {
    /// The predicates that must keep their meaning.
    pub roots: &'a [PredId],
    /// Those that must get a dual.
    pub negated: &'a [PredId],
    /// What the result is for.
    pub purpose: Purpose,
    /// What becomes of the `:- dynamic` predicates.
    pub dynamic: Dynamic,
}

/// What the result assumes of a `:- dynamic` predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dynamic {
    /// That it keeps the clauses that it has.
    Fixed,
    /// Nothing: no rule looks into it.
    MayChange,
}

/// Runs the passes. `observe` sees the program after each.
pub fn transform(
    program: &mut Program,
    job: &Job,
    trace: &mut Trace,
    observe: &mut dyn FnMut(Pass, &Program),
) -> Result<(), Stop> {
    program.ids().for_each(|pred| program[pred].is_dynamic &= job.dynamic == Dynamic::MayChange);
    let live = reachable(program, job.roots.iter().chain(job.negated).copied());
    for &pred in live
        .iter()
        .filter(|pred| program[**pred].origin != Origin::Query && !program[**pred].is_dynamic)
        .collect::<Vec<_>>()
    {
        simplify::simplify_predicate(program, pred, trace);
        nwi::drop_avoidable(program, pred, trace);
        trace.status()?;
    }
    choose_tables(program);
    observe(Pass::Simplify, program);

    if job.purpose == Purpose::Print {
        evaluate::evaluate(program, &live, trace);
    }
    observe(Pass::Evaluate, program);

    let (deniable, exhaustive) = wanted::deniabilize(program, job, trace);
    trace.status()?;
    let mut stage = program.clone();
    for (pred, clauses) in &deniable {
        (stage[*pred].facts, stage[*pred].clauses) = (None, clauses.clone().into());
        // Continuations have no other definition.
        if matches!(program[*pred].origin, Origin::Generated(_)) && program[*pred].is_empty() {
            program[*pred].clauses = stage[*pred].clauses.clone();
        }
    }
    observe(Pass::Deniabilize, &stage);
    drop(stage);

    dual::add_duals(program, deniable.into_iter().collect(), &exhaustive, trace);
    trace.status()?;
    dual::add_relays(program, job.negated);
    observe(Pass::Negate, program);

    let roots = [job.roots, &program.duals_of(job.negated)].concat();
    cleanup::clean_up(program, &roots, job.purpose, trace);
    if job.purpose == Purpose::Print {
        if program.types.is_some() {
            let mut live = reachable(program, roots.iter().copied());
            live.retain(|pred| !program[*pred].is_dynamic);
            mistyped::drop_mistyped(program, &live, trace);
            intensional::to_horn(program, &live, trace);
            cleanup::clean_up(program, &roots, job.purpose, trace);
        }
        tables::keep_loops_untabled(program);
    }
    order::tests_first(program, &roots);
    observe(Pass::CleanUp, program);
    trace.status()
}
