//! `obvert explain`

use crate::Stop;
use crate::unstable::front::{Diagnostic, Loaded};
use crate::unstable::inspect::explain::Explanation;
use crate::unstable::inspect::{GoalVerdict, ProgramView, explain};
use crate::unstable::ir::Program;
use crate::unstable::render::{explanation, findings, html};
use clap::{Args, ValueEnum};
use obvert_runtime::unstable::Budget;

use crate::cli::arguments::input::{Input, require_pure};
use crate::cli::arguments::limits::QueryLimits;
use crate::cli::arguments::output::OutputPath;
use crate::cli::terminal::console::{Exit, Status, show, tell};
use crate::cli::terminal::interrupt::{SecondInterrupt, catch_interrupts, timed_out};

/// About how many steps are shown of one explanation, unless the user says: a few screens of text.
pub const STEPS: usize = 200;
/// The answers that `-n 0` explains. Nothing is printed until all are explained, and they may have no end.
const MOST_ANSWERS: usize = 10_000;

const EXAMPLES: &str = "\
Examples:
  obvert explain examples/policy.lp -q 'allowed(cleo, write, source)'
  obvert explain examples/policy.lp -q 'allowed(User, read, source)' -n 3 --format html -o why.html";

/// Show why a goal is true, false or undefined
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The goal to explain
    #[arg(short, long, value_name = "GOAL", allow_hyphen_values = true)]
    query: String,

    /// Explain this many answers; 0 for all, up to 10,000
    #[arg(short = 'n', long, value_name = "N", default_value_t = 1)]
    answers: usize,

    /// Show about this many steps of each, and count the rest
    #[arg(long, value_name = "N", default_value_t = STEPS)]
    steps: usize,

    /// How to print the explanation
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    #[command(flatten)]
    output: OutputPath,

    #[command(flatten)]
    limits: QueryLimits,

    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// A tree of lines
    Text,
    /// One object an answer
    Json,
    /// A page with trees that open and close
    Html,
}

pub fn explain(Arguments { query, answers, steps, format, output, limits, input }: &Arguments) -> Status {
    let (program, loaded) = input.load_with_places(std::slice::from_ref(query))?;
    output.check(&loaded)?;
    catch_interrupts(SecondInterrupt::Exits);
    let mut budget = limits.budget();
    let most = if *answers == 0 { MOST_ANSWERS } else { *answers };
    let explanations = explanations(&program, &loaded, most, *steps, &mut budget)?;
    if let (Err(Stop::Time), Some(timeout)) = (budget.check(), limits.timeout) {
        tell(Diagnostic::note(timed_out(timeout)));
    }
    if *answers == 0 && explanations.len() == most {
        tell(Diagnostic::note(format!("stopped after {most} answers; `-n N` explains N")));
    }
    let query = loaded.query_text(&program.queries[0]);
    let text = match format {
        Format::Text => explanation::text(&explanations),
        Format::Json => explanation::json(&query, &explanations),
        Format::Html => html::explanation::html(&query, &explanations),
    };
    output.write(&text)?;
    match explanations.first().map(|first| first.root.verdict) {
        Some(GoalVerdict::True) => Ok(()),
        Some(GoalVerdict::False) => Err(Exit::False),
        _ => Err(Exit::NoVerdict),
    }
}

/// Explains the first answers to a program's one query.
pub fn explanations(
    program: &Program,
    loaded: &Loaded,
    answers: usize,
    steps: usize,
    budget: &mut Budget,
) -> Status<Vec<Explanation>> {
    require_pure(program, loaded)?;
    explain::explain(&ProgramView::new(program, loaded), &program.queries[0], answers, steps, budget).map_err(|fault| {
        show(&[findings::run::fault(&fault, program, loaded)], &loaded.sources);
        Exit::Error
    })
}
