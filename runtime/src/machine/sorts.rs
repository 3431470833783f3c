//! Keeping variables within their sorts.

use super::Machine;
use super::constraints::SuspensionKind;
use super::heap::{Cell, Tag};
use crate::solver::Sort;

impl Machine {
    /// States that a term is of a sort. Each variable in it waits with the sort of its place.
    #[inline(never)]
    pub(super) fn restrict(&mut self, term: Cell, sort: Sort) -> bool {
        self.match_sort(term, sort, Machine::restrict_variable)
    }

    /// Whether a term is of a sort, or else a variable that this depends on.
    pub(super) fn belongs(&mut self, term: Cell, sort: Sort) -> Result<bool, Cell> {
        let mut unbound: Option<Cell> = None;
        let fits = self.match_sort(term, sort, |_, var, _| {
            unbound = Some(var);
            true
        });
        unbound.filter(|_| fits).map_or(Ok(fits), Err)
    }

    /// The sorts that wait on an unbound variable.
    pub(super) fn sorts_of(&self, var: Cell) -> impl Iterator<Item = Sort> {
        let list = if var.is(Tag::Watched) { self.heap[var.address() + 1] } else { Cell::NIL };
        self.heap.items(list).filter_map(|record| match self.pending(record)?.kind {
            SuspensionKind::Sort(sort) => Some(self.sorts[sort]),
            SuspensionKind::Disequation | SuspensionKind::Test(_) => None,
        })
    }

    /// Whether the symbols of a term fit a sort, and each variable, with the sort of its place, passes a test.
    #[inline]
    fn match_sort(&mut self, term: Cell, sort: Sort, mut test: impl FnMut(&mut Machine, Cell, Sort) -> bool) -> bool {
        let mut open: Vec<(Cell, Sort)> = vec![(term, sort)];
        while let Some((cell, sort)) = open.pop() {
            let cell = self.heap.deref(cell);
            self.fuel -= 1;
            if cell.is_var() {
                if !test(self, cell, sort) {
                    return false;
                }
                continue;
            }
            let Some(sorts) = sort.arguments(&self.shape(cell)) else { return false };
            open.extend(self.heap.args(cell).map(|address| self.heap[address]).zip(sorts.iter().copied()));
        }
        true
    }

    fn restrict_variable(&mut self, var: Cell, sort: Sort) -> bool {
        if self.sorts_of(var).any(|known| known == sort) {
            return true;
        }
        let is_possible = self.sorts_of(var).all(|known| known.meet(sort).is_some());
        let kind = SuspensionKind::Sort(self.sorts.insert_full(sort).0);
        let record = self.suspension(kind, var, Cell::NIL);
        self.start_waiting(var, record);
        is_possible
    }
}
