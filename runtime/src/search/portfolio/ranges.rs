//! Holding back the answers that have arithmetic or type tests, so that those that touch can be given as one.

use super::Portfolio;
use crate::search::event::{Event, Truth};
use crate::solver::{Region, metered};

/// A range waits for at most this many steps, some tens of milliseconds, and for this many others. Each new one is
/// compared with all that wait.
const MOST_STEPS: u64 = 1 << 20;
const MOST_RANGES: usize = 32;
/// Joining may take this many steps, and then one in so many of all. Regions of many variables are costly to compare,
/// and seldom join.
const FREE_STEPS: u64 = 200_000;
const JOINING_ONE_IN: u64 = 8;

#[derive(Default)]
pub(super) struct Ranges {
    held: Vec<Region>,
    /// The step at which they are given.
    deadline: u64,
    /// The steps that joining has taken.
    steps: u64,
}

impl Portfolio {
    /// Takes a true answer with conditions.
    pub(super) fn hold_range(&mut self, region: Region) {
        if self.ranges.held.is_empty() {
            self.ranges.deadline = self.steps + MOST_STEPS;
        }
        if self.ranges.steps > FREE_STEPS + self.steps / JOINING_ONE_IN {
            return self.ranges.held.push(region);
        }
        let steps = metered(|| region.join_into(&mut self.ranges.held)).1 as u64;
        self.ranges.steps += steps;
        self.steps += steps;
    }

    pub(super) fn release_ranges_if_due(&mut self) {
        if !self.ranges.held.is_empty() && (self.steps >= self.ranges.deadline || self.ranges.held.len() >= MOST_RANGES)
        {
            self.release_ranges();
        }
    }

    pub(super) fn release_ranges(&mut self) {
        for region in self.ranges.held.drain(..) {
            // One that was reported as it stands is solved already.
            let (region, steps) = metered(|| if self.reported.has(&region) { region } else { region.solved() });
            self.steps += steps as u64;
            self.events.push_back(Event::Answer(region.without_assured_sorts(), Truth::True));
        }
    }
}
