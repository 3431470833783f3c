//! The answers of a goal, for a program that embeds the runtime.

use std::fmt;
use std::iter::FusedIterator;

use super::term::{Term, to_public};
use crate::search::event::Truth;
use crate::session::{Budget, Search, Stop};
use crate::term::{Var, VarSet};

/// Values for a goal's variables, and what must hold of the variables in those values.
///
/// The variables in an answer are its own, and are numbered apart from those of the goal.
#[derive(Clone, Debug)]
pub struct Answer {
    values: Vec<(Var, Term)>,
    constraints: Vec<Term>,
    truth: Truth,
}

impl Answer {
    /// The value of a variable, if the goal has that variable.
    pub fn value(&self, var: Var) -> Option<&Term> {
        self.values.iter().find_map(|(each, value)| (*each == var).then_some(value))
    }

    /// The disequations, arithmetic and type tests that are left, as goals. A disequation holds for every value
    /// of its [universal](Var::is_universal) variables.
    pub fn constraints(&self) -> &[Term] {
        &self.constraints
    }

    /// Whether its instances are true, or undefined.
    pub fn truth(&self) -> Truth {
        self.truth
    }
}

/// A goal's answers, found as they are asked for. There may be infinitely many.
///
/// If they end without a [`Stop`], every instance that none of them covers is false.
pub struct Answers {
    pub(super) variables: VarSet,
    pub(super) search: Search,
    pub(super) budget: Budget,
}

impl Iterator for Answers {
    type Item = Result<Answer, Stop>;

    fn next(&mut self) -> Option<Result<Answer, Stop>> {
        let outcome = self.search.answers(&mut self.budget).next();
        self.budget.pause();
        Some(outcome?.map(|(region, truth)| Answer {
            values: self.variables.iter().copied().zip(region.pattern.iter().map(to_public)).collect(),
            constraints: region.constraints.iter().map(|constraint| to_public(&constraint.to_term())).collect(),
            truth,
        }))
    }
}

impl FusedIterator for Answers {}

impl fmt::Debug for Answers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answers").finish_non_exhaustive()
    }
}
