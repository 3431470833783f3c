//! Numbers for ground terms and functors, shared by a program's tables and its machines.

use std::cell::{Cell, Ref, RefCell};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::solver::arithmetic::Function;
use crate::term::{Functor, Term};

/// A ground term in 32 bits. Two are equal if their terms are.
///
/// The low bits tell the kind: `x1` a small integer, `00` an atom or a string, `10` anything else.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Value(pub(crate) u32);

impl Value {
    /// `[]`, which every table of constants numbers first.
    pub(crate) const NIL: Value = Value(0);

    /// The value of an integer that needs no number.
    #[inline]
    pub fn small(integer: i64) -> Option<Value> {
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

    /// What stands for the value at a place in a list that is not there yet.
    #[inline]
    pub fn pending(place: usize) -> Value {
        Value((place as u32) << 1)
    }

    /// A small integer, or the value that a pending one stands for.
    #[inline]
    pub fn settled(self, values: &[Value]) -> Value {
        if self.0 & 1 == 1 { self } else { values[self.0 as usize >> 1] }
    }

    fn numbered(index: usize, term: &Term) -> Value {
        Value((index as u32) << 2 | if term.text().is_some() { 0 } else { 2 })
    }
}

/// Numbers for terms and functors. It only grows, and may go on from another that is shared.
#[derive(Clone, Debug)]
pub struct Numbering {
    base: Option<Arc<Numbering>>,
    /// How many terms and how many functors that has.
    first_term: usize,
    first_functor: usize,
    terms: IndexSet<Term, FxBuildHasher>,
    functors: IndexMap<Functor, Option<Function>, FxBuildHasher>,
}

impl Default for Numbering {
    fn default() -> Numbering {
        let (terms, functors) = (IndexSet::from_iter([Term::nil()]), IndexMap::default());
        Numbering { base: None, first_term: 0, first_functor: 0, terms, functors }
    }
}

impl Numbering {
    /// One that has all the numbers of another, and leaves that as it is.
    pub fn over(base: &Arc<Numbering>) -> Numbering {
        // A short one is copied, so that no long chain builds up.
        const MOST_COPIED: usize = 16;
        if base.base.is_some() && base.terms.len() + base.functors.len() <= MOST_COPIED {
            return Numbering::clone(base);
        }
        let (first_term, first_functor) =
            (base.first_term + base.terms.len(), base.first_functor + base.functors.len());
        Numbering {
            base: Some(base.clone()),
            first_term,
            first_functor,
            terms: IndexSet::default(),
            functors: IndexMap::default(),
        }
    }

    /// The numbering to add to. One that others share is left as it is.
    pub fn extend(shared: &mut Arc<Numbering>) -> &mut Numbering {
        if shared.base.is_none() && Arc::get_mut(shared).is_none() {
            *shared = Arc::new(Numbering::over(shared));
        }
        Arc::make_mut(shared)
    }

    fn results(&self) -> impl Iterator<Item = &Numbering> {
        std::iter::successors(Some(self), |result| result.base.as_deref())
    }

    /// The number of a ground term, which gets one if it is new.
    pub fn value(&mut self, term: &Term) -> Value {
        self.find(term)
            .unwrap_or_else(|| Value::numbered(self.first_term + self.terms.insert_full(term.clone()).0, term))
    }

    /// The number of a ground term, if it has one.
    pub fn find(&self, term: &Term) -> Option<Value> {
        match term {
            Term::Int(integer) if let Some(value) = Value::small(*integer) => Some(value),
            _ => self
                .results()
                .find_map(|result| Some(Value::numbered(result.first_term + result.terms.get_index_of(term)?, term))),
        }
    }

    /// The term with this number.
    #[inline]
    pub fn term(&self, value: Value) -> Term {
        value.as_small().map(Term::Int).unwrap_or_else(|| {
            let index = value.0 as usize >> 2;
            let result = self.results().find(|result| result.first_term <= index).unwrap_or(self);
            result.terms[index - result.first_term].clone()
        })
    }

    /// The terms of a row.
    pub fn terms(&self, row: &[Value]) -> Vec<Term> {
        row.iter().map(|value| self.term(*value)).collect()
    }

    fn functor_number(&mut self, functor: Functor) -> u32 {
        let known =
            self.results().find_map(|result| Some(result.first_functor + result.functors.get_index_of(&functor)?));
        known.unwrap_or_else(|| self.first_functor + self.functors.insert_full(functor, Function::of(functor)).0) as u32
    }

    fn functor(&self, number: u32) -> (Functor, Option<Function>) {
        let result = self.results().find(|result| result.first_functor <= number as usize).unwrap_or(self);
        let index = number as usize - result.first_functor;
        (result.functors.keys()[index], result.functors[index])
    }
}

/// A [`Numbering`] that the machines and tables of one thread all add to. Its methods are those of that.
#[derive(Debug, Default)]
pub struct Constants {
    numbering: RefCell<Numbering>,
    /// The bytes of the texts that it has added.
    text: Cell<usize>,
}

impl Constants {
    /// One that goes on from a shared numbering.
    pub fn over(base: &Arc<Numbering>) -> Constants {
        Constants { numbering: RefCell::new(Numbering::over(base)), text: Cell::new(0) }
    }

    /// Takes the numbering out, to be shared.
    pub fn freeze(&self) -> Arc<Numbering> {
        Arc::new(self.numbering.take())
    }

    /// See [`Numbering::value`].
    pub fn value(&self, term: &Term) -> Value {
        let mut numbering = self.numbering.borrow_mut();
        let (before, value) = (numbering.terms.len(), numbering.value(term));
        if let Term::Transient(transient) = term
            && numbering.terms.len() > before
        {
            self.text.set(self.text.get() + transient.text().len());
        }
        value
    }

    /// The numbering as it is now, which other threads can read.
    pub(crate) fn frozen(&self) -> Ref<'_, Numbering> {
        self.numbering.borrow()
    }

    pub(crate) fn find(&self, term: &Term) -> Option<Value> {
        self.numbering.borrow().find(term)
    }

    /// See [`Numbering::term`].
    pub fn term(&self, value: Value) -> Term {
        self.numbering.borrow().term(value)
    }

    /// See [`Numbering::terms`].
    pub fn terms(&self, row: &[Value]) -> Vec<Term> {
        self.numbering.borrow().terms(row)
    }

    pub(crate) fn functor_number(&self, functor: Functor) -> u32 {
        self.numbering.borrow_mut().functor_number(functor)
    }

    /// The functor with this number, and the arithmetic function that it names.
    pub(crate) fn functor(&self, number: u32) -> (Functor, Option<Function>) {
        self.numbering.borrow().functor(number)
    }

    /// An estimate of the bytes that it has added.
    pub(crate) fn memory(&self) -> usize {
        96 * self.numbering.borrow().terms.len() + self.text.get()
    }
}
