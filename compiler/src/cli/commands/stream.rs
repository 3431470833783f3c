//! `obvert stream`

use clap::Args;

use crate::Stop;
use crate::cli::arguments::input::{Input, require_pure};
use crate::cli::arguments::limits::ProofLimits;
use crate::cli::terminal::console::{Exit, Status, show, write_result};
use crate::cli::terminal::interrupt::exit_on_interrupt;
use crate::unstable::extension::Reading;
use crate::unstable::inspect::perpetual::{self, Outcome};
use crate::unstable::ir::Region;
use crate::unstable::ir::answer::AnswerText;
use crate::unstable::render::findings::extension::unfinished_stream;

/// Run a process that need not end, and print its answer to some depth
#[derive(Args)]
#[command(after_help = "Example:\n  obvert stream examples/extensions/hamming.lp -q 'hamming(L)' --depth 12")]
pub struct Arguments {
    /// The goal to run
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: String,

    /// How much of the answer to print: for a list, this many elements
    #[arg(long, value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u32).range(1..))]
    depth: u32,

    #[command(flatten)]
    limits: ProofLimits,

    #[command(flatten)]
    input: Input,
}

pub fn stream(Arguments { query, depth, limits, input }: &Arguments) -> Status {
    exit_on_interrupt();
    let (program, loaded) = input.load_as(Reading::Queries, std::slice::from_ref(query))?;
    require_pure(&program, &loaded)?;
    let query = program.queries.first().ok_or(Exit::Error)?;
    let text = |answer: Region| {
        AnswerText::goal(
            &program.as_written(answer).without_assured_sorts(),
            &query.variables,
            &loaded.dialect.operators,
        )
    };
    match perpetual::stream(&program, query, *depth as usize, limits.budget()) {
        Outcome::Answer(answer) => write_result(None, format!("{}.\n", text(answer)).as_bytes()),
        Outcome::False => write_result(None, b"false.\n").and(Err(Exit::False)),
        Outcome::Stopped(stop, answer) => {
            let so_far = (!answer.is_everything()).then(|| text(answer));
            show(&[unfinished_stream(&stop, so_far, &program, &loaded)], &loaded.sources);
            Err(if matches!(stop, Stop::Error { .. }) { Exit::Error } else { Exit::NoVerdict })
        }
    }
}
