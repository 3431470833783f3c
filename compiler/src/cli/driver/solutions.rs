//! The search that `obvert models` and `obvert abduce` share.

use std::time::Duration;

use crate::Stop;
use crate::unstable::extension::Reading;
use crate::unstable::extension::stable::{GroundingFailure, SolutionKind, Solutions};
use crate::unstable::front::{Diagnostic, Loaded};
use crate::unstable::ir::Program;
use crate::unstable::render::extension::SetWriter;
use crate::unstable::render::findings::extension::{failure, no_solution};
use clap::Args;
use obvert_runtime::unstable::Budget;

use crate::cli::arguments::limits::{EvaluationLimits, most, seconds, timed};
use crate::cli::terminal::console::{Exit, Status, show, tell, write_result};
use crate::cli::terminal::interrupt::{exit_on_interrupt, timed_out};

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
    /// The budget of the whole command, with its clock running. From now on, Ctrl-C ends the process.
    pub fn start(&self) -> Status<Budget> {
        exit_on_interrupt();
        let mut budget = self.limits.memory.budget_with(timed(self.timeout));
        budget.check().map_err(|stop| self.stopped(&stop))?;
        Ok(budget)
    }

    pub fn reading(&self) -> Reading<'_> {
        Reading::Models(self.component.as_deref())
    }

    /// Prints each solution as it is found, or says that there is none.
    pub fn print(&self, kind: SolutionKind, program: &Program, loaded: &Loaded, mut budget: Budget) -> Status {
        let operators = &loaded.dialect.operators;
        budget.check().map_err(|stop| self.stopped(&stop))?;
        // `--max-steps` limits only the grounding.
        let mut grounding = budget.part(self.limits.max_steps);
        let solutions = Solutions::of(kind, program.clone(), &loaded.extensions, self.max_ground, &mut grounding);
        let solutions = solutions.map_err(|cause| {
            let exit = match &cause {
                GroundingFailure::Stopped(Stop::Time, _) => return self.stopped(&Stop::Time),
                GroundingFailure::Infinite(_) | GroundingFailure::ThreeValued(_) => Exit::Error,
                GroundingFailure::Stopped(Stop::Unknown | Stop::Error { .. }, _) => Exit::Error,
                GroundingFailure::TooLarge(_) | GroundingFailure::Stopped(..) => Exit::NoVerdict,
            };
            show(&[failure(&cause, program, loaded)], &loaded.sources);
            exit
        })?;
        let (writer, violated) = (SetWriter::new(&solutions.atoms, operators), solutions.violated);
        let mut solutions = solutions.search(&mut budget).take(most(self.answers)).peekable();
        if solutions.peek().is_none() {
            show(&[no_solution(kind, violated)], &loaded.sources);
            return Err(Exit::False);
        }
        for solution in solutions {
            let atoms = solution.map_err(|stop| self.stopped(&stop))?;
            write_result(None, writer.line(&atoms).as_bytes())?;
        }
        Ok(())
    }

    fn stopped(&self, stop: &Stop) -> Exit {
        let timeout = self.timeout.filter(|_| *stop == Stop::Time);
        tell(Diagnostic::note(timeout.map_or_else(|| stop.to_string(), timed_out)));
        Exit::NoVerdict
    }
}
