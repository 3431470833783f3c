//! `obvert abduce`

use crate::unstable::extension::stable::SolutionKind;
use crate::unstable::render::findings::extension::no_abducibles;
use clap::Args;

use crate::cli::arguments::input::{Input, require_pure};
use crate::cli::driver::solutions::ModelSearch;
use crate::cli::terminal::console::{Status, tell};

/// List the least sets of assumptions that make a goal true
#[derive(Args)]
#[command(after_help = "Example:\n  obvert abduce examples/extensions/circuit.lp -q 'value(sum, 1), value(carry, 0)'")]
pub struct Arguments {
    /// The goal to explain; if repeated, all are explained together
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true, required = true)]
    queries: Vec<String>,

    #[command(flatten)]
    search: ModelSearch,

    #[command(flatten)]
    input: Input,
}

pub fn abduce(Arguments { queries, search, input }: &Arguments) -> Status {
    let budget = search.start()?;
    let (program, loaded) = input.load_as(search.reading(), queries)?;
    require_pure(&program, &loaded)?;
    if loaded.extensions.abducibles.is_empty() {
        tell(no_abducibles());
    }
    search.print(SolutionKind::Explanation, &program, &loaded, budget)
}
