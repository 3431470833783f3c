//! The strategies at work on one call, a turn at a time.
//!
//! `schedule` chooses whose turn it is, `results` makes answers of what the turn found, and `stopping` decides when
//! the search gives up.

mod help;
mod opening;
mod ranges;
mod results;
mod schedule;
mod stopping;

use std::collections::VecDeque;
use std::sync::Arc;

pub(crate) use opening::open;

use super::context::SearchContext;
use super::event::{End, Event, Truth};
use super::reported::{Reported, UncertainResults};
use super::rounds::Rounds;
use super::strategy::Strategy;
use crate::ir::{Mode, PredId};
use crate::machine::code::{Code, Style};
use crate::machine::{Machine, RunResult};
use crate::solver::Region;
use ranges::Ranges;
use stopping::{PendingEnd, UnconfirmedError};

/// The steps in one turn: enough that choosing the next strategy costs little beside them.
const TURN: usize = 4096;
/// The steps after which the caller hears from the search, so that it can look at its clock: a millisecond or so.
const STEPS_PER_EVENT: u64 = 8 * TURN as u64;

/// A strategy that has started.
struct Searcher {
    strategy: Strategy,
    rounds: Rounds,
    /// Of its current round.
    uncertain: UncertainResults,
    /// Steps beyond its share, earned by finding answers first.
    credit: u64,
}

pub(crate) struct Portfolio {
    goal: PredId,
    modes: Vec<Mode>,
    pub call: Region,
    /// The instances of the call that are asked about: those within some sorts.
    pub domain: Option<Region>,
    /// The code of each style, compiled when it is first needed.
    code: [Option<Arc<Code>>; Style::COUNT],
    /// The main strategy's machine from an earlier call, to use again.
    spare: Option<Box<Machine>>,
    searchers: Vec<Searcher>,
    /// The strategies that get no more turns.
    dropped: Vec<Strategy>,
    reported: Reported,
    ranges: Ranges,
    events: VecDeque<Event>,
    pub(super) steps: u64,
    /// The predicate that the main strategy last paused in.
    pub current: Option<PredId>,
    /// Whether it ended at a result that is too large as a tree.
    pub has_overflowed: bool,
    /// Whether the main strategy has met its bound, or an error.
    has_met_bound: bool,
    /// Whether it has been given an answer from outside.
    has_offers: bool,
    /// Whether the main strategy starts with no bound, and so in Prolog's order.
    pub is_unbounded: bool,
    /// The steps after which its caller hears from it.
    pub steps_per_event: u64,
    /// The step at which the main strategy last found an answer.
    last_answer: u64,
    /// In bytes, tables included. A search inside the table engine has none of its own.
    max_memory: Option<usize>,
    /// The bytes that the tables held when it began.
    first_tables: usize,
    pending_end: Option<PendingEnd>,
    error: Option<UnconfirmedError>,
}

impl Portfolio {
    /// A search for the instances of `call` that `goal` holds of. Its arguments have these modes.
    pub fn new(
        context: &dyn SearchContext,
        goal: PredId,
        modes: Vec<Mode>,
        call: Region,
        max_memory: Option<usize>,
    ) -> Portfolio {
        Portfolio {
            goal,
            modes,
            reported: Reported::new(context.constants().clone(), call.pattern.len()),
            domain: None,
            call,
            code: Default::default(),
            spare: None,
            searchers: Vec::new(),
            dropped: Vec::new(),
            ranges: Ranges::default(),
            events: VecDeque::new(),
            steps: 0,
            current: None,
            has_overflowed: false,
            has_met_bound: false,
            has_offers: false,
            is_unbounded: false,
            steps_per_event: STEPS_PER_EVENT,
            last_answer: 0,
            max_memory,
            first_tables: context.memory(),
            pending_end: None,
            error: None,
        }
    }

    /// Starts again with another call, and with the same code if that assumed nothing.
    pub fn restart(&mut self, context: &dyn SearchContext, call: &Region) {
        let modes = vec![Mode::Any; call.pattern.len()];
        let mut old = std::mem::replace(self, Portfolio::new(context, self.goal, modes, call.clone(), self.max_memory));
        if old.modes == self.modes {
            self.spare = old.take_machine();
            self.code = old.code;
        }
    }

    /// The machine of the main strategy, for another search to use.
    pub fn take_machine(&mut self) -> Option<Box<Machine>> {
        let place = self.place_of(Strategy::IterativeDeepening)?;
        Some(self.searchers.remove(place).rounds.machine)
    }

    /// Works until there is something to report. After the end, it reports the end again.
    pub fn advance(&mut self, context: &dyn SearchContext) -> Event {
        let pause = self.steps + self.steps_per_event;
        while self.events.is_empty() && self.steps < pause {
            self.take_turn(context);
        }
        match self.events.front() {
            Some(end @ Event::End(_)) => end.clone(),
            _ => self.events.pop_front().unwrap_or(Event::Working),
        }
    }

    /// Drops at most so many of the true answers that are next to be reported, and counts them.
    pub fn skip(&mut self, most: usize) -> usize {
        let ready =
            self.events.iter().take(most).take_while(|event| matches!(event, Event::Answer(_, Truth::True))).count();
        self.events.drain(..ready).len()
    }

    /// The steps of all strategies so far.
    pub fn steps(&self) -> usize {
        usize::try_from(self.steps).unwrap_or(usize::MAX)
    }

    /// An estimate of the bytes that it holds, without the tables.
    pub fn memory(&self) -> usize {
        let searchers = self.searchers.iter().map(|each| each.rounds.machine.memory() + each.uncertain.memory());
        self.reported.memory() + searchers.sum::<usize>()
    }

    fn take_turn(&mut self, context: &dyn SearchContext) {
        let Some(index) = self.next_searcher(context) else { return self.give_up() };
        let searcher = &mut self.searchers[index];
        let (outcome, taken) = searcher.rounds.run(TURN.min(self.steps_per_event as usize), context);
        let is_faulty = searcher.rounds.machine.is_faulty();
        self.steps += taken;
        if searcher.strategy == Strategy::IterativeDeepening && matches!(outcome, RunResult::Paused) {
            self.current = searcher.rounds.machine.current().or(self.current);
        }
        self.take_rows(index);
        let searcher = &mut self.searchers[index];
        match outcome {
            RunResult::Paused if searcher.rounds.retreat() => searcher.uncertain = UncertainResults::default(),
            RunResult::Paused => {}
            RunResult::Results(results) => self.take_results(index, results),
            RunResult::Exhausted => self.finish_round(index),
            RunResult::Overflowed => self.meet_overflow(index),
            RunResult::Aborted(fault) => self.meet_error(index, fault),
        }
        if is_faulty {
            self.count_faulty_steps(taken);
        }
        self.release_ranges_if_due();
        self.check_limits(context);
    }

    /// The main strategy's code, once it has had a turn.
    fn plain_code(&self) -> Option<&Code> {
        self.code[Style::Plain as usize].as_deref()
    }

    fn place_of(&self, strategy: Strategy) -> Option<usize> {
        self.searchers.iter().position(|searcher| searcher.strategy == strategy)
    }

    fn drop_searcher(&mut self, index: usize) {
        self.dropped.push(self.searchers.remove(index).strategy);
    }

    fn end(&mut self, end: End) {
        self.release_ranges();
        self.events.push_back(Event::End(end));
    }
}
