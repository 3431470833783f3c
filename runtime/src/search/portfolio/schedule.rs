//! Whose turn it is.

use super::{Portfolio, Searcher};
use crate::search::context::SearchContext;
use crate::search::reported::UncertainResults;
use crate::search::rounds::Rounds;
use crate::search::shares::Situation;
use crate::search::strategy::Strategy;

/// A machine that holds more bytes than this, some millions of cells, may well be in a loop.
const LARGE_MACHINE: usize = 48 << 20;
/// The bytes that the tabled strategy may add to the tables, and at most one part in so many of the limit on memory.
/// Unlike a machine, tables cannot be dropped when memory is short.
const TRIAL_TABLES: usize = 256 << 20;
const TRIAL_TABLES_ONE_IN: usize = 4;

impl Portfolio {
    /// The first strategy that is behind its share, or else the first that is left. It is started if need be.
    pub(super) fn next_searcher(&mut self, context: &dyn SearchContext) -> Option<usize> {
        let situation = self.situation();
        let is_left = |strategy: &Strategy| !self.dropped.contains(strategy) && self.is_of_use(*strategy, context);
        let mut left = Strategy::ALL.into_iter().filter(is_left);
        let strategy = left.clone().find(|strategy| self.is_behind(*strategy, situation)).or_else(|| left.next())?;
        Some(self.place_of(strategy).unwrap_or_else(|| self.start_searcher(strategy, context)))
    }

    /// Notes who found an answer. A strategy that finds some while the main one finds none may double its steps, up to
    /// half of all.
    pub(super) fn credit_answer(&mut self, index: usize) {
        let searcher = &mut self.searchers[index];
        if searcher.strategy == Strategy::IterativeDeepening {
            self.last_answer = self.steps;
        } else if searcher.strategy != Strategy::DepthFirst && self.steps - self.last_answer > self.steps / 2 {
            searcher.credit = (searcher.rounds.spent * 2).min(self.steps / 2);
        }
    }

    fn situation(&self) -> Situation {
        Situation {
            total: self.steps,
            since_answer: self.steps - self.last_answer,
            has_met_bound: self.has_met_bound,
            has_answer: !self.reported.is_empty(),
            may_loop: self.code.iter().flatten().any(|code| code.may_loop),
            is_large: self.searchers.first().is_some_and(|first| first.rounds.machine.memory() > LARGE_MACHINE),
        }
    }

    /// Whether a strategy would do anything that the main one does not.
    fn is_of_use(&self, strategy: Strategy, context: &dyn SearchContext) -> bool {
        match strategy {
            Strategy::WithoutDuals => self.plain_code().is_none_or(|code| code.calls_dual),
            Strategy::Tabled => {
                let room = self.max_memory.map_or(TRIAL_TABLES, |most| TRIAL_TABLES.min(most / TRIAL_TABLES_ONE_IN));
                self.plain_code().is_some_and(|code| code.may_be_tabled) && context.memory() <= self.first_tables + room
            }
            _ => true,
        }
    }

    fn is_behind(&self, strategy: Strategy, situation: Situation) -> bool {
        let searcher = self.place_of(strategy).map(|place| &self.searchers[place]);
        let (spent, credit) = searcher.map_or((0, 0), |searcher| (searcher.rounds.spent, searcher.credit));
        let allowance = situation.allowance(strategy);
        // An optional strategy's allowance and credit together could leave the main one no steps at all.
        spent < if strategy.is_optional() { allowance.max(credit) } else { allowance + credit }
    }

    fn start_searcher(&mut self, strategy: Strategy, context: &dyn SearchContext) -> usize {
        let style = strategy.style();
        let compile = || context.code(self.goal, &self.modes, style);
        let code = self.code[style as usize].get_or_insert_with(compile).clone();
        let spare = self.spare.take_if(|_| strategy == Strategy::IterativeDeepening);
        let like =
            if self.is_unbounded && strategy == Strategy::IterativeDeepening { Strategy::DepthFirst } else { strategy };
        let rounds = Rounds::new(spare.unwrap_or_else(|| context.machine(code)), &self.call, like.first_bound());
        self.searchers.push(Searcher { strategy, rounds, uncertain: UncertainResults::default(), credit: 0 });
        self.searchers.len() - 1
    }
}
