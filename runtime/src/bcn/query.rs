//! A query's answers, and knowing when there are no more.

use std::collections::VecDeque;

use super::answer_table::{AnswerStore, TableReader};
use super::conjunction::{meet, simplified};
use super::remainder::{Progress, Remainder};
use crate::search::event::{End, Event, Truth};
use crate::solver::fault::Fault;
use crate::solver::{Condition, Region, RegionSet, Test, Type, has_witness};

/// The work that another derivation is given to prove what an error or waiting arithmetic left uncertain. It is the
/// delay before the error is reported.
const GRACE_WORK: usize = 200_000;

#[derive(Default)]
pub(super) struct QueryState {
    /// The instances asked about, unless those are all.
    call: Option<Region>,
    successes: Option<TableReader>,
    /// The instances that have neither succeeded nor failed.
    unsettled: Remainder,
    proved: RegionSet,
    /// Successes whose arithmetic raises an error, or may have no solution.
    uncertain: Vec<Region>,
    deadline: Option<usize>,
    /// Once it has ended, what is still to be said. The last of it is the end.
    closing: VecDeque<Event>,
}

impl QueryState {
    /// A query for the part `whole` of a predicate with these tables of successes and failures.
    pub fn new(whole: Region, tables: [usize; 2]) -> QueryState {
        let [successes, failures] = tables.map(|table| TableReader::new(table, whole.pattern.clone()));
        QueryState {
            call: (!whole.is_everything()).then(|| whole.clone()),
            successes: Some(successes.clone()),
            unsettled: Remainder::new(whole, vec![successes, failures]),
            ..QueryState::default()
        }
    }

    /// Applies the failure rule a little, and says whether there was anything to do.
    pub fn step(&mut self, store: &mut AnswerStore) -> bool {
        self.unsettled.step(store) != Progress::Idle
    }

    /// What there is to say now, if anything.
    pub fn report(&mut self, store: &mut AnswerStore) -> Option<Event> {
        if let Some(event) = self.closing.front().cloned() {
            // The end stays, to be reported again.
            if self.closing.len() > 1 {
                self.closing.pop_front();
            }
            return Some(event);
        }
        if let Some(success) = self.successes.as_mut()?.next(store) {
            return Some(self.admit(success).map_or(Event::Working, |region| Event::Answer(region, Truth::True)));
        }
        let grace = if self.uncertain.is_empty() { 0 } else { GRACE_WORK };
        if self.unsettled.is_empty() && store.work >= *self.deadline.get_or_insert(store.work + grace) {
            self.close(self.uncertain_end().unwrap_or(End::Complete));
            return self.report(store);
        }
        None
    }

    fn admit(&mut self, success: Region) -> Option<Region> {
        let region = match &self.call {
            Some(call) => simplified(meet(call, &success)?)?.without_assured_sorts(),
            None => success,
        };
        if is_sure(&region) {
            return self.proved.insert(&region).then(|| region.solved());
        }
        self.unsettled.extra.push(match region.fault() {
            Some(_) => Region::instances(region.pattern.clone()),
            None => region.widened(),
        });
        self.uncertain.push(region);
        None
    }

    /// How the query ends if some uncertain success is not true by another derivation.
    fn uncertain_end(&self) -> Option<End> {
        let is_open = |region: &&Region| RegionSet::remainder(region, &[&self.proved], []).next().is_some();
        let open = self.uncertain.iter().filter(is_open);
        open.clone().find_map(Region::fault).map(End::Error).or_else(|| open.clone().next().map(unknown))
    }

    /// Both operators are at their fixpoint, so what is unsettled is undefined, unless arithmetic or an
    /// impure goal may be the cause.
    pub fn close_at_fixpoint(&mut self, is_inexact: bool, impurity: Option<&Fault>) {
        let mut end = self.uncertain_end();
        for piece in std::mem::take(&mut self.unsettled.pieces) {
            if let Some(fault) = piece.fault().or(impurity.cloned()) {
                end = Some(End::Error(fault));
            } else if is_inexact || !is_sure(&piece) {
                end.get_or_insert_with(|| unknown(&piece));
            } else {
                self.closing.push_back(Event::Answer(piece.without_assured_sorts(), Truth::Undefined));
            }
        }
        self.close(end.unwrap_or(End::Complete));
    }

    pub fn close(&mut self, end: End) {
        self.closing.push_back(Event::End(end));
    }

    pub fn memory(&self) -> usize {
        self.unsettled.memory() + self.proved.memory()
    }
}

/// Whether a region is known to have a member.
fn is_sure(region: &Region) -> bool {
    let is_unbound_call = |condition: &Condition| matches!(condition.test, Test::Type(Type::Unforeseen, _));
    region.conditions().next().is_none()
        || (!region.conditions().any(is_unbound_call) && has_witness(&region.constraints))
}

fn unknown(region: &Region) -> End {
    End::Unknown(region.clone().without_assured_sorts(), None)
}
