//! Where a clause, or a row of a table of facts, was written.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use crate::front::load::Places;
use crate::ir::{Atom, Functor, Span, Term};

/// Where a clause stands.
#[derive(Clone)]
pub(super) enum Citation {
    Clause(Span),
    /// A row of a table of facts, which has no span until it is looked up.
    Row(Atom),
}

/// The first place of each fact, indexed when its predicate is first cited.
#[derive(Default)]
pub(super) struct RowPlaces(RefCell<FxHashMap<Functor, FxHashMap<Term, Span>>>);

impl RowPlaces {
    pub fn find(&self, places: &Places, functor: Functor, row: &[Term]) -> Option<Span> {
        let index = || {
            let own = places.facts.iter().rev().filter(|place| place.fact.functor() == Some(functor));
            own.map(|place| (place.fact.clone(), place.span)).collect()
        };
        let fact = Term::apply(functor.name, row.iter().cloned());
        self.0.borrow_mut().entry(functor).or_insert_with(index).get(&fact).copied()
    }
}
