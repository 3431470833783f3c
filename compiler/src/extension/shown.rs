//! The predicates that a model shows.

use super::{Extensions, Rewriter};
use crate::ir::{Origin, PredId, Program, assumed};

impl Rewriter<'_> {
    pub(super) fn choose_shown(&mut self) {
        let listed = &self.unit.shown;
        self.made.shown = (!listed.is_empty()).then(|| listed.iter().map(|(functor, _)| *functor).collect());
        let assumptions = self.made.abducibles.iter().filter(|functor| assumed::predicate(functor.name).is_some());
        self.made.hidden.extend(assumptions);
    }
}

impl Extensions {
    /// Whether a model shows a predicate: it is the user's, and `#show` lists it or is not used.
    pub(super) fn shows(&self, program: &Program, pred: PredId) -> bool {
        program[pred].origin == Origin::Source
            && !self.hidden.contains(&pred)
            && self.shown.as_ref().is_none_or(|shown| shown.contains(&pred))
    }
}
