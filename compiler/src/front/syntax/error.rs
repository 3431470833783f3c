//! Syntax errors, as data. `message` puts them into words.

use super::operators::Operator;
use crate::ir::{Span, Symbol};

/// Why a sentence could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SyntaxError {
    /// The text at fault.
    pub span: Span,
    /// What is wrong with it.
    pub kind: ErrorKind,
}

/// The kinds of syntax error.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The text has more bytes than a span can count.
    TooLong,
    /// A character that has no place outside quotes.
    Character(char),
    /// A typographic quotation mark.
    CurlyQuote(char),
    /// This quote has no partner.
    UnclosedQuote(char),
    /// A `/*` without a `*/`.
    UnclosedComment,
    /// A backslash before this character, which starts no escape.
    UnknownEscape(char),
    /// A numeric escape that names no character.
    CharacterCode,
    /// A number that runs into letters, or lacks its digits.
    Number,
    /// An integer past the limit on digits.
    TooManyDigits,
    /// A float that is infinite or not a number.
    InfiniteFloat,
    /// A rational whose denominator is zero, or that is past the limit on size.
    Rational,
    /// The bracket was still open when the sentence ended, at this span.
    Unclosed(Bracket, Span),
    /// A closing bracket with nothing to close.
    Unopened(Bracket),
    /// A closing bracket of the wrong shape.
    Mismatched {
        /// The bracket that is open, and its place.
        open: (Bracket, Span),
        /// The one found.
        close: Bracket,
    },
    /// Brackets nested past the limit.
    TooDeep,
    /// The sentence lacks its full stop. The next one, if any, begins at this span.
    MissingFullStop(Option<Span>),
    /// A dot that does not end the sentence, since no space follows it.
    CrampedFullStop,
    /// A term directly after the one that ends at this span.
    MissingOperator(Span, Gap),
    /// A name between two terms that is no infix operator.
    UnknownOperator(Symbol),
    /// Punctuation where a term should be.
    MissingTerm {
        /// The punctuation; none at the end of the sentence.
        found: Option<char>,
        /// The operator or comma that calls for a term, and its place.
        after: Option<(Symbol, Span)>,
    },
    /// An infix operator with nothing on its left.
    MissingLeftOperand(Symbol),
    /// `name()`.
    NoArguments(Symbol),
    /// `name (`.
    SpaceBeforeArguments(Symbol),
    /// `Variable(`.
    VariableFunctor(Symbol),
    /// More than one term after the `|` of a list.
    ListTail,
    /// Two operators, of which neither may be an operand of the other.
    Clash {
        /// The earlier one, and its place.
        first: (Symbol, Operator, Span),
        /// The later one.
        second: (Symbol, Operator),
    },
    /// Syntax that belongs to answer set programming.
    Asp(AspConstruct),
    /// A dict of SWI-Prolog, or the access to one.
    Dict,
    /// A directive about syntax that cannot be obeyed.
    Declaration(BadDeclaration),
    /// Text after the full stop of a goal.
    AfterGoal,
}

impl ErrorKind {
    pub(super) fn at(self, span: Span) -> SyntaxError {
        SyntaxError { span, kind: self }
    }
}

/// The shapes of bracket.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bracket {
    /// `( )`
    Round,
    /// `[ ]`
    Square,
    /// `{ }`
    Curly,
}

impl Bracket {
    pub(super) fn opening(self) -> char {
        ['(', '[', '{'][self as usize]
    }

    pub(super) fn closing(self) -> char {
        [')', ']', '}'][self as usize]
    }
}

/// Where two terms stand side by side, which decides what was probably left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gap {
    /// Among arguments or list items.
    Arguments,
    /// On different lines, outside all brackets.
    Lines,
    /// After the first word of a directive, which is no prefix operator.
    Directive(Symbol),
    /// Anywhere else.
    Goals,
}

/// Constructs of answer set programming that are not Prolog terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AspConstruct {
    /// `1 { a; b } 1`
    Choice,
    /// `#count`, `#sum`, `#min` or `#max`.
    Aggregate(Symbol),
    /// `#const`, `#minimize` and the like.
    Directive(Symbol),
    /// `#compute` or `#compiled`.
    ScaspDirective(Symbol),
    /// `:~`
    WeakConstraint,
    /// `1..3`
    Interval,
}

/// What is wrong with an `op/3` or a `set_prolog_flag/2` directive.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadDeclaration {
    /// The priority is no integer from 0 to 1200.
    Priority,
    /// The specifier is not `xfx` or one of its kin.
    Specifier,
    /// The name is no atom.
    Name,
    /// The name is punctuation.
    Reserved(Symbol),
    /// The flag has no such value.
    DoubleQuotes,
}
