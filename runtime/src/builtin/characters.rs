//! Single characters: their codes, their case and their classes. The classes are Unicode's, whatever the locale.

use itertools::Itertools;

use super::operand::{Spelling, atomic, character, count, known, mistyped, spelling, text, with};
use super::{Answers, Undecided};
use crate::solver::fault::Expected;
use crate::term::{Term, TextKind};

/// The capital of a letter, if that is one character.
pub fn upper(letter: char) -> char {
    letter.to_uppercase().exactly_one().unwrap_or(letter)
}

pub fn lower(letter: char) -> char {
    letter.to_lowercase().exactly_one().unwrap_or(letter)
}

pub fn in_case(args: &[Term], kind: TextKind, case: fn(char) -> char) -> Answers {
    let changed: String = atomic(&args[0])?.chars().map(case).collect();
    Ok(with(args, 1, spelling(&args[1], kind, &changed)))
}

pub fn char_code(args: &[Term]) -> Answers {
    match args {
        [Term::Var(_), code @ Term::Int(_)] => Ok(with(args, 0, Spelling::Chars.character(character(code)?))),
        [Term::Var(_), other] => Err(mistyped(Expected::Count, other)),
        _ if args[0].is_number() => Err(mistyped(Expected::Character, &args[0])),
        _ => Ok(with(args, 1, Spelling::Codes.character(character(&args[0])?))),
    }
}

pub fn string_code(args: &[Term]) -> Answers {
    let (place, whole) = (count(&args[0])?, text(&args[1])?);
    let found = place.checked_sub(1).and_then(|index| whole.chars().nth(index));
    Ok(with(args, 2, found.map(|character| Spelling::Codes.character(character))))
}

fn is_in_class(class: &str, character: char) -> Option<bool> {
    let is_graphic = !character.is_whitespace() && !character.is_control();
    let is_alphanumeric = character.is_alphabetic() || character.is_ascii_digit();
    Some(match class {
        "alpha" => character.is_alphabetic(),
        "alnum" => is_alphanumeric,
        "csym" => is_alphanumeric || character == '_',
        "csymf" => character.is_alphabetic() || character == '_',
        "digit" => character.is_ascii_digit(),
        "upper" => character.is_uppercase(),
        "lower" => character.is_lowercase(),
        "ascii" => character.is_ascii(),
        "space" => character.is_whitespace(),
        "white" => matches!(character, ' ' | '\t'),
        "cntrl" => character.is_control(),
        "graph" => is_graphic,
        "print" => !character.is_control(),
        "punct" => is_graphic && !is_alphanumeric,
        "end_of_line" => matches!(character, '\n'..='\r'),
        "newline" => character == '\n',
        "period" => matches!(character, '.' | '?' | '!'),
        "quote" => matches!(character, '\'' | '"' | '`'),
        _ => return None,
    })
}

/// The argument of a class such as `digit(Weight)` for a character, unless that is not in the class.
fn attribute(class: &str, character: char, spelling: Spelling) -> Option<Option<Term>> {
    let weight = |radix: u32| character.to_digit(radix).map(|weight| Term::Int(weight.into()));
    Some(match class {
        "digit" => weight(10),
        "xdigit" => weight(16),
        "upper" => character.is_uppercase().then(|| spelling.character(lower(character))),
        "lower" => character.is_lowercase().then(|| spelling.character(upper(character))),
        "to_lower" => Some(spelling.character(upper(character))),
        "to_upper" => Some(spelling.character(lower(character))),
        _ => return None,
    })
}

/// The characters that a class with a known argument may hold.
fn candidates(class: &Term) -> Result<Vec<char>, Undecided> {
    match class.parts() {
        Some(("digit" | "xdigit", [] | [_])) => Ok(('0'..='9').chain('A'..='F').chain('a'..='f').collect()),
        Some(("upper" | "to_upper", [other])) => Ok(vec![upper(character(other)?)]),
        Some(("lower" | "to_lower", [other])) => Ok(vec![lower(character(other)?)]),
        _ => Err(Undecided::Waits),
    }
}

pub fn char_type(args: &[Term], spelling: Spelling) -> Answers {
    let (given, class) = (known(character(&args[0]))?, &args[1]);
    let mut answers = Vec::new();
    for each in given.map_or_else(|| candidates(class), |only| Ok(vec![only]))? {
        let found = match class.parts() {
            Some((name, [])) => is_in_class(name, each).map(|is_in| is_in.then(|| class.clone())),
            Some((name, [_])) => attribute(name, each, spelling).map(|value| Some(Term::apply(name, [value?]))),
            _ => None,
        };
        let subject = if given.is_some() { args[0].clone() } else { spelling.character(each) };
        let found = found.ok_or_else(|| mistyped(Expected::CharacterClass, class))?;
        answers.extend(found.map(|class| vec![subject, class]));
    }
    Ok(answers)
}
