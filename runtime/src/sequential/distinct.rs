//! The answers of a tabled predicate, each once, in an order that does not depend on what the tables held before.
//!
//! Where Prolog would run the clauses without a table, they come in the order of its first proofs. That search may
//! loop, so it only gets so many steps for each answer. Those that it has not found by then come in the standard order.

use std::task::{Poll, ready};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Call, Evaluations, Finished};
use crate::ir::PredId;
use crate::machine::{Machine, Resumable, RunResult, Sequence};
use crate::search::{SearchContext, Subquery};
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Matcher, NODE_BYTES, QualifiedRegion, Region, Uncertainty, standard};
use crate::term::span::Span;
use crate::term::{Term, Terms};

/// The steps that the search in Prolog's order may take without a new answer: so many, and so many for each answer.
const FREE_STEPS: usize = 20_000;
const STEPS_PER_ANSWER: usize = 64;

pub(super) struct Distinct {
    tabled: PredId,
    order: Option<PredId>,
    call: Region,
    span: Span,
    /// `None` once it has all the answers.
    subquery: Option<Subquery>,
    machine: Option<Machine>,
    /// The values of the call's variables: those that have their place in the order, and the others.
    placed: Vec<Vec<Term>>,
    unplaced: IndexSet<Vec<Term>, FxBuildHasher>,
    idle_steps: usize,
}

impl Distinct {
    pub fn new(
        evaluations: &Evaluations,
        context: &dyn SearchContext,
        tabled: PredId,
        order: Option<PredId>,
        (pred, args): &Call,
    ) -> Distinct {
        let spare = evaluations.subqueries.borrow_mut().remove(&tabled);
        Distinct {
            tabled,
            order,
            call: Region::instances(args.clone()),
            span: context.program()[*pred].span(),
            subquery: Some(spare.unwrap_or_else(|| Subquery::new(context, tabled))),
            machine: None,
            placed: Vec::new(),
            unplaced: IndexSet::default(),
            idle_steps: 0,
        }
    }

    pub fn memory(&self) -> usize {
        self.subquery.as_ref().map_or(0, Subquery::memory)
            + self.machine.as_ref().map_or(0, Machine::memory)
            + NODE_BYTES * self.call.pattern.len() * (self.placed.len() + self.unplaced.len())
    }

    pub fn advance(
        &mut self,
        evaluations: &Evaluations,
        context: &dyn SearchContext,
        fuel: &mut isize,
    ) -> Resumable<Finished> {
        if let Some(subquery) = &mut self.subquery {
            let answers = ready!(subquery.answers(context, &self.call, fuel))?;
            evaluations.subqueries.borrow_mut().extend(self.subquery.take().map(|spare| (self.tabled, spare)));
            self.unplaced = answers.iter().map(|answer| self.values(answer)).collect::<Result<_, Fault>>()?;
            if let Some(order) = self.order.filter(|_| self.unplaced.len() > 1) {
                let read = self.call.var_limit() as usize;
                let sequence = Sequence { read, is_lazy: true, ..Sequence::default() };
                self.machine = Some(evaluations.machine(context, order, self.call.pattern.clone(), sequence));
            }
        }
        ready!(self.place_answers(evaluations, context, fuel));
        let mut others: Vec<Vec<Term>> = self.unplaced.drain(..).collect();
        others.sort_unstable_by(|one, other| standard::order_of_rows(one, other));
        let answers =
            self.placed.drain(..).chain(others).map(|values| QualifiedRegion::proved(Region::instances(values)));
        Poll::Ready(Ok(Finished { early: answers.collect(), rest: None }))
    }

    fn values(&self, QualifiedRegion { region, uncertainty }: &QualifiedRegion) -> Result<Vec<Term>, Fault> {
        let matcher = Matcher::of(&self.call.pattern, &region.pattern)
            .filter(|_| region.is_point() && *uncertainty == Uncertainty::None);
        let values =
            matcher.and_then(|matcher| matcher.apply(&Region::everything(self.call.var_limit() as usize).pattern));
        let cause = if *uncertainty == Uncertainty::Undefined { Cause::UndefinedAnswer } else { Cause::NotGround };
        values.ok_or(Fault { cause, span: self.span })
    }

    fn place_answers(&mut self, evaluations: &Evaluations, context: &dyn SearchContext, fuel: &mut isize) -> Poll<()> {
        let allowed = FREE_STEPS + STEPS_PER_ANSWER * (self.placed.len() + self.unplaced.len());
        while let Some(machine) = &mut self.machine {
            let (outcome, steps) = machine.run(((*fuel).max(0) as usize).min(allowed - self.idle_steps), context);
            *fuel -= steps as isize;
            self.idle_steps += steps;
            if let Some(new) = self.unplaced.swap_take(&std::mem::take(&mut machine.sequence.values)) {
                self.placed.push(new);
                self.idle_steps = 0;
            }
            let goes_on = matches!(outcome, RunResult::Paused | RunResult::Results(_));
            if let Some(machine) =
                self.machine.take_if(|_| !goes_on || self.unplaced.len() < 2 || self.idle_steps >= allowed)
            {
                evaluations.keep(machine);
            } else if *fuel < 0 {
                return Poll::Pending;
            }
        }
        Poll::Ready(())
    }
}
