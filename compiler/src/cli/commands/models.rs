//! `obvert models`

use crate::unstable::extension::stable::SolutionKind;
use crate::unstable::render::findings::extension::{clash, no_solution};
use clap::Args;

use crate::cli::arguments::input::Input;
use crate::cli::driver::solutions::ModelSearch;
use crate::cli::terminal::console::{Exit, Status, show};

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

pub fn models(Arguments { search, input }: &Arguments) -> Status {
    let mut budget = search.start()?;
    let (program, loaded) = input.load_as(search.reading(), &[])?;
    let solutions = search.ground(SolutionKind::Model, &program, &loaded, &mut budget);
    let mut solutions = solutions.map_err(|cause| search.failed(&cause, &program, &loaded))?;
    if search.print(&mut solutions, &loaded, &mut budget)? {
        return Ok(());
    }
    let note = match solutions.violated {
        None => clash(&solutions.clash(&mut budget)),
        violated => no_solution(SolutionKind::Model, violated),
    };
    show(&[note], &loaded.sources);
    Err(Exit::False)
}
