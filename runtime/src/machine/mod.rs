//! The machine: one depth-first round of search, within a [`DepthBound`], that can be paused at any call.
//!
//! It is a register machine after Warren's, with all variables on the heap. A negation that is left
//! for run time opens a *scope*, and so does the query: the scope's goal runs until it has no more
//! results, and each is handed to the scope with its [`Uncertainty`].
//!
//! Which code runs, under what bound and for how long is up to `search`.
//!
//! A *step* is a call. Other work is counted as steps too, by rough weights, so that a share of the steps is about the
//! same share of the time.

mod bound;
mod choice;
pub mod code;
mod collect;
mod conditions;
mod consistency;
mod constraints;
mod deferred;
pub mod executable;
mod facts;
pub mod heap;
mod labeling;
mod primitives;
mod project;
mod run;
mod scope;
mod sequence;
mod sorts;
mod unify;

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use bound::{Charging, DepthBound, Measure};
pub(crate) use facts::{Patience, Resumable, TabledCalls};
pub(crate) use sequence::Sequence;

use crate::ir::PredId;
use crate::relation::{Constants, Shared, Value};
use crate::solver::fault::Fault;
use crate::solver::{Blocked, QualifiedRegion, Region, Sort, Test, Uncertainty};
use crate::term::span::Span;
use crate::term::{Term, Terms};
use choice::ChoicePoint;
use code::{Code, Label, Template};
use heap::{Cell, Heap, ROOTS, TermWriter};
use scope::{Enumeration, Scope};

/// One for each number that a [`code::Reg`] can hold, so that reading one needs no bounds check.
const REGISTERS: usize = 1 << u16::BITS;
/// The cells that the stack starts with. It grows as needed.
const FIRST_STACK: usize = 256;
/// Visiting this many nodes of a term counts as one step.
const NODES_PER_STEP: usize = 4;
/// Copying a node, or waking a constraint, counts as this many visits: one step.
const VISITS_PER_COPY: usize = NODES_PER_STEP;
/// Loading this many nodes of a template counts as one visit.
const TEMPLATE_NODES_PER_VISIT: usize = 8;
/// The steps for making a region, and for each of its nodes.
const STEPS_PER_REGION: usize = 8;
const STEPS_PER_REGION_NODE: usize = 2;
/// The results of only this many innermost scopes count as memory. It is measured after each turn, and negations can
/// nest a million deep.
const MEASURED_SCOPES: usize = 64;
/// An array with more items than this takes megabytes, and is not left to double.
const LARGE_ARRAY: usize = 1 << 20;

/// What backtracking restores, besides terms.
#[derive(Clone, Copy, Debug)]
struct Derivation {
    /// What is left of the bound.
    bound_left: u32,
    /// The conditions and negations of the current scope that still wait.
    waiting: u32,
    uncertainty: Uncertainty,
}

/// Why the machine stopped.
pub(crate) enum RunResult {
    /// It has used its steps, and can go on.
    Paused,
    /// The query has these results, from one derivation. It can go on.
    Results(Vec<QualifiedRegion>),
    /// The round is over.
    Exhausted,
    /// Plain code met an error. Only skipping code can go on from one.
    Aborted(Fault),
    /// A result has more nodes than any memory could hold as a tree.
    Overflowed,
}

pub(crate) struct Machine {
    code: Arc<Code>,
    constants: Rc<Constants>,
    bound: DepthBound,
    heap: Heap,
    /// Cells to restore on backtracking, each with what it held.
    trail: Vec<(usize, Cell)>,
    /// Frames, and the arguments that choice points keep.
    stack: Vec<Cell>,
    choices: Vec<ChoicePoint>,
    scopes: Vec<Scope>,
    enumerations: Vec<Enumeration>,
    /// The tables of rows that it has read.
    tables: Vec<Shared>,
    /// Proved results that are rows of small values, one after another. They come before the outcome.
    pub rows: Vec<Value>,
    registers: Box<[Cell; REGISTERS]>,
    pc: Label,
    /// Where to return to, in which frame.
    continuation: Label,
    frame: usize,
    stack_top: usize,
    /// Of the newest choice point: cells below this are trailed, and frames below this are kept.
    old_heap: usize,
    old_stack: usize,
    derivation: Derivation,
    /// Whether the code that is running is skipping code.
    is_skipping: bool,
    /// Steps left before a pause.
    fuel: isize,
    /// Steps left for checking the arithmetic that waits.
    check_steps: isize,
    /// Watched variables that were bound, and whose constraints have not been looked at yet.
    woken: Vec<usize>,
    /// Pairs that a unification has still to visit.
    pairs: Vec<(Cell, Cell)>,
    tests: IndexSet<(Test, Span), FxBuildHasher>,
    sorts: IndexSet<Sort, FxBuildHasher>,
    /// The error behind the latest faulty derivation.
    fault: Option<Fault>,
    /// The latest goal that still waited at the end of a negation, or that was put off in vain.
    pub floundered: Option<Blocked>,
    /// The inputs of the primitive that it paused at, which would otherwise be read again at each turn.
    paused_inputs: Option<Vec<Term>>,
    /// The answers of sequential code.
    pub sequence: Sequence,
    /// Set when the round cannot go on. What the machine finds after that is discarded.
    halt: Option<RunResult>,
    /// Whether the goal about to start was put off once already.
    last_chance: bool,
    /// Whether this round has reached its bound inside a negation.
    pub has_truncated_negation: bool,
    /// Whether it has tried regions, which unlike rows may overlap.
    pub has_enumerated: bool,
    /// The size at which the heap is next collected.
    collect_at: usize,
}

impl Machine {
    pub fn new(code: Arc<Code>, constants: Rc<Constants>) -> Machine {
        let registers = vec![Cell::default(); REGISTERS].into_boxed_slice().try_into();
        Machine {
            heap: code.statics.clone(),
            tests: code.tests.clone(),
            sorts: code.sorts.clone(),
            pc: code.entry,
            is_skipping: code.is_skipping,
            code,
            constants,
            bound: DepthBound::default(),
            trail: Vec::new(),
            stack: vec![Cell::default(); FIRST_STACK],
            choices: Vec::new(),
            scopes: Vec::new(),
            enumerations: Vec::new(),
            tables: Vec::new(),
            rows: Vec::new(),
            registers: registers.unwrap_or_else(|_| unreachable!("the length is that of the array")),
            continuation: Label::EXIT_SCOPE,
            frame: 0,
            stack_top: 1,
            old_heap: 0,
            old_stack: 0,
            derivation: Derivation { bound_left: 0, waiting: 0, uncertainty: Uncertainty::None },
            fuel: 0,
            check_steps: consistency::FIRST_CHECK_STEPS,
            woken: Vec::new(),
            pairs: Vec::new(),
            fault: None,
            floundered: None,
            paused_inputs: None,
            sequence: Sequence::default(),
            halt: None,
            last_chance: false,
            has_truncated_negation: false,
            has_enumerated: false,
            collect_at: 0,
        }
    }

    /// Whether it runs this code.
    pub fn runs(&self, code: &Arc<Code>) -> bool {
        Arc::ptr_eq(&self.code, code)
    }

    /// Forgets what its last query met, and keeps its memory for the next.
    pub fn clear(&mut self) {
        (self.fault, self.floundered, self.has_enumerated) = (None, None, false);
        self.check_steps = consistency::FIRST_CHECK_STEPS;
        self.tables.clear();
        self.rows.clear();
        self.woken.clear();
    }

    /// Starts a round for a call. Its results are regions of the call's arguments, or in sequential code the values of
    /// its variables.
    pub fn start(&mut self, call: &Region, bound: DepthBound) {
        (self.bound, self.has_truncated_negation) = (bound, false);
        self.heap.cells.truncate(self.code.statics.top());
        self.heap.cells[..ROOTS].fill(Cell::NIL);
        self.trail.clear();
        self.choices.clear();
        self.scopes.clear();
        self.enumerations.clear();
        self.paused_inputs = None;
        (self.pc, self.continuation, self.frame, self.stack_top) = (self.code.entry, Label::EXIT_SCOPE, 0, 1);
        (self.is_skipping, self.halt, self.last_chance) = (self.code.is_skipping, None, false);
        self.derivation = Derivation { bound_left: bound.limit, waiting: 0, uncertainty: Uncertainty::None };
        self.collect_at = self.heap.top() + collect::NURSERY;

        let constants = self.constants.clone();
        let mut writer = TermWriter::new(&constants);
        let args: Vec<Cell> = call.pattern.iter().map(|term| writer.write(&mut self.heap, term)).collect();
        let variable = |number: u32| writer.write(&mut self.heap, &Term::var(number));
        let variables: Option<Vec<Cell>> =
            self.code.is_sequential.then(|| (0..call.var_limit()).map(variable).collect());
        self.push_marker();
        self.open_query(variables.as_ref().unwrap_or(&args));
        // The code for a query with more arguments than this only raises an error.
        self.registers.iter_mut().zip(args).for_each(|(register, arg)| *register = arg);
    }

    /// A new copy of a template's term.
    #[inline(never)]
    fn instantiate(&mut self, Template { term, given, created }: &Template) -> Cell {
        self.spend(term.size() / TEMPLATE_NODES_PER_VISIT);
        let mut writer = TermWriter::new(&self.constants);
        given.iter().for_each(|(var, reg)| _ = writer.assume(*var, self.registers[usize::from(reg.0)]));
        for (var, reg) in created {
            self.registers[usize::from(reg.0)] = writer.write(&mut self.heap, &Term::Var(*var));
        }
        writer.write(&mut self.heap, term)
    }

    /// Runs for about this many steps. Returns why it stopped, and how many it took.
    pub fn run(&mut self, steps: usize, tabled: &dyn TabledCalls) -> (RunResult, usize) {
        // A collection that is due needs a pause on entry to a procedure, so the very next is taken.
        let steps = if self.heap.top() >= self.collect_at { 0 } else { steps };
        self.fuel = steps as isize;
        let outcome = self.interpret(tabled);
        if matches!(outcome, RunResult::Paused) && self.halt.is_none() {
            self.make_room();
        }
        let taken = (steps as isize - self.fuel).max(1);
        self.check_steps = self.check_steps.saturating_add(taken / consistency::CHECK_STEPS_ONE_IN);
        (self.halt.take().unwrap_or(outcome), taken as usize)
    }

    /// Whether the round has left out derivations that no truncated result stands for.
    pub fn is_truncated(&self) -> bool {
        self.scopes.first().is_some_and(|query| query.uncertainty == Uncertainty::Truncated)
    }

    /// Stops reporting truncated results for the rest of the round.
    pub fn truncate(&mut self) {
        if let Some(query) = self.scopes.first_mut() {
            query.uncertainty = Uncertainty::Truncated;
        }
    }

    /// The error behind the latest faulty derivation.
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    /// Whether the current derivation has passed through an error.
    pub fn is_faulty(&self) -> bool {
        self.derivation.uncertainty == Uncertainty::Faulty
    }

    /// The predicate that it paused at, if that is recursive or tabled.
    pub fn current(&self) -> Option<PredId> {
        self.code.recursive_owner(self.pc)
    }

    /// The bytes that it holds.
    pub fn memory(&self) -> usize {
        let cells = self.heap.cells.capacity() + self.stack.capacity() + 2 * self.trail.capacity();
        let collected: usize = self.scopes.iter().rev().take(MEASURED_SCOPES).map(Scope::memory).sum();
        cells * size_of::<Cell>()
            + self.choices.capacity() * size_of::<ChoicePoint>()
            + self.scopes.capacity() * size_of::<Scope>()
            + collected
    }

    /// Counts visits to nodes of terms as steps.
    #[inline]
    fn spend(&mut self, nodes: usize) {
        self.fuel -= (nodes / NODES_PER_STEP) as isize;
    }

    /// Counts the making of a region as steps.
    fn spend_on_region(&mut self, nodes: usize) {
        self.fuel -= (STEPS_PER_REGION + STEPS_PER_REGION_NODE * nodes) as isize;
    }

    /// Collects garbage if it is due, and grows the arrays by less than the doubling that they would
    /// do by themselves, so that the limit on memory is not overshot by far.
    fn make_room(&mut self) {
        if self.heap.top() >= self.collect_at
            && let Some(&arity) = self.code.arities.get(&self.pc)
        {
            self.collect(arity);
        }
        /// Adds a quarter, when less than a sixteenth is free.
        fn grow<T>(items: &mut Vec<T>) {
            if items.len() > LARGE_ARRAY && items.capacity() - items.len() < items.len() / 16 {
                items.reserve_exact(items.len() / 4);
            }
        }
        grow(&mut self.heap.cells);
        grow(&mut self.trail);
        grow(&mut self.choices);
        grow(&mut self.scopes);
    }
}
