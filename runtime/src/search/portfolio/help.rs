//! What a search can be told by something that works beside it: an answer, or that there are no more.

use super::Portfolio;
use crate::search::event::End;
use crate::solver::Region;

impl Portfolio {
    /// Whether it has had to bound its depth, and has met no error that it has yet to report.
    pub fn is_open_ended(&self) -> bool {
        let is_bounded =
            self.has_met_bound || self.searchers.first().is_some_and(|main| main.rounds.machine.is_truncated());
        is_bounded && self.error.is_none()
    }

    /// Whether it has any true answer.
    pub fn has_answer(&self) -> bool {
        !self.reported.is_empty()
    }

    /// The instances of its call that no answer covers, unless it has more answers than this.
    pub fn rest(&mut self, most_answers: usize) -> Option<Vec<Region>> {
        self.reported.rest_of(&self.call, most_answers)
    }

    /// Takes a region where its goal is true.
    pub fn offer(&mut self, answer: Region) {
        self.reported.index_rows();
        self.has_offers = true;
        if !self.searchers.is_empty() && self.reported.admit(&answer) {
            self.report_now(answer);
        }
    }

    /// Takes true answers that its caller has had already.
    pub fn exclude(&mut self, answers: impl Iterator<Item = Region>) {
        answers.for_each(|answer| self.has_offers |= self.reported.admit(&answer));
    }

    /// Ends it, as it has all its answers.
    pub fn conclude(&mut self) {
        if self.error.is_none() {
            self.end(End::Complete);
        }
    }
}
