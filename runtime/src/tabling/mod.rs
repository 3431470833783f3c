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
use std::sync::Arc;
use std::task::Poll;

use rustc_hash::FxHashMap;

use crate::ir::{Mode, PredId, Program};
use crate::machine::code::{Code, Style};
use crate::machine::executable::Executable;
use crate::machine::{Machine, Oracle, Policy, Reply};
use crate::relation::{Columns, Constants, Shared, Value};
use crate::solver::Layer;
use crate::term::Term;
use general::General;
use ground::Entry;

/// `None` where the ground engine cannot take such a call.
type Entries = FxHashMap<(PredId, Columns), Option<Rc<Entry>>>;

/// The code for each goal, by its modes and its style.
type Codes = FxHashMap<(PredId, Vec<Mode>, Style), Arc<Code>>;

/// The tables of one session. Its queries share them, and the code and the machine that those leave.
pub(crate) struct Tables {
    pub executable: Arc<Executable>,
    constants: Rc<Constants>,
    code: RefCell<Codes>,
    spare: Cell<Option<Box<Machine>>>,
    entries: RefCell<Entries>,
    general: RefCell<FxHashMap<usize, Rc<RefCell<General>>>>,
    memory: Cell<usize>,
    is_in_use: Cell<bool>,
    /// Whether some call has had to wait for more steps.
    has_paused: Cell<bool>,
}

impl Tables {
    /// Empty tables for a program.
    pub fn new(executable: Arc<Executable>) -> Tables {
        Tables {
            constants: Rc::new(Constants::over(&executable.program.constants)),
            executable,
            code: RefCell::default(),
            spare: Cell::new(None),
            entries: RefCell::default(),
            general: RefCell::default(),
            memory: Cell::new(0),
            is_in_use: Cell::new(false),
            has_paused: Cell::new(false),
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
        // The strategy that ended it may have left another in the middle of a table.
        let is_busy = |engine: &Rc<RefCell<General>>| !engine.borrow().is_finished();
        let is_unfinished = self.has_paused.take()
            && (self.general.borrow().values().any(is_busy)
                || self.entries.borrow().values().flatten().any(|entry| !entry.is_finished()));
        self.is_in_use.set(is_unfinished);
        self.has_paused.set(is_unfinished);
    }

    fn noted<T>(&self, reply: Reply<T>) -> Reply<T> {
        if !matches!(reply, Poll::Ready(Ok(_))) {
            self.has_paused.set(true);
        }
        reply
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
        // A negation may lead back here, which the graph of calls does not show where it calls a dual.
        self.entries.borrow_mut().insert((pred, bound), None);
        let entry = crate::term::deep(|| plan::entry(self, pred, bound));
        self.entries.borrow_mut().insert((pred, bound), entry.clone());
        entry
    }
}

impl Oracle for Tables {
    fn program(&self) -> &Program {
        &self.executable.program
    }

    fn constants(&self) -> &Rc<Constants> {
        &self.constants
    }

    fn code(&self, goal: PredId, modes: &[Mode], style: Style) -> Arc<Code> {
        self.executable.code(goal, modes, style).unwrap_or_else(|| {
            let compile = || Arc::new(Code::new(self.program(), &self.constants, &[(goal, modes.to_vec())], style));
            self.code.borrow_mut().entry((goal, modes.to_vec(), style)).or_insert_with(compile).clone()
        })
    }

    fn machine(&self, code: Arc<Code>, policy: Policy) -> Box<Machine> {
        let spare = self.spare.take().filter(|machine| machine.runs(&code, policy));
        spare.unwrap_or_else(|| Box::new(Machine::new(code, self.constants.clone(), policy)))
    }

    fn keep(&self, mut machine: Box<Machine>) {
        // A machine that has grown is not worth the memory.
        const LARGEST_SPARE: usize = 1 << 20;
        machine.clear();
        self.spare.set(Some(machine).filter(|machine| machine.memory() <= LARGEST_SPARE));
    }

    fn memory(&self) -> usize {
        self.memory.get()
    }

    fn rows(&self, pred: PredId, bound: Columns, key: &[Value], fuel: &mut isize) -> Option<Reply<Shared>> {
        Some(self.noted(self.entry(pred, bound)?.demand(self, key, fuel)))
    }

    fn regions(&self, pred: PredId, call: &[Term], fuel: &mut isize) -> Reply<Rc<[Layer]>> {
        let engine =
            self.general.borrow_mut().entry(self.executable.components.numbers[pred.index()]).or_default().clone();
        // Components call only lower ones, so this one is not in use.
        let Ok(mut engine) = engine.try_borrow_mut() else { return Poll::Pending };
        self.noted(crate::term::deep(|| engine.solve(self, pred, call, fuel)))
    }
}
