//! Tabled evaluation: recursion over data, driven by demand, with all three truth values exact.
//!
//! A call is evaluated together with all that it depends on in its own component, and lower
//! components are subroutines. There are two engines:
//!
//! - `ground` takes the calls whose answers the rules make ground. It joins rows of numbers.
//! - `general` takes the rest. Its answers are regions.
//!
//! Both keep what they have done when their steps run out, and go on when they are asked again.

mod general;
mod ground;
mod join;
mod plan;
mod residue;
mod well_founded;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Poll;

use rustc_hash::FxHashMap;

use crate::graph::Components;
use crate::machine::{Oracle, Reply};
use crate::program::{PredId, Program};
use crate::solver::Layer;
use crate::table::{Columns, Shared, Value};
use crate::term::Term;
use general::General;
use ground::Entry;

/// `None` where the ground engine cannot take such a call.
type Entries = FxHashMap<(PredId, Columns), Option<Rc<Entry>>>;

/// The tables of one program. Its queries share them.
pub struct Tables {
    pub(crate) program: Rc<Program>,
    components: Components,
    entries: RefCell<Entries>,
    general: RefCell<FxHashMap<usize, Rc<RefCell<General>>>>,
    memory: Cell<usize>,
    is_in_use: Cell<bool>,
}

impl Tables {
    /// Empty tables for a program.
    pub fn new(program: Program) -> Tables {
        let is_needed = program.procedures.iter().any(|procedure| procedure.tabling.is_some());
        Tables {
            components: if is_needed { program.components() } else { Components::default() },
            program: Rc::new(program),
            entries: RefCell::default(),
            general: RefCell::default(),
            memory: Cell::new(0),
            is_in_use: Cell::new(false),
        }
    }

    /// Starts a query. What an unfinished one left is forgotten, since that work may have no end.
    pub(crate) fn begin_query(&self) {
        if self.is_in_use.replace(true) {
            self.entries.borrow_mut().clear();
            self.general.borrow_mut().clear();
            self.memory.set(0);
        }
    }

    pub(crate) fn end_query(&self) {
        self.is_in_use.set(false);
    }

    /// Notes that something that held `before` bytes now holds `now`.
    fn resize(&self, before: &mut usize, now: usize) {
        self.memory.set((self.memory.get() + now).saturating_sub(std::mem::replace(before, now)));
    }

    /// The ground engine's way to answer calls with these columns bound, if it has one.
    fn entry(&self, pred: PredId, bound: Columns) -> Option<Rc<Entry>> {
        if let Some(known) = self.entries.borrow().get(&(pred, bound)) {
            return known.clone();
        }
        let entry = crate::term::deep(|| plan::entry(self, pred, bound));
        self.entries.borrow_mut().insert((pred, bound), entry.clone());
        entry
    }
}

impl Oracle for Tables {
    fn program(&self) -> &Program {
        &self.program
    }

    fn memory(&self) -> usize {
        self.memory.get()
    }

    fn rows(&self, pred: PredId, bound: Columns, key: &[Value], fuel: &mut isize) -> Option<Reply<Shared>> {
        Some(self.entry(pred, bound)?.demand(self, key, fuel))
    }

    fn regions(&self, pred: PredId, call: &[Term], fuel: &mut isize) -> Reply<Rc<[Layer]>> {
        let engine = self.general.borrow_mut().entry(self.components.numbers[pred.index()]).or_default().clone();
        // Components call only lower ones, so this one is not in use.
        let Ok(mut engine) = engine.try_borrow_mut() else { return Poll::Pending };
        crate::term::deep(|| engine.solve(self, pred, call, fuel))
    }
}
