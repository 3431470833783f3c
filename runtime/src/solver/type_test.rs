//! The sets of terms that `integer/1`, `atom/1` and their like test for.

use crate::term::{Term, TextKind};
use dashu_ratio::RBig;

/// A set of terms that the outermost symbol decides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// `integer/1`
    Integer,
    /// `rational/1`, which holds of integers too
    Rational,
    /// `float/1`
    Float,
    /// `number/1`
    Number,
    /// `atom/1`
    Atom,
    /// `string/1`
    String,
    /// `atomic/1`
    Atomic,
    /// The goals that `call/N` has no clause for. No term that a program builds is one, but an
    /// unbound goal might be.
    Unforeseen,
}

impl Type {
    /// Whether a term that is not a variable belongs to it.
    pub fn holds(self, term: &Term) -> bool {
        match self {
            Type::Integer => matches!(term, Term::Int(_) | Term::Big(_)),
            Type::Rational => matches!(term, Term::Int(_) | Term::Big(_) | Term::Rational(_)),
            Type::Float => matches!(term, Term::Float(_)),
            Type::Number => term.is_number(),
            Type::Atom => matches!(term.text(), Some((TextKind::Atom, _))),
            Type::String => matches!(term.text(), Some((TextKind::String, _))),
            Type::Atomic => !matches!(term, Term::Compound(_)),
            Type::Unforeseen => false,
        }
    }
}

/// One term of each kind that the type tests tell apart.
pub(super) fn specimens() -> [Term; 6] {
    let name = "some term";
    let half = Term::from(RBig::from_parts(1.into(), 2_u8.into()));
    [Term::Int(0), Term::float(0.5), Term::atom(name), Term::Str(name.into()), Term::apply(name, [Term::nil()]), half]
}
