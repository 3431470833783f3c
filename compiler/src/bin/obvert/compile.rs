//! `obvert compile`

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use obvert::diagnostic::Diagnostic;
use obvert::emit::clause::ClauseWriter;
use obvert::emit::{self, source};
use obvert::pipeline::{Compiled, Loaded, impure_goals};
use obvert::program::Program;
use obvert::transform::Pass;

use crate::console::{Exit, Status, refuse, say, show, tell, write_result};
use crate::input::Input;

const EXAMPLES: &str = "\
Examples:
  obvert compile examples/lists.lp                  (every predicate and its dual)
  obvert compile examples/lists.lp -q 'not member(X, L)'
  obvert compile examples/policy.lp --strict -o positive.lp";

/// Print the positive program: each predicate, and a dual for its negation
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Compile only what this goal needs; may be repeated
    #[arg(short, long = "query", value_name = "GOAL", allow_hyphen_values = true)]
    queries: Vec<String>,

    /// Write to this file, not to standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,

    /// Fail, with status 1, if a negation has to stay for the runtime
    #[arg(long)]
    strict: bool,

    /// Which stage to print
    #[arg(long, value_enum, value_name = "STAGE", default_value_t = Stage::Positive)]
    emit: Stage,

    /// Print each rule applied to standard error
    #[arg(long)]
    trace: bool,

    #[command(flatten)]
    input: Input,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Stage {
    /// The sentences as they were read
    Parsed,
    /// Normal clauses, after Lloyd-Topor
    Normal,
    /// Clark's completion of those
    Completion,
    /// With local variables removed from what is negated
    Deniable,
    /// With duals in place of negation
    Positive,
    /// The machine's instructions
    Code,
}

pub fn compile(arguments: &Arguments) -> Status {
    let Arguments { queries, output, input, .. } = arguments;
    if input.files.is_empty() && queries.is_empty() {
        tell(Diagnostic::error("there is nothing to compile").with_help("name a file, or give a goal with `-q GOAL`"));
        return Err(Exit::Error);
    }
    output.iter().try_for_each(|path| input.protect(path))?;
    let (program, loaded) = input.load(queries)?;
    if !queries.is_empty() {
        refuse(&impure_goals(&program), &loaded.sources)?;
    }
    let compiled = Compiled::new(program, !queries.is_empty(), arguments.trace);
    show(&compiled.warnings, &loaded.sources);
    let operators = &loaded.dialect.operators;
    let writer = ClauseWriter { program: compiled.positive(), operators, read_by: operators };
    compiled.trace.steps.iter().for_each(|step| say(&emit::trace::step(&writer, step)));

    let residues = compiled.residues(&loaded.sources);
    if arguments.strict || matches!(arguments.emit, Stage::Deniable | Stage::Positive | Stage::Code) {
        show(&residues, &loaded.sources);
    }
    if arguments.strict && !residues.is_empty() {
        tell(Diagnostic::error("the result is not positive, and `--strict` was given"));
        return Err(Exit::False);
    }
    let text = stage(arguments.emit, &compiled, &loaded);
    std::mem::forget(compiled);
    write_result(output.as_deref(), text.as_bytes())
}

fn stage(stage: Stage, compiled: &Compiled, loaded: &Loaded) -> String {
    let operators = &loaded.dialect.operators;
    let text = |program: &Program| source::program(program, &compiled.shown(program), operators);
    match stage {
        Stage::Parsed => source::parsed(&loaded.sources, &loaded.files, &loaded.dialect),
        Stage::Normal => text(&compiled.normal),
        Stage::Completion => {
            emit::completion::completion(&compiled.normal, &compiled.shown(&compiled.normal), operators)
        }
        Stage::Deniable => text(compiled.after(Pass::Deniabilize)),
        Stage::Positive => text(compiled.positive()),
        Stage::Code => compiled.listing(),
    }
}
