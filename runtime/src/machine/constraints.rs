//! Constraints that wait on variables, and disequations among them.
//!
//! A suspension is a record of four cells: whether it is done, its kind, and two operands.

use smallvec::SmallVec;

use super::heap::{Cell, Tag, WAITING};
use super::unify::OccursCheck;
use super::{Machine, VISITS_PER_COPY};

const PENDING: Cell = Cell::int(0);
const DONE: Cell = Cell::int(1);

/// What a suspension states, by its number among the machine's tests or sorts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SuspensionKind {
    Disequation,
    Test(usize),
    Sort(usize),
}

/// What a suspension that is not done holds.
pub(super) struct Suspension {
    pub kind: SuspensionKind,
    pub left: Cell,
    pub right: Cell,
}

impl Machine {
    pub(super) fn suspension(&mut self, kind: SuspensionKind, left: Cell, right: Cell) -> Cell {
        let kind = Cell::int(match kind {
            SuspensionKind::Disequation => 0,
            SuspensionKind::Test(test) => 1 + test as i64,
            SuspensionKind::Sort(sort) => -1 - sort as i64,
        });
        self.heap.record(&[PENDING, kind, left, right])
    }

    pub(super) fn pending(&self, record: Cell) -> Option<Suspension> {
        let field = |index: usize| self.heap[record.address() + 1 + index];
        let kind = match field(1).as_int() {
            0 => SuspensionKind::Disequation,
            test @ 1.. => SuspensionKind::Test(test as usize - 1),
            sort => SuspensionKind::Sort((-1 - sort) as usize),
        };
        (field(0) == PENDING).then(|| Suspension { kind, left: field(2), right: field(3) })
    }

    pub(super) fn finish(&mut self, record: Cell) {
        self.assign(record.address() + 1, DONE);
    }

    /// Puts a suspension on the scope's list too: a result depends on it whichever variable it waits on.
    pub(super) fn start_waiting(&mut self, var: Cell, record: Cell) {
        self.watch(var, record);
        self.prepend(WAITING, record);
        self.derivation.waiting += 1;
    }

    pub(super) fn stop_waiting(&mut self, record: Cell) {
        self.finish(record);
        self.derivation.waiting -= 1;
        if self.derivation.waiting == 0 {
            self.assign(WAITING, Cell::NIL);
        }
    }

    /// Makes a suspension wait on an unbound variable.
    pub(super) fn watch(&mut self, var: Cell, record: Cell) {
        if var.is(Tag::Watched) {
            self.prepend(var.address() + 1, record);
        } else {
            let list = self.heap.push(Tag::List, [record, Cell::NIL]);
            let watched = self.heap.watched(list);
            self.bind(var, watched);
        }
    }

    /// Adds an item to the list in a cell.
    pub(super) fn prepend(&mut self, address: usize, item: Cell) {
        let list = self.heap.push(Tag::List, [item, self.heap[address]]);
        self.assign(address, list);
    }

    /// Looks again at the constraints of the variables just bound, oldest first, unless the step
    /// that bound them has failed.
    #[inline(never)]
    pub(super) fn wake(&mut self, mut holds: bool) -> bool {
        while let Some(address) = self.woken.pop().filter(|_| holds) {
            let records: SmallVec<[Cell; 8]> = self.heap.items(self.heap[address + 1]).collect();
            self.spend(VISITS_PER_COPY * records.len());
            holds = records.into_iter().rev().all(|record| match self.pending(record) {
                None => true,
                Some(Suspension { kind: SuspensionKind::Test(test), left, right }) => {
                    self.retry(record, test, left, right)
                }
                Some(Suspension { kind: SuspensionKind::Sort(sort), left, .. }) => {
                    self.stop_waiting(record);
                    self.restrict(left, self.sorts[sort])
                }
                Some(Suspension { kind: SuspensionKind::Disequation, left, right }) => {
                    if self.code.is_sequential {
                        self.stop_waiting(record)
                    } else {
                        self.finish(record)
                    }
                    self.differ(left, right)
                }
            });
        }
        self.woken.clear();
        holds
    }

    /// States that two terms differ, for all values of the universal variables in them.
    #[inline(always)]
    pub(super) fn differ(&mut self, left: Cell, right: Cell) -> bool {
        let (left, right) = (self.heap.deref(left), self.heap.deref(right));
        left != right && ((!left.is_pointer() && !right.is_pointer()) || self.suspend_unifier(left, right))
    }

    /// Tries the unification, and keeps its unifier as what must not come true.
    ///
    /// It is enough to watch one equation of the unifier: all must hold for the constraint to fail.
    /// Universal variables keep their values, since only this constraint holds them.
    #[inline(never)]
    fn suspend_unifier(&mut self, left: Cell, right: Cell) -> bool {
        let (start, woken) = (self.trail.len(), self.woken.len());
        let old_heap = std::mem::replace(&mut self.old_heap, usize::MAX);
        let unifiable = self.equate(left, right, OccursCheck::On);
        self.old_heap = old_heap;
        self.woken.truncate(woken);
        if !unifiable {
            self.undo(start);
            return true;
        }
        let (mut vars, mut values): (SmallVec<[Cell; 4]>, SmallVec<[Cell; 4]>) = Default::default();
        let mut kept = start;
        for index in start..self.trail.len() {
            let (address, var) = self.trail[index];
            if !self.heap.is_universal(var) {
                vars.push(var);
                values.push(std::mem::replace(&mut self.heap[address], var));
            } else if address < old_heap {
                self.trail[kept] = (address, var);
                kept += 1;
            }
        }
        self.trail.truncate(kept);
        let (left, right) = match vars.len() {
            0 => return false,
            1 => (vars[0], values[0]),
            _ => (self.heap.record(&vars), self.heap.record(&values)),
        };
        let record = self.suspension(SuspensionKind::Disequation, left, right);
        // A sequential cut has to know of it.
        if self.code.is_sequential {
            self.start_waiting(vars[0], record)
        } else {
            self.watch(vars[0], record)
        }
        if values[0].is_var() {
            self.watch(values[0], record);
        }
        true
    }
}
