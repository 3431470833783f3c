//! The first moments of a query that calls compiled duals.
//!
//! A dual can split what one disequation would say into infinitely many answers: `not length(L, 0)` has one for each
//! length. So the first answers are held back. If the duals do not end soon, negation at run time has a short try, and
//! if that ends, its answers are the ones given.

use super::Portfolio;
use crate::search::context::SearchContext;
use crate::search::event::{End, Event};
use crate::search::strategy::Strategy;

/// The steps that each of the two gets. The goals of the library that gain take under a thousand.
const STEPS: u64 = 4096;

/// Chooses the search to go on with. The events that it has had so far are still to be reported.
pub(crate) fn open(compiled: &mut Portfolio, context: &dyn SearchContext) {
    compiled.take_turn(context);
    if !compiled.plain_code().is_some_and(|code| code.calls_dual) || completes(compiled, context) {
        return;
    }
    let mut direct = compiled.alone(Strategy::WithoutDuals, context);
    let is_better = completes(&mut direct, context);
    let steps = compiled.steps + direct.steps;
    if is_better {
        *compiled = direct;
    }
    // The other search's steps count in the total, but not as steps without an answer.
    compiled.last_answer += steps - compiled.steps;
    compiled.steps = steps;
}

/// Whether a search is complete within its steps.
fn completes(search: &mut Portfolio, context: &dyn SearchContext) -> bool {
    while search.steps < STEPS && !search.events.iter().any(|event| matches!(event, Event::End(_))) {
        search.take_turn(context);
    }
    search.events.contains(&Event::End(End::Complete))
}

impl Portfolio {
    /// A new search for the same, by one strategy.
    fn alone(&self, strategy: Strategy, context: &dyn SearchContext) -> Portfolio {
        let dropped = Strategy::ALL.into_iter().filter(|other| *other != strategy).collect();
        let fresh = Portfolio::new(context, self.goal, self.modes.clone(), self.call.clone(), self.max_memory);
        Portfolio { dropped, domain: self.domain.clone(), ..fresh }
    }
}
