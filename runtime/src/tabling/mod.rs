//! Tabled evaluation: recursion over data, driven by demand, with all three truth values exact.
//!
//! A call is evaluated together with all that it depends on in its own component, and lower
//! components are subroutines. There are three engines:
//!
//! - `ground` takes the calls whose answers the rules make ground. It joins rows of numbers.
//! - `whole` takes turns with it where those read large tables, and computes the whole relation.
//! - `general` takes the rest. Its answers are regions.
//!
//! All keep what they have done when their steps run out, and go on when they are asked again.

mod delta;
mod environment;
mod general;
mod ground;
mod join;
mod plan;
mod registers;
mod residue;
mod store;
mod well_founded;
mod whole;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::task::Poll;

use rustc_hash::FxHashMap;

use crate::ir::{Clause, Goal, LinkedProgram, Literal, Mode, PredId};
use crate::machine::code::{Code, Style};
use crate::machine::executable::Executable;
use crate::machine::{Machine, Patience, Resumable, TabledCalls};
use crate::relation::{Columns, Constants, Shared, Value};
use crate::search::SearchContext;
use crate::sequential::Evaluations;
use crate::solver::QualifiedRegion;
use crate::term::{Term, is_general};
use environment::Environment;
use general::RegionTables;
use ground::CallPattern;
use join::LowerTable;
use whole::Relations;

/// The bytes of the largest machine that is kept for the next query. One that has grown more has run for long, so
/// making a new one costs little beside that.
const LARGEST_SPARE: usize = 1 << 20;

/// `None` where the ground engine cannot take such a call.
type CallPatterns = FxHashMap<(PredId, Columns), Option<Rc<CallPattern>>>;

/// The code for each goal, by its modes and its style.
type Codes = FxHashMap<(PredId, Vec<Mode>, Style), Arc<Code>>;

/// The tables of one session. Its queries share them, and the code and the machine that those leave.
pub(crate) struct Tables {
    pub executable: Arc<Executable>,
    environment: Environment,
    pub evaluations: Evaluations,
    code: RefCell<Codes>,
    spare: Cell<Option<Box<Machine>>>,
    call_patterns: RefCell<CallPatterns>,
    general: RefCell<FxHashMap<usize, Rc<RefCell<RegionTables>>>>,
    is_in_use: Cell<bool>,
    /// Whether some call has had to wait for more steps.
    has_paused: Cell<bool>,
}

impl Tables {
    /// Empty tables for a program.
    pub fn new(executable: Arc<Executable>) -> Tables {
        Tables {
            environment: Environment {
                constants: Rc::new(Constants::over(&executable.program.constants)),
                memory: Cell::new(0),
                relations: RefCell::new(Relations::new(executable.clone())),
            },
            executable,
            evaluations: Evaluations::default(),
            code: RefCell::default(),
            spare: Cell::new(None),
            call_patterns: RefCell::default(),
            general: RefCell::default(),
            is_in_use: Cell::new(false),
            has_paused: Cell::new(false),
        }
    }

    /// Starts a query. What an unfinished one left is forgotten, since that work may have no end.
    pub(crate) fn begin_query(&self) {
        self.evaluations.abandon();
        if self.is_in_use.replace(true) {
            self.call_patterns.borrow_mut().clear();
            self.general.borrow_mut().clear();
            self.environment.memory.set(0);
            self.environment.relations.borrow_mut().clear_work();
        }
    }

    pub(crate) fn end_query(&self) {
        // The strategy that ended it may have left another in the middle of a table.
        let is_busy = |engine: &Rc<RefCell<RegionTables>>| !engine.borrow().is_finished();
        let is_unfinished = self.has_paused.take()
            && (self.general.borrow().values().any(is_busy)
                || self.call_patterns.borrow().values().flatten().any(|call_pattern| !call_pattern.is_finished()));
        self.is_in_use.set(is_unfinished);
        self.has_paused.set(is_unfinished);
    }

    /// Notes a call that has left its tables unfinished.
    fn noted<T>(&self, reply: Resumable<T>) -> Resumable<T> {
        if !matches!(reply, Poll::Ready(Ok(_))) {
            self.has_paused.set(true);
        }
        reply
    }

    /// A goal, or the predicate that it only passes its arguments to, if that is best computed as a whole.
    pub(crate) fn whole_relation(&self, mut goal: PredId) -> Option<PredId> {
        const MOST_RELAYS: usize = 4;
        let program = &self.executable.program;
        for _ in 0..MOST_RELAYS {
            let [Clause { head, body, .. }] = &program[goal].clauses[..] else { break };
            let [Literal { goal: Goal::Call(atom), .. }] = &body[..] else { break };
            goal = if atom.args == *head && is_general(head) { atom.pred } else { break };
        }
        let has_rules = program[goal].facts.is_none() && program[goal].tabling.is_none_or(|tabling| tabling.is_finite);
        let is_favoured = || self.environment.relations.borrow_mut().is_favoured(goal);
        (has_rules && is_favoured() && self.call_pattern(goal, Columns::default()).is_some()).then_some(goal)
    }

    /// The rows of such a predicate so far. Each is true.
    pub(crate) fn whole_rows(&self, pred: PredId) -> Option<Shared> {
        self.environment.relations.borrow().rows(pred)
    }

    /// The ground engine's way to answer calls with these columns bound, if it has one.
    fn call_pattern(&self, pred: PredId, bound: Columns) -> Option<Rc<CallPattern>> {
        if let Some(known) = self.call_patterns.borrow().get(&(pred, bound)) {
            return known.clone();
        }
        // A negation may lead back here, which the graph of calls does not show where it calls a dual.
        self.call_patterns.borrow_mut().insert((pred, bound), None);
        let call_pattern = crate::term::deep(|| plan::call_pattern(self, pred, bound));
        self.call_patterns.borrow_mut().insert((pred, bound), call_pattern.clone());
        call_pattern
    }
}

impl SearchContext for Tables {
    fn program(&self) -> &LinkedProgram {
        &self.executable.program
    }

    fn constants(&self) -> &Rc<Constants> {
        &self.environment.constants
    }

    fn code(&self, goal: PredId, modes: &[Mode], style: Style) -> Arc<Code> {
        self.executable.code(goal, modes, style).unwrap_or_else(|| {
            let compile =
                || Arc::new(Code::new(self.program(), &self.environment.constants, &[(goal, modes.to_vec())], style));
            self.code.borrow_mut().entry((goal, modes.to_vec(), style)).or_insert_with(compile).clone()
        })
    }

    fn machine(&self, code: Arc<Code>) -> Box<Machine> {
        let spare = self.spare.take().filter(|machine| machine.runs(&code));
        spare.unwrap_or_else(|| Box::new(Machine::new(code, self.environment.constants.clone())))
    }

    fn keep(&self, mut machine: Box<Machine>) {
        machine.clear();
        self.spare.set(Some(machine).filter(|machine| machine.memory() <= LARGEST_SPARE));
    }

    fn memory(&self) -> usize {
        let Environment { constants, memory, relations } = &self.environment;
        memory.get() + constants.memory() + relations.borrow().memory + self.evaluations.memory()
    }
}

impl TabledCalls for Tables {
    fn rows(&self, pred: PredId, bound: Columns, key: &[Value], fuel: &mut isize) -> Option<Resumable<Shared>> {
        Some(self.noted(self.call_pattern(pred, bound)?.demand(&self.environment, key, fuel)))
    }

    fn evaluate(
        &self,
        pred: PredId,
        inputs: &[Term],
        patience: Patience,
        fuel: &mut isize,
    ) -> Resumable<Rc<[QualifiedRegion]>> {
        self.evaluations.evaluate(self, (pred, inputs.to_vec()), patience, fuel)
    }

    fn regions(&self, pred: PredId, call: &[Term], fuel: &mut isize) -> Resumable<Rc<[QualifiedRegion]>> {
        let engine =
            self.general.borrow_mut().entry(self.executable.components.numbers[pred.index()]).or_default().clone();
        // Components call only lower ones, so this one is not in use.
        let Ok(mut engine) = engine.try_borrow_mut() else { return Poll::Pending };
        self.noted(crate::term::deep(|| engine.solve(self, pred, call, fuel)))
    }
}
