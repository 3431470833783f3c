//! Abduction, by Toni and Kowalski's transformation, as section 5 of the paper on the soundness of the Kakas-Mancarella
//! procedure gives it. Each abducible and a new complement exclude each other, so a stable model is
//! free to choose.
//!
//! ```text
//! :- abducible broken/1.         broken(X) :- not no_broken(X).
//!                                no_broken(X) :- not broken(X).
//! ```
//!
//! Departure: the original also writes `not no_broken(X)` for each call, and turns each constraint into
//! rules that retract an assumption. Those steps serve a top-down procedure, and hold only for
//! constraints on abducibles. The model search takes any constraint as it stands.

use super::sentences::{made_up, negated};
use super::{Problem, Reading, Rewriter};
use crate::ir::{Functor, Span};

impl Rewriter<'_> {
    pub(super) fn add_choices(&mut self, abducibles: &[(Functor, Span)]) {
        if let (Reading::Queries | Reading::Update, Some(&(_, span))) = (self.reading, abducibles.first()) {
            return self.problems.push(Problem::NeedsAbduce { span });
        }
        for &(functor, span) in abducibles {
            let definition = self.declare(functor, span);
            if !definition.rules.is_empty() || definition.facts.is_some() {
                let rule = definition.rules.first().map_or(definition.span, |rule| rule.layout.span);
                self.problems.push(Problem::DefinedAbducible { functor, span, rule });
            }
            let other = self.helper(&format!("no_{}", functor.name), functor.arity);
            self.define(functor, made_up([negated(other)], functor.arity, span));
            self.define(other, made_up([negated(functor)], functor.arity, span));
            self.made.abducibles.push(functor);
        }
    }
}
