//! The answers of the operators so far, and reading them once each.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::solver::{Constraint, NODE_BYTES, Region, RegionSet};
use crate::term::{Shape, Term, Terms};

/// Testing whether a large pattern covers another is slow, and it seldom does. Past this many regions, one with more
/// than this many symbols below its arguments covers only its own copies.
const SMALL: usize = 24;
/// An estimate of the bytes for a region in a table, without its terms.
const REGION_BYTES: usize = 128;
/// The work of handling a region, besides its nodes. Like the next, it is a rough weight.
pub(super) const WORK_PER_REGION: usize = 16;
/// The work of trying whether two regions meet.
pub(super) const WORK_PER_CANDIDATE: usize = 4;
/// A disequation is counted as compared with no more than this many others, since they are indexed.
const MOST_COMPARED: usize = 1024;

/// Regions in order of arrival, without those that an earlier one is known to cover.
#[derive(Default)]
pub(super) struct AnswerTable {
    small: RegionSet,
    large: FxHashSet<Region>,
    large_nodes: usize,
    pub regions: Vec<Region>,
    /// How far the task that has its turn has read.
    pub position: usize,
    /// How far it has been read from outside its recursive group.
    pub demanded: usize,
}

impl AnswerTable {
    pub fn insert(&mut self, region: Region) -> bool {
        let is_new = if self.regions.len() < SMALL || region.pattern.nodes() <= SMALL + region.pattern.len() {
            self.small.insert(&region)
        } else {
            let is_new = !self.small.covers(&region) && self.large.insert(region.clone());
            self.large_nodes += if is_new { region.nodes() } else { 0 };
            is_new
        };
        if is_new {
            self.regions.push(region);
        }
        is_new
    }

    /// Adds an answer. Whoever reads it knows the sorts of its own variables.
    pub fn admit(&mut self, region: Region) {
        self.insert(region.without_assured_sorts());
    }

    pub fn covers(&self, region: &Region) -> bool {
        self.small.covers(region) || self.large.contains(region)
    }

    pub fn memory(&self) -> usize {
        self.small.memory()
            + self.large_nodes * NODE_BYTES
            + (self.large.capacity() + self.regions.capacity()) * REGION_BYTES
    }
}

/// What the tasks share.
#[derive(Default)]
pub(super) struct AnswerStore {
    pub tables: Vec<AnswerTable>,
    /// The work so far, in nodes of terms.
    pub work: usize,
    /// Whether arithmetic that waits has kept something from being complemented.
    pub is_inexact: bool,
}

impl AnswerStore {
    pub fn add_table(&mut self) -> usize {
        self.tables.push(AnswerTable::default());
        self.tables.len() - 1
    }

    /// Counts the handling of a region. Solving compares its disequations in pairs.
    pub fn charge(&mut self, region: &Region) {
        let disequations = region.constraints.iter().filter_map(Constraint::disequation).count();
        self.work += WORK_PER_REGION + region.nodes() + disequations * disequations.min(MOST_COMPARED);
    }
}

/// A place in a table, and the arguments that its answers are wanted for.
#[derive(Clone)]
pub(super) struct TableReader {
    pub table: usize,
    pub args: Vec<Term>,
    pub position: usize,
}

impl TableReader {
    pub fn new(table: usize, args: Vec<Term>) -> TableReader {
        TableReader { table, args, position: 0 }
    }

    pub fn peek<'a>(&self, store: &'a AnswerStore) -> Option<&'a Region> {
        store.tables[self.table].regions.get(self.position)
    }

    pub fn next(&mut self, store: &mut AnswerStore) -> Option<Region> {
        let region = self.peek(store)?.clone();
        self.position += 1;
        let table = &mut store.tables[self.table];
        table.position = table.position.max(self.position);
        store.charge(&region);
        Some(region)
    }
}

/// A table that finds the members that may meet a region, by the outermost symbol in some column.
#[derive(Default)]
pub(super) struct IndexedTable {
    pub table: AnswerTable,
    by_shape: FxHashMap<(usize, Option<Shape>), Vec<usize>>,
}

impl IndexedTable {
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
