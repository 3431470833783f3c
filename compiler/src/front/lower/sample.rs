//! Samples of the tables of facts, so that a new goal does not cost a pass over every row.
//!
//! `call/N` and the type checker read the facts, but they tell most constants apart only by their kind. One row for each
//! combination of kinds tells them all that the table would.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Lowerer;
use crate::ir::{PredId, Relation, Term, Value, deep};

/// Tables, each for a predicate.
#[derive(Default)]
pub struct Samples {
    tables: Vec<(PredId, Arc<Relation>)>,
    /// Whether one string stands for others in them.
    has_strings: bool,
}

impl Lowerer {
    /// Puts the samples in place of the tables, and gives those.
    pub(super) fn sample(&mut self) -> Samples {
        let samples = self.samples.clone();
        self.exchange(samples.get_or_init(|| self.take_samples()))
    }

    /// Whether samples have been taken, and leave out strings.
    pub fn has_sampled_strings(&self) -> bool {
        self.samples.get().is_some_and(|samples| samples.has_strings)
    }

    /// Gives these tables to their predicates, and gives the ones that those had.
    pub(super) fn exchange(&mut self, Samples { tables, .. }: &Samples) -> Samples {
        let swap =
            |(pred, table): &(PredId, Arc<Relation>)| Some((*pred, self.program[*pred].facts.replace(table.clone())?));
        Samples { tables: tables.iter().filter_map(swap).collect(), has_strings: false }
    }

    fn take_samples(&self) -> Samples {
        let has_signature = self.directives.iter().any(|each| matches!(each.term.parts(), Some(("signature", [_]))));
        if self.is_closed && !has_signature {
            // Each constant is then a part of the signature.
            return Samples::default();
        }
        let mut declared: FxHashSet<Term> = FxHashSet::default();
        let mut open: Vec<&Term> = self.directives.iter().map(|directive| &directive.term).collect();
        while let Some(term) = open.pop() {
            declared.insert(term.clone());
            open.extend(term.args());
        }
        let has_strings = Cell::new(false);
        let is_distinct = |term: &Term| {
            has_strings.set(has_strings.get() || term.as_string().is_some());
            declared.contains(term) || term.is_nil() || self.vocabulary().has_atom(term)
        };
        let mut kinds: FxHashMap<Value, Term> = FxHashMap::default();
        let mut kind_of = |value: &Value| {
            kinds.entry(*value).or_insert_with(|| kind(&self.program.constants.term(*value), &is_distinct)).clone()
        };
        let mut samples = Vec::new();
        for (pred, table) in self.program.ids().filter_map(|pred| Some((pred, self.program[pred].facts.as_ref()?))) {
            let (mut sample, mut seen) = (Relation::new(table.width()), FxHashSet::<Vec<Term>>::default());
            for row in table.iter().filter(|row| seen.insert(row.iter().map(&mut kind_of).collect())) {
                sample.insert(row);
            }
            samples.push((pred, Arc::new(sample)));
        }
        Samples { tables: samples, has_strings: has_strings.get() }
    }
}

/// A ground term with a variable for each constant that is not distinct: one for each kind of constant.
fn kind(term: &Term, is_distinct: &impl Fn(&Term) -> bool) -> Term {
    match term {
        Term::Compound(compound) => {
            deep(|| Term::apply(compound.name(), compound.args().iter().map(|arg| kind(arg, is_distinct))))
        }
        _ if is_distinct(term) => term.clone(),
        Term::Int(_) | Term::Big(_) => Term::var(0),
        Term::Float(_) => Term::var(1),
        _ if term.as_string().is_some() => Term::var(2),
        Term::Rational(_) => Term::var(4),
        _ => Term::var(3),
    }
}
