//! `obvert run`

use clap::Args;
use obvert::unstable::front::Diagnostic;
use obvert::{Builder, Session};

use crate::arguments::engine::EngineName;
use crate::arguments::input::{Disk, Input, refused, reported};
use crate::arguments::limits::{QueryLimits, most};
use crate::driver::search::{Extent, QueryPrinter};
use crate::terminal::answers::{AnswerWriter, Format};
use crate::terminal::console::{Exit, Status, tell, write_failed};
use crate::terminal::interrupt::{SecondInterrupt, catch_interrupts, interrupt};

const EXAMPLES: &str = "\
Examples:
  obvert run examples/lists.lp -q 'not member(X, [a,b,c])'
  obvert run examples/policy.lp                     # the file's own queries
  obvert run -q 'not append(_, [c], L)' -n 5 --format json";

/// Answer queries
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A goal to answer in place of the files' queries; may be repeated
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    queries: Vec<String>,

    /// Stop each query after N answers; 0 for all [default: 20 for text, otherwise all]
    #[arg(short = 'n', long = "answers", value_name = "N")]
    most: Option<usize>,

    /// How to print answers
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// How to compute answers
    #[arg(long, value_enum, default_value_t = EngineName::Compiled)]
    engine: EngineName,

    /// Print each query's time, steps and memory to standard error
    #[arg(long)]
    stats: bool,

    #[command(flatten)]
    limits: QueryLimits,

    #[command(flatten)]
    input: Input,
}

pub fn run(arguments: &Arguments) -> Status {
    let builder = arguments.input.builder().engine(arguments.engine.engine(&arguments.input)?);
    let program = reported(arguments.queries.iter().fold(builder, Builder::query).build(&Disk))?;
    let goals = program.queries(arguments.limits.limits()).map_err(refused)?;
    if goals.is_empty() {
        tell(
            Diagnostic::error("there is no query to run")
                .with_help("give one with `-q GOAL`, or write `?- Goal.` in a file"),
        );
        return Err(Exit::Error);
    }
    catch_interrupts(SecondInterrupt::Exits);

    let extent = match (arguments.most, arguments.format) {
        (None, Format::Text) => Extent::Page("`-n N` shows N, and `-n 0` all"),
        (count, _) => Extent::First(most(count.unwrap_or(0))),
    };
    let mut printer = QueryPrinter {
        extent,
        limits: arguments.limits,
        caveat: arguments.engine.caveat(&program),
        shows_stats: arguments.stats,
        writer: AnswerWriter::new(arguments.format),
    };
    let mut session = Session::new().with_cancellation(interrupt());
    let mut exits: Vec<Exit> = Vec::new();
    for (index, goal) in goals.iter().enumerate() {
        let heading = format!("{}?- {}.", if index > 0 { "\n" } else { "" }, goal.text());
        let heading = (arguments.queries.len() != 1).then_some(heading.as_str());
        let mut answers = session.ask(goal, &[], arguments.limits.limits()).map_err(refused)?;
        exits.push(printer.print(goal, &mut answers, heading).map_err(|error| write_failed("the answers", &error))?);
        // The process is about to end, and freeing millions of answers and facts one by one takes a while.
        if index + 1 == goals.len() {
            std::mem::forget(answers);
        }
    }
    // A file's own queries may well be false.
    exits.retain(|exit| *exit != Exit::False || !arguments.queries.is_empty());
    [Exit::Error, Exit::NoVerdict, Exit::False].into_iter().find(|exit| exits.contains(exit)).map_or(Ok(()), Err)
}
