//! The strategies at work on one call: whose turn it is, and what their results add up to.

use std::collections::VecDeque;
use std::sync::Arc;

use super::event::{End, Event, Truth};
use super::rounds::Rounds;
use super::strategy::{Situation, Strategy};
use super::tally::{Round, Tally};
use crate::ir::{Mode, PredId};
use crate::machine::code::{Code, Style};
use crate::machine::{Machine, Oracle, Outcome};
use crate::solver::fault::Fault;
use crate::solver::{Doubt, Layer, Region, has_witness, metered};

/// The steps in one turn.
const TURN: usize = 4096;
/// How long a search goes on with an error that nothing has shown to be moot.
const PATIENCE: usize = 1 << 20;
/// Above this many bytes, a search may well be in a loop.
const SWOLLEN: usize = 48 << 20;

/// The bytes that tables may take on trial. Unlike a machine, they cannot be dropped when memory is short.
const TRIAL_TABLES: usize = 256 << 20;

struct Searcher {
    strategy: Strategy,
    rounds: Rounds,
    round: Round,
    /// Steps beyond its share, earned by finding answers first.
    credit: usize,
}

pub(crate) struct Portfolio {
    goal: PredId,
    modes: Vec<Mode>,
    pub call: Region,
    /// The instances of the call that are asked about: those within some sorts.
    pub domain: Option<Region>,
    /// The code of each style, compiled when it is first needed.
    code: [Option<Arc<Code>>; 5],
    /// The optimistic machine of an earlier call, to use again.
    spare: Option<Box<Machine>>,
    searchers: Vec<Searcher>,
    retired: Vec<Strategy>,
    tally: Tally,
    pub(super) events: VecDeque<Event>,
    pub steps: usize,
    /// The predicate that the optimistic search last paused in.
    pub current: Option<PredId>,
    /// Whether it ended at a result that is too large as a tree.
    pub has_overflowed: bool,
    bounded: bool,
    /// The step at which the optimistic search last found an answer.
    pub(super) last_answer: usize,
    /// In bytes, tables included. A search inside the table engine has none of its own.
    max_memory: Option<usize>,
    /// The bytes that the tables held when it began.
    first_tables: usize,
    /// What the search will end with at some step, unless it can show by then that it need not.
    threat: Option<(End, usize)>,
    /// The error that the optimistic search met, and the steps spent since in faulty derivations.
    fault: Option<(Fault, usize)>,
}

impl Portfolio {
    /// A search for the instances of `call` that `goal` holds of. Its arguments have these modes.
    pub fn new(
        tables: &dyn Oracle,
        goal: PredId,
        modes: Vec<Mode>,
        call: Region,
        max_memory: Option<usize>,
    ) -> Portfolio {
        Portfolio {
            goal,
            modes,
            tally: Tally::new(tables.constants().clone(), call.pattern.len()),
            domain: None,
            call,
            code: Default::default(),
            spare: None,
            searchers: Vec::new(),
            retired: Vec::new(),
            events: VecDeque::new(),
            steps: 0,
            current: None,
            has_overflowed: false,
            bounded: false,
            last_answer: 0,
            max_memory,
            first_tables: tables.memory(),
            threat: None,
            fault: None,
        }
    }

    /// Starts again with another call, and with the same code if that assumed nothing.
    pub fn restart(&mut self, tables: &dyn Oracle, call: &Region) {
        let modes = vec![Mode::Any; call.pattern.len()];
        let mut old = std::mem::replace(self, Portfolio::new(tables, self.goal, modes, call.clone(), self.max_memory));
        if old.modes == self.modes {
            self.spare = old.take_machine();
            self.code = old.code;
        }
    }

    /// The machine of the first strategy, for another search to use.
    pub fn take_machine(&mut self) -> Option<Box<Machine>> {
        let place = self.searchers.iter().position(|searcher| searcher.strategy == Strategy::Optimistic)?;
        Some(self.searchers.remove(place).rounds.machine)
    }

    /// A new search for the same, by one strategy.
    pub(super) fn alone(&self, strategy: Strategy, tables: &dyn Oracle) -> Portfolio {
        let retired = Strategy::ALL.into_iter().filter(|other| *other != strategy).collect();
        let fresh = Portfolio::new(tables, self.goal, self.modes.clone(), self.call.clone(), self.max_memory);
        Portfolio { retired, domain: self.domain.clone(), ..fresh }
    }

    pub(super) fn calls_dual(&self) -> bool {
        self.code[Style::Trusting as usize].as_ref().is_some_and(|code| code.calls_dual)
    }

    pub fn advance(&mut self, tables: &dyn Oracle) -> Event {
        let pause = self.steps + 8 * TURN;
        while self.events.is_empty() && self.steps < pause {
            self.take_turn(tables);
        }
        match self.events.front() {
            Some(end @ Event::End(_)) => end.clone(),
            _ => self.events.pop_front().unwrap_or(Event::Working),
        }
    }

    pub fn memory(&self) -> usize {
        self.tally.memory() + self.searchers.iter().map(|s| s.rounds.machine.memory() + s.round.memory()).sum::<usize>()
    }

    pub(super) fn take_turn(&mut self, tables: &dyn Oracle) {
        let Some(index) = self.next_searcher(tables) else { return self.give_up() };
        let searcher = &mut self.searchers[index];
        let before = searcher.rounds.spent;
        let outcome = searcher.rounds.run(TURN, tables);
        let taken = searcher.rounds.spent - before;
        let is_faulty = searcher.rounds.machine.is_faulty();
        self.steps += taken;
        if searcher.strategy == Strategy::Optimistic && matches!(outcome, Outcome::Paused) {
            self.current = searcher.rounds.machine.current().or(self.current);
        }
        self.take_rows(index);
        let searcher = &mut self.searchers[index];
        if !matches!(outcome, Outcome::Paused)
            && (searcher.round.is_doubtful() || !matches!(outcome, Outcome::Exhausted))
        {
            self.tally.index_rows();
        }
        match outcome {
            Outcome::Paused if searcher.rounds.retreat() => searcher.round = Round::default(),
            Outcome::Paused => {}
            Outcome::Results(layers) => layers.into_iter().for_each(|layer| self.take_result(index, layer)),
            Outcome::Exhausted => self.finish_round(index),
            Outcome::Overflowed if searcher.strategy.is_optional() => self.retire(index),
            Outcome::Overflowed => {
                self.has_overflowed = true;
                self.end(End::Memory);
            }
            Outcome::Aborted(_) if searcher.strategy.is_optional() => self.retire(index),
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
        } else if self.max_memory.is_some_and(|most| self.memory() + tables.memory() > most) {
            self.shed_memory(tables.memory());
        }
    }

    /// The first strategy that is behind its share, or else the first that is left.
    fn next_searcher(&mut self, tables: &dyn Oracle) -> Option<usize> {
        let swollen = self.searchers.first().is_some_and(|first| first.rounds.machine.memory() > SWOLLEN);
        let may_loop = self.code.iter().flatten().any(|code| code.may_loop);
        let situation = Situation {
            total: self.steps,
            drought: self.steps - self.last_answer,
            bounded: self.bounded,
            answered: !self.tally.is_empty(),
            may_loop,
            swollen,
        };
        let place = |strategy: Strategy| self.searchers.iter().position(|searcher| searcher.strategy == strategy);
        let is_behind = |strategy: &Strategy| {
            let (spent, credit) =
                place(*strategy).map_or((0, 0), |at| (self.searchers[at].rounds.spent, self.searchers[at].credit));
            let allowance = strategy.allowance(situation);
            // An optional strategy's allowance and credit together could leave the first no steps at all.
            spent < if strategy.is_optional() { allowance.max(credit) } else { allowance + credit }
        };
        let trusting = self.code[Style::Trusting as usize].as_deref();
        let is_of_use = |strategy: &Strategy| match strategy {
            Strategy::Direct => trusting.is_none_or(|code| code.calls_dual),
            Strategy::Tabled => {
                let room = self.max_memory.map_or(TRIAL_TABLES, |most| TRIAL_TABLES.min(most / 4));
                trusting.is_some_and(|code| code.may_be_tabled) && tables.memory() <= self.first_tables + room
            }
            _ => true,
        };
        let mut left = Strategy::ALL.into_iter().filter(|strategy| !self.retired.contains(strategy)).filter(is_of_use);
        let strategy = left.clone().find(is_behind).or_else(|| left.next())?;
        Some(place(strategy).unwrap_or_else(|| self.enlist(strategy, tables)))
    }

    fn enlist(&mut self, strategy: Strategy, tables: &dyn Oracle) -> usize {
        let policy = strategy.policy();
        let compile = || tables.code(self.goal, &self.modes, policy.style);
        let code = self.code[policy.style as usize].get_or_insert_with(compile).clone();
        let machine =
            self.spare.take_if(|_| strategy == Strategy::Optimistic).unwrap_or_else(|| tables.machine(code, policy));
        let rounds = Rounds::new(machine, &self.call, strategy.first_bound());
        self.searchers.push(Searcher { strategy, rounds, round: Round::default(), credit: 0 });
        self.searchers.len() - 1
    }

    fn retire(&mut self, index: usize) {
        self.retired.push(self.searchers.remove(index).strategy);
    }

    fn take_result(&mut self, index: usize, Layer { region, doubt }: Layer) {
        let is_in_question = doubt < Doubt::Unknown && region.conditions().next().is_some();
        let (is_unsure, steps) = metered(|| is_in_question && !has_witness(&region.constraints));
        self.steps += steps;
        let doubt = if is_unsure { Doubt::Unknown } else { doubt };
        if doubt == Doubt::None {
            if self.tally.admit(&region) {
                self.report(index, region);
            }
            return;
        }
        let searcher = &mut self.searchers[index];
        let fault = searcher.rounds.machine.fault().cloned();
        if !searcher.round.record(&self.tally, &region, doubt, fault.as_ref()) {
            return;
        }
        if searcher.round.is_hopeless() {
            searcher.rounds.machine.cut_short();
        }
        if let Some(fault) =
            fault.filter(|_| !searcher.strategy.is_optional() && doubt == Doubt::Faulty && self.fault.is_some())
        {
            self.threat.get_or_insert((End::Error(fault), self.steps + PATIENCE));
        }
    }

    fn take_rows(&mut self, index: usize) {
        let mut rows = std::mem::take(&mut self.searchers[index].rounds.machine.rows);
        let is_alone =
            self.searchers.len() == 1 && self.retired.is_empty() && !self.searchers[0].rounds.machine.has_enumerated;
        let are_new = is_alone && self.code[Style::Trusting as usize].as_ref().is_some_and(|code| code.is_distinct);
        for row in rows.chunks(self.call.pattern.len().max(1)) {
            if are_new {
                self.tally.note_row(row);
            }
            if are_new || self.tally.admit_row(row) {
                self.report(index, self.tally.region(row));
            }
        }
        rows.clear();
        self.searchers[index].rounds.machine.rows = rows;
    }

    /// Passes on a new true answer.
    fn report(&mut self, index: usize, region: Region) {
        // An error is reported before any later answer, unless that answer makes it moot.
        if matches!(self.threat, Some((End::Error(_), _))) {
            if self.searchers.iter().any(|searcher| searcher.round.has_fault_outside(&self.tally)) {
                return self.give_up();
            }
            self.threat = None;
        }
        let region = region.without_assured_sorts();
        let is_everything = region == self.call || self.domain.as_ref().is_some_and(|domain| region.covers(domain));
        self.events.push_back(Event::Answer(region, Truth::True));
        if is_everything {
            return self.end(End::Complete);
        }
        if let Some((End::Unknown(..), deadline)) = &mut self.threat {
            *deadline = self.steps + PATIENCE;
        }
        // A strategy that finds answers while the first finds none may take up to half of the steps.
        let searcher = &mut self.searchers[index];
        if searcher.strategy == Strategy::Optimistic {
            self.last_answer = self.steps;
        } else if searcher.strategy != Strategy::Headlong && self.steps - self.last_answer > self.steps / 2 {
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
        let ((undefined, end, work), steps) =
            metered(|| self.tally.conclude(&round, searcher.rounds.machine.stuck.clone()));
        searcher.rounds.spent += work + steps;
        self.steps += work + steps;
        self.events.extend(undefined.into_iter().map(|region| Event::Answer(region, Truth::Undefined)));
        match end {
            Some(End::Unknown(..) | End::Error(_)) if searcher.strategy.is_optional() => self.retire(index),
            // A compiled dual may settle what negation at run time cannot.
            Some(end @ End::Unknown(..)) if index > 0 && self.threat.is_none() => {
                self.threat = Some((end, self.steps + PATIENCE));
                self.retire(index);
            }
            Some(end) => self.end(end),
            None => {}
        }
    }

    /// Retires the largest searcher. The others may still finish, in as many steps again.
    fn shed_memory(&mut self, in_tables: usize) {
        let sizes = self.searchers.iter().map(|searcher| searcher.rounds.machine.memory()).enumerate();
        match sizes.max_by_key(|(_, size)| *size).filter(|(_, size)| *size > self.tally.memory() + in_tables) {
            Some((index, _))
                if matches!(
                    self.searchers[index].strategy,
                    Strategy::Headlong | Strategy::Direct | Strategy::Tabled
                ) =>
            {
                self.retire(index)
            }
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
