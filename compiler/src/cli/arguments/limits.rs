//! The arguments that say how much a command may spend.

use std::time::Duration;

use crate::Limits;
use bytesize::ByteSize;
use clap::Args;
use obvert_runtime::unstable::Budget;

use crate::cli::terminal::interrupt::interrupt;

#[derive(Args, Clone, Copy)]
pub struct Memory {
    /// Stop a search that needs more memory than this, such as 500M or 2GiB
    #[arg(long, value_name = "SIZE", default_value = "4GiB", help_heading = "Limits")]
    max_memory: ByteSize,
}

impl Memory {
    pub fn bytes(self) -> usize {
        // A search that is about to stop may hold twice its limit, and the allocator may map twice what is held.
        usize::try_from(self.max_memory.as_u64().min(address_space() / 8)).unwrap_or(usize::MAX)
    }

    /// A budget that only memory and Ctrl-C end.
    pub fn budget(self) -> Budget {
        self.budget_with(Limits::default())
    }

    /// The same, with the time and the steps of these limits.
    pub fn budget_with(self, limits: Limits) -> Budget {
        Budget::new(limits.with_memory(self.bytes())).with_cancellation(interrupt())
    }

    /// The limit that was reached, and what sets it.
    pub fn reached(self) -> (String, &'static str) {
        let limit = ByteSize(self.bytes() as u64);
        let is_capped = limit < self.max_memory;
        let advice =
            if is_capped { "that is an eighth of what `ulimit` allows" } else { "`--max-memory` sets the limit" };
        (format!("stopped at the memory limit of {limit}"), advice)
    }
}

/// The bytes that the system lets this process map. An allocation past that would abort it.
#[cfg(target_os = "linux")]
fn address_space() -> u64 {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|each| getrlimit(each).current).min().unwrap_or(u64::MAX)
}

#[cfg(not(target_os = "linux"))]
fn address_space() -> u64 {
    u64::MAX
}

/// The limits on each query.
#[derive(Args, Clone, Copy)]
pub struct QueryLimits {
    /// Stop compiling, and each query, after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    pub timeout: Option<Duration>,

    #[command(flatten)]
    pub memory: Memory,
}

impl QueryLimits {
    pub fn limits(self) -> Limits {
        timed(self.timeout).with_memory(self.memory.bytes())
    }

    pub fn budget(self) -> Budget {
        self.memory.budget_with(timed(self.timeout))
    }
}

/// The limits on a question that may well have no answer.
#[derive(Args, Clone, Copy)]
pub struct ProofLimits {
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value = "10", help_heading = "Limits")]
    timeout: Duration,
    #[command(flatten)]
    memory: Memory,
}

impl ProofLimits {
    pub fn budget(self) -> Budget {
        self.memory.budget_with(timed(Some(self.timeout)))
    }
}

/// The limits on a goal that has to be run to its end.
#[derive(Args)]
pub struct EvaluationLimits {
    /// Give up on an evaluation after this many steps
    #[arg(long, value_name = "N", default_value_t = 50_000_000, help_heading = "Limits")]
    pub max_steps: usize,

    #[command(flatten)]
    pub memory: Memory,
}

impl EvaluationLimits {
    pub fn budget(&self) -> Budget {
        self.memory.budget_with(Limits::default().with_steps(self.max_steps))
    }
}

/// The limits that `--timeout` sets.
pub fn timed(timeout: Option<Duration>) -> Limits {
    Limits::default().with_time(timeout.unwrap_or(Duration::MAX))
}

/// How many answers `-n` asks for.
pub fn most(count: usize) -> usize {
    if count == 0 { usize::MAX } else { count }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|seconds| *seconds > 0.0)
        .ok_or("expected a positive number of seconds, such as 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
