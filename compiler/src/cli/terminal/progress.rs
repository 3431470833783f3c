//! A line on the terminal that shows that a long search is alive.

use std::io;
use std::io::IsTerminal;
use std::time::{Duration, Instant};

use crate::Answers;
use indicatif::{HumanBytes, HumanCount, ProgressBar};

/// How long a search may be silent before the line shows.
const QUIET: Duration = Duration::from_secs(1);

pub struct Progress {
    is_wanted: bool,
    started: Instant,
    last_output: Instant,
    bar: Option<ProgressBar>,
}

impl Progress {
    pub fn new(started: Instant) -> Progress {
        Progress { is_wanted: io::stderr().is_terminal(), started, last_output: started, bar: None }
    }

    pub fn update(&mut self, found: usize, search: &Answers) {
        let now = Instant::now();
        if self.is_wanted && now - self.last_output >= QUIET {
            let (seconds, steps, memory) =
                ((now - self.started).as_secs(), HumanCount(search.steps() as u64), HumanBytes(search.memory() as u64));
            let bar = self.bar.get_or_insert_with(ProgressBar::new_spinner);
            bar.set_message(format!(
                "{seconds} s, {} answers, {steps} steps, {memory} (Ctrl-C stops)",
                HumanCount(found as u64)
            ));
            bar.inc(1);
        }
    }

    /// Makes way for other output.
    pub fn clear(&mut self) {
        if self.is_wanted {
            self.bar.take().inspect(|bar| bar.finish_and_clear());
            self.last_output = Instant::now();
        }
    }
}
