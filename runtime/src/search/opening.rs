//! The first moments of a query that calls compiled duals.
//!
//! A dual can split what one disequation would say into many answers, or into infinitely many: `not length(L, 0)` has
//! one for each length. So the first answers are held back while negation at run time has a short try, and if that
//! ends with fewer, they are the ones given.

use super::Portfolio;
use super::strategy::Strategy;
use crate::event::{End, Event};
use crate::machine::Oracle;

/// The steps that each of the two gets. The goals of the library that gain take under a thousand.
const STEPS: usize = 4096;

/// The search to go on with, with the events that it has had so far still to be reported.
pub(crate) fn open(mut compiled: Portfolio, tables: &dyn Oracle) -> Portfolio {
    compiled.take_turn(tables);
    if !compiled.calls_dual() {
        return compiled;
    }
    let answers = complete_answers(&mut compiled, tables);
    if answers.is_some_and(|count| count <= 1) {
        return compiled;
    }
    let mut direct = compiled.alone(Strategy::Direct, tables);
    let is_better = complete_answers(&mut direct, tables).is_some_and(|count| answers.is_none_or(|most| count < most));
    let steps = compiled.steps + direct.steps;
    let mut chosen = if is_better { direct } else { compiled };
    chosen.steps = steps;
    chosen
}

/// How many answers a search has, if it is complete within its steps.
fn complete_answers(search: &mut Portfolio, tables: &dyn Oracle) -> Option<usize> {
    while search.steps < STEPS && !search.events.iter().any(|event| matches!(event, Event::End(_))) {
        search.take_turn(tables);
    }
    search
        .events
        .iter()
        .position(|event| matches!(event, Event::End(_)))
        .filter(|end| search.events[*end] == Event::End(End::Complete))
}
