//! Why the rules give a predicate no dual.

use crate::ir::{Clause, PredId, Tabling};

/// A way to remove the local variables of a definition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Project the constraints, if there is nothing else.
    Project,
    /// Unfold, define and fold, for a result that reads better than a witness or a continuation would.
    SmallFold,
    /// Let a function compute the variables.
    Witness,
    /// Unfold once, if the definition is one atom without compound arguments.
    UnfoldFlatAtom,
    /// Let generators hand their values to continuations.
    Continuation,
    /// Try each value of a small sort.
    Values,
    /// Unfold, define and fold, for any result that is better than none.
    LargeFold,
    /// Unfold every atom once.
    UnfoldAll,
    /// Unfold until only constraints are left, and project those.
    UnfoldAndProject,
}

/// Why a strategy failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    /// It is not meant for such a definition.
    NotApplicable,
    /// It needs the clauses of this predicate, which the rules may not look into.
    Opaque(PredId),
    /// No goal is shown to terminate with at most one answer.
    NoFunction,
    /// No order of the goals is shown to terminate with ground values for all the variables.
    NoGenerator,
    /// The arithmetic is not linear in a local variable, or the solver gave up on it.
    NotLinear,
    /// It needs more new definitions than it may make.
    TooManyDefinitions,
    /// Unfolding gives more clauses than it may have.
    TooManyClauses,
    /// A clause or a new definition is larger than it may be.
    TooLarge,
    /// A fold could make a loop where there was a verdict.
    MayLoop,
    /// It leaves a subgoal whose local variables cannot be removed either.
    Subgoal,
    /// The strategies have derived all the clauses that they may for one subgoal, or the whole budget is spent.
    OutOfEffort,
}

/// Why a definition keeps its local variables.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NotDeniable {
    /// It is too large to try, or lies below too many other definitions.
    TooLarge,
    /// It is a generated predicate, and another has the same definition. No strategy is tried for such a copy.
    Duplicate,
    /// Every strategy failed. They are in the order in which they were tried.
    Failed(Vec<(Strategy, Failure)>),
}

impl NotDeniable {
    /// The predicates that a strategy needed to look into, and could not.
    pub fn opaque(&self) -> impl Iterator<Item = PredId> {
        let failures = if let NotDeniable::Failed(failures) = self { &failures[..] } else { &[] };
        failures.iter().filter_map(|(_, failure)| if let Failure::Opaque(pred) = failure { Some(*pred) } else { None })
    }
}

/// Why a predicate has no dual, so that its negation is left for the runtime.
#[derive(Clone, Debug)]
pub enum NoDual {
    /// It is this `:- dynamic` predicate, or its tables depend on it.
    Dynamic(PredId),
    /// It is tabled, and was not replaced by its answers.
    Tabled(Tabling),
    /// It is `call/N`.
    UnknownGoal,
    /// The runtime evaluates it, and it has no clauses to negate.
    Primitive,
    /// It is a large table of facts, which a run looks up.
    Facts,
    /// This, its one clause, has local variables.
    Locals(Clause, NotDeniable),
}
