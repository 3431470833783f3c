//! The relations of the evaluation, and the indexes that its joins have asked for.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::job::Component;
use super::rules::Rule;
use crate::ir::{LinkedProgram, PredId};
use crate::relation::{Columns, Constants, Derived, Extent, Groups, KeySet, Relation, Shared, distinct};
use crate::term::Term;

pub enum Rows {
    Facts(Arc<Relation>),
    Derived(Shared),
}

pub struct Table {
    pub rows: Rows,
    pub is_complete: bool,
    extents: Vec<Extent>,
    /// For each column, about how many values it had when it had so many rows.
    values: Vec<(f64, usize)>,
}

impl Table {
    #[inline]
    pub fn read<T>(&self, read: impl FnOnce(&Relation) -> T) -> T {
        match &self.rows {
            Rows::Facts(facts) => read(facts),
            Rows::Derived(shared) => read(&shared.borrow().rows),
        }
    }

    pub fn len(&self) -> usize {
        self.read(Relation::len)
    }

    /// About how many values a column has. They are counted again each time that the rows have doubled.
    pub fn values(&mut self, column: usize) -> f64 {
        if self.len() >= 2 * self.values[column].1 {
            self.values[column] =
                self.read(|rows| (distinct(rows.iter().map(|row| &row[column]), rows.len()), rows.len()));
        }
        self.values[column].0
    }
}

/// Something for each predicate and set of columns that has been asked for. Plans refer to it by its place.
type ByColumns<T> = IndexMap<(PredId, Columns), T, FxBuildHasher>;

#[derive(Default)]
pub struct Store {
    pub tables: FxHashMap<PredId, Table>,
    pub indexes: ByColumns<Groups>,
    /// Each with the number of rows that it has taken in.
    pub sets: ByColumns<(KeySet, usize)>,
    scratch: Vec<u64>,
}

impl Store {
    /// Gives the predicates of a component their tables. Those that they read are complete.
    pub fn open(&mut self, program: &LinkedProgram, constants: &Constants, component: &Component) {
        for (pred, _) in component {
            let (facts, width) = (program[*pred].facts.clone(), program[*pred].functor.arity);
            let extents = facts.as_ref().map_or(vec![Extent::EMPTY; width], |facts| facts.extents());
            let rows = facts.map_or_else(|| Rows::Derived(Derived::shared(width)), Rows::Facts);
            self.tables.insert(*pred, Table { rows, is_complete: false, extents, values: vec![(1.0, 0); width] });
        }
        // An extent only grows, and to bounds that some table or constant has.
        while component
            .iter()
            .flat_map(|(pred, rules)| rules.iter().map(move |rule| (*pred, rule)))
            .filter(|(pred, rule)| self.widen(*pred, rule, constants))
            .count()
            > 0
        {}
    }

    /// Makes a predicate's extents hold what a rule can derive, and says whether that changed them.
    fn widen(&mut self, pred: PredId, rule: &Rule, constants: &Constants) -> bool {
        let extent = |arg: &Term| {
            let places = rule.atoms.iter().flat_map(|atom| atom.args.iter().zip(&self.tables[&atom.pred].extents));
            let within =
                places.filter(|(own, _)| *own == arg).map(|(_, extent)| *extent).fold(Extent::ALL, Extent::meet);
            if arg.is_ground() { Extent::of([&constants.value(arg)]) } else { within }
        };
        let wider = rule
            .head
            .iter()
            .map(extent)
            .zip(&self.tables[&pred].extents)
            .map(|(new, old)| new.union(*old))
            .collect_vec();
        self.tables.get_mut(&pred).is_some_and(|table| std::mem::replace(&mut table.extents, wider) != table.extents)
    }

    /// Notes that a component has all its rows.
    pub fn close(&mut self, component: &Component) {
        component
            .iter()
            .for_each(|(pred, _)| _ = self.tables.entry(*pred).and_modify(|table| table.is_complete = true));
    }

    /// The place of an index. `expected` is about how many rows a table that still grows will have.
    pub fn index(&mut self, pred: PredId, columns: Columns, expected: usize) -> usize {
        let (entry, table) = (self.indexes.entry((pred, columns)), &self.tables[&pred]);
        let place = entry.index();
        entry.or_insert_with(|| match table.is_complete {
            true => table.read(|rows| Groups::fixed(columns, &table.extents, rows)),
            false => Groups::new(columns, &table.extents, expected),
        });
        place
    }

    /// The place of the set of a table's values in some columns.
    pub fn set(&mut self, pred: PredId, columns: Columns) -> usize {
        let (entry, table) = (self.sets.entry((pred, columns)), &self.tables[&pred]);
        let place = entry.index();
        entry.or_insert_with(|| (KeySet::new(&columns.pick(&table.extents).copied().collect_vec(), table.len()), 0));
        place
    }

    /// Has an index take in the new rows of its table.
    pub fn update_index(&mut self, place: usize) {
        if let Some(((pred, _), index)) = self.indexes.get_index_mut(place) {
            self.tables[pred].read(|rows| index.catch_up(rows, &mut self.scratch));
        }
    }

    /// The same for a set.
    pub fn update_set(&mut self, place: usize) {
        let Some(((pred, columns), (set, taken))) = self.sets.get_index_mut(place) else { return };
        self.tables[pred].read(|rows| {
            if *taken < rows.len() {
                let key = columns.places();
                rows.keys(std::mem::replace(taken, rows.len()), &key)
                    .for_each(|(_, keys)| set.insert(keys, &mut self.scratch));
            }
        });
    }

    /// An estimate of the bytes that it holds.
    pub fn memory(&self) -> usize {
        let derived = self.tables.values().filter(|table| matches!(table.rows, Rows::Derived(_)));
        derived.map(|table| table.read(Relation::memory)).sum::<usize>()
            + self.indexes.values().map(Groups::memory).sum::<usize>()
            + self.sets.values().map(|(set, _)| set.memory()).sum::<usize>()
    }
}
