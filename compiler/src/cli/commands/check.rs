//! `obvert check`

use crate::unstable::extension::transaction::UpdatePolicy;
use crate::unstable::extension::{Reading, constraint, transaction};
use crate::unstable::render::findings;
use crate::unstable::render::findings::check;
use crate::unstable::render::findings::extension::CheckedIn;
use clap::Args;

use crate::cli::arguments::input::Input;
use crate::cli::arguments::limits::EvaluationLimits;
use crate::cli::driver::transaction::{exit_of, refused};
use crate::cli::terminal::console::{Exit, Status, show, write_result};
use crate::cli::terminal::interrupt::exit_on_interrupt;

/// Report mistakes, violated constraints, the program's class and strata, and what Prolog would get wrong
#[derive(Args)]
#[command(after_help = "Example:\n  obvert check examples/game.lp")]
pub struct Arguments {
    #[command(flatten)]
    limits: EvaluationLimits,

    #[command(flatten)]
    input: Input,
}

pub fn check(Arguments { limits, input }: &Arguments) -> Status {
    exit_on_interrupt();
    let (program, loaded) = input.load_as(Reading::Check, &[])?;
    let extensions = &loaded.extensions;
    show(&findings::purity::impure_predicates(&program), &loaded.sources);
    let (summary, diagnostics) = check::summary(&program, &loaded.sources);
    show(&diagnostics, &loaded.sources);
    // The status matters even to a reader that has closed its pipe.
    write_result(None, summary.as_bytes()).or_else(|exit| if exit == Exit::Done { Ok(()) } else { Err(exit) })?;

    for &call in &extensions.transactions {
        transaction::compile(&mut program.clone(), call, extensions, UpdatePolicy::default())
            .map_err(|refusal| refused(&refusal, &program, &loaded))?;
    }
    let breaches = constraint::check(&program, extensions, &limits.budget());
    let describe = |breach| findings::extension::breach(breach, CheckedIn::Program, &program, &loaded);
    show(&breaches.iter().map(describe).collect::<Vec<_>>(), &loaded.sources);
    if breaches.is_empty() { Ok(()) } else { Err(exit_of(&breaches)) }
}
