//! The machine: one depth-first round of search, to a bound, that can be paused at any call.
//!
//! It is a register machine after Warren's, with all variables on the heap. A negation that is left
//! for run time opens a *scope*, and so does the query: the scope's goal runs until it has no more
//! results, and each is handed to the scope with its [`Doubt`].

mod choice;
pub mod code;
mod collect;
mod conditions;
mod constraints;
pub mod executable;
mod facts;
pub mod heap;
mod project;
mod run;
mod scope;
mod sorts;
mod unify;

use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

pub(crate) use facts::{Oracle, Reply};

use crate::ir::PredId;
use crate::relation::{Constants, Shared, Value};
use crate::solver::fault::Fault;
use crate::solver::{Condition, Doubt, Layer, Region, Sort, Test};
use crate::term::Term;
use crate::term::span::Span;
use choice::Choice;
use code::{Code, Label, Style, Template};
use heap::{Cell, Heap, Loader, ROOTS};
use scope::{Enumeration, Scope};

/// How a round spends its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Policy {
    /// Whether every recursive call is charged, or only those that make up terms.
    pub strict: bool,
    /// The style of the code. The bound of wary code is on the height of a derivation, and not on its total.
    pub style: Style,
}

/// What backtracking restores, besides terms.
#[derive(Clone, Copy, Debug)]
struct Status {
    budget: u32,
    /// The conditions and negations of the current scope that still wait.
    waiting: u32,
    doubt: Doubt,
}

/// Why the machine stopped.
pub(crate) enum Outcome {
    /// It has used its steps, and can go on.
    Paused,
    /// The query has these results, from one derivation. It can go on.
    Results(Vec<Layer>),
    /// The round is over.
    Exhausted,
    /// Trusting code met an error, which it cannot go on from.
    Aborted(Fault),
    /// A result has more nodes than any memory could hold as a tree.
    Overflowed,
}

pub(crate) struct Machine {
    code: Arc<Code>,
    constants: Rc<Constants>,
    policy: Policy,
    heap: Heap,
    /// Cells to restore on backtracking, each with what it held.
    trail: Vec<(usize, Cell)>,
    /// Frames, and the arguments that choice points keep.
    stack: Vec<Cell>,
    choices: Vec<Choice>,
    scopes: Vec<Scope>,
    enumerations: Vec<Enumeration>,
    /// The tables of rows that it has read.
    tables: Vec<Shared>,
    /// Proved results that are rows of small values, one after another. They come before the outcome.
    pub rows: Vec<Value>,
    registers: Box<[Cell; 1 << 16]>,
    pc: Label,
    /// Where to return to, in which frame.
    continuation: Label,
    frame: usize,
    stack_top: usize,
    /// Of the newest choice point: cells below this are trailed, and frames below this are kept.
    old_heap: usize,
    old_stack: usize,
    status: Status,
    wary: bool,
    /// Steps left before a pause.
    fuel: isize,
    /// Watched variables that were bound, and whose constraints have not been looked at yet.
    woken: Vec<usize>,
    /// Pairs that a unification has still to visit.
    pairs: Vec<(Cell, Cell)>,
    tests: IndexSet<(Test, Span), FxBuildHasher>,
    sorts: IndexSet<Sort, FxBuildHasher>,
    /// The error behind the latest faulty derivation.
    fault: Option<Fault>,
    /// The latest condition that still waited at the end of a negation.
    pub stuck: Option<Condition>,
    /// Set when the round cannot go on. What the machine finds after that is discarded.
    halt: Option<Outcome>,
    /// Whether the negation about to start was put off once already.
    last_chance: bool,
    /// A proof that leaves this much of the budget was found by an earlier round.
    known_from: u32,
    /// Whether the bound has cut the goal of a negation, so that a proof's cost is not all that it depends on.
    is_cut_inside: bool,
    /// Whether it has tried regions, which unlike rows may overlap.
    pub has_enumerated: bool,
    /// The size at which the heap is next collected.
    collect_at: usize,
}

impl Machine {
    pub fn new(code: Arc<Code>, constants: Rc<Constants>, policy: Policy) -> Machine {
        let registers = vec![Cell::default(); 1 << 16].into_boxed_slice().try_into();
        Machine {
            heap: code.statics.clone(),
            tests: code.tests.clone(),
            sorts: code.sorts.clone(),
            pc: code.entry,
            code,
            constants,
            policy,
            trail: Vec::new(),
            stack: vec![Cell::default(); 256],
            choices: Vec::new(),
            scopes: Vec::new(),
            enumerations: Vec::new(),
            tables: Vec::new(),
            rows: Vec::new(),
            registers: registers.unwrap_or_else(|_| unreachable!("the length is that of the array")),
            continuation: Label::EXIT,
            frame: 0,
            stack_top: 1,
            old_heap: 0,
            old_stack: 0,
            status: Status { budget: 0, waiting: 0, doubt: Doubt::None },
            wary: policy.style.is_wary(),
            fuel: 0,
            woken: Vec::new(),
            pairs: Vec::new(),
            fault: None,
            stuck: None,
            halt: None,
            last_chance: false,
            known_from: u32::MAX,
            is_cut_inside: false,
            has_enumerated: false,
            collect_at: 0,
        }
    }

    /// Whether it runs this code in this way.
    pub fn runs(&self, code: &Arc<Code>, policy: Policy) -> bool {
        Arc::ptr_eq(&self.code, code) && self.policy == policy
    }

    /// Forgets what its last query met, and keeps its memory for the next.
    pub fn clear(&mut self) {
        (self.fault, self.stuck, self.has_enumerated, self.is_cut_inside) = (None, None, false, false);
        self.tables.clear();
        self.rows.clear();
        self.woken.clear();
    }

    /// Starts a round for a call. Its results are regions of the call's arguments. `finished` is the bound
    /// of the round just before, if that ran to its end.
    pub fn start(&mut self, call: &Region, bound: u32, finished: Option<u32>) {
        let is_alike = !std::mem::take(&mut self.is_cut_inside) && !self.policy.style.is_wary();
        self.known_from = finished.filter(|_| is_alike).map_or(u32::MAX, |finished| bound - finished);
        self.heap.cells.truncate(self.code.statics.top());
        self.heap.cells[..ROOTS].fill(Cell::NIL);
        self.trail.clear();
        self.choices.clear();
        self.scopes.clear();
        self.enumerations.clear();
        (self.pc, self.continuation, self.frame, self.stack_top) = (self.code.entry, Label::EXIT, 0, 1);
        (self.wary, self.halt, self.last_chance) = (self.policy.style.is_wary(), None, false);
        self.status = Status { budget: bound, waiting: 0, doubt: Doubt::None };
        self.collect_at = self.heap.top() + collect::NURSERY;

        let constants = self.constants.clone();
        let mut loader = Loader::new(&constants);
        let args: Vec<Cell> = call.pattern.iter().map(|term| loader.load(&mut self.heap, term)).collect();
        self.push_marker();
        self.open_query(&args);
        // The code for a query with more arguments than this only raises an error.
        self.registers.iter_mut().zip(args).for_each(|(register, arg)| *register = arg);
    }

    /// A new copy of a template's term.
    #[inline(never)]
    fn instantiate(&mut self, Template { term, given, created }: &Template) -> Cell {
        self.spend(term.size() / 8);
        let mut loader = Loader::new(&self.constants);
        given.iter().for_each(|(var, reg)| _ = loader.assume(*var, self.registers[usize::from(reg.0)]));
        for (var, reg) in created {
            self.registers[usize::from(reg.0)] = loader.load(&mut self.heap, &Term::Var(*var));
        }
        loader.load(&mut self.heap, term)
    }

    /// Runs for about this many steps. Returns why it stopped, and how many it took.
    pub fn run(&mut self, steps: usize, oracle: &dyn Oracle) -> (Outcome, usize) {
        // A collection that is due needs a pause on entry to a procedure, so the very next is taken.
        let steps = if self.heap.top() >= self.collect_at { 0 } else { steps };
        self.fuel = steps as isize;
        let outcome = self.interpret(oracle);
        if matches!(outcome, Outcome::Paused) && self.halt.is_none() {
            self.make_room();
        }
        (self.halt.take().unwrap_or(outcome), (steps as isize - self.fuel).max(1) as usize)
    }

    /// Whether the round has left out derivations that no open result stands for.
    pub fn is_cut(&self) -> bool {
        self.scopes.first().is_some_and(|query| query.doubt == Doubt::Open)
    }

    /// Stops reporting open results for the rest of the round.
    pub fn cut_short(&mut self) {
        self.scopes.iter_mut().take(1).for_each(|query| query.doubt = Doubt::Open);
    }

    /// The error behind the latest faulty derivation.
    pub fn fault(&self) -> Option<&Fault> {
        self.fault.as_ref()
    }

    /// Whether the current derivation has passed through an error.
    pub fn is_faulty(&self) -> bool {
        self.status.doubt == Doubt::Faulty
    }

    /// The predicate that it paused at, if that is recursive or tabled.
    pub fn current(&self) -> Option<PredId> {
        self.code.recursive_owner(self.pc)
    }

    /// The bytes that it holds.
    pub fn memory(&self) -> usize {
        let cells = self.heap.cells.capacity() + self.stack.capacity() + 2 * self.trail.capacity();
        let collected: usize = self.scopes.iter().rev().take(64).map(Scope::memory).sum();
        cells * size_of::<Cell>()
            + self.choices.capacity() * size_of::<Choice>()
            + self.scopes.capacity() * size_of::<Scope>()
            + collected
    }

    /// Counts work on terms as steps, so that shares of steps are shares of time.
    #[inline]
    fn spend(&mut self, nodes: usize) {
        self.fuel -= (nodes / 4) as isize;
    }

    /// Collects garbage if it is due, and grows the arrays by less than the doubling that they would
    /// do by themselves, so that the limit on memory is not overshot by far.
    fn make_room(&mut self) {
        if self.heap.top() >= self.collect_at
            && let Some(&arity) = self.code.arities.get(&self.pc)
        {
            self.collect(arity);
        }
        fn grow<T>(items: &mut Vec<T>) {
            if items.len() > 1 << 20 && items.capacity() - items.len() < items.len() / 16 {
                items.reserve_exact(items.len() / 4);
            }
        }
        grow(&mut self.heap.cells);
        grow(&mut self.trail);
        grow(&mut self.choices);
        grow(&mut self.scopes);
    }
}
