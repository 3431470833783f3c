//! Reading the arguments of a predicate on text, and making its results.

use std::borrow::Cow;

use super::Undecided;
use crate::solver::fault::{Cause, Expected};
use crate::term::numeral::atomic_text;
use crate::term::{Term, TextKind};

/// The bytes of the longest text that is made, and of all the answers to one call. A text can double at each step.
pub const LONGEST: usize = 1 << 26;

pub type Text<'a> = Cow<'a, str>;

/// How a list stands for a text.
#[derive(Clone, Copy)]
pub enum Spelling {
    Chars,
    Codes,
}

impl Spelling {
    pub fn character(self, character: char) -> Term {
        match self {
            Spelling::Chars => Term::transient(TextKind::Atom, character.encode_utf8(&mut [0; 4])),
            Spelling::Codes => Term::Int(u32::from(character).into()),
        }
    }

    pub fn list(self, text: &str) -> Term {
        Term::list(text.chars().map(|character| self.character(character)), Term::nil())
    }
}

pub fn mistyped(expected: Expected, term: &Term) -> Undecided {
    if term.as_var().is_some() { Undecided::Waits } else { Cause::Mistyped(expected, term.clone()).into() }
}

/// The value of an argument, unless it is not known yet.
pub fn known<T>(value: Result<T, Undecided>) -> Result<Option<T>, Undecided> {
    match value {
        Err(Undecided::Waits) => Ok(None),
        value => value.map(Some),
    }
}

/// The text of an atom, a string or a number.
pub fn atomic(term: &Term) -> Result<Text<'_>, Undecided> {
    atomic_text(term).ok_or_else(|| mistyped(Expected::Atomic, term))
}

/// The same, or that of a list of characters or codes.
pub fn text(term: &Term) -> Result<Text<'_>, Undecided> {
    if term.is_nil() || term.as_cons().is_some() {
        return items(term)?.into_iter().map(character).collect::<Result<String, Undecided>>().map(Cow::Owned);
    }
    atomic_text(term).ok_or_else(|| mistyped(Expected::Text, term))
}

/// The text of a string, or of a list of characters or codes.
pub fn spelled(term: &Term) -> Result<Text<'_>, Undecided> {
    if term.as_string().is_none() {
        items(term)?;
    }
    text(term)
}

pub fn items(list: &Term) -> Result<Vec<&Term>, Undecided> {
    match list.list_items() {
        (items, tail) if tail.is_nil() => Ok(items),
        (_, Term::Var(_)) => Err(Undecided::Waits),
        _ => Err(mistyped(Expected::List, list)),
    }
}

/// The character of a code, or of a text that has only one.
pub fn character(term: &Term) -> Result<char, Undecided> {
    let found = match term {
        Term::Int(code) => u32::try_from(*code).ok().and_then(char::from_u32),
        _ => term.text().and_then(|(_, text)| text.parse().ok()),
    };
    found.ok_or_else(|| mistyped(Expected::Character, term))
}

/// An integer that is not negative. One too large for a word is past the end of anything.
pub fn count(term: &Term) -> Result<usize, Undecided> {
    match term {
        Term::Int(value @ 0..) => Ok(usize::try_from(*value).unwrap_or(usize::MAX)),
        Term::Big(value) if value.sign() == num_bigint::Sign::Plus => Ok(usize::MAX),
        _ => Err(mistyped(Expected::Count, term)),
    }
}

pub fn integer(count: usize) -> Term {
    Term::Int(count as i64)
}

/// Checks that so many bytes of text may be made.
pub fn within_limit(bytes: usize) -> Result<(), Undecided> {
    if bytes > LONGEST { Err(Cause::TooMuchText.into()) } else { Ok(()) }
}

/// What to unify an argument with, for it to have this text: itself if it has, whatever its kind. `None` if it has
/// another.
pub fn spelling(argument: &Term, kind: TextKind, text: &str) -> Option<Term> {
    match argument {
        Term::Var(_) => Some(Term::transient(kind, text)),
        _ => atomic_text(argument).filter(|own| own == text).map(|_| argument.clone()),
    }
}

/// The one answer in which an argument has a value, if there is a value.
pub fn with(args: &[Term], place: usize, value: impl Into<Option<Term>>) -> Vec<Vec<Term>> {
    let answer = |value: Term| {
        let mut args = args.to_vec();
        args[place] = value;
        args
    };
    value.into().map(answer).into_iter().collect()
}
