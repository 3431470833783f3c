//! Numbers for ground terms and functors, shared by a program's tables and its machines.

use std::cell::RefCell;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::arithmetic::Function;
use crate::term::{Functor, Term};

/// A ground term in 32 bits. Two are equal if their terms are.
///
/// The low bits tell the kind: `x1` a small integer, `00` an atom or a string, `10` anything else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub(crate) u32);

impl Value {
    /// `[]`, which every table of constants numbers first.
    pub(crate) const NIL: Value = Value(0);

    #[inline]
    pub(crate) fn small(integer: i64) -> Option<Value> {
        (-(1 << 30)..1 << 30).contains(&integer).then_some(Value((integer as u32) << 1 | 1))
    }

    #[inline]
    pub(crate) fn as_small(self) -> Option<i64> {
        (self.0 & 1 == 1).then_some(i64::from(self.0 as i32 >> 1))
    }

    #[inline]
    pub(crate) fn is_symbol(self) -> bool {
        self.0 & 3 == 0
    }

    fn numbered(index: usize, term: &Term) -> Value {
        Value((index as u32) << 2 | if matches!(term, Term::Atom(_) | Term::Str(_)) { 0 } else { 2 })
    }
}

/// The numbering. It only grows.
#[derive(Debug)]
pub struct Constants {
    terms: RefCell<IndexSet<Term, FxBuildHasher>>,
    functors: RefCell<indexmap::IndexMap<Functor, Option<Function>, FxBuildHasher>>,
}

impl Default for Constants {
    fn default() -> Constants {
        Constants { terms: RefCell::new(IndexSet::from_iter([Term::nil()])), functors: RefCell::default() }
    }
}

impl Constants {
    /// The number of a ground term, which gets one if it is new.
    pub fn value(&self, term: &Term) -> Value {
        self.find(term).unwrap_or_else(|| Value::numbered(self.terms.borrow_mut().insert_full(term.clone()).0, term))
    }

    /// The number of a ground term, if it has one.
    pub fn find(&self, term: &Term) -> Option<Value> {
        match term {
            Term::Int(integer) if let Some(value) = Value::small(*integer) => Some(value),
            _ => self.terms.borrow().get_index_of(term).map(|index| Value::numbered(index, term)),
        }
    }

    /// The term with this number.
    pub fn term(&self, value: Value) -> Term {
        value.as_small().map_or_else(|| self.terms.borrow()[value.0 as usize >> 2].clone(), Term::Int)
    }

    /// The terms of a row.
    pub fn terms(&self, row: &[Value]) -> Vec<Term> {
        row.iter().map(|value| self.term(*value)).collect()
    }

    pub(crate) fn functor_number(&self, functor: Functor) -> u32 {
        let mut functors = self.functors.borrow_mut();
        let entry = functors.entry(functor);
        let number = entry.index();
        entry.or_insert_with(|| Function::of(functor));
        number as u32
    }

    /// The functor with this number, and the arithmetic function that it names.
    pub(crate) fn functor(&self, number: u32) -> (Functor, Option<Function>) {
        let functors = self.functors.borrow();
        (functors.keys()[number as usize], functors[number as usize])
    }
}
