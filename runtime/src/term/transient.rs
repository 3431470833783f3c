//! Atoms and strings that only a query brings. They are counted, not interned, so they go when the query does.
//!
//! One is made only for a text that has no symbol yet. So no clause, operator or function has that name, and it is a
//! constant like a number: it has no functor. It is equal to a symbol with its text that is interned later.

use std::sync::Arc;

use super::symbol::{Text, interned};
use super::{Symbol, Term};

/// Whether a text is an atom or a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextKind {
    /// An atom.
    Atom,
    /// A string.
    String,
}

/// An atom or a string whose text is not interned.
#[derive(Debug, PartialEq, Eq)]
pub struct Transient {
    kind: TextKind,
    text: Text,
}

impl Transient {
    /// Whether it is an atom or a string.
    pub fn kind(&self) -> TextKind {
        self.kind
    }

    /// Its text.
    pub fn text(&self) -> &str {
        &self.text.text
    }

    pub(super) fn hash(&self) -> u64 {
        self.text.hash
    }
}

impl TextKind {
    /// The atom or the string with this name.
    pub fn of(self, name: Symbol) -> Term {
        if self == TextKind::Atom { Term::Atom(name) } else { Term::Str(name) }
    }
}

impl Term {
    /// An atom or a string that adds nothing to the table of symbols.
    pub fn transient(kind: TextKind, text: &str) -> Term {
        match interned(text) {
            Some(name) => kind.of(name),
            None => Term::Transient(Arc::new(Transient { kind, text: Text::new(text) })),
        }
    }

    /// The kind and the text of an atom or a string.
    pub fn text(&self) -> Option<(TextKind, &str)> {
        match self {
            Term::Atom(name) => Some((TextKind::Atom, name.as_str())),
            Term::Str(text) => Some((TextKind::String, text.as_str())),
            Term::Transient(transient) => Some((transient.kind, &transient.text.text)),
            _ => None,
        }
    }

    /// The text of a string.
    pub fn as_string(&self) -> Option<&str> {
        self.text().and_then(|(kind, text)| (kind == TextKind::String).then_some(text))
    }

    /// The same term with symbols for its transient parts: for those that have one by now, or that pass a test.
    pub fn with_symbols(&self, is_needed: &impl Fn(&str) -> bool) -> Term {
        match self {
            Term::Transient(transient) => {
                let text = &*transient.text.text;
                let name = interned(text).or_else(|| is_needed(text).then(|| Symbol::new(text)));
                name.map_or_else(|| self.clone(), |name| transient.kind.of(name))
            }
            Term::Compound(compound) => self.descend(|| {
                Term::apply(compound.name(), compound.args().iter().map(|arg| arg.with_symbols(is_needed)))
            }),
            _ => self.clone(),
        }
    }
}
