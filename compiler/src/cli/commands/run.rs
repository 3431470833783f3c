//! `obvert run`

use crate::unstable::api::{stages, value_of};
use crate::unstable::backend::sql::Dialect;
use crate::unstable::front::{Diagnostic, Sources, field_term, read_goal};
use crate::unstable::ir::Query;
use crate::{Builder, Goal, Program, Session, Value};
use clap::Args;

use crate::cli::arguments::engine::EngineName;
use crate::cli::arguments::input::{Disk, Input, refused, reported};
use crate::cli::arguments::limits::{QueryLimits, most};
use crate::cli::driver::search::{Extent, QueryPrinter};
use crate::cli::terminal::answers::{AnswerWriter, Format};
use crate::cli::terminal::console::{Exit, Status, refuse, tell, write_failed};
use crate::cli::terminal::interrupt::{SecondInterrupt, catch_interrupts, interrupt};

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

    /// Give a variable of the queries a value, which is read as a CSV field is and never as a goal; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = binding)]
    bind: Vec<(String, Value)>,
    /// Stop each query after N answers; 0 for all [default: 20 for text, otherwise all]
    #[arg(short = 'n', long = "answers", value_name = "N")]
    most: Option<usize>,

    /// How to print answers
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// With `--format sql`, the engine [default: duckdb]
    #[arg(long, value_enum)]
    dialect: Option<Dialect>,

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

fn binding(text: &str) -> Result<(String, Value), &'static str> {
    let (name, field) = text.split_once('=').ok_or("expected a variable and its value, as in User=ann")?;
    Ok((name.to_owned(), value_of(field_term(field.trim().as_bytes()))))
}

/// The program's queries, each with the values of its parameters.
fn goals(program: &Program, Arguments { bind, limits, .. }: &Arguments) -> Status<Vec<(Goal, Vec<Value>)>> {
    if bind.is_empty() {
        return Ok(program
            .queries(limits.limits())
            .map_err(refused)?
            .into_iter()
            .map(|goal| (goal, Vec::new()))
            .collect());
    }
    let (normal, loaded, _) = stages(program);
    let has = |query: &Query, name: &str| {
        let goal = read_goal(query.span.file, loaded.sources.snippet(query.span), &loaded.dialect);
        goal.is_ok_and(|goal| goal.variables.iter().any(|variable| variable.name.as_str() == name))
    };
    let prepare = |query: &Query| {
        // One that no query has is left to be refused.
        let is_wanted = |name: &str| has(query, name) || !normal.queries.iter().any(|other| has(other, name));
        let (names, values): (Vec<&str>, Vec<Value>) =
            bind.iter().filter(|(name, _)| is_wanted(name)).map(|(name, value)| (name.as_str(), value.clone())).unzip();
        Ok((program.prepare(loaded.sources.snippet(query.span), &names, limits.limits()).map_err(refused)?, values))
    };
    normal.queries.iter().map(prepare).collect()
}

pub fn run(arguments: &Arguments) -> Status {
    let misuse = match (arguments.format == Format::Sql, arguments.most, arguments.dialect) {
        (true, Some(1..), _) => Some("a condition needs all the answers, so `--format sql` takes no `-n`"),
        (false, _, Some(_)) => Some("`--dialect` goes only with `--format sql`"),
        _ => None,
    };
    refuse(misuse.map(Diagnostic::error).as_slice(), &Sources::default())?;
    let builder = arguments.input.builder().engine(arguments.engine.engine(&arguments.input)?);
    let program = reported(arguments.queries.iter().fold(builder, Builder::query).build(&Disk))?;
    let goals = goals(&program, arguments)?;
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
    for (index, (goal, values)) in goals.iter().enumerate() {
        let heading = format!("{}?- {}.", if index > 0 { "\n" } else { "" }, goal.text());
        let heading = (arguments.queries.len() != 1).then_some(heading.as_str());
        let mut answers = session.ask(goal, values, arguments.limits.limits()).map_err(refused)?;
        let exit = match arguments.format {
            Format::Sql => printer.print_filter(&program, goal, &mut answers, arguments.dialect.unwrap_or_default()),
            _ => printer.print(goal, &mut answers, heading),
        };
        exits.push(exit.map_err(|error| write_failed("the answers", &error))?);
        // The process is about to end, and freeing millions of answers and facts one by one takes a while.
        if index + 1 == goals.len() {
            std::mem::forget(answers);
        }
    }
    // A file's own queries may well be false.
    exits.retain(|exit| *exit != Exit::False || !arguments.queries.is_empty());
    [Exit::Error, Exit::NoVerdict, Exit::False].into_iter().find(|exit| exits.contains(exit)).map_or(Ok(()), Err)
}
