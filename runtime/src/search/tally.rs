//! What has been found, and what a finished round lets us conclude.

use super::End;
use crate::fault::Fault;
use crate::solver::{Doubt, Region, RegionSet, has_witness};

/// A round with more open results than this is not going to be the last.
const MOST_OPEN: usize = 500;

/// The answers that were reported.
#[derive(Default)]
pub(super) struct Tally {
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
        !tally.proved.covers(region)
            && match (doubt, fault) {
                (Doubt::None | Doubt::Undefined, _) => self.undefined.insert(region),
                (Doubt::Faulty, Some(fault)) => {
                    self.faulty.insert(region) && self.faults.push_mut(fault.clone()) == fault
                }
                (Doubt::Unknown | Doubt::Faulty, _) => self.unknown.insert(region),
                (Doubt::Open, _) => self.open.insert(region),
            }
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
    /// Adds a true answer unless an earlier one covers it, and says whether it did.
    pub fn admit(&mut self, region: &Region) -> bool {
        self.proved.insert(region)
    }

    pub fn is_empty(&self) -> bool {
        self.proved.is_empty()
    }

    pub fn memory(&self) -> usize {
        self.proved.memory() + self.undefined.memory()
    }

    /// Whether some of a region may lie outside the true answers.
    fn leaves_out(&self, region: &Region, work: &mut usize) -> bool {
        if self.proved.is_finite() && !region.is_point() && region.conditions().next().is_none() {
            return true;
        }
        let mut rest = RegionSet::remainder(region, &[&self.proved]);
        let found = rest.next().is_some();
        *work += rest.work + if region.is_point() { 1 } else { self.proved.len() };
        found
    }

    /// From a round whose results stand for every derivation: the new undefined answers, the end if
    /// this is it, and the work that finding out took.
    pub fn conclude(&mut self, round: &Round) -> (Vec<Region>, Option<End>, usize) {
        let mut work = 0;
        let mut undefined: Vec<Region> = Vec::new();
        let mut unknown = round.unknown.iter().find(|region| self.leaves_out(region, &mut work)).cloned();
        for region in round.undefined.iter() {
            let mut rest = RegionSet::remainder(
                region,
                &[&self.proved, &self.undefined, &round.unknown, &round.faulty, &round.open],
            );
            for piece in rest.by_ref() {
                if piece.doubt != Doubt::None || !has_witness(&piece.region.constraints) {
                    unknown.get_or_insert(piece.region);
                } else if self.undefined.insert(&piece.region) {
                    undefined.push(piece.region);
                }
            }
            work += rest.work;
        }
        if round.open.iter().any(|region| self.leaves_out(region, &mut work)) {
            return (undefined, None, work);
        }
        let fault = round.faulty.iter().zip(&round.faults).find(|(region, _)| self.leaves_out(region, &mut work));
        let end = fault.map(|(_, fault)| End::Error(fault.clone())).or(unknown.map(End::Unknown));
        (undefined, end.or(Some(End::Complete)), work)
    }
}
