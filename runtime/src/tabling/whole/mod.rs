//! The engine for whole relations: stratified rules over large tables, bottom up, in batches and on all cores.
//!
//! It handles a row many times quicker than `ground` does, but computes rows that no call may want. So the two take
//! turns at a call, with shares that `job` estimates, and the first to finish answers it.

mod fixpoint;
mod job;
mod plan;
mod rules;
mod store;
mod worker;

use std::sync::Arc;
use std::task::Poll;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::PredId;
use crate::machine::executable::Executable;
use crate::relation::{Columns, Constants, Shared};
use fixpoint::{Faulty, Fixpoint};
use job::{Job, SELECTIVITY, Waste};
use rules::Rules;
use store::{Rows, Store};

/// The rows that its steps handle in about the time of one step of the machine.
const WORK_PER_STEP: usize = 16;
/// What a wave or a look at a rule costs beside its rows.
const STEPS_PER_WAVE: usize = 4;
/// A call with bound arguments is not worth a look before there have been so many like it.
const FEWEST_CALLS: usize = 64;
/// The steps that the other engine has to itself, where it may need far fewer.
const HEAD_START: usize = 1 << 12;
/// The steps that this one gets for each of the other's, where it is likely to win.
const ODDS: usize = 64;
/// Where it is not, it gives up at this many bytes, so as not to end a query that the other engine can answer.
const MOST_RISKED: usize = 1 << 28;

/// The whole relations of a session.
pub(super) struct Relations {
    executable: Arc<Executable>,
    rules: Rules,
    /// The predicates that it cannot compute.
    unfit: FxHashSet<PredId>,
    store: Store,
    /// The components that it has begun, by their least member.
    fixpoints: FxHashMap<PredId, Fixpoint>,
    /// An estimate of the bytes that it holds.
    pub memory: usize,
}

/// This engine's try at the calls of one predicate with some columns bound.
pub(super) struct Attempt {
    pred: PredId,
    is_bound: bool,
    state: State,
    /// The steps that it has taken.
    steps: usize,
    /// Those that the other engine has.
    pub other_steps: usize,
}

enum State {
    Unplanned,
    /// With the number of components that are complete.
    Planned(Job, usize),
    Finished(Shared),
    Abandoned,
}

impl Relations {
    pub fn new(executable: Arc<Executable>) -> Relations {
        let (rules, unfit, store, fixpoints, memory) = Default::default();
        Relations { executable, rules, unfit, store, fixpoints, memory }
    }

    /// Whether it is expected to have all of a predicate before the other engine.
    pub fn is_favoured(&mut self, pred: PredId) -> bool {
        let has_table = || self.executable.program.procedures.iter().any(|procedure| procedure.facts.is_some());
        self.complete(pred).is_some()
            || has_table()
                && Job::new(&self.executable, &mut self.rules, &mut self.unfit, pred)
                    .is_some_and(|job| job.waste != Waste::Likely)
    }

    /// The rows of a predicate so far.
    pub fn rows(&self, pred: PredId) -> Option<Shared> {
        if let Rows::Derived(shared) = &self.store.tables.get(&pred)?.rows { Some(shared.clone()) } else { None }
    }

    fn complete(&self, pred: PredId) -> Option<Shared> {
        self.rows(pred).filter(|_| self.store.tables[&pred].is_complete)
    }

    /// Works on a job from one of its components on, until that is done or the fuel is.
    fn advance(&mut self, job: &Job, next: &mut usize, constants: &Constants, fuel: &mut isize) -> Result<(), Faulty> {
        while let Some(component) = job.components.get(*next) {
            let name = component.iter().map(|(pred, _)| *pred).min().ok_or(Faulty)?;
            if self.unfit.contains(&name) {
                return Err(Faulty);
            } else if !self.store.tables.get(&name).is_some_and(|table| table.is_complete) {
                let fixpoint = self.fixpoints.entry(name).or_insert_with(|| {
                    self.store.open(&self.executable.program, constants, component);
                    Fixpoint::new(component, job.rows)
                });
                while !fixpoint.is_finished() {
                    if *fuel < 0 {
                        return Ok(());
                    }
                    let work =
                        fixpoint.advance(&mut self.store, constants).inspect_err(|_| _ = self.unfit.insert(name))?;
                    *fuel -= (STEPS_PER_WAVE + work / WORK_PER_STEP) as isize;
                }
                self.fixpoints.remove(&name);
                self.store.close(component);
            }
            *next += 1;
        }
        Ok(())
    }

    /// Drops the tables that are not complete, with all the indexes.
    pub fn clear_work(&mut self) {
        self.fixpoints.clear();
        self.store.tables.retain(|_, table| table.is_complete);
        (self.store.indexes, self.store.sets) = Default::default();
        self.memory = self.store.memory();
    }
}

impl Attempt {
    pub fn new(pred: PredId, bound: Columns) -> Attempt {
        Attempt { pred, is_bound: bound.0 != 0, state: State::Unplanned, steps: 0, other_steps: 0 }
    }

    pub fn is_finished(&self) -> bool {
        matches!(self.state, State::Finished(_))
    }

    fn plan(&mut self, relations: &mut Relations) {
        if let State::Unplanned = self.state {
            let Relations { executable, rules, unfit, .. } = relations;
            self.state = match Job::new(executable, rules, unfit, self.pred) {
                Some(job) if !self.is_bound || !job.may_be_endless => State::Planned(job, 0),
                _ => State::Abandoned,
            };
        }
    }

    /// The whole relation, or `Pending` if this has used the fuel. `None` if it is the other engine's turn, which has had
    /// so many different calls.
    #[inline]
    pub fn turn(
        &mut self,
        relations: &mut Relations,
        constants: &Constants,
        calls: usize,
        fuel: &mut isize,
    ) -> Option<Poll<Shared>> {
        match &self.state {
            State::Finished(table) => Some(Poll::Ready(table.clone())),
            State::Abandoned => None,
            _ if self.is_bound && calls < FEWEST_CALLS => None,
            _ => self.work(relations, constants, calls, fuel),
        }
    }

    fn work(
        &mut self,
        relations: &mut Relations,
        constants: &Constants,
        calls: usize,
        fuel: &mut isize,
    ) -> Option<Poll<Shared>> {
        self.plan(relations);
        let State::Planned(job, next) = &mut self.state else { return None };
        let (share, is_risky) = match job.waste {
            _ if self.is_bound && calls * SELECTIVITY < job.rows => (0, true),
            Waste::None if !self.is_bound => (usize::MAX, false),
            Waste::Unlikely
                if !self.is_bound && *next + 1 == job.components.len() && job.components[*next].len() == 1 =>
            {
                (usize::MAX, false)
            }
            Waste::Unlikely if !self.is_bound => (ODDS.saturating_mul(self.other_steps + 1), false),
            _ => (self.other_steps.saturating_sub(HEAD_START), true),
        };
        if self.steps >= share {
            return None;
        }
        let (before, outcome) = (*fuel, relations.advance(job, next, constants, fuel));
        self.steps += (before - *fuel) as usize;
        relations.memory = relations.store.memory();
        if let Some(table) = relations.complete(self.pred) {
            if relations.fixpoints.is_empty() {
                relations.clear_work();
            }
            self.state = State::Finished(table.clone());
            return Some(Poll::Ready(table));
        } else if outcome.is_err() || *next == job.components.len() || is_risky && relations.memory > MOST_RISKED {
            self.state = State::Abandoned;
            relations.clear_work();
            return None;
        }
        Some(Poll::Pending)
    }
}
