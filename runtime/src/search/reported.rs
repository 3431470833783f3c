//! What has been found, and what a finished round lets us conclude.

use std::rc::Rc;

use super::event::End;
use crate::machine::heap::Cell;
use crate::relation::{Constants, Relation, Value};
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Blocked, Complement, Condition, Region, RegionSet, Test, Type, Uncertainty, has_witness};
use crate::term::Term;

/// A round with more truncated results than this is unlikely to be the last, so the rest are not collected.
const MOST_TRUNCATED: usize = 500;
/// Comparing a region with all the answers counts as one step for each this many of their bytes.
const BYTES_PER_STEP: usize = 32;

/// The answers that were reported.
pub(super) struct Reported {
    constants: Rc<Constants>,
    /// The true ones that are tuples of atoms and small integers. There may be many millions.
    rows: Relation,
    /// More of those, known to be distinct. They are hashed only if something is compared with them.
    unindexed: Vec<Value>,
    proved: RegionSet,
    undefined: RegionSet,
}

/// The results of one round that are not proofs.
#[derive(Default)]
pub(super) struct UncertainResults {
    undefined: RegionSet,
    unknown: RegionSet,
    faulty: RegionSet,
    /// The error behind each faulty result.
    faults: Vec<Fault>,
    truncated: RegionSet,
}

/// What a finished round shows.
pub(super) struct Conclusion {
    /// The new undefined answers.
    pub undefined: Vec<Region>,
    /// How the search ends, unless it needs another round.
    pub end: Option<End>,
    /// The steps that finding out took.
    pub work: usize,
}

impl UncertainResults {
    /// Keeps a result, unless it adds nothing. Says whether it did.
    pub fn record(
        &mut self,
        reported: &Reported,
        region: &Region,
        uncertainty: Uncertainty,
        fault: Option<&Fault>,
    ) -> bool {
        let regions = match (uncertainty, fault) {
            (Uncertainty::None | Uncertainty::Undefined, _) => &mut self.undefined,
            (Uncertainty::Faulty, Some(_)) => &mut self.faulty,
            (Uncertainty::Floundered | Uncertainty::Faulty, _) => &mut self.unknown,
            (Uncertainty::Truncated, _) => &mut self.truncated,
        };
        let is_new = !reported.covers(region) && regions.insert(region);
        self.faults.extend(fault.filter(|_| is_new && uncertainty == Uncertainty::Faulty).cloned());
        is_new
    }

    pub fn is_empty(&self) -> bool {
        [&self.undefined, &self.unknown, &self.faulty, &self.truncated].into_iter().all(RegionSet::is_empty)
    }

    pub fn has_many_truncated(&self) -> bool {
        self.truncated.len() > MOST_TRUNCATED
    }

    /// Whether some faulty result is not true by another derivation.
    pub fn has_fault_outside(&self, reported: &Reported) -> bool {
        self.faulty.iter().any(|region| reported.leaves_out(region, &mut 0))
    }

    pub fn memory(&self) -> usize {
        [&self.undefined, &self.unknown, &self.faulty, &self.truncated].into_iter().map(RegionSet::memory).sum()
    }
}

impl Reported {
    pub fn new(constants: Rc<Constants>, width: usize) -> Reported {
        Reported {
            constants,
            rows: Relation::new(width),
            unindexed: Vec::new(),
            proved: RegionSet::default(),
            undefined: RegionSet::default(),
        }
    }

    /// Adds a true answer unless an earlier one covers it, and says whether it did.
    pub fn admit(&mut self, region: &Region) -> bool {
        match self.as_row(region) {
            Some(row) => self.admit_row(&row),
            None => self.proved.insert(region),
        }
    }

    /// Adds a row that is known to be new.
    pub fn note_row(&mut self, row: &[Value]) {
        self.unindexed.extend_from_slice(row);
    }

    /// Makes the noted rows count in what is covered.
    #[inline]
    pub fn index_rows(&mut self) {
        for row in std::mem::take(&mut self.unindexed).chunks(self.rows.width().max(1)) {
            self.rows.insert(row);
        }
    }

    /// Adds a row unless an earlier answer covers it, and says whether it did.
    #[inline]
    pub fn admit_row(&mut self, row: &[Value]) -> bool {
        self.index_rows();
        (self.proved.is_finite() || !self.proved.covers(&self.region(row))) && self.rows.insert(row).1
    }

    pub fn region(&self, row: &[Value]) -> Region {
        Region::instances(self.constants.terms(row))
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty() && self.unindexed.is_empty() && self.proved.is_empty()
    }

    /// The parts of a region that no answer covers, unless there are more answers than this.
    pub fn rest_of(&mut self, region: &Region, most: usize) -> Option<Vec<Region>> {
        self.index_rows();
        let is_short = self.rows.len() + self.proved.len() + self.undefined.len() <= most;
        is_short.then(|| self.remainder(region, &[&self.undefined]).map(|piece| piece.region).collect())
    }

    pub fn memory(&self) -> usize {
        self.rows.memory()
            + size_of::<Value>() * self.unindexed.capacity()
            + self.proved.memory()
            + self.undefined.memory()
    }

    fn as_row(&self, region: &Region) -> Option<Vec<Value>> {
        let small = |term: &Term| self.constants.find(term).filter(|value| Cell::of_value(*value).is_some());
        if !region.constraints.is_empty() || region.pattern.is_empty() {
            return None;
        }
        region.pattern.iter().map(small).collect()
    }

    fn covers(&self, region: &Region) -> bool {
        self.proved.covers(region) || self.as_row(region).is_some_and(|row| self.rows.find(&row).is_some())
    }

    /// The parts of a region that are neither true nor in these sets.
    fn remainder(&self, region: &Region, sets: &[&RegionSet]) -> Complement {
        let is_row = self.as_row(region).is_some_and(|row| self.rows.find(&row).is_some());
        let rows = self.rows.iter().take(if region.is_point() { 0 } else { usize::MAX }).map(|row| self.region(row));
        RegionSet::remainder(region, &[&[&self.proved], sets].concat(), rows.chain(is_row.then(|| region.clone())))
    }

    /// Whether some of a region may lie outside the true answers.
    fn leaves_out(&self, region: &Region, work: &mut usize) -> bool {
        if self.proved.is_finite()
            && !region.is_point()
            && region.constraints.iter().all(|each| each.disequation().is_some())
        {
            return true;
        }
        let mut rest = self.remainder(region, &[]);
        let found = rest.next().is_some();
        *work += rest.work + if region.is_point() { 1 } else { self.memory() / BYTES_PER_STEP };
        found
    }

    /// What follows from a round whose results stand for every derivation.
    pub fn conclude(&mut self, round: &UncertainResults, floundered: Option<Blocked>) -> Conclusion {
        let mut work = 0;
        let mut undefined: Vec<Region> = Vec::new();
        let mut unknown = round.unknown.iter().find(|region| self.leaves_out(region, &mut work)).cloned();
        for region in round.undefined.iter() {
            let mut rest = self.remainder(region, &[&self.undefined, &round.unknown, &round.faulty, &round.truncated]);
            for piece in rest.by_ref() {
                if piece.uncertainty != Uncertainty::None || !has_witness(&piece.region.constraints) {
                    unknown.get_or_insert(piece.region);
                } else if self.undefined.insert(&piece.region) {
                    undefined.push(piece.region.without_assured_sorts());
                }
            }
            work += rest.work;
        }
        if round.truncated.iter().any(|region| self.leaves_out(region, &mut work)) {
            return Conclusion { undefined, end: None, work };
        }
        let fault = round.faulty.iter().zip(&round.faults).find(|(region, _)| self.leaves_out(region, &mut work));
        // An unbound goal of `call/N` could be any goal. That it could be an impure one is no error.
        let is_unbound_call = |condition: &Condition| matches!(condition.test, Test::Type(Type::Unforeseen, _));
        let is_goal_unknown = unknown.iter().flat_map(Region::conditions).any(is_unbound_call)
            || matches!(&floundered, Some(Blocked::Condition(condition)) if is_unbound_call(condition));
        let end = fault
            .filter(|(_, fault)| !(is_goal_unknown && unknown.is_some() && matches!(fault.cause, Cause::Impure(_))))
            .map(|(_, fault)| End::Error(fault.clone()))
            .or(unknown.map(|region| End::Unknown(region.without_assured_sorts(), floundered)));
        Conclusion { undefined, end: end.or(Some(End::Complete)), work }
    }
}
