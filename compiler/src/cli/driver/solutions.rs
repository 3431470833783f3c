//! The search that `obvert models` and `obvert abduce` share.

use std::time::Duration;

use crate::Stop;
use crate::unstable::extension::Reading;
use crate::unstable::extension::stable::{GroundingFailure, SolutionKind, Solutions};
use crate::unstable::front::{Diagnostic, Loaded};
use crate::unstable::inspect::km::{Checked, Obstacle, Procedure, Proviso};
use crate::unstable::ir::{Program, Region, Span, Term};
use crate::unstable::render::extension::{SetWriter, explanation};
use crate::unstable::render::findings::extension::{failure, holds_in, no_solution, obstacle};
use clap::Args;
use itertools::Itertools;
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

    pub fn ground(
        &self,
        kind: SolutionKind,
        program: &Program,
        loaded: &Loaded,
        budget: &mut Budget,
    ) -> Result<Solutions, GroundingFailure> {
        budget.check().map_err(|stop| GroundingFailure::Stopped(stop, Span::default()))?;
        // `--max-steps` does not limit the search of the ground program.
        Solutions::of(
            kind,
            program.clone(),
            &loaded.extensions,
            self.max_ground,
            &mut budget.part(self.limits.max_steps),
        )
    }

    /// Says why there is no grounding.
    pub fn failed(&self, cause: &GroundingFailure, program: &Program, loaded: &Loaded) -> Exit {
        let exit = match cause {
            GroundingFailure::Stopped(Stop::Time, _) => return self.stopped(&Stop::Time),
            GroundingFailure::Infinite(_) | GroundingFailure::ThreeValued(_) => Exit::Error,
            GroundingFailure::Stopped(Stop::Unknown | Stop::Error { .. }, _) => Exit::Error,
            GroundingFailure::TooLarge(_) | GroundingFailure::Stopped(..) => Exit::NoVerdict,
        };
        show(&[failure(cause, program, loaded)], &loaded.sources);
        exit
    }

    /// Prints each solution as it is found, and says whether there is one.
    pub fn print(&self, solutions: &mut Solutions, loaded: &Loaded, budget: &mut Budget) -> Status<bool> {
        let atoms: Vec<Term> = solutions.atoms.iter().map(|atom| loaded.extensions.as_written(atom)).collect();
        let (writer, mut has_one) = (SetWriter::new(&atoms, &loaded.dialect.operators), false);
        for solution in solutions.search(budget).take(most(self.answers)) {
            let atoms = solution.map_err(|stop| self.stopped(&stop))?;
            write_result(None, writer.line(&atoms).as_bytes())?;
            has_one = true;
        }
        Ok(has_one)
    }

    /// All the explanations that the Kakas-Mancarella procedure has, if it gets to the end soon and they hold in stable models.
    pub fn derive_all(&self, program: &Program, loaded: &Loaded, budget: &Budget) -> Option<Vec<Region>> {
        let procedure =
            Procedure::new(program.clone(), &loaded.extensions, Checked::All, budget.part(self.limits.max_steps / 10));
        procedure.proviso.is_none().then(|| procedure.take(most(self.answers)).try_collect().ok())?
    }

    /// Runs that procedure, and prints each explanation as it is found.
    pub fn derive(&self, program: &Program, loaded: &Loaded, checked: Checked, budget: &Budget) -> Status {
        let procedure =
            Procedure::new(program.clone(), &loaded.extensions, checked, budget.part(self.limits.max_steps));
        self.print_derived(procedure.proviso, procedure, program, loaded)
    }

    /// Prints its explanations, and says in which semantics they hold.
    pub fn print_derived(
        &self,
        proviso: Option<Proviso>,
        outcomes: impl Iterator<Item = Result<Region, Obstacle>>,
        program: &Program,
        loaded: &Loaded,
    ) -> Status {
        let mut has_one = false;
        for outcome in outcomes.take(most(self.answers)) {
            match outcome {
                Ok(atoms) => {
                    if !std::mem::replace(&mut has_one, true) {
                        show(&[holds_in(proviso)], &loaded.sources);
                    }
                    write_result(None, explanation(&atoms, &loaded.extensions, &loaded.dialect.operators).as_bytes())?;
                }
                Err(Obstacle::Stopped(Stop::Time)) => return Err(self.stopped(&Stop::Time)),
                Err(cause) => {
                    show(&[obstacle(&cause, program, loaded)], &loaded.sources);
                    let is_error = matches!(cause, Obstacle::Stopped(Stop::Error { .. }));
                    return Err(if is_error { Exit::Error } else { Exit::NoVerdict });
                }
            }
        }
        if !has_one {
            tell(no_solution(SolutionKind::Explanation, None));
        }
        if has_one { Ok(()) } else { Err(Exit::False) }
    }

    fn stopped(&self, stop: &Stop) -> Exit {
        let timeout = self.timeout.filter(|_| *stop == Stop::Time);
        tell(Diagnostic::note(timeout.map_or_else(|| stop.to_string(), timed_out)));
        Exit::NoVerdict
    }
}
