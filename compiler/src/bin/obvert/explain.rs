//! `obvert explain`

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use obvert::emit::{explanation, html};
use obvert::inspect::Source;
use obvert::inspect::explain::{self, Explanation, Verdict};
use obvert::pipeline::Loaded;
use obvert::program::Program;
use obvert::report;

use crate::console::{Exit, Status, show, write_result};
use crate::input::{Input, protect, require_pure};
use crate::search::{catch_interrupts, is_interrupted};

/// About how many steps are shown of one explanation, unless the user says.
pub const STEPS: usize = 200;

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

    /// Explain this many answers
    #[arg(short = 'n', long, value_name = "N", default_value = "1")]
    answers: NonZeroUsize,

    /// Show about this many steps of each, and count the rest
    #[arg(long, value_name = "N", default_value_t = STEPS)]
    steps: usize,

    /// How to print the explanation
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,

    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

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

pub fn explain(Arguments { query, answers, steps, format, output, input }: &Arguments) -> Status {
    let (program, loaded) = input.load_with_places(std::slice::from_ref(query))?;
    protect(output, &loaded)?;
    catch_interrupts(true);
    let explanations = explanations(&program, &loaded, answers.get(), *steps)?;
    let query = loaded.query_text(&program.queries[0]);
    let text = match format {
        Format::Text => explanation::text(&explanations),
        Format::Json => explanation::json(&query, &explanations),
        Format::Html => html::explanation::html(&query, &explanations),
    };
    write_result(output.as_deref(), text.as_bytes())?;
    match explanations.first().map(|first| first.root.verdict) {
        Some(Verdict::True) => Ok(()),
        Some(Verdict::False) => Err(Exit::False),
        _ => Err(Exit::NoVerdict),
    }
}

/// Explains the first answers to a program's one query.
pub fn explanations(program: &Program, loaded: &Loaded, answers: usize, steps: usize) -> Status<Vec<Explanation>> {
    require_pure(program, loaded)?;
    explain::explain(&Source::new(program, loaded, is_interrupted), &program.queries[0], answers, steps).map_err(
        |fault| {
            show(&[report::run::fault(&fault, program, &loaded.dialect.operators)], &loaded.sources);
            Exit::Error
        },
    )
}
