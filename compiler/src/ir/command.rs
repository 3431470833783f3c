//! The steps that a script can take.

use super::Functor;

/// One step of a transformation by hand. Clauses and literals are counted from 1.
#[derive(Clone, Debug)]
pub enum Command {
    /// Replace a literal of a clause by its definition.
    Unfold(Functor, usize, usize),
    /// Start to use a predicate that the script defines, with one clause.
    Define(Functor),
    /// Replace a conjunction in a clause of the first predicate by a call of the second.
    Fold(Functor, usize, Functor),
    /// Solving equations and disequations, and dropping what is redundant, everywhere.
    Simplify,
    /// The negation rule.
    Negate(Functor),
}
