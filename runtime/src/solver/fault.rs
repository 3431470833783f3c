//! Run-time errors.

use thiserror::Error;

use crate::term::span::Span;
use crate::term::{Functor, Term};

/// Why a goal has no truth value.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
pub enum Cause {
    /// An operand that is neither a number nor a known function.
    #[error("an operand is not a number")]
    NotANumber(Term),
    /// Another number where only an integer will do.
    #[error("an operand is not an integer")]
    NotAnInteger(Term),
    /// A float where only an integer or a rational will do.
    #[error("an operand is not an integer or a rational")]
    NotARational(Term),
    /// What stands after `in` is no set of integers.
    #[error("a domain is malformed")]
    NotADomain(Term),
    /// What `labeling/2` is given is none of its options.
    #[error("`labeling/2` has no such option")]
    NotAnOption(Term),
    /// Propagation finds no bounds for the `E` of `min(E)` or `max(E)`.
    #[error("`labeling/2` finds no bounds for what it is to order by")]
    UnboundedObjective,
    /// Division, `mod` or `rem` by zero.
    #[error("division by zero")]
    ZeroDivisor,
    /// A result such as the root of a negative number, or one too large for a float.
    #[error("the result is not a finite number")]
    NoResult,
    /// An integer beyond the limit on their size.
    #[error("the result would have more than 2^26 bits")]
    TooLarge,
    /// A rational beyond the limit on their size.
    #[error("the result would be a rational of more than 2^20 bits")]
    RationalTooLarge,
    /// A goal with no logical reading, reached through `call/N`.
    #[error("`{0}` has no logical reading")]
    Impure(Functor),
    /// A clause that needs more registers than the machine has.
    #[error("the clause needs more than about 65,000 variables at once")]
    ClauseTooLarge,
}

/// A run-time error, and the goal that raised it.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[error("{cause}")]
pub struct Fault {
    /// What went wrong.
    pub cause: Cause,
    /// Where.
    pub span: Span,
}
