//! The predicates on text and on the structure of terms. Each waits until it has finitely many answers, and then has
//! those of SWI-Prolog 9, in its order.

mod characters;
mod concatenation;
mod conversion;
mod operand;
mod structure;

use crate::solver::Affix;
use crate::solver::fault::Cause;
use crate::term::{Functor, Term, TextKind};

/// Why a call has no list of answers.
pub(crate) enum Undecided {
    /// It has too many, until more of its arguments are known.
    Waits,
    Faults(Cause),
}

impl From<Cause> for Undecided {
    fn from(cause: Cause) -> Undecided {
        Undecided::Faults(cause)
    }
}

/// The arguments of each answer, to be unified with those of the call. A new variable is numbered above the call's.
pub(crate) type Answers = Result<Vec<Vec<Term>>, Undecided>;

/// How many answers a call has, where its first mode's arguments are ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Determinism {
    /// One, or an error.
    One,
    /// One or none.
    AtMostOne,
    /// Any number.
    Many,
}

struct Definition {
    name: &'static str,
    arity: usize,
    /// The sets of arguments that it can start from.
    modes: &'static [&'static [usize]],
    determinism: Determinism,
    answers: fn(&[Term]) -> Answers,
}

const fn define(
    (name, arity): (&'static str, usize),
    modes: &'static [&'static [usize]],
    determinism: Determinism,
    answers: fn(&[Term]) -> Answers,
) -> Definition {
    Definition { name, arity, modes, determinism, answers }
}

const FIRST: &[&[usize]] = &[&[0]];
const EITHER: &[&[usize]] = &[&[0], &[1]];
const PARTS_OR_WHOLE: &[&[usize]] = &[&[0, 1], &[2]];
const TERM_OR_PARTS: &[&[usize]] = &[&[0], &[1, 2]];

/// Those that take terms apart and build them.
const STRUCTURE: usize = 5;

static DEFINITIONS: [Definition; 35] = {
    use Determinism::{AtMostOne, Many, One};
    use TextKind::{Atom, String};
    use operand::Spelling::{Chars, Codes};
    [
        define(("functor", 3), TERM_OR_PARTS, One, structure::functor),
        define(("arg", 3), &[&[1]], Many, structure::arg),
        define(("=..", 2), EITHER, One, structure::univ),
        define(("compound_name_arity", 3), TERM_OR_PARTS, One, structure::compound_name_arity),
        define(("compound_name_arguments", 3), TERM_OR_PARTS, One, structure::compound_name_arguments),
        define(("atom_length", 2), FIRST, One, conversion::length),
        define(("string_length", 2), FIRST, One, conversion::length),
        define(("atom_chars", 2), EITHER, One, |args| conversion::spelling(args, Atom, Chars)),
        define(("atom_codes", 2), EITHER, One, |args| conversion::spelling(args, Atom, Codes)),
        define(("string_chars", 2), EITHER, One, |args| conversion::spelling(args, String, Chars)),
        define(("string_codes", 2), EITHER, One, |args| conversion::spelling(args, String, Codes)),
        define(("number_chars", 2), EITHER, One, |args| conversion::number_spelling(args, Chars)),
        define(("number_codes", 2), EITHER, One, |args| conversion::number_spelling(args, Codes)),
        define(("name", 2), EITHER, One, conversion::name),
        define(("atom_number", 2), EITHER, AtMostOne, conversion::atom_number),
        define(("number_string", 2), EITHER, One, conversion::number_string),
        define(("atom_string", 2), EITHER, One, |args| conversion::between_kinds(args, [Atom, String])),
        define(("string_to_atom", 2), EITHER, One, |args| conversion::between_kinds(args, [String, Atom])),
        define(("text_to_string", 2), FIRST, One, conversion::text_to_string),
        define(("normalize_space", 2), &[&[0, 1]], Many, conversion::normalize_space),
        define(("upcase_atom", 2), FIRST, One, |args| characters::in_case(args, Atom, characters::upper)),
        define(("downcase_atom", 2), FIRST, One, |args| characters::in_case(args, Atom, characters::lower)),
        define(("string_upper", 2), FIRST, One, |args| characters::in_case(args, String, characters::upper)),
        define(("string_lower", 2), FIRST, One, |args| characters::in_case(args, String, characters::lower)),
        define(("char_code", 2), EITHER, One, characters::char_code),
        define(("string_code", 3), &[&[0, 1]], AtMostOne, characters::string_code),
        define(("char_type", 2), &[&[0, 1]], Many, |args| characters::char_type(args, Chars)),
        define(("code_type", 2), &[&[0, 1]], Many, |args| characters::char_type(args, Codes)),
        define(("atom_concat", 3), PARTS_OR_WHOLE, One, |args| concatenation::concat(args, Atom)),
        define(("string_concat", 3), PARTS_OR_WHOLE, One, |args| concatenation::concat(args, String)),
        define(("sub_atom", 5), FIRST, Many, |args| concatenation::sub_text(args, Atom)),
        define(("sub_string", 5), FIRST, Many, |args| concatenation::sub_text(args, String)),
        define(("atomic_list_concat", 2), FIRST, One, concatenation::joined),
        define(("atomic_list_concat", 3), &[&[0, 1], &[1, 2]], One, concatenation::separated),
        define(("split_string", 4), &[&[0, 1, 2]], One, concatenation::split_string),
    ]
};

/// One of these predicates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Builtin(usize);

impl Builtin {
    /// The one with this name and arity.
    pub fn named((name, arity): (&str, usize)) -> Option<Builtin> {
        DEFINITIONS.iter().position(|each| each.arity == arity && each.name == name).map(Builtin)
    }

    /// All of them.
    pub fn all() -> impl Iterator<Item = Builtin> {
        (0..DEFINITIONS.len()).map(Builtin)
    }

    /// Its name and arity.
    pub fn parts(self) -> (&'static str, usize) {
        (DEFINITIONS[self.0].name, DEFINITIONS[self.0].arity)
    }

    /// The same, as a functor.
    pub fn functor(self) -> Functor {
        Functor::new(self.parts().0, self.parts().1)
    }

    /// The sets of arguments that it can start from.
    pub fn modes(self) -> &'static [&'static [usize]] {
        DEFINITIONS[self.0].modes
    }

    /// How many answers it has in its first mode.
    pub fn determinism(self) -> Determinism {
        DEFINITIONS[self.0].determinism
    }

    /// Whether it is about the structure of terms, and not about text.
    pub fn is_structural(self) -> bool {
        self.0 < STRUCTURE
    }

    /// Whether its answers are ground, where these arguments are.
    pub(crate) fn grounds(self, is_ground: impl Fn(usize) -> bool) -> bool {
        let modes = if self.is_structural() { &self.modes()[..1] } else { self.modes() };
        modes.iter().any(|mode| mode.iter().copied().all(&is_ground))
    }

    /// The test that a call is, if nothing uses the arguments that are `void`: its kind, and the places of the text
    /// and of the affix.
    pub fn as_affix(self, args: &[Term], is_void: impl Fn(usize) -> bool) -> Option<(Affix, usize, usize)> {
        match (self.parts().0, args) {
            ("atom_concat" | "string_concat", _) if is_void(1) && !is_void(0) => Some((Affix::Prefix, 2, 0)),
            ("atom_concat" | "string_concat", _) if is_void(0) && !is_void(1) => Some((Affix::Suffix, 2, 1)),
            ("sub_atom" | "sub_string", [_, before, _, after, _]) if is_void(2) && !is_void(4) => {
                match (is_void(1), is_void(3)) {
                    (true, true) => Some((Affix::Infix, 0, 4)),
                    (false, true) if *before == Term::Int(0) => Some((Affix::Prefix, 0, 4)),
                    (true, false) if *after == Term::Int(0) => Some((Affix::Suffix, 0, 4)),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    pub(crate) fn answers(self, args: &[Term]) -> Answers {
        (DEFINITIONS[self.0].answers)(args)
    }
}
