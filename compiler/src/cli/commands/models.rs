//! `obvert models`

use crate::unstable::extension::stable::SolutionKind;
use clap::Args;

use crate::cli::arguments::input::Input;
use crate::cli::driver::solutions::ModelSearch;
use crate::cli::terminal::console::Status;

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
    let budget = search.start()?;
    let (program, loaded) = input.load_as(search.reading(), &[])?;
    search.print(SolutionKind::Model, &program, &loaded, budget)
}
