//! Perpetual processes (Lloyd, "Foundations of Logic Programming", chapter 6): a fair derivation that need not end, and
//! its answer as far as it is known.
//!
//! It goes in rounds. Each round resolves every goal that is *ready*: one clause alone fits it, and leaves no test
//! waiting for another goal. The other goals wait for their input. One of them is resolved by choice, with
//! backtracking, where waiting cannot help it or has gone on for too long. That makes the derivation fair. Nothing is
//! kept of a round but its goals and the answer, so a process that makes no choice runs in the space of those.

mod process;

use std::borrow::Cow;
use std::cell::LazyCell;

use obvert_runtime::Stop;
use obvert_runtime::unstable::{Budget, NODE_BYTES};
use rustc_hash::FxHashMap;

use super::evaluator::Evaluator;
use super::interpretation::Effort;
use crate::ir::resolution::candidates;
use crate::ir::{
    Atom, Bindings, Clause, Constraint, Fault, Goal, Literal, Program, Query, Region, Terms, Var, has_witness, solve,
};
use process::{Pending, Process};

/// The rounds that a goal, or the answer, waits at least before a choice is made.
const PATIENCE: usize = 32;
/// Once the answer is known the derivation goes on for some rounds, in case it fails. This many goals are enough.
const CONFIRMATION: usize = 20_000;

/// A rough weight for looking at one goal.
const STEPS_PER_GOAL: usize = 16;

/// How the search for a derivation ends.
pub enum Outcome {
    /// The answer to the depth that was asked for. A variable stands for each part that is cut off.
    Answer(Region),
    /// Every derivation fails.
    False,
    /// It stopped, with this much of the answer.
    Stopped(Stop, Region),
}

/// The clauses that fit a goal.
struct Options {
    clauses: Vec<Clause>,
    /// Whether one of them leaves a test that only another goal can settle.
    has_open_test: bool,
    /// The goal's variables that one of them binds.
    bound: Vec<Var>,
}

struct Search<'a> {
    program: &'a Program,
    evaluator: Evaluator,
    /// The derivations to go back to, with the nodes of each.
    alternatives: Vec<(Process, usize)>,
    /// The goals that have been looked at.
    work: usize,
}

impl Search<'_> {
    /// `None` if the runtime cannot answer it yet.
    fn options(&mut self, literal: &Literal, unused: usize, effort: Effort) -> Option<Options> {
        let (call, program) = (literal.goal.atom()?, self.program);
        let is_plain = program[call.pred].primitive.is_none() && program[call.pred].best.is_none();
        let clauses: Vec<Cow<Clause>> = match literal.goal {
            Goal::Call(_) if is_plain => candidates(program, call).collect(),
            Goal::Not(_) if effort < Effort::MAXIMUM && call.any_var(|_| true) => return None,
            _ => self.evaluator.as_clauses(literal, effort)?.into_iter().map(Cow::Owned).collect(),
        };
        let mut options = Options { clauses: Vec::new(), has_open_test: false, bound: Vec::new() };
        for clause in clauses {
            let (mut trial, mut bindings) = (Process::with_unused(unused), Bindings::default());
            let fits = trial.resolve(call, &clause, &mut bindings);
            let Some(tests) = fits.then(|| solve(&trial.constraints, &mut bindings)).flatten() else { continue };
            let is_own = |var: Var| trial.goals.iter().any(|goal| bindings.apply(&goal.literal).mentions(var));
            options.has_open_test |= tests.iter().any(|test| test.condition().is_some() && !test.any_var(is_own));
            options.bound.extend(bindings.domain().filter(|var| var.index() < unused));
            options.clauses.push(clause.into_owned());
        }
        Some(options)
    }

    /// Does a round, and gives its bindings. `None` if the process fails, or has become some alternatives.
    fn round(&mut self, process: &mut Process) -> Result<Option<Bindings>, Stop> {
        let (goals, unused) = (std::mem::take(&mut process.goals), process.unused);
        let users = LazyCell::new(|| {
            let mut users: FxHashMap<Var, usize> = FxHashMap::default();
            goals.iter().flat_map(|goal| goal.literal.vars()).for_each(|var| *users.entry(var).or_default() += 1);
            users
        });
        let (mut bindings, mut waiting, mut has_moved) = (Bindings::default(), Vec::new(), false);
        self.work += goals.len();
        for goal in &goals {
            let options = if goal.is_idle { None } else { self.options(&goal.literal, unused, Effort::INCREASING[1]) };
            match (options.as_ref().map(|options| (&options.clauses[..], options)), goal.literal.goal.atom()) {
                (Some(([], _)), _) => return Ok(None),
                (Some(([clause], options)), Some(call)) if !options.has_open_test => {
                    has_moved = true;
                    if !process.resolve(call, clause, &mut bindings) {
                        return Ok(None);
                    }
                }
                _ => {
                    let is_alone = options.is_some_and(|options| {
                        !options.has_open_test && options.bound.iter().all(|var| users.get(var) == Some(&1))
                    });
                    let is_due =
                        is_alone || process.round >= goal.born.saturating_mul(goal.born).saturating_add(PATIENCE);
                    waiting.push((Pending { is_idle: !is_alone, ..goal.clone() }, is_due));
                }
            }
        }
        let has_stalled = !has_moved || process.round >= process.progress.1 + PATIENCE + 2 * process.round.isqrt();
        let mut chosen = None;
        for (place, (Pending { literal, .. }, _)) in
            waiting.iter().enumerate().filter(|(_, (.., is_due))| *is_due || has_stalled)
        {
            if let Some(options) = self.options(literal, unused, Effort::MAXIMUM) {
                chosen = Some((place, options.clauses));
                break;
            }
        }
        if chosen.is_none() && !has_moved {
            let mut calls = waiting.iter().filter_map(|(goal, _)| goal.literal.goal.atom());
            let error = calls.find_map(|call| self.evaluator.error_in(call));
            return Err(error.or(self.evaluator.budget.check().err()).unwrap_or(Stop::Unknown));
        }
        let choice = chosen.map(|(place, clauses)| (waiting.remove(place).0.literal, clauses));
        process.goals.splice(0..0, waiting.into_iter().map(|(goal, _)| goal));
        let Some((Some(call), clauses)) = choice.as_ref().map(|(literal, clauses)| (literal.goal.atom(), clauses))
        else {
            return Ok(Some(bindings));
        };
        for clause in clauses.iter().rev() {
            let (mut next, mut bindings) = (process.clone(), bindings.clone());
            if let Some(next) = next.resolve(call, clause, &mut bindings).then(|| next.settled(bindings)).flatten() {
                let below = self.alternatives.last().map_or(0, |(_, nodes)| *nodes);
                let nodes = below + next.nodes();
                self.alternatives.push((next, nodes));
            }
        }
        Ok(None)
    }

    /// Searches the derivations depth first. Gives `None` if one was cut off at `most_rounds` and none succeeded.
    fn run(&mut self, start: &Process, most_rounds: &mut usize) -> Option<Outcome> {
        let (mut current, mut is_cut, mut known_at) = (Some(start.clone()), false, None);
        while let Some(mut process) = current.take().or_else(|| self.alternatives.pop().map(|(process, _)| process)) {
            known_at = process.is_known().then(|| known_at.unwrap_or((self.work, process.round)));
            let is_confirmed = known_at
                .is_some_and(|(work, round)| self.work >= work + CONFIRMATION || process.round >= round + 4 * PATIENCE);
            let stopped = |stop: Stop, process: &Process| Some(Outcome::Stopped(stop, process.answer_alone()));
            if let Err(stop) = self.charge(&process) {
                return stopped(stop, &process);
            } else if process.goals.is_empty() {
                match Region::new(&process.answer(), &process.constraints) {
                    Some(region) if has_witness(&region.constraints) => return Some(Outcome::Answer(region)),
                    Some(_) => return stopped(Stop::Unknown, &process),
                    None => continue,
                }
            } else if is_confirmed {
                return Some(Outcome::Answer(process.answer_alone()));
            } else if process.round >= *most_rounds && self.alternatives.is_empty() && !is_cut {
                *most_rounds *= 2;
            } else if process.round >= *most_rounds && known_at.is_none() {
                is_cut = true;
                continue;
            }
            match self.round(&mut process) {
                Ok(bindings) => current = bindings.and_then(|bindings| process.settled(bindings)),
                Err(stop) => return stopped(stop, &process),
            }
        }
        (!is_cut).then_some(Outcome::False)
    }

    /// Pays for a round, and raises the error of a test that has one.
    fn charge(&mut self, process: &Process) -> Result<(), Stop> {
        for condition in process.constraints.iter().filter_map(Constraint::condition) {
            condition.decide().map_err(|cause| Fault { cause, span: condition.span })?;
        }
        let (nodes, held) = (process.nodes(), self.alternatives.last().map_or(0, |(_, nodes)| *nodes));
        self.evaluator.budget.spend(1 + process.goals.len() * STEPS_PER_GOAL)?;
        self.evaluator.budget.hold((nodes + held).saturating_mul(NODE_BYTES))
    }
}

/// Runs a query until its answer is known to a depth, or it ends.
pub fn stream(program: &Program, query: &Query, depth: usize, budget: Budget) -> Outcome {
    let args = Region::everything(query.variables.len()).pattern;
    let start = Process::new(Literal::new(Goal::Call(Atom { pred: query.pred, args }), query.span), depth);
    let evaluator = Evaluator::new(program, [query.pred], budget);
    let mut search = Search { program, evaluator, alternatives: Vec::new(), work: 0 };
    // One derivation that yields nothing must not keep the others from their turn.
    let mut most_rounds = PATIENCE + depth.saturating_mul(4);
    loop {
        if let Some(outcome) = search.run(&start, &mut most_rounds) {
            return outcome;
        }
        most_rounds = most_rounds.saturating_mul(2);
    }
}
