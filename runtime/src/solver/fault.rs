//! Run-time errors.

use thiserror::Error;

use crate::term::span::Span;
use crate::term::{Functor, Term};

/// What an argument of a predicate on text or on terms has to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Error)]
#[allow(missing_docs, reason = "each has its text")]
pub enum Expected {
    #[error("an atom")]
    Atom,
    #[error("an atom, a string or a number")]
    Atomic,
    #[error("a text")]
    Text,
    #[error("a character")]
    Character,
    #[error("a class of characters")]
    CharacterClass,
    #[error("a number")]
    Number,
    #[error("the text of a number")]
    Numeral,
    #[error("an integer from 0 up")]
    Count,
    #[error("a list")]
    List,
    #[error("a list with an item")]
    NonEmptyList,
    #[error("a compound term")]
    Compound,
    #[error("one of `atom(A)`, `string(S)`, `chars(Cs)` and `codes(Cs)`")]
    Sink,
}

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
    /// A wrong argument of a predicate on text or on terms.
    #[error("an argument is not {0}")]
    Mistyped(Expected, Term),
    /// Text beyond the limit on its size.
    #[error("the results would have more than 2^26 bytes of text")]
    TooMuchText,
    /// A term beyond the limit on its width.
    #[error("the result would have more than 2^20 arguments")]
    TooManyArguments,
    /// A goal that is a function of its inputs never gets them.
    #[error("the inputs of this goal are never bound")]
    Unbound,
    /// An answer that is to be counted or compared stands for many.
    #[error("the goal has an answer that is not ground")]
    NotGround,
    /// One that is neither true nor false.
    #[error("the goal has an answer that is undefined")]
    UndefinedAnswer,
    /// A cut is reached before the tests in front of it have their operands.
    #[error("the goal reaches a cut or a `->` before its test can be decided")]
    EarlyCut,
    /// An aggregate depends on its own result.
    #[error("the result of this goal depends on itself")]
    Circular,
    /// A goal with no logical reading, reached through `call/N`.
    #[error("`{0}` has no logical reading")]
    Impure(Functor),
    /// A clause that needs more registers than the machine has.
    #[error("the clause needs more than about 65,000 variables at once")]
    ClauseTooLarge,
}

impl Cause {
    /// Whether it only says that too little is known, which a later goal may change.
    pub(crate) fn is_undecided(&self) -> bool {
        matches!(self, Cause::Unbound | Cause::NotGround | Cause::EarlyCut | Cause::Circular)
    }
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
