//! `obvert prove`

use crate::Stop;
use crate::unstable::extension::Reading;
use crate::unstable::front::Diagnostic;
use crate::unstable::prove::verdict::{Verdict, ask_for_violations, decide, deny_queries};
use crate::unstable::render::findings::run::fault;
use crate::unstable::render::verdict::Summary;
use clap::{Args, ValueEnum};

use crate::cli::arguments::input::{Input, require_pure};
use crate::cli::arguments::limits::ProofLimits;
use crate::cli::terminal::console::{Exit, Status, refuse, show, write_result};
use crate::cli::terminal::interrupt::{SecondInterrupt, catch_interrupts};

const EXAMPLES: &str = "\
Examples:
  obvert prove examples/proofs/sort.lp -q 'forall(sort_list(L, S), ordered(S))' --trace
  obvert prove examples/proofs/tickets.lp           # its integrity constraints

Exit status: 0 proved, 1 refuted, 3 unknown";

/// Prove a formula for all values of its variables, or find a smallest counter-example
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The formula [default: that no integrity constraint has an answer]
    #[arg(short, long = "query", value_name = "FORMULA", allow_hyphen_values = true)]
    query: Option<String>,
    /// Show the derivation
    #[arg(long)]
    trace: bool,
    /// How to print the verdict
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    limits: ProofLimits,
    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The verdict as a word, and then its evidence
    Text,
    /// One object
    Json,
}

pub fn prove(Arguments { query, trace, format, limits, input }: &Arguments) -> Status {
    let (mut program, loaded) =
        if query.is_some() { input.load(query.as_slice())? } else { input.load_as(Reading::Check, &[])? };
    match query {
        Some(_) => deny_queries(&mut program),
        None => ask_for_violations(&mut program, &loaded.extensions.constraints),
    }
    let nothing = Diagnostic::error("there is nothing to prove")
        .with_help("give a formula with `-q`, or write a constraint `:- Goal.` in a file");
    refuse(program.queries.is_empty().then_some(nothing).as_slice(), &loaded.sources)?;
    require_pure(&program, &loaded)?;
    catch_interrupts(SecondInterrupt::Exits);
    let verdicts = decide(program.clone(), &mut limits.budget(), *trace);
    for (_, verdict) in &verdicts {
        if let Verdict::Unknown { stop: Some(Stop::Error { fault: error, .. }), .. } = verdict {
            return refuse(&[fault(error, &program, &loaded)], &loaded.sources);
        }
    }
    let summary = Summary::of(verdicts, &loaded, *trace);
    let text = match format {
        Format::Text => summary.text(&loaded),
        Format::Json => format!("{}\n", summary.json(&loaded)),
    };
    // The status matters even to a reader that has closed its pipe.
    write_result(None, text.as_bytes()).or_else(|exit| if exit == Exit::Done { Ok(()) } else { Err(exit) })?;
    let Some(claim) = &summary.claim else { return Ok(()) };
    let (exit, what) =
        if summary.size.is_some() { (Exit::NoVerdict, "has no verdict") } else { (Exit::False, "is violated") };
    let note = query
        .is_none()
        .then(|| Diagnostic::note(format!("an integrity constraint {what}")).label(claim.span, "this one"));
    show(note.as_slice(), &loaded.sources);
    Err(exit)
}
