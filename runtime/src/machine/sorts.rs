//! Keeping variables within their sorts.

use super::Machine;
use super::constraints::Kind;
use crate::heap::{Cell, Tag};
use crate::solver::Sort;

impl Machine {
    /// States that a term is of a sort. Each variable in it waits with the sort of its place.
    #[inline(never)]
    pub(super) fn restrict(&mut self, term: Cell, sort: Sort) -> bool {
        let mut open: Vec<(Cell, Sort)> = vec![(term, sort)];
        while let Some((cell, sort)) = open.pop() {
            let cell = self.heap.deref(cell);
            self.fuel -= 1;
            if cell.is_var() {
                self.restrict_variable(cell, sort);
                continue;
            }
            let Some(sorts) = sort.arguments(&self.shape(cell)) else { return false };
            open.extend(self.heap.args(cell).map(|address| self.heap[address]).zip(sorts.iter().copied()));
        }
        true
    }

    fn restrict_variable(&mut self, var: Cell, sort: Sort) {
        let kind = Kind::Sort(self.sorts.insert_full(sort).0);
        let list = if var.is(Tag::Watched) { self.heap[var.address() + 1] } else { Cell::NIL };
        if !self.heap.items(list).any(|record| self.pending(record).is_some_and(|suspension| suspension.kind == kind)) {
            let record = self.suspension(kind, var, Cell::NIL);
            self.start_waiting(var, record);
        }
    }
}
