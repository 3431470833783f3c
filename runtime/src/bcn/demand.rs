//! Laziness: tables that feed each other are added to only while a reader outside them is about to run out.

use super::answer_table::AnswerStore;
use super::network::Task;
use crate::solver::graph::Components;

/// How far a table may get ahead of its quickest reader at first. The lead grows with what has been read, because
/// a reader may go over all that it holds for each batch.
const LEAD: usize = 8;

/// A strongly connected component of tables.
#[derive(Clone, Default)]
struct Group {
    /// Those of its tables that are read from outside.
    exports: Vec<usize>,
    /// The tasks that wait until it is wanted again.
    parked: Vec<usize>,
}

pub(super) struct Demand {
    group_of: Vec<usize>,
    groups: Vec<Group>,
}

impl Demand {
    /// The demand on these tasks, from each other and from a query that reads the roots.
    pub fn new(tables: usize, tasks: &[Task], roots: [usize; 2]) -> Demand {
        let edges = || tasks.iter().flat_map(|task| task.inputs.iter().map(|input| (task.output, *input)));
        let group_of = Components::new(tables, edges().map(|(from, to)| (from as u32, to as u32))).numbers;
        let (mut groups, mut is_exported) = (vec![Group::default(); tables], vec![false; tables]);
        for table in edges().filter(|(from, to)| group_of[*from] != group_of[*to]).map(|(_, to)| to).chain(roots) {
            if !std::mem::replace(&mut is_exported[table], true) {
                groups[group_of[table]].exports.push(table);
            }
        }
        Demand { group_of, groups }
    }

    /// Whether one table is read from outside its group when it is read for the other.
    pub fn is_outside(&self, input: usize, output: usize) -> bool {
        self.group_of[input] != self.group_of[output]
    }

    pub fn is_wanted(&self, table: usize, store: &AnswerStore) -> bool {
        let mut exports = self.groups[self.group_of[table]].exports.iter().map(|table| &store.tables[*table]);
        exports.any(|table| table.regions.len() < 2 * table.demanded + LEAD)
    }

    pub fn park(&mut self, table: usize, task: usize) {
        self.groups[self.group_of[table]].parked.push(task);
    }

    /// Notes how far a table was read from outside, and gives the tasks that may now go on.
    pub fn release(&mut self, table: usize, store: &mut AnswerStore) -> Vec<usize> {
        let read = &mut store.tables[table];
        read.demanded = read.demanded.max(read.position);
        if self.is_wanted(table, store) {
            std::mem::take(&mut self.groups[self.group_of[table]].parked)
        } else {
            Vec::new()
        }
    }
}
