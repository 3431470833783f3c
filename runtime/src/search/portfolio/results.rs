//! From the results of one strategy's machine to the answers of the search.

use super::Portfolio;
use crate::search::event::{End, Event, Truth};
use crate::search::reported::Conclusion;
use crate::search::strategy::Strategy;
use crate::solver::{Condition, QualifiedRegion, Region, Uncertainty, has_witness, metered};

/// Which ranges an answer may be joined with.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Joining {
    /// Those that are held.
    Now,
    /// Later ones too, since it was found with conditions.
    Wait,
}

impl Portfolio {
    /// Takes the proved results that the machine has kept as rows.
    pub(super) fn take_rows(&mut self, index: usize) {
        let mut rows = std::mem::take(&mut self.searchers[index].rounds.machine.rows);
        let is_alone = self.searchers.len() == 1
            && self.dropped.is_empty()
            && !self.has_offers
            && !self.searchers[0].rounds.machine.has_enumerated;
        let are_new = is_alone && self.plain_code().is_some_and(|code| code.is_distinct);
        for row in rows.chunks(self.call.pattern.len().max(1)) {
            if are_new {
                self.reported.note_row(row);
            }
            if are_new || self.reported.admit_row(row) {
                self.report(index, self.reported.region(row), Joining::Now);
            }
        }
        rows.clear();
        self.searchers[index].rounds.machine.rows = rows;
    }

    /// Takes the other results of a derivation.
    pub(super) fn take_results(&mut self, index: usize, results: Vec<QualifiedRegion>) {
        self.reported.index_rows();
        for result in results {
            self.take_result(index, result);
        }
    }

    fn take_result(&mut self, index: usize, QualifiedRegion { region, uncertainty }: QualifiedRegion) {
        let needs_witness = uncertainty < Uncertainty::Floundered && region.conditions().next().is_some();
        let (may_be_empty, steps) = metered(|| needs_witness && !has_witness(&region.constraints));
        self.steps += steps as u64;
        let uncertainty = if may_be_empty { Uncertainty::Floundered } else { uncertainty };
        if uncertainty == Uncertainty::None {
            let is_for_reading = self.max_memory.is_some() && region.conditions().any(Condition::is_arithmetic);
            let has_conditions = region.conditions().next().is_some();
            let ((is_new, region), steps) = metered(|| {
                let region = if is_for_reading { region.solved() } else { region };
                (self.reported.admit(&region), region)
            });
            self.steps += steps as u64;
            if is_new {
                self.report(index, region, if has_conditions { Joining::Wait } else { Joining::Now });
            }
            return;
        }
        let searcher = &mut self.searchers[index];
        let fault = searcher.rounds.machine.fault().cloned();
        if !searcher.uncertain.record(&self.reported, &region, uncertainty, fault.as_ref()) {
            return;
        }
        if searcher.uncertain.has_many_truncated() {
            searcher.rounds.machine.truncate();
        }
        if let Some(fault) = fault
            && uncertainty == Uncertainty::Faulty
            && !searcher.strategy.is_optional()
        {
            self.confirm_error(fault);
        }
    }

    /// Passes on a new true answer.
    fn report(&mut self, index: usize, region: Region, joining: Joining) {
        if self.has_error_before_answer() {
            return self.give_up();
        }
        if self.max_memory.is_some() && joining == Joining::Wait {
            self.hold_range(region);
        } else if !self.join_point(&region) {
            self.report_now(region);
        }
        self.postpone_floundering();
        self.credit_answer(index);
    }

    #[inline]
    pub(super) fn report_now(&mut self, region: Region) {
        let region = region.without_assured_sorts();
        let is_everything = region == self.call || self.domain.as_ref().is_some_and(|domain| region.covers(domain));
        self.release_ranges();
        self.events.push_back(Event::Answer(region, Truth::True));
        if is_everything {
            self.end(End::Complete);
        }
    }

    /// Starts a strategy's next round, and ends the search if the last one has left nothing out.
    pub(super) fn finish_round(&mut self, index: usize) {
        let searcher = &mut self.searchers[index];
        let uncertain = std::mem::take(&mut searcher.uncertain);
        if !uncertain.is_empty() {
            self.reported.index_rows();
        }
        let is_truncated = searcher.rounds.machine.is_truncated();
        self.has_met_bound |= is_truncated && searcher.strategy == Strategy::IterativeDeepening;
        searcher.rounds.deepen();
        if is_truncated {
            return;
        }
        let (Conclusion { undefined, end, work }, steps) =
            metered(|| self.reported.conclude(&uncertain, searcher.rounds.machine.floundered.clone()));
        searcher.rounds.spent += (work + steps) as u64;
        self.steps += (work + steps) as u64;
        self.events.extend(undefined.into_iter().map(|region| Event::Answer(region, Truth::Undefined)));
        if let Some(end) = end {
            self.meet_end(index, end);
        }
    }
}
