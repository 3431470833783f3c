//! `obvert diff`

use std::path::{Path, PathBuf};

use crate::unstable::api::load;
use crate::unstable::front::{Diagnostic, Loaded, Loader, Sources};
use crate::unstable::ir::Program;
use crate::unstable::ir::answer::AnswerText;
use crate::unstable::prove::difference::Versions;
use crate::unstable::render::findings::run::fault;
use crate::{Stop, Truth};
use clap::Args;

use crate::cli::arguments::input::{Disk, Input, require_pure};
use crate::cli::arguments::limits::{ProofLimits, most};
use crate::cli::driver::search::PAGE;
use crate::cli::terminal::console::{Exit, Status, refuse, tell, write_result};
use crate::cli::terminal::interrupt::{SecondInterrupt, catch_interrupts};

const EXAMPLES: &str = "\
Example:
  obvert diff examples/proofs/sort.lp examples/proofs/sort.lp -q 'sort_list(L, S)'

Exit status: 0 proved the same, 1 they differ, 3 neither";

/// Show who loses (-) and who gains (+) between two versions of a program, or prove that nobody does
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.help("Source files that both versions have")))]
pub struct Arguments {
    /// The old version
    old: PathBuf,
    /// The new version
    new: PathBuf,
    /// The goal that they are compared on
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    query: String,
    /// Stop after N answers of each sign; 0 for all
    #[arg(short = 'n', long = "answers", value_name = "N", default_value_t = PAGE)]
    most: usize,
    #[command(flatten)]
    limits: ProofLimits,
    #[command(flatten)]
    input: Input,
}

/// One version with the goal for its query. Its text is added to `sources`, so that a place in either has its own span.
fn version(Arguments { query, input, .. }: &Arguments, file: &Path, sources: Sources) -> Status<(Program, Loaded)> {
    let (mut own, mut loader) = (input.clone(), Loader::new(&Disk));
    own.files.insert(0, file.to_owned());
    loader.sources = sources;
    load(&own.builder().query(query), &mut loader);
    let (program, loaded) = own.finish(loader)?;
    require_pure(&program, &loaded).map(|()| (program, loaded))
}

pub fn diff(arguments: &Arguments) -> Status {
    let (old, before) = version(arguments, &arguments.old, Sources::default())?;
    let (new, loaded) = version(arguments, &arguments.new, before.sources)?;
    let mismatch =
        (old.semantics != new.semantics).then(|| Diagnostic::error("the two versions have different semantics"));
    refuse(mismatch.map(|error| error.with_help("choose one with `--semantics`")).as_slice(), &loaded.sources)?;
    catch_interrupts(SecondInterrupt::Exits);
    let Some(versions) = Versions::new(old, new, &arguments.limits.budget()) else {
        return refuse(
            &[Diagnostic::error("the goal has other variables in one version than in the other")],
            &loaded.sources,
        );
    };
    let (mut differs, mut is_open) = (false, false);
    for (query, (sign, name)) in versions.program.queries.iter().zip([('-', "old"), ('+', "new")]) {
        for (outcome, count) in versions.answers(query, &mut arguments.limits.budget()).zip(0..) {
            let why = match outcome {
                Ok(_) if count == most(arguments.most) => format!("stopped after {count} answers; `-n 0` shows all"),
                Ok((region, truth)) => {
                    *if truth == Truth::True { &mut differs } else { &mut is_open } = true;
                    let answer =
                        AnswerText::with_truth(&region, truth, versions.variables(), &loaded.dialect.operators);
                    // The status matters even to a reader that has closed its pipe.
                    match write_result(None, format!("{sign} {answer}.\n").as_bytes()) {
                        Err(exit) if exit != Exit::Done => return Err(exit),
                        _ => continue,
                    }
                }
                Err(Stop::Error { fault: error, .. }) => {
                    return refuse(&[fault(&error, &versions.program, &loaded)], &loaded.sources);
                }
                Err(stop) => stop.to_string(),
            };
            tell(Diagnostic::note(format!("more may hold only in the {name} version: {why}")));
            is_open = true;
            break;
        }
    }
    if differs || is_open {
        return Err(if differs { Exit::False } else { Exit::NoVerdict });
    }
    write_result(None, b"same.\n")
}
