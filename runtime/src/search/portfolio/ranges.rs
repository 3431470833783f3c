//! Holding back the answers that have arithmetic or type tests, so that those that touch can be given as one.

use super::Portfolio;
use crate::search::event::{Event, Truth};
use crate::solver::{Region, metered};
use rustc_hash::FxHashSet;

/// A range waits for at most this many steps, some tens of milliseconds, and for this many others. Each new one is
/// compared with all that wait.
const MOST_STEPS: u64 = 1 << 20;
const MOST_RANGES: usize = 32;
/// Joining may take this many steps, and then one in so many of all. Regions of many variables are costly to compare,
/// and seldom join.
const FREE_STEPS: u64 = 400_000;
const JOINING_ONE_IN: u64 = 8;

#[derive(Default)]
pub(super) struct Ranges {
    held: Vec<Region>,
    /// Those that came. They are solved, and a union is not yet.
    solved: FxHashSet<Region>,
    /// The step at which they are given.
    deadline: u64,
    /// The steps that joining has taken.
    steps: u64,
}

impl Portfolio {
    /// Takes a true answer with conditions.
    pub(super) fn hold_range(&mut self, region: Region) {
        self.ranges.solved.insert(region.clone());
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

    /// Joins an answer without conditions to a range that is held, if it is an integer at one end of that.
    pub(super) fn join_point(&mut self, point: &Region) -> bool {
        let held = &mut self.ranges.held;
        let (is_joined, steps) = metered(|| !held.is_empty() && point.extend_one_of(held));
        self.steps += steps as u64;
        is_joined
    }

    pub(super) fn release_ranges_if_due(&mut self) {
        if !self.ranges.held.is_empty() && (self.steps >= self.ranges.deadline || self.ranges.held.len() >= MOST_RANGES)
        {
            self.release_ranges();
        }
    }

    #[inline]
    pub(super) fn release_ranges(&mut self) {
        if self.ranges.held.is_empty() {
            return;
        }
        for region in self.ranges.held.drain(..) {
            let (region, steps) =
                metered(|| if self.ranges.solved.contains(&region) { region } else { region.solved() });
            self.steps += steps as u64;
            self.events.push_back(Event::Answer(region.without_assured_sorts(), Truth::True));
        }
        self.ranges.solved.clear();
    }
}
