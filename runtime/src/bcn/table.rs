//! The answers of the operators so far, and reading them once each.

use rustc_hash::FxHashMap;

use crate::solver::{Region, RegionSet};
use crate::term::{Shape, Term, Terms};

/// A table is not added to while it is this far ahead of its quickest reader.
const LEAD: usize = 8;

/// Regions in order of arrival, none covered by an earlier one.
#[derive(Default)]
pub(super) struct Table {
    set: RegionSet,
    pub regions: Vec<Region>,
    read: usize,
}

impl Table {
    pub fn insert(&mut self, region: Region) -> bool {
        let is_new = self.set.insert(&region);
        self.regions.extend(is_new.then_some(region));
        is_new
    }

    /// Adds an answer. Whoever reads it knows the sorts of its own variables.
    pub fn admit(&mut self, region: Region) {
        self.insert(region.without_sorts());
    }

    pub fn covers(&self, region: &Region) -> bool {
        self.set.covers(region)
    }

    /// Whether some reader is about to run out.
    pub fn is_wanted(&self) -> bool {
        self.regions.len() < self.read + LEAD
    }

    pub fn memory(&self) -> usize {
        self.set.memory() + self.regions.capacity() * 128
    }
}

/// What the tasks share.
#[derive(Default)]
pub(super) struct Store {
    pub tables: Vec<Table>,
    /// The work so far, in nodes of terms.
    pub work: usize,
    /// Whether arithmetic that waits has kept something from being complemented.
    pub is_inexact: bool,
}

impl Store {
    pub fn add_table(&mut self) -> usize {
        self.tables.push(Table::default());
        self.tables.len() - 1
    }

    /// Counts the handling of a region.
    pub fn charge(&mut self, region: &Region) {
        self.work += 16 + region.nodes();
    }
}

/// A place in a table, and the arguments that its answers are wanted for.
#[derive(Clone)]
pub(super) struct Reader {
    pub table: usize,
    pub args: Vec<Term>,
    pub position: usize,
}

impl Reader {
    pub fn new(table: usize, args: Vec<Term>) -> Reader {
        Reader { table, args, position: 0 }
    }

    pub fn peek<'a>(&self, store: &'a Store) -> Option<&'a Region> {
        store.tables[self.table].regions.get(self.position)
    }

    pub fn next(&mut self, store: &mut Store) -> Option<Region> {
        let region = self.peek(store)?.clone();
        self.position += 1;
        let table = &mut store.tables[self.table];
        table.read = table.read.max(self.position);
        store.charge(&region);
        Some(region)
    }
}

/// A table that finds the members that may meet a region, by the outermost symbol in some column.
#[derive(Default)]
pub(super) struct Pool {
    pub table: Table,
    by_shape: FxHashMap<(usize, Option<Shape>), Vec<usize>>,
}

impl Pool {
    pub fn insert(&mut self, region: &Region) -> bool {
        let number = self.table.regions.len();
        let is_new = self.table.insert(region.clone());
        for (column, term) in region.pattern.iter().enumerate().filter(|_| is_new) {
            self.by_shape.entry((column, Shape::of(term))).or_default().push(number);
        }
        is_new
    }

    /// Their places in the table, in order.
    pub fn candidates(&self, region: &Region) -> Vec<usize> {
        let with = |column, shape| self.by_shape.get(&(column, shape)).map_or(&[][..], Vec::as_slice);
        let columns = region.pattern.iter().enumerate().filter(|(_, term)| term.as_var().is_none());
        let choices = columns.map(|(column, term)| [with(column, Shape::of(term)), with(column, None)]);
        match choices.min_by_key(|[alike, free]| alike.len() + free.len()) {
            Some([alike, free]) => itertools::merge(alike, free).copied().collect(),
            None => (0..self.table.regions.len()).collect(),
        }
    }
}
