//! The residual program: the ground rules that the well-founded model leaves undecided.

use crate::ir::{Span, Term};

/// What the well-founded model says of an atom.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AtomValue {
    #[default]
    True,
    False,
    /// Undefined, with its place among such atoms.
    Undefined(usize),
}

impl AtomValue {
    pub fn number(self) -> Option<usize> {
        if let AtomValue::Undefined(number) = self { Some(number) } else { None }
    }
}

/// A rule over undefined atoms.
pub struct GroundRule {
    pub head: usize,
    pub positive: Vec<usize>,
    pub negative: Vec<usize>,
    /// The clause that it is an instance of.
    pub span: Span,
}

/// A ground program, reduced by its well-founded model.
#[derive(Default)]
pub struct ResidualProgram {
    /// The shown atoms that are true.
    pub facts: Vec<Term>,
    /// The undefined atoms.
    pub atoms: Vec<Term>,
    pub rules: Vec<GroundRule>,
    pub constraints: Vec<(AtomValue, Span)>,
    pub goal: AtomValue,
    /// Whether a variable in arithmetic has taken only the numbers that the program mentions.
    pub lacks_numbers: bool,
}
