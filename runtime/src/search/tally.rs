//! What has been found, and what a finished round lets us conclude.

use std::rc::Rc;

use super::event::End;
use crate::machine::heap::Cell;
use crate::relation::{Constants, Relation, Value};
use crate::solver::fault::{Cause, Fault};
use crate::solver::{Condition, Doubt, Overlay, Region, RegionSet, Test, Type, has_witness};
use crate::term::Term;

/// A round with more open results than this is not going to be the last.
const MOST_OPEN: usize = 500;

/// The answers that were reported.
pub(super) struct Tally {
    constants: Rc<Constants>,
    /// The true ones that are tuples of atoms and small integers. There may be many millions.
    rows: Relation,
    /// More of those, known to be distinct. They are hashed only if something is compared with them.
    unindexed: Vec<Value>,
    proved: RegionSet,
    undefined: RegionSet,
}

/// The doubtful results of one round.
#[derive(Default)]
pub(super) struct Round {
    undefined: RegionSet,
    unknown: RegionSet,
    faulty: RegionSet,
    /// The error behind each faulty result.
    faults: Vec<Fault>,
    open: RegionSet,
}

impl Round {
    /// Keeps a result, unless it adds nothing. Says whether it did.
    pub fn record(&mut self, tally: &Tally, region: &Region, doubt: Doubt, fault: Option<&Fault>) -> bool {
        let regions = match (doubt, fault) {
            (Doubt::None | Doubt::Undefined, _) => &mut self.undefined,
            (Doubt::Faulty, Some(_)) => &mut self.faulty,
            (Doubt::Unknown | Doubt::Faulty, _) => &mut self.unknown,
            (Doubt::Open, _) => &mut self.open,
        };
        let is_new = !tally.covers(region) && regions.insert(region);
        self.faults.extend(fault.filter(|_| is_new && doubt == Doubt::Faulty).cloned());
        is_new
    }

    pub fn is_doubtful(&self) -> bool {
        [&self.undefined, &self.unknown, &self.faulty, &self.open].into_iter().any(|regions| !regions.is_empty())
    }

    pub fn is_hopeless(&self) -> bool {
        self.open.len() > MOST_OPEN
    }

    /// Whether some faulty result is not true by another derivation.
    pub fn has_fault_outside(&self, tally: &Tally) -> bool {
        self.faulty.iter().any(|region| tally.leaves_out(region, &mut 0))
    }

    pub fn memory(&self) -> usize {
        [&self.undefined, &self.unknown, &self.faulty, &self.open].into_iter().map(RegionSet::memory).sum()
    }
}

impl Tally {
    pub fn new(constants: Rc<Constants>, width: usize) -> Tally {
        Tally {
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

    pub fn memory(&self) -> usize {
        self.rows.memory() + 4 * self.unindexed.capacity() + self.proved.memory() + self.undefined.memory()
    }

    fn as_row(&self, region: &Region) -> Option<Vec<Value>> {
        let small = |term: &Term| self.constants.find(term).filter(|value| Cell::of_value(*value).is_some());
        (region.constraints.is_empty() && !region.pattern.is_empty())
            .then(|| region.pattern.iter().map(small).collect())?
    }

    fn covers(&self, region: &Region) -> bool {
        self.proved.covers(region) || self.as_row(region).is_some_and(|row| self.rows.find(&row).is_some())
    }

    /// The parts of a region that are neither true nor in these sets.
    fn remainder(&self, region: &Region, sets: &[&RegionSet]) -> Overlay {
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
        *work += rest.work + if region.is_point() { 1 } else { self.memory() / 32 };
        found
    }

    /// From a round whose results stand for every derivation: the new undefined answers, the end if
    /// this is it, and the work that finding out took.
    pub fn conclude(&mut self, round: &Round, stuck: Option<Condition>) -> (Vec<Region>, Option<End>, usize) {
        let mut work = 0;
        let mut undefined: Vec<Region> = Vec::new();
        let mut unknown = round.unknown.iter().find(|region| self.leaves_out(region, &mut work)).cloned();
        for region in round.undefined.iter() {
            let mut rest = self.remainder(region, &[&self.undefined, &round.unknown, &round.faulty, &round.open]);
            for piece in rest.by_ref() {
                if piece.doubt != Doubt::None || !has_witness(&piece.region.constraints) {
                    unknown.get_or_insert(piece.region);
                } else if self.undefined.insert(&piece.region) {
                    undefined.push(piece.region.without_assured_sorts());
                }
            }
            work += rest.work;
        }
        if round.open.iter().any(|region| self.leaves_out(region, &mut work)) {
            return (undefined, None, work);
        }
        let fault = round.faulty.iter().zip(&round.faults).find(|(region, _)| self.leaves_out(region, &mut work));
        // A goal that nothing binds could be any, so it is no news that it could be an impure one.
        let is_unbound_call = |condition: &Condition| matches!(condition.test, Test::Type(Type::Unforeseen, _));
        let is_goal_unknown = unknown.iter().flat_map(Region::conditions).chain(&stuck).any(is_unbound_call);
        let end = fault
            .filter(|(_, fault)| !(is_goal_unknown && unknown.is_some() && matches!(fault.cause, Cause::Impure(_))))
            .map(|(_, fault)| End::Error(fault.clone()))
            .or(unknown.map(|region| End::Unknown(region.without_assured_sorts(), stuck)));
        (undefined, end.or(Some(End::Complete)), work)
    }
}
