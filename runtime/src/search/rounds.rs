//! Iterative deepening: one strategy's rounds of depth-first search, with a growing bound.

use crate::machine::{DepthBound, Machine, Measure, RunResult, TabledCalls};
use crate::solver::Region;

/// A round should take about twice the steps of the last. Below this percentage of them, the stride doubles.
const CHEAP_PERCENT: u64 = 150;
/// Above this percentage, the stride halves.
const COSTLY_PERCENT: u64 = 400;
/// A round is abandoned when it has taken this many times the steps of the last, and `ALWAYS_ALLOWED` more.
const OVERSHOOT_FACTOR: u64 = 16;
/// The first rounds take so few steps that their ratios say nothing.
const ALWAYS_ALLOWED: u64 = 20_000;

/// A machine, and the bound that it is at.
///
/// The bound grows so that each round costs about twice the last, which keeps the work that is done
/// again within a constant factor. A round that turns out far more costly is abandoned for a smaller one.
pub(super) struct Rounds {
    pub machine: Box<Machine>,
    call: Region,
    first: DepthBound,
    /// The limit of the last round that was finished, and how far the current one is above it.
    finished: u32,
    stride: u32,
    /// The steps of those two rounds.
    last_cost: u64,
    cost: u64,
    /// Steps in all rounds.
    pub spent: u64,
}

impl Rounds {
    pub fn new(mut machine: Box<Machine>, call: &Region, first: DepthBound) -> Rounds {
        machine.start(call, first);
        Rounds {
            machine,
            call: call.clone(),
            first,
            finished: first.limit - 1,
            stride: 1,
            last_cost: 0,
            cost: 0,
            spent: 0,
        }
    }

    /// Runs for about this many steps. Returns why it stopped, and how many it took.
    pub fn run(&mut self, steps: usize, tabled: &dyn TabledCalls) -> (RunResult, u64) {
        let (outcome, taken) = self.machine.run(steps, tabled);
        self.cost += taken as u64;
        self.spent += taken as u64;
        (outcome, taken as u64)
    }

    /// Starts the round after one that was finished.
    pub fn deepen(&mut self) {
        self.finished = self.limit();
        if self.cost * 100 < self.last_cost * CHEAP_PERCENT {
            self.stride = self.stride.saturating_mul(2);
        } else if self.cost * 100 > self.last_cost * COSTLY_PERCENT {
            self.stride = self.stride.div_ceil(2);
        }
        self.last_cost = self.cost;
        // The last round reported each proof that fits its limit. That is so only if what a proof leaves of the limit
        // shows its whole cost, and no negation in it can come out otherwise with a higher one.
        let is_comparable = self.first.measure == Measure::Size && !self.machine.has_truncated_negation;
        self.restart(is_comparable.then(|| self.limit() - self.finished));
    }

    /// Starts again with a smaller stride if this round has overshot, and says whether it did.
    pub fn retreat(&mut self) -> bool {
        let overshot = self.stride > 1 && self.cost > ALWAYS_ALLOWED + OVERSHOOT_FACTOR * self.last_cost;
        if overshot {
            self.stride /= 2;
            self.restart(None);
        }
        overshot
    }

    fn limit(&self) -> u32 {
        self.finished.saturating_add(self.stride)
    }

    fn restart(&mut self, hidden_from: Option<u32>) {
        self.cost = 0;
        self.machine.start(&self.call, DepthBound { limit: self.limit(), hidden_from, ..self.first });
    }
}
