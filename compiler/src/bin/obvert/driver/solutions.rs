//! The search that `obvert models` and `obvert abduce` share.

use std::time::Duration;

use clap::Args;
use obvert::unstable::extension::Reading;
use obvert::unstable::extension::engine::Halt;
use obvert::unstable::extension::stable::{Bounds, Failure, Solutions};
use obvert::unstable::front::Loaded;
use obvert::unstable::ir::Program;
use obvert::unstable::render::extension::SetWriter;
use obvert::unstable::render::findings::extension::{failure, no_solution};

use crate::arguments::limits::{EvaluationLimits, most, seconds};
use crate::terminal::console::{Exit, Status, show, write_result};
use crate::terminal::interrupt::{exit_after, exit_on_interrupt};

#[derive(Args)]
pub struct ModelSearch {
    /// Stop after N lines; 0 for all
    #[arg(short = 'n', long, value_name = "N", default_value_t = 0)]
    answers: usize,

    /// The ordered-logic component to look from [default: the most specific]
    #[arg(long, value_name = "NAME")]
    component: Option<String>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,

    /// Refuse a grounding with more symbols than this
    #[arg(long, value_name = "N", default_value_t = 10_000_000, help_heading = "Limits")]
    max_ground: usize,

    #[command(flatten)]
    limits: EvaluationLimits,
}

impl ModelSearch {
    /// Lets Ctrl-C and the timeout end the process, since the SAT solver looks for neither.
    pub fn watch(&self) {
        exit_on_interrupt();
        self.timeout.into_iter().for_each(exit_after);
    }

    pub fn reading(&self) -> Reading<'_> {
        Reading::Models(self.component.as_deref())
    }

    pub fn bounds(&self) -> Bounds {
        Bounds { limits: self.limits.get(), size: self.max_ground }
    }

    /// Prints each solution as it is found, or says that there is `none`.
    pub fn print(
        &self,
        solutions: Result<Solutions, Failure>,
        program: &Program,
        loaded: &Loaded,
        none: &str,
    ) -> Status {
        let operators = &loaded.dialect.operators;
        let solutions = solutions.map_err(|cause| {
            show(&[failure(&cause, program, operators)], &loaded.sources);
            match cause {
                Failure::TooLarge(_) | Failure::Halted(Halt::Steps | Halt::Memory, _) => Exit::NoVerdict,
                Failure::Infinite(_) | Failure::ThreeValued(_) | Failure::Halted(..) => Exit::Error,
            }
        })?;
        let (writer, violated) = (SetWriter::new(&solutions.atoms, operators), solutions.violated);
        let mut solutions = solutions.take(most(self.answers)).peekable();
        if solutions.peek().is_none() {
            show(&[no_solution(none, violated)], &loaded.sources);
            return Err(Exit::False);
        }
        solutions.try_for_each(|atoms| write_result(None, writer.line(&atoms).as_bytes()))
    }
}
