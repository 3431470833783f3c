//! One call of an aggregate. Where its inputs hold variables, one run of the goal finds all the groups.

use std::cell::OnceCell;
use std::rc::Rc;
use std::task::{Poll, ready};

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::fold::Accumulator;
use super::{Answers, Call, Evaluations, Finished, grouping};
use crate::ir::{Aggregate, Fold};
use crate::machine::{Machine, Patience, Resumable, RunResult, Sequence};
use crate::relation::Value;
use crate::search::SearchContext;
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Complement, NODE_BYTES, QualifiedRegion, Region, Uncertainty, standard};
use crate::term::span::Span;
use crate::term::{Term, Terms, VarSet, is_general};

/// The answers that later ones are compared with, to find one that counts twice.
const MOST_WATCHED: usize = 100_000;
/// An estimate of the bytes for a group, without its terms.
const GROUP_BYTES: usize = 200;

pub(super) struct Aggregation {
    aggregate: Aggregate,
    call: Call,
    span: Span,
    /// How many variables the inputs have.
    width: usize,
    /// `None` once the goal has no more answers.
    machine: Option<Machine>,
    /// A key of one value stays in its entry, which saves a cache miss for each answer.
    groups: IndexMap<SmallVec<[Term; 1]>, Accumulator, FxBuildHasher>,
    /// The groups that a cut has kept from being found whole.
    postponed: IndexSet<Vec<Term>, FxBuildHasher>,
    /// The answers so far, until one comes twice.
    seen: Option<FxHashSet<Vec<Term>>>,
    nodes: usize,
}

/// The inputs for which the goal has no answer, or the result is the same as if it had none.
pub(super) struct Rest {
    width: usize,
    result: Vec<Term>,
    all: OnceCell<Answers>,
}

impl Rest {
    /// The answers of the groups, and in place of the floundered last one, those for all other inputs.
    pub fn all_answers(&self, early: &Answers, fuel: &mut isize) -> Answers {
        let complete = || {
            let groups = &early[..early.len() - 1];
            let group = |answer: &QualifiedRegion| {
                QualifiedRegion::proved(Region::instances(answer.region.pattern[..self.width].to_vec()))
            };
            let mut pieces = Complement::new(&Region::everything(self.width), groups.iter().map(group));
            let mut others: Vec<QualifiedRegion> = pieces.by_ref().collect();
            *fuel -= pieces.work as isize;
            others.iter_mut().for_each(|piece| piece.region.pattern.extend_from_slice(&self.result));
            groups.iter().cloned().chain(others).collect()
        };
        self.all.get_or_init(complete).clone()
    }
}

impl Aggregation {
    pub fn new(
        evaluations: &Evaluations,
        context: &dyn SearchContext,
        aggregate: Aggregate,
        call: &Call,
    ) -> Aggregation {
        let (span, width) = (context.program()[call.0].span(), call.1.var_limit() as usize);
        let others = context.program()[aggregate.goal].functor.arity - aggregate.inputs;
        let folded = width + usize::from(aggregate.has_key) + aggregate.values;
        let sequence = Sequence {
            groups: width,
            ground: match aggregate.fold {
                Fold::First | Fold::Answers => width,
                _ if aggregate.counts_proofs() => width + others,
                _ => folded,
            },
            read: if aggregate.is_watched { width + others } else { folded },
            is_lazy: aggregate.fold == Fold::First && width == 0,
            span,
            ..Sequence::default()
        };
        let args = call.1.iter().cloned().chain((width as u32..).take(others).map(Term::var)).collect();
        let whole =
            (width > 0 && is_general(&call.1)).then(|| grouping::groups(context.program(), aggregate)).flatten();
        let machine = whole.is_none().then(|| evaluations.machine(context, aggregate.goal, args, sequence));
        let group = |(key, result): (Vec<Value>, i64)| {
            (
                key.into_iter().map(|value| context.constants().term(value)).collect(),
                Accumulator::Done(Some(vec![Term::Int(result)])),
            )
        };
        let groups = whole.unwrap_or_default().into_iter().map(group).collect();
        let (postponed, seen) = (IndexSet::default(), aggregate.is_watched.then(FxHashSet::default));
        Aggregation { aggregate, call: call.clone(), span, width, machine, groups, postponed, seen, nodes: 0 }
    }

    pub fn memory(&self) -> usize {
        self.machine.as_ref().map_or(0, Machine::memory)
            + GROUP_BYTES * (self.groups.len() + self.postponed.len())
            + NODE_BYTES * self.nodes
    }

    pub fn advance(
        &mut self,
        evaluations: &Evaluations,
        context: &dyn SearchContext,
        fuel: &mut isize,
    ) -> Resumable<Finished> {
        if let Some(mut machine) = self.machine.take() {
            let (outcome, steps) = machine.run((*fuel).max(0) as usize, context);
            *fuel -= steps as isize;
            self.take_answers(evaluations, &mut machine.sequence)?;
            match outcome {
                RunResult::Paused => {
                    self.machine = Some(machine);
                    return Poll::Pending;
                }
                RunResult::Aborted(Fault { cause: cause @ Cause::UndefinedAnswer, .. }) => {
                    return Poll::Ready(Err(Fault { cause, span: self.span }));
                }
                RunResult::Aborted(fault) => return Poll::Ready(Err(fault)),
                RunResult::Overflowed => return Poll::Ready(Err(Fault { cause: Cause::NotGround, span: self.span })),
                RunResult::Results(_) | RunResult::Exhausted => evaluations.keep(machine),
            }
        }
        while let Some(group) = self.postponed.last() {
            let inputs = self.call.1.substitute(|var| group[var.index()].clone());
            let answers = ready!(evaluations.evaluate(context, (self.call.0, inputs), Patience::Unlimited, fuel))?;
            self.groups
                .insert(group[..].into(), Accumulator::Done(answers.first().map(|only| only.region.pattern.clone())));
            self.postponed.pop();
        }
        Poll::Ready(self.finish())
    }

    fn take_answers(&mut self, evaluations: &Evaluations, sequence: &mut Sequence) -> Result<(), Fault> {
        let (aggregate, width, span) = (self.aggregate, self.width, self.span);
        for group in sequence.postponed.drain(..) {
            self.groups.insert(group[..].into(), Accumulator::Done(None));
            self.postponed.insert(group);
        }
        let count = std::mem::take(&mut sequence.answers);
        let answers = (0..count).map(|number| &sequence.values[number * sequence.read..][..sequence.read]);
        // A tight loop of lookups lets their cache misses overlap.
        let places: Vec<Option<usize>> =
            answers.clone().map(|answer| self.groups.get_index_of(&answer[..width])).collect();
        for (answer, place) in answers.zip(places) {
            self.watch(evaluations, answer);
            let (group, values) = answer.split_at(width);
            let place = place.unwrap_or_else(|| {
                let entry = self.groups.entry(group.into());
                let place = entry.index();
                entry.or_insert_with(|| Accumulator::new(aggregate));
                place
            });
            let values = &values[..usize::from(aggregate.has_key) + aggregate.values];
            self.nodes += self.groups[place].add(aggregate.fold, values).map_err(|cause| Fault { cause, span })?;
        }
        sequence.values.clear();
        Ok(())
    }

    fn watch(&mut self, evaluations: &Evaluations, answer: &[Term]) {
        let Some(seen) = &mut self.seen else { return };
        if seen.contains(answer) {
            let inputs = self.call.1.substitute(|var| answer[var.index()].clone());
            let mut repeats = evaluations.repeats.borrow_mut();
            if repeats.iter().all(|(pred, _)| *pred != self.call.0) {
                repeats.push((self.call.0, [&inputs, &answer[self.width..]].concat()));
            }
            self.seen = None;
        } else if seen.len() < MOST_WATCHED {
            seen.insert(answer.to_vec());
        }
    }

    fn finish(&mut self) -> Result<Finished, Fault> {
        let (aggregate, width, span) = (self.aggregate, self.width, self.span);
        let result =
            |accumulator: Accumulator| accumulator.result(aggregate.fold).map_err(|cause| Fault { cause, span });
        let empty = if aggregate.is_total() { result(Accumulator::new(aggregate))? } else { None };
        if aggregate.needs_answer {
            self.groups.sort_by(|one, _, other, _| standard::order_of_rows(one, other));
        }
        let mut answers: Vec<QualifiedRegion> = Vec::with_capacity(self.groups.len() + 1);
        for (group, accumulator) in std::mem::take(&mut self.groups) {
            if let Some(values) = result(accumulator)?.filter(|values| Some(values) != empty.as_ref()) {
                let pattern: Vec<Term> = group.into_iter().chain(values).collect();
                answers.push(QualifiedRegion::proved(Region::instances(pattern.renumbered(&mut VarSet::default()))));
            }
        }
        let Some(result) = empty.filter(|_| width > 0 || answers.is_empty()) else {
            return Ok(Finished { early: answers.into(), rest: None });
        };
        // A later goal may bind the inputs, which costs less to look up than to hold against every group.
        let region = Region::instances([Region::everything(width).pattern, result.clone()].concat());
        answers.push(QualifiedRegion {
            region,
            uncertainty: if width == 0 { Uncertainty::None } else { Uncertainty::Floundered },
        });
        let rest = (width > 0).then(|| Rc::new(Rest { width, result, all: OnceCell::new() }));
        Ok(Finished { early: answers.into(), rest })
    }
}
