//! `obvert models`, and what `obvert abduce` shares with it.

use clap::Args;
use obvert::emit::extension::SetWriter;
use obvert::extension::Reading;
use obvert::extension::stable::{Bounds, Failure, Solutions};
use obvert::pipeline::Loaded;
use obvert::program::Program;
use obvert::report::extension::{failure, no_solution};

use crate::console::{Exit, Status, exit_on_interrupt, show, write_result};
use crate::input::{Input, Limits};

const EXAMPLES: &str = "\
Examples:
  obvert models examples/extensions/colouring.lp -n 1
  obvert models examples/extensions/penguin.lp --component penguin";

/// List the stable models
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    search: ModelSearch,

    #[command(flatten)]
    input: Input,
}

#[derive(Args)]
pub struct ModelSearch {
    /// Stop after N lines; 0 for all
    #[arg(short = 'n', value_name = "N", default_value_t = 0)]
    most: usize,

    /// The ordered-logic component to look from [default: the most specific]
    #[arg(long, value_name = "NAME")]
    component: Option<String>,

    /// Refuse a grounding with more symbols than this
    #[arg(long, value_name = "N", default_value_t = 10_000_000, help_heading = "Limits")]
    max_ground: usize,

    #[command(flatten)]
    limits: Limits,
}

pub fn models(Arguments { search, input }: &Arguments) -> Status {
    exit_on_interrupt();
    let (program, loaded) = input.load_as(search.reading(), &[])?;
    let solutions = Solutions::models(program.clone(), &loaded.extensions, search.bounds());
    search.print(solutions, &program, &loaded, "there is no stable model")
}

impl ModelSearch {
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
            Exit::Error
        })?;
        let (writer, violated) = (SetWriter::new(&solutions.atoms, operators), solutions.violated);
        let mut solutions = solutions.take(if self.most == 0 { usize::MAX } else { self.most }).peekable();
        if solutions.peek().is_none() {
            show(&[no_solution(none, violated)], &loaded.sources);
            return Err(Exit::False);
        }
        solutions.try_for_each(|atoms| write_result(None, writer.line(&atoms).as_bytes()))
    }
}
