//! The rows of large tables of facts: which may match a call, and where each was written.

use std::cell::RefCell;
use std::iter::successors;

use rustc_hash::FxHashMap;

use crate::front::load::Places;
use crate::ir::{Columns, Functor, Numbering, Relation, Span, Term, Value};

/// The rows that agree with the ground arguments of a call.
pub(super) fn candidates(table: &Relation, constants: &Numbering, args: &[Term]) -> impl Iterator<Item = Vec<Term>> {
    let mut columns = Columns(0);
    let mut key: Option<Vec<Value>> = table.iter().next().map(<[Value]>::to_vec);
    for (column, arg) in args.iter().enumerate().take(Columns::WIDTH).filter(|(_, arg)| arg.is_ground()) {
        columns.0 |= 1 << column;
        key = key.zip(constants.find(arg)).map(|(mut key, value)| {
            key[column] = value;
            key
        });
    }
    successors(key.and_then(|key| table.first(columns, &key)), move |row| table.next(columns, *row))
        .map(|row| table.row(row).iter().map(|value| constants.term(*value)).collect())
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
