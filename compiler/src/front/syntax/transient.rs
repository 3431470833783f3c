//! Reading the constants of a goal without interning them, so that they are freed with the goal.

use super::chars::{continues_word, starts_variable, starts_word};
use super::dialect::DoubleQuotes;
use super::lexer::{Lexer, Transients};
use crate::ir::{Term, TextKind, interned};

impl Lexer<'_> {
    /// Reads an atom or a string, if one that needs no symbol starts here. Such an atom is no operator, since those
    /// have symbols.
    #[cold]
    pub(super) fn transient(&mut self) -> Option<Term> {
        let (start, Transients { has_meaning, double_quotes }) = (self.at, self.transients?);
        let (kind, text) = match (self.peek()?, double_quotes) {
            ('"', DoubleQuotes::String) => (TextKind::String, self.quoted_text('"')),
            (quote @ '"', DoubleQuotes::Atom) | (quote @ '\'', _) => (TextKind::Atom, self.quoted_text(quote)),
            (first, _) if starts_word(first) && !starts_variable(first) => {
                (TextKind::Atom, Some(self.take_while(continues_word).into()))
            }
            _ => return None,
        };
        let is_functor = self.byte(0) == Some(b'(');
        let text = text.filter(|text| !is_functor && interned(text).is_none() && !has_meaning(text));
        if text.is_none() {
            self.at = start;
        }
        text.map(|text| Term::transient(kind, &text))
    }
}

/// A goal with a symbol for each atom that stands before `:`, and so may name a module.
pub(super) fn with_module_symbols(term: &Term) -> Term {
    let (Some(name), args @ [_, ..]) = (term.name(), term.args()) else { return term.clone() };
    let argument = |(place, arg): (usize, &Term)| match arg {
        Term::Transient(_) if place == 0 && name.as_str() == ":" => arg.with_symbols(&|_| true),
        _ => with_module_symbols(arg),
    };
    crate::ir::deep(|| Term::apply(name, args.iter().enumerate().map(argument)))
}
