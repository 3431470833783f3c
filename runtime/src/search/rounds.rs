//! One strategy: rounds of depth-first search with a growing bound.

use crate::machine::{Machine, Oracle, Outcome};
use crate::solver::Region;

/// A round may always take this many steps.
const TRIVIAL: usize = 20_000;

/// A machine, and the bound that it is at.
///
/// The bound grows so that each round costs about twice the last, which keeps the work that is done
/// again within a constant factor. A round that turns out far dearer is given up for a smaller one.
pub(super) struct Rounds {
    pub machine: Box<Machine>,
    call: Region,
    /// The bound of the last round that was finished, and how far the current one is above it.
    finished: u32,
    stride: u32,
    last_cost: usize,
    cost: usize,
    /// Steps in all rounds.
    pub spent: usize,
}

impl Rounds {
    pub fn new(mut machine: Box<Machine>, call: &Region, first_bound: u32) -> Rounds {
        machine.start(call, first_bound, None);
        Rounds { machine, call: call.clone(), finished: first_bound - 1, stride: 1, last_cost: 0, cost: 0, spent: 0 }
    }

    pub fn run(&mut self, steps: usize, oracle: &dyn Oracle) -> Outcome {
        let (outcome, taken) = self.machine.run(steps, oracle);
        self.cost += taken;
        self.spent += taken;
        outcome
    }

    /// Starts the round after one that was finished.
    pub fn deepen(&mut self) {
        self.finished = self.finished.saturating_add(self.stride);
        if self.cost * 2 < self.last_cost * 3 {
            self.stride = self.stride.saturating_mul(2);
        } else if self.cost > self.last_cost * 4 {
            self.stride = self.stride.div_ceil(2);
        }
        self.last_cost = self.cost;
        self.restart(Some(self.finished));
    }

    /// Gives up a round that has overshot, and says whether it did.
    pub fn retreat(&mut self) -> bool {
        let overshot = self.stride > 1 && self.cost > TRIVIAL + 16 * self.last_cost;
        if overshot {
            self.stride /= 2;
            self.restart(None);
        }
        overshot
    }

    fn restart(&mut self, finished: Option<u32>) {
        self.cost = 0;
        self.machine.start(&self.call, self.finished.saturating_add(self.stride), finished);
    }
}
