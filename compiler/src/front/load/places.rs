//! Where each ground fact is written, for the commands that cite facts or edit them.

use rustc_hash::FxHashMap;

use crate::front::syntax::{DoubleQuotes, Sentence};
use crate::ir::{Functor, Span, Term, classical};

/// A ground fact in a file.
pub struct Place {
    /// The fact.
    pub fact: Term,
    /// Its row, or its sentence without the full stop.
    pub span: Span,
    /// The offset of that full stop. A row has none.
    pub full_stop: Option<u32>,
    /// What double quotes mean there.
    pub double_quotes: DoubleQuotes,
}

/// The places of a program's facts.
#[derive(Default)]
pub struct Places {
    /// In the order of reading.
    pub facts: Vec<Place>,
    /// What double quotes mean at the end of each source file.
    pub ends: FxHashMap<u32, DoubleQuotes>,
}

impl Places {
    /// Adds a row of a CSV or TSV file.
    pub(super) fn push(&mut self, fact: Term, span: Span) {
        self.facts.push(Place { fact, span, full_stop: None, double_quotes: DoubleQuotes::default() });
    }

    /// Adds a sentence, if it is a ground `Head` or `Head :- true`. `name` gives the name that its predicate is kept under.
    pub(super) fn sentence(
        &mut self,
        Sentence { term, layout, .. }: &Sentence,
        name: impl FnOnce(Functor) -> Functor,
        full_stop: u32,
        double_quotes: DoubleQuotes,
    ) {
        let head = match term.parts() {
            Some((":-", [head, body])) if matches!(body.parts(), Some(("true", []))) => head,
            Some((":-" | "?-", [_]) | (":-" | "-->", [_, _])) => return,
            _ => term,
        };
        if head.is_ground() {
            let fact = classical::renamed(head).unwrap_or_else(|| head.clone());
            let renamed = fact.functor().map(name).filter(|functor| Some(*functor) != fact.functor());
            let fact = renamed.map_or_else(|| fact.clone(), |to| Term::apply(to.name, fact.args().iter().cloned()));
            self.facts.push(Place { fact, span: layout.span, full_stop: Some(full_stop), double_quotes });
        }
    }
}
