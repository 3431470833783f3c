//! A positive program as text.

use std::fmt;

use super::Message;
use crate::backend::source;
use crate::front::Loaded;
use crate::ir;
use crate::render::findings::purity::left_out;
use crate::render::findings::residue::residues;
use crate::transform::{Compiled, Roots, Tracing};

/// A program with a dual `not_p` for each predicate `p`. It displays as source text.
#[derive(Clone, Debug)]
pub struct Compilation {
    text: String,
    is_positive: bool,
    notes: Vec<Message>,
}

impl Compilation {
    pub(super) fn new(program: ir::Program, loaded: &Loaded) -> Compilation {
        let compiled = Compiled::new(program, Roots::All, Tracing::Off);
        let (positive, residues) = (compiled.positive(), residues(&compiled, &loaded.sources));
        Compilation {
            text: source::program(positive, &compiled.shown(positive), &loaded.dialect.operators),
            is_positive: residues.is_empty(),
            notes: Message::all(&[left_out(&compiled), residues].concat(), &loaded.sources),
        }
    }

    /// Whether no negation is left in it for the runtime.
    pub fn is_positive(&self) -> bool {
        self.is_positive
    }

    /// Which predicates were left out as impure, and why each negation that is left could not be compiled.
    pub fn notes(&self) -> &[Message] {
        &self.notes
    }
}

impl fmt::Display for Compilation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}
