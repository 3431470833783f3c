//! The first moments of a query that calls compiled duals.
//!
//! A dual can split what one disequation would say into infinitely many answers: `not length(L, 0)` has one for each
//! length. So the first answers are held back. If the duals do not end soon, negation at run time has a short try, and
//! if that ends, its answers are the ones given.

use super::Portfolio;
use super::event::{End, Event};
use super::strategy::Strategy;
use crate::machine::Oracle;

/// The steps that each of the two gets. The goals of the library that gain take under a thousand.
const STEPS: usize = 4096;

/// Chooses the search to go on with. The events that it has had so far are still to be reported.
pub(crate) fn open(compiled: &mut Portfolio, tables: &dyn Oracle) {
    compiled.take_turn(tables);
    if !compiled.calls_dual() || completes(compiled, tables) {
        return;
    }
    let mut direct = compiled.alone(Strategy::Direct, tables);
    let is_better = completes(&mut direct, tables);
    let steps = compiled.steps + direct.steps;
    if is_better {
        *compiled = direct;
    }
    // The steps of the other are no drought of this one.
    compiled.last_answer += steps - compiled.steps;
    compiled.steps = steps;
}

/// Whether a search is complete within its steps.
fn completes(search: &mut Portfolio, tables: &dyn Oracle) -> bool {
    while search.steps < STEPS && !search.events.iter().any(|event| matches!(event, Event::End(_))) {
        search.take_turn(tables);
    }
    search.events.contains(&Event::End(End::Complete))
}
