//! Between atoms, strings, numbers and lists of characters.

use itertools::Itertools;

use super::operand::{Spelling, atomic, integer, known, mistyped, spelled, text, with};
use super::{Answers, Undecided};
use crate::solver::fault::{Cause, Expected};
use crate::term::numeral::number_of;
use crate::term::{Term, TextKind};

pub fn length(args: &[Term]) -> Answers {
    Ok(with(args, 1, integer(text(&args[0])?.chars().count())))
}

/// The answer in which the list in the second place spells a text. One that is given may do so in any way.
fn spelled_as(args: &[Term], whole: &str, spelling: Spelling) -> Answers {
    let is_spelled = args[1].is_ground() && spelled(&args[1]).is_ok_and(|given| given == whole);
    Ok(with(args, 1, if is_spelled { args[1].clone() } else { spelling.list(whole) }))
}

/// `atom_chars/2` and its kin.
pub fn spelling(args: &[Term], kind: TextKind, spelling: Spelling) -> Answers {
    match known(if kind == TextKind::Atom { atomic(&args[0]) } else { text(&args[0]) })? {
        Some(whole) => spelled_as(args, &whole, spelling),
        None => Ok(with(args, 0, Term::transient(kind, &spelled(&args[1])?))),
    }
}

fn numeral(term: &Term) -> Result<String, Undecided> {
    if term.is_number() { Ok(atomic(term)?.into_owned()) } else { Err(mistyped(Expected::Number, term)) }
}

/// `number_codes/2` and `number_chars/2`. A list that is known is read, so that `012` spells 12.
pub fn number_spelling(args: &[Term], spelling: Spelling) -> Answers {
    let Some(digits) = known(spelled(&args[1]))? else {
        return Ok(with(args, 1, spelling.list(&numeral(&args[0])?)));
    };
    let not_a_number = || Cause::Mistyped(Expected::Numeral, Term::transient(TextKind::String, &digits));
    Ok(with(args, 0, number_of(digits.trim_start()).ok_or_else(not_a_number)?))
}

pub fn name(args: &[Term]) -> Answers {
    // A number has more spellings than the one that it is written with.
    let is_read =
        args[0].is_number() && spelled(&args[1]).is_ok_and(|digits| number_of(&digits).as_ref() == Some(&args[0]));
    if let Some(whole) = known(atomic(&args[0]))?.filter(|_| !is_read) {
        return spelled_as(args, &whole, Spelling::Codes);
    }
    let whole = spelled(&args[1])?;
    Ok(with(args, 0, number_of(&whole).unwrap_or_else(|| Term::transient(TextKind::Atom, &whole))))
}

pub fn atom_number(args: &[Term]) -> Answers {
    match (&args[0], args[0].text()) {
        (_, Some((_, digits))) => Ok(with(args, 1, number_of(digits))),
        (Term::Var(_), _) => Ok(with(args, 0, Term::transient(TextKind::Atom, &numeral(&args[1])?))),
        (other, _) => Err(mistyped(Expected::Atom, other)),
    }
}

pub fn number_string(args: &[Term]) -> Answers {
    match known(spelled(&args[1]))? {
        Some(digits) => Ok(with(args, 0, number_of(digits.trim_start()))),
        None => Ok(with(args, 1, Term::transient(TextKind::String, &numeral(&args[0])?))),
    }
}

/// `atom_string/2` and `string_to_atom/2`, with the kinds of their arguments.
pub fn between_kinds(args: &[Term], kinds: [TextKind; 2]) -> Answers {
    match [known(text(&args[0]))?, known(text(&args[1]))?] {
        [Some(one), Some(other)] => Ok(with(args, 0, (one == other).then(|| args[0].clone()))),
        [Some(first), None] => Ok(with(args, 1, Term::transient(kinds[1], &first))),
        [None, Some(second)] => Ok(with(args, 0, Term::transient(kinds[0], &second))),
        [None, None] => Err(Undecided::Waits),
    }
}

pub fn text_to_string(args: &[Term]) -> Answers {
    Ok(with(args, 1, Term::transient(TextKind::String, &text(&args[0])?)))
}

pub fn normalize_space(args: &[Term]) -> Answers {
    let words = text(&args[1])?.split_whitespace().join(" ");
    let (name, value) = match args[0].parts() {
        Some((name @ "atom", [_])) => (name, Term::transient(TextKind::Atom, &words)),
        Some((name @ "string", [_])) => (name, Term::transient(TextKind::String, &words)),
        Some((name @ "chars", [_])) => (name, Spelling::Chars.list(&words)),
        Some((name @ "codes", [_])) => (name, Spelling::Codes.list(&words)),
        _ => return Err(mistyped(Expected::Sink, &args[0])),
    };
    Ok(with(args, 0, Term::apply(name, [value])))
}
