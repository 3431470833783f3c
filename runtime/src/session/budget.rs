//! What a piece of work may spend, and why it stops.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::{Limits, Stop};

/// The clock is read once in this many steps, which is well under a millisecond.
const STEPS_PER_READING: usize = 1 << 12;

/// A way to stop queries from another thread, or from a signal handler. Its clones are one and the same.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    /// Stops each query that has it, now or later, with [`Stop::Cancelled`].
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Lets later queries run again.
    pub fn reset(&self) {
        self.0.store(false, Ordering::Relaxed);
    }
}

/// Limits on time, steps and memory, a way to cancel, and what has been spent of them.
#[derive(Clone, Debug, Default)]
pub struct Budget {
    limits: Limits,
    cancellation: Option<Cancellation>,
    steps: usize,
    /// The steps at the last reading of the clock.
    read_at: usize,
    /// The time used until then, and when that was. There is none while the work is paused, or if time is not limited.
    time: Duration,
    since: Option<Instant>,
}

impl Budget {
    /// A budget of which nothing is spent. Its time starts with the first step.
    pub fn new(limits: Limits) -> Budget {
        Budget { limits, ..Budget::default() }
    }

    /// The same budget, which this can also end.
    #[must_use]
    pub fn with_cancellation(self, cancellation: Cancellation) -> Budget {
        Budget { cancellation: Some(cancellation), ..self }
    }

    /// A budget for a part of the work: all the time that is left, and no more than these steps.
    #[must_use]
    pub fn part(&self, steps: usize) -> Budget {
        let limits = self.limits.with_steps(self.limits.steps.min(self.steps.saturating_add(steps)));
        Budget { limits, ..self.clone() }
    }

    /// Takes over what a [`part`](Budget::part) of it has spent.
    pub fn absorb(&mut self, part: Budget) {
        *self = Budget { limits: self.limits, ..part };
    }

    /// Reads the clock, or starts it, and says whether the work may go on. It is for work that is not counted in steps.
    pub fn check(&mut self) -> Result<(), Stop> {
        self.read_clock();
        self.spend(0)
    }

    /// The bytes that the work may hold.
    pub fn memory(&self) -> usize {
        // Estimates are added up in a `usize`, so on a 32-bit target they must stay well below its end.
        self.limits.memory.min(usize::MAX / 4)
    }

    /// The steps spent so far.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// Counts some steps, and says whether the work may go on.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        self.steps = self.steps.saturating_add(steps);
        if self.since.is_none() || self.steps - self.read_at >= STEPS_PER_READING {
            self.read_clock();
        }
        if self.cancellation.as_ref().is_some_and(Cancellation::is_cancelled) {
            Err(Stop::Cancelled)
        } else if self.steps > self.limits.steps {
            Err(Stop::Steps)
        } else if self.time >= self.limits.time {
            Err(Stop::Time)
        } else {
            Ok(())
        }
    }

    /// Says whether the work may hold this many bytes.
    pub fn hold(&self, bytes: usize) -> Result<(), Stop> {
        if bytes > self.limits.memory { Err(Stop::Memory) } else { Ok(()) }
    }

    /// Stops the clock until the next step.
    pub fn pause(&mut self) {
        self.read_clock();
        self.since = None;
    }

    fn read_clock(&mut self) {
        if self.limits.time != Duration::MAX {
            let now = Instant::now();
            self.time += self.since.replace(now).map_or(Duration::ZERO, |since| now - since);
            self.read_at = self.steps;
        }
    }
}
