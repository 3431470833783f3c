//! The machine's code for a compiled program, as text.

use itertools::Itertools;
use obvert_runtime::unstable as runtime;

use crate::ir::{Mode, Origin, PredId};
use crate::transform::Compiled;

/// The code for the queries, or else for every predicate in any mode.
pub fn listing(compiled: &Compiled) -> String {
    let program = compiled.positive();
    let (queries, others): (Vec<PredId>, Vec<PredId>) =
        compiled.shown(program).into_iter().partition(|pred| program[*pred].origin == Origin::Query);
    let (goals, mode) = if queries.is_empty() { (others, Mode::Any) } else { (queries, Mode::Fresh) };
    let entry = |pred: PredId| (pred, vec![mode; program[pred].functor.arity]);
    runtime::listing(&program.linked(), &goals.into_iter().map(entry).collect_vec())
}
