//! `obvert check`

use clap::Args;
use obvert::report::{self, check};

use crate::console::{Status, show, write_result};
use crate::input::Input;

/// Report mistakes, the program's class and strata, and what Prolog would get wrong
#[derive(Args)]
#[command(after_help = "Example:\n  obvert check examples/game.lp")]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
}

pub fn check(arguments: &Arguments) -> Status {
    let (program, loaded) = arguments.input.load_files()?;
    show(&report::impure_predicates(&program), &loaded.sources);
    let (summary, diagnostics) = check::summary(&program, &loaded.sources);
    show(&diagnostics, &loaded.sources);
    write_result(None, summary.as_bytes())
}
