//! Running a search within limits.

use std::time::{Duration, Instant};

use thiserror::Error;

use crate::engine::Search;
use crate::event::{End, Event, Truth};
use crate::solver::Region;

/// How much a query may spend. The default is 4 GiB of memory, and any time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub(crate) time: Duration,
    pub(crate) steps: usize,
    pub(crate) memory: usize,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { time: Duration::MAX, steps: usize::MAX, memory: usize::try_from(4_u64 << 30).unwrap_or(usize::MAX) }
    }
}

impl Limits {
    /// Limits the time spent searching. The caller's time between answers does not count.
    #[must_use]
    pub fn with_time(self, time: Duration) -> Limits {
        Limits { time, ..self }
    }

    /// Limits the steps, which are about one for each call. Unlike time, they are the same on every run.
    #[must_use]
    pub fn with_steps(self, steps: usize) -> Limits {
        Limits { steps, ..self }
    }

    /// Limits the bytes that the search and its tables hold.
    #[must_use]
    pub fn with_memory(self, memory: usize) -> Limits {
        Limits { memory, ..self }
    }
}

/// Why a query ended without all its answers. Those that it gave still hold.
#[derive(Clone, Debug, PartialEq, Eq, Error)]
#[non_exhaustive]
pub enum Stop {
    /// It used its time.
    #[error("stopped at the time limit")]
    Time,
    /// It used its steps.
    #[error("stopped at the limit on steps")]
    Steps,
    /// It needs more memory than it may have.
    #[error("stopped at the memory limit")]
    Memory,
    /// Some instances depend on arithmetic whose operands are never known.
    #[error("the verdict depends on arithmetic whose operands are not known")]
    Unknown,
    /// A goal raised an error, such as a division by zero.
    #[error("{message}")]
    #[non_exhaustive]
    Error {
        /// What went wrong.
        message: String,
    },
}

/// The answers of a search, and then a [`Stop`] unless they are all.
pub struct Bounded {
    /// `None` once it is over.
    search: Option<Search>,
    left: Limits,
    /// How the search ended, if it did so by itself.
    pub end: Option<End>,
}

impl Bounded {
    /// `start` makes the search, given the bytes that it may use.
    pub fn new(limits: Limits, start: impl FnOnce(usize) -> Search) -> Bounded {
        Bounded { search: Some(start(limits.memory)), left: limits, end: None }
    }
}

impl Iterator for Bounded {
    type Item = Result<(Region, Truth), Stop>;

    fn next(&mut self) -> Option<Self::Item> {
        let (search, started) = (self.search.as_mut()?, Instant::now());
        let stop = loop {
            if search.steps() > self.left.steps {
                break Some(Stop::Steps);
            }
            if started.elapsed() >= self.left.time {
                break Some(Stop::Time);
            }
            match search.advance() {
                Event::Working => {}
                Event::Answer(region, truth) => {
                    self.left.time = self.left.time.saturating_sub(started.elapsed());
                    return Some(Ok((region, truth)));
                }
                Event::End(end) => {
                    break match self.end.insert(end) {
                        End::Complete => None,
                        End::Unknown(..) => Some(Stop::Unknown),
                        End::Error(fault) => Some(Stop::Error { message: fault.to_string() }),
                        End::Memory => Some(Stop::Memory),
                    };
                }
            }
        };
        self.search = None;
        stop.map(Err)
    }
}
