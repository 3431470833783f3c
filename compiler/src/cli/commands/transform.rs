//! `obvert transform`

use std::path::PathBuf;

use crate::unstable::backend::source;
use crate::unstable::front::Diagnostic;
use crate::unstable::ir::clause::ClauseWriter;
use crate::unstable::ir::{Command, Program};
use crate::unstable::render;
use crate::unstable::render::findings::purity::aggregate_goals;
use crate::unstable::render::findings::script::refusal;
use crate::unstable::transform::script::Derivation;
use clap::Args;
use obvert_runtime::unstable::{Functor, Span};

use crate::cli::arguments::input::Input;
use crate::cli::arguments::output::OutputPath;
use crate::cli::terminal::console::{Status, refuse, say};

const EXAMPLES: &str = "\
Steps, with clauses and literals counted from 1:
  unfold(p/1, Clause, Literal).
  define((new(X) :- Body)).
  fold(p/1, Clause, new/1).
  simplify.
  negate(p/1).

Examples:
  echo 'negate(member/2).' > steps.lp
  obvert transform examples/lists.lp --script steps.lp
  echo 'unfold(overlap/2, 1, 1). simplify.' | obvert transform examples/lists.lp --script - --trace";

/// Apply the fold/unfold rules by hand, each with its side conditions checked
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The file of steps
    #[arg(long, value_name = "STEPS")]
    script: PathBuf,

    #[command(flatten)]
    output: OutputPath,

    /// Print each step's clauses to standard error
    #[arg(long)]
    trace: bool,

    #[command(flatten)]
    input: Input,
}

pub fn transform(Arguments { script, output, trace, input }: &Arguments) -> Status {
    input.require_files()?;
    let mut loader = input.loader();
    let steps = loader.script(script);
    let (program, loaded) = input.finish(loader)?;
    output.check(&loaded)?;
    refuse(&aggregate_goals(&program), &loaded.sources)?;
    let (derivation, refused) = derive(program, &steps);

    let ((program, shown), operators) = (derivation.result(), &loaded.dialect.operators);
    let writer = ClauseWriter::new(&program, operators);
    if *trace {
        derivation.trace.steps.iter().for_each(|step| say(&render::trace::step(&writer, step)));
    }
    refuse(refused.as_slice(), &loaded.sources)?;
    output.write(&source::program(&program, &shown, operators))
}

/// Takes steps up to the first that is refused, and gives the error for that one.
pub fn derive(program: Program, steps: &[(Command, Span)]) -> (Derivation, Option<Diagnostic>) {
    let later: Vec<Functor> = steps
        .iter()
        .filter_map(|(step, _)| if let Command::Define(functor) = step { Some(*functor) } else { None })
        .collect();
    let mut derivation = Derivation::new(program, &later);
    let refused = steps.iter().find_map(|(step, span)| Some(refusal(&derivation.apply(step).err()?, *span)));
    (derivation, refused)
}
