//! Goals that are put off to the end of their scope, since they need more of their arguments.
//!
//! Each is a record of where its code starts, the variables that it waits for, and its arguments.

use std::ops::ControlFlow;

use super::Machine;
use super::code::Label;
use super::heap::{Cell, DEFERRED, Tag};

/// The fields before the arguments.
const HEADER: usize = 2;

/// In which order the goals are taken up again.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Urgency {
    /// One of its variables has been bound.
    Woken,
    Waiting,
    /// A constructive negation, which gains from all that the others bind.
    Last,
}

impl Machine {
    /// The record for the call at `here`, whose arguments are in the registers.
    pub(super) fn retry_record(&mut self, here: Label, arity: usize, awaited: Option<&[Cell]>) -> Cell {
        let awaited = awaited.map_or(Cell::NIL, |vars| self.heap.record(vars));
        let fields = [&[Cell::int(here.0.into()), awaited], &self.registers[..arity]].concat();
        self.heap.record(&fields)
    }

    pub(super) fn defer(&mut self, record: Cell) {
        self.prepend(DEFERRED, record);
        self.derivation.waiting += 1;
    }

    /// Runs a goal that was put off, and then comes back to `ExitScope`. Unless it was woken, that is its last chance.
    pub(super) fn resume_deferred(&mut self) -> Label {
        let (mut place, mut best) = (0, Urgency::Last);
        let mut passed = 0;
        for record in self.heap.items(self.heap[DEFERRED]).take_while(|_| self.code.may_defer_calls) {
            if self.urgency(record) < best {
                (place, best) = (passed, self.urgency(record));
            }
            passed += 1;
            if best == Urgency::Woken {
                break;
            }
        }
        self.spend(passed);
        let (mut list, mut newer) = (self.heap[DEFERRED].address(), Vec::new());
        for _ in 0..place {
            newer.push(self.heap[list]);
            list = self.heap[list + 1].address();
        }
        let fields = self.heap.args(self.heap[list]);
        let rest =
            newer.into_iter().rfold(self.heap[list + 1], |rest, record| self.heap.push(Tag::List, [record, rest]));
        self.assign(DEFERRED, rest);
        self.derivation.waiting -= 1;
        self.registers[..fields.len() - HEADER].copy_from_slice(&self.heap.cells[fields.start + HEADER..fields.end]);
        self.last_chance = best != Urgency::Woken;
        Label(self.heap[fields.start].as_int() as u32)
    }

    fn urgency(&self, record: Cell) -> Urgency {
        let awaited = self.heap[self.heap.args(record).start + 1];
        match self.heap.args(awaited).any(|address| !self.heap.deref(self.heap[address]).is_var()) {
            true => Urgency::Woken,
            false if awaited == Cell::NIL => Urgency::Last,
            false => Urgency::Waiting,
        }
    }

    /// The variables of the first arguments, in order, and the nodes that it took to find them.
    pub(super) fn variables_of(&self, count: usize) -> (Vec<Cell>, usize) {
        let (mut vars, mut work) = (indexmap::IndexSet::<Cell, rustc_hash::FxBuildHasher>::default(), 0);
        for arg in &self.registers[..count] {
            let _ = self.heap.visit_vars(*arg, &mut work, |var| {
                vars.insert(var);
                ControlFlow::Continue(())
            });
        }
        (vars.into_iter().collect(), work)
    }
}
