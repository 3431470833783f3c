//! Evaluating the goals that depend on Prolog's order: aggregates, first answers, and the tables below them.
//!
//! Each call gets a machine of its own, which runs sequential code. Like a table, an evaluation keeps what it has done
//! when its steps run out, and its result is remembered.

mod aggregation;
mod distinct;
mod fold;
mod grouping;

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::task::Poll;

use rustc_hash::FxHashMap;

use crate::ir::{Mode, PredId, Primitive};
use crate::machine::code::Style;
use crate::machine::{DepthBound, Machine, Patience, Resumable, Sequence};
use crate::search::{SearchContext, Subquery};
use crate::solver::fault::{Cause, Fault};
use crate::solver::{NODE_BYTES, QualifiedRegion, Region};
use crate::term::{Term, Terms, deep};
use aggregation::Aggregation;
use distinct::Distinct;

/// The steps that a call with unbound inputs gets before it is put off: enough for some millions of rows.
const MOST_EAGER_STEPS: usize = 1 << 24;
/// The steps that starting a machine counts as.
const STEPS_PER_START: isize = 16;
/// Estimates of bytes: for a machine's registers, and for a result without its terms.
const MACHINE_BYTES: usize = 1 << 19;
const RESULT_BYTES: usize = 200;
/// The results are forgotten when they hold more bytes than this.
const MOST_REMEMBERED: usize = 1 << 27;
/// The machines that are kept for later calls.
const MOST_SPARE: usize = 16;

type Call = (PredId, Vec<Term>);
type Answers = Rc<[QualifiedRegion]>;

enum Work {
    Aggregation(Box<Aggregation>),
    Distinct(Box<Distinct>),
}

struct Evaluation {
    work: Work,
    steps: usize,
    memory: usize,
}

/// What a finished call gives.
#[derive(Clone)]
struct Finished {
    /// The answers for a call that can be made again.
    early: Answers,
    /// Where those leave the inputs that are in no group open: the groups that only the last call gives.
    rest: Option<Rc<aggregation::Rest>>,
}

/// The evaluations of one session.
#[derive(Default)]
pub(crate) struct Evaluations {
    running: RefCell<FxHashMap<Call, Rc<RefCell<Evaluation>>>>,
    finished: RefCell<FxHashMap<Call, Result<Finished, Fault>>>,
    /// The bytes of each of those.
    running_bytes: Cell<usize>,
    finished_bytes: Cell<usize>,
    machines: RefCell<Vec<Machine>>,
    subqueries: RefCell<FxHashMap<PredId, Subquery>>,
    /// For each aggregate that has counted an answer twice, the arguments of its goal there.
    repeats: RefCell<Vec<Call>>,
}

impl Evaluations {
    /// See [`TabledCalls::evaluate`](crate::machine::TabledCalls::evaluate).
    pub fn evaluate(
        &self,
        context: &dyn SearchContext,
        call: Call,
        patience: Patience,
        fuel: &mut isize,
    ) -> Resumable<Answers> {
        let known = self.finished.borrow().get(&call).cloned();
        let Finished { early, rest } = match known {
            Some(known) => known?,
            None => std::task::ready!(self.work_on(context, call, patience, fuel))?,
        };
        Poll::Ready(Ok(match rest {
            Some(rest) if patience == Patience::Unlimited => rest.all_answers(&early, fuel),
            _ => early,
        }))
    }

    fn work_on(
        &self,
        context: &dyn SearchContext,
        call: Call,
        patience: Patience,
        fuel: &mut isize,
    ) -> Resumable<Finished> {
        let procedure = &context.program()[call.0];
        let (fault, is_open) = (|cause| Fault { cause, span: procedure.span() }, !call.1.iter().all(Term::is_ground));
        let running = self.running.borrow().get(&call).cloned();
        let is_new = running.is_none();
        let shared = match (running, procedure.primitive) {
            (Some(running), _) => running,
            (None, primitive) => {
                *fuel -= STEPS_PER_START;
                let work = match primitive {
                    Some(Primitive::Aggregate(aggregate)) if aggregate.is_grouped || !is_open => {
                        Work::Aggregation(Box::new(Aggregation::new(self, context, aggregate, &call)))
                    }
                    Some(Primitive::Distinct { tabled, order }) => {
                        Work::Distinct(Box::new(Distinct::new(self, context, tabled, order, &call)))
                    }
                    _ => return Poll::Ready(Err(fault(Cause::Unbound))),
                };
                Rc::new(RefCell::new(Evaluation { work, steps: 0, memory: 0 }))
            }
        };
        let Ok(mut evaluation) = shared.try_borrow_mut() else { return Poll::Ready(Err(fault(Cause::Circular))) };
        if is_open && patience == Patience::Limited && evaluation.steps > MOST_EAGER_STEPS {
            return Poll::Ready(Err(fault(Cause::Unbound)));
        } else if is_new {
            self.running.borrow_mut().insert(call.clone(), shared.clone());
        }
        let before = *fuel;
        let (outcome, memory) = deep(|| match &mut evaluation.work {
            Work::Aggregation(work) => (work.advance(self, context, fuel), work.memory()),
            Work::Distinct(work) => (work.advance(self, context, fuel), work.memory()),
        });
        evaluation.steps += (before - *fuel).max(1) as usize;
        let memory = if outcome.is_ready() { 0 } else { MACHINE_BYTES + memory };
        self.running_bytes
            .set((self.running_bytes.get() + memory).saturating_sub(std::mem::replace(&mut evaluation.memory, memory)));
        if let Poll::Ready(result) = &outcome {
            self.running.borrow_mut().remove(&call);
            self.remember(call, result.clone());
        }
        outcome
    }

    fn remember(&self, call: Call, result: Result<Finished, Fault>) {
        if self.finished_bytes.get() > MOST_REMEMBERED {
            self.finished.borrow_mut().clear();
            self.subqueries.borrow_mut().clear();
            self.finished_bytes.set(0);
        }
        let answers = result.iter().flat_map(|finished| finished.early.iter());
        let nodes = call.1.nodes() + answers.map(|answer| 1 + answer.region.nodes()).sum::<usize>();
        // The size of a term is that of a tree, which sharing can make far larger than the term.
        self.finished_bytes
            .set(self.finished_bytes.get() + RESULT_BYTES + NODE_BYTES.saturating_mul(nodes).min(MOST_REMEMBERED / 2));
        self.finished.borrow_mut().insert(call, result);
    }

    /// A machine at the start of a call, whose variables are numbered in order.
    fn machine(&self, context: &dyn SearchContext, pred: PredId, args: Vec<Term>, sequence: Sequence) -> Machine {
        let mode = |arg: &Term| match arg.as_var() {
            _ if arg.is_ground() => Mode::Ground,
            Some(var) if args.iter().filter(|other| other.mentions(var)).count() == 1 => Mode::Fresh,
            _ => Mode::Any,
        };
        let code = context.code(pred, &args.iter().map(mode).collect::<Vec<Mode>>(), Style::Sequential);
        let spare = self.machines.borrow().iter().rposition(|machine| machine.runs(&code));
        let spare = spare.map(|place| self.machines.borrow_mut().remove(place));
        let mut machine = spare.unwrap_or_else(|| Machine::new(code, context.constants().clone()));
        machine.sequence = sequence;
        machine.start(&Region::instances(args), DepthBound::default());
        machine
    }

    fn keep(&self, mut machine: Machine) {
        let mut machines = self.machines.borrow_mut();
        if machines.len() == MOST_SPARE {
            machines.remove(0);
        }
        machine.clear();
        machines.extend(Some(machine).filter(|machine| machine.memory() <= MACHINE_BYTES * MOST_SPARE));
    }

    /// Drops the unfinished work, which may have no end.
    pub fn abandon(&self) {
        if self.running_bytes.take() > 0 {
            self.running.borrow_mut().clear();
        }
    }

    pub fn take_repeats(&self) -> Vec<Call> {
        self.repeats.take()
    }

    /// An estimate of the bytes that it holds.
    pub fn memory(&self) -> usize {
        self.running_bytes.get() + self.finished_bytes.get()
    }
}
