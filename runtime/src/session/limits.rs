//! The limits on a query, and why one stops short.

use std::time::Duration;

use thiserror::Error;

use crate::solver::fault::Fault;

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
    /// It was cancelled.
    #[error("cancelled")]
    Cancelled,
    /// Some instances depend on arithmetic whose operands are never known.
    #[error("the verdict depends on arithmetic whose operands are not known")]
    Unknown,
    /// A goal raised an error, such as a division by zero.
    #[error("{message}")]
    #[non_exhaustive]
    Error {
        /// What went wrong.
        message: String,
        #[doc(hidden)]
        fault: Box<Fault>,
    },
}

#[doc(hidden)]
impl From<Fault> for Stop {
    fn from(fault: Fault) -> Stop {
        Stop::Error { message: fault.to_string(), fault: Box::new(fault) }
    }
}
