//! Fair search: several strategies take turns on one query, and pool what they find.
//!
//! Turns are counted in steps and never in time, so a query gives the same answers in the same
//! order on every run.

mod rounds;
mod strategy;
mod tally;

use std::collections::VecDeque;
use std::rc::Rc;

use crate::code::{Code, Mode};
use crate::fault::Fault;
use crate::machine::Outcome;
use crate::program::{PredId, Program};
use crate::solver::{Doubt, Layer, Region, has_witness};
use rounds::Rounds;
use strategy::{Situation, Strategy};
use tally::{Round, Tally};

/// The steps in one turn.
const TURN: usize = 4096;
/// How long a search goes on with an error that nothing has shown to be moot.
const PATIENCE: usize = 1 << 20;
/// Above this many bytes, a search may well be in a loop.
const SWOLLEN: usize = 48 << 20;

/// The truth value of an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Truth {
    /// Every instance of the answer is true.
    True,
    /// Every instance is undefined.
    Undefined,
}

/// Why a search has no more answers to give.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    /// Every instance that no answer covers is false.
    Complete,
    /// The same, but for some that depend on arithmetic that waits for good, such as these.
    Unknown(Region),
    /// A goal raised an error.
    Error(Fault),
    /// It needs more memory than it may have.
    Memory,
}

/// What a search has to report.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// Values of the query's arguments. No earlier answer covers them all.
    Answer(Region, Truth),
    /// Nothing yet. This comes every millisecond or so, for the caller to look at its clock.
    Working,
    /// There is no more.
    End(End),
}

struct Searcher {
    strategy: Strategy,
    rounds: Rounds,
    round: Round,
    /// Steps beyond its share, earned by finding answers first.
    credit: usize,
}

/// A query in progress.
pub struct Search {
    program: Rc<Program>,
    goal: PredId,
    call: Region,
    /// The code of each style, compiled when it is first needed.
    code: [Option<Rc<Code>>; 3],
    searchers: Vec<Searcher>,
    retired: Vec<Strategy>,
    tally: Tally,
    events: VecDeque<Event>,
    steps: usize,
    bounded: bool,
    max_memory: usize,
    /// What the search will end with at some step, unless it can show by then that it need not.
    threat: Option<(End, usize)>,
    /// The error that the optimistic search met, and the steps spent since in faulty derivations.
    fault: Option<(Fault, usize)>,
}

impl Search {
    /// A search for the arguments that `goal` holds of, in about `max_memory` bytes.
    pub fn new(program: Rc<Program>, goal: PredId, max_memory: usize) -> Search {
        Search {
            call: Region::everything(program[goal].functor.arity),
            program,
            goal,
            code: Default::default(),
            searchers: Vec::new(),
            retired: Vec::new(),
            tally: Tally::default(),
            events: VecDeque::new(),
            steps: 0,
            bounded: false,
            // The machine's addresses have 32 bits.
            max_memory: max_memory.min(24 << 30),
            threat: None,
            fault: None,
        }
    }

    /// Works until there is something to report. After the end, it reports the end again.
    pub fn advance(&mut self) -> Event {
        let pause = self.steps + 8 * TURN;
        while self.events.is_empty() && self.steps < pause {
            self.take_turn();
        }
        match self.events.front() {
            Some(end @ Event::End(_)) => end.clone(),
            _ => self.events.pop_front().unwrap_or(Event::Working),
        }
    }

    /// The steps taken so far: calls, and other work counted at about the same cost.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// An estimate of the bytes in use.
    pub fn memory(&self) -> usize {
        self.tally.memory() + self.searchers.iter().map(|s| s.rounds.machine.memory() + s.round.memory()).sum::<usize>()
    }

    /// The predicate that the search was last seen in.
    pub fn current(&self) -> Option<PredId> {
        self.searchers.first()?.rounds.machine.current()
    }

    fn take_turn(&mut self) {
        let Some(index) = self.next_searcher() else { return self.give_up() };
        let searcher = &mut self.searchers[index];
        let before = searcher.rounds.spent;
        let outcome = searcher.rounds.run(TURN);
        let taken = searcher.rounds.spent - before;
        let is_faulty = searcher.rounds.machine.is_faulty();
        self.steps += taken;
        match outcome {
            Outcome::Paused if searcher.rounds.retreat() => searcher.round = Round::default(),
            Outcome::Paused => {}
            Outcome::Result(layer) => self.take_result(index, layer),
            Outcome::Exhausted => self.finish_round(index),
            Outcome::Overflowed => self.end(End::Memory),
            // A wary search can tell whether the error matters.
            Outcome::Aborted(fault) => {
                self.fault.get_or_insert((fault, 0));
                self.bounded = true;
                self.retire(index);
            }
        }
        if let Some((fault, faulty_steps)) = self.fault.as_mut().filter(|_| is_faulty) {
            *faulty_steps += taken;
            if *faulty_steps > PATIENCE {
                self.threat = Some((End::Error(fault.clone()), 0));
            }
        }
        if self.threat.as_ref().is_some_and(|(_, deadline)| self.steps >= *deadline) {
            self.give_up();
        } else if self.memory() > self.max_memory {
            self.shed_memory();
        }
    }

    /// The first strategy that is behind its share, or else the first that is left.
    fn next_searcher(&mut self) -> Option<usize> {
        let swollen = self.searchers.first().is_some_and(|first| first.rounds.machine.memory() > SWOLLEN);
        let situation =
            Situation { total: self.steps, bounded: self.bounded, answered: !self.tally.is_empty(), swollen };
        let place = |strategy: Strategy| self.searchers.iter().position(|searcher| searcher.strategy == strategy);
        let is_behind = |strategy: &Strategy| {
            let (spent, credit) =
                place(*strategy).map_or((0, 0), |at| (self.searchers[at].rounds.spent, self.searchers[at].credit));
            spent < strategy.allowance(situation) + credit
        };
        let mut left = Strategy::ALL.into_iter().filter(|strategy| !self.retired.contains(strategy));
        let strategy = left.clone().find(is_behind).or_else(|| left.next())?;
        Some(place(strategy).unwrap_or_else(|| self.enlist(strategy)))
    }

    fn enlist(&mut self, strategy: Strategy) -> usize {
        let policy = strategy.policy();
        let compile = || Rc::new(Code::new(&self.program, &[self.goal], Mode::Fresh, policy.style));
        let code = self.code[policy.style as usize].get_or_insert_with(compile).clone();
        let rounds = Rounds::new(code, policy, &self.call, strategy.first_bound());
        self.searchers.push(Searcher { strategy, rounds, round: Round::default(), credit: 0 });
        self.searchers.len() - 1
    }

    fn retire(&mut self, index: usize) {
        self.retired.push(self.searchers.remove(index).strategy);
    }

    fn take_result(&mut self, index: usize, Layer { region, doubt }: Layer) {
        let is_sure = region.conditions().next().is_none() || has_witness(&region.constraints);
        let doubt = if is_sure { doubt } else { doubt.max(Doubt::Unknown) };
        if doubt == Doubt::None {
            return self.take_answer(index, region);
        }
        let searcher = &mut self.searchers[index];
        let fault = searcher.rounds.machine.fault().cloned();
        if !searcher.round.record(&self.tally, &region, doubt, fault.as_ref()) {
            return;
        }
        if searcher.round.is_hopeless() {
            searcher.rounds.machine.cut_short();
        }
        if let Some(fault) = fault.filter(|_| doubt == Doubt::Faulty && self.fault.is_some()) {
            self.threat.get_or_insert((End::Error(fault), self.steps + PATIENCE));
        }
    }

    fn take_answer(&mut self, index: usize, region: Region) {
        if !self.tally.admit(&region) {
            return;
        }
        // An error is reported before any later answer, unless that answer makes it moot.
        if matches!(self.threat, Some((End::Error(_), _))) {
            if self.searchers.iter().any(|searcher| searcher.round.has_fault_outside(&self.tally)) {
                return self.give_up();
            }
            self.threat = None;
        }
        let is_everything = region.is_everything();
        self.events.push_back(Event::Answer(region, Truth::True));
        if is_everything {
            return self.end(End::Complete);
        }
        if let Some((End::Unknown(_), deadline)) = &mut self.threat {
            *deadline = self.steps + PATIENCE;
        }
        // A strategy that finds what the first has not may take up to half of the steps.
        let searcher = &mut self.searchers[index];
        if index > 0 && searcher.strategy != Strategy::Headlong {
            searcher.credit = (searcher.rounds.spent * 2).min(self.steps / 2);
        }
    }

    fn finish_round(&mut self, index: usize) {
        let searcher = &mut self.searchers[index];
        let round = std::mem::take(&mut searcher.round);
        let is_cut = searcher.rounds.machine.is_cut();
        self.bounded |= is_cut && searcher.strategy == Strategy::Optimistic;
        searcher.rounds.deepen();
        if is_cut {
            return;
        }
        let (undefined, end, work) = self.tally.conclude(&round);
        searcher.rounds.spent += work;
        self.steps += work;
        self.events.extend(undefined.into_iter().map(|region| Event::Answer(region, Truth::Undefined)));
        match end {
            // A compiled dual may settle what negation at run time cannot.
            Some(end @ End::Unknown(_)) if index > 0 && self.threat.is_none() => {
                self.threat = Some((end, self.steps + PATIENCE));
                self.retire(index);
            }
            Some(end) => self.end(end),
            None => {}
        }
    }

    /// Retires the largest searcher. The others may still finish, in as many steps again.
    fn shed_memory(&mut self) {
        let sizes = self.searchers.iter().map(|searcher| searcher.rounds.machine.memory()).enumerate();
        match sizes.max_by_key(|(_, size)| *size).filter(|(_, size)| *size > self.tally.memory()) {
            Some((index, _)) if self.searchers[index].strategy == Strategy::Headlong => self.retire(index),
            Some((index, _)) if self.threat.is_none() => {
                self.threat = Some((End::Memory, self.steps + self.steps / 4));
                self.retire(index);
            }
            _ => self.end(End::Memory),
        }
    }

    fn give_up(&mut self) {
        let fault = self.fault.take().map(|(fault, _)| End::Error(fault));
        let threat = self.threat.take().map(|(end, _)| end);
        self.end(threat.or(fault).unwrap_or(End::Memory));
    }

    fn end(&mut self, end: End) {
        self.events.push_back(Event::End(end));
    }
}
