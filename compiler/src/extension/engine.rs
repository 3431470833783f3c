//! Running a goal to its end on the runtime, within limits.

use std::ops::ControlFlow;
use std::sync::Arc;

use obvert_runtime::Truth;
use obvert_runtime::unstable::{End, Event, Search};

use crate::ir::{Clause, Fault, Functor, Numbering, Origin, PredId, Program, Region, Relation, Span, Term, Value};

/// How much one evaluation may take.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// Steps of the machine.
    pub steps: usize,
    /// Bytes.
    pub memory: usize,
}

/// Why a goal's answers are not all known.
#[derive(Clone, Debug)]
pub enum Halt {
    /// It took all the steps that it may.
    Steps,
    /// It took all the memory that it may.
    Memory,
    /// Arithmetic waits for good.
    Waiting,
    /// A goal raised an error.
    Fault(Fault),
}

/// Passes on each answer until `take` has seen enough, and charges the work to `steps`.
pub(super) fn answers<T>(
    search: &mut Search,
    steps: &mut usize,
    mut take: impl FnMut(Region, Truth) -> ControlFlow<T>,
) -> Result<Option<T>, Halt> {
    let outcome = loop {
        match search.advance() {
            Event::End(End::Complete) => break Ok(None),
            Event::End(End::Unknown(..)) => break Err(Halt::Waiting),
            Event::End(End::Memory) => break Err(Halt::Memory),
            Event::End(End::Error(fault)) => break Err(Halt::Fault(fault)),
            _ if search.steps() > *steps => break Err(Halt::Steps),
            Event::Working => {}
            Event::Answer(region, truth) => {
                if let ControlFlow::Break(found) = take(region, truth) {
                    break Ok(Some(found));
                }
            }
        }
    };
    *steps = steps.saturating_sub(search.steps());
    outcome
}

/// Adds a predicate that is only ever asked, and so is never tabled.
pub(super) fn add_goal(program: &mut Program, arity: usize, clauses: Vec<Clause>, span: Span) -> PredId {
    let pred = program.add(Functor::new("goal", arity), Origin::Query, span);
    program[pred].define(clauses);
    pred
}

/// Makes these rows all that a predicate holds of.
pub(super) fn store(program: &mut Program, pred: PredId, rows: Relation) {
    let fact = Clause { head: Vec::new(), body: Vec::new(), names: Vec::new(), span: program[pred].span };
    // A table has at least one row and one column.
    let is_table = rows.width() > 0 && !rows.is_empty();
    program[pred].define(if is_table { Vec::new() } else { vec![fact; rows.len()] });
    program[pred].facts = is_table.then(|| Arc::new(rows));
}

/// Ground terms as a row of a table.
pub(super) fn values(constants: &mut Arc<Numbering>, terms: &[Term]) -> Vec<Value> {
    let constants = Numbering::extend(constants);
    terms.iter().map(|term| constants.value(term)).collect()
}
