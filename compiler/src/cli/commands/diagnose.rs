//! `obvert diagnose`

use std::path::PathBuf;

use crate::unstable::front::{Dialect, Loaded};
use crate::unstable::inspect::diagnose::oracle::{Oracle, OracleReply, Question, ReferenceProgram};
use crate::unstable::inspect::diagnose::{Diagnosis, DiagnosisOutcome, Reporter, Symptom};
use crate::unstable::inspect::{ProgramView, diagnose};
use crate::unstable::ir::Program;
use crate::unstable::render::findings;
use clap::{ArgGroup, Args};

use crate::cli::arguments::input::{Input, require_clauses};
use crate::cli::arguments::limits::Memory;
use crate::cli::terminal::console::{Exit, Status, say, typed_line, write_result};
use crate::cli::terminal::interrupt::exit_on_interrupt;

const REPLIES: &str = "\
Replies:
  yes, no        whether an atom without variables should hold
  p(1) ; p(2)    the instances that should hold of an atom with variables; or `all`, or `none`
  trust          the predicate's own clauses are right: ask no more about it
  quit           give up";

const EXAMPLES: &str = "\
Examples:
  obvert diagnose examples/policy.lp --missing 'suspended(ann)'
  echo 'suspended(ann).' > right.lp
  obvert diagnose examples/policy.lp --wrong 'suspended(cleo)' --oracle right.lp";

/// Find the clause behind a wrong or a missing answer, by asking what should hold
#[derive(Args)]
#[command(after_help = format!("{REPLIES}\n\n{EXAMPLES}"), group = ArgGroup::new("symptom").required(true))]
pub struct Arguments {
    /// A goal with an answer that it should not have
    #[arg(long, value_name = "GOAL", group = "symptom", allow_hyphen_values = true)]
    wrong: Option<String>,

    /// A goal that lacks an answer that it should have
    #[arg(long, value_name = "GOAL", group = "symptom", allow_hyphen_values = true)]
    missing: Option<String>,

    /// A correct program, to reply in your place
    #[arg(long, value_name = "FILE")]
    oracle: Option<PathBuf>,

    #[command(flatten)]
    memory: Memory,

    #[command(flatten)]
    input: Input,
}

pub fn diagnose(Arguments { wrong, missing, oracle, memory, input }: &Arguments) -> Status {
    exit_on_interrupt();
    let symptom = if wrong.is_some() { Symptom::Wrong } else { Symptom::Missing };
    let (program, loaded) = input.load_with_places(&Vec::from_iter(wrong.iter().chain(missing).cloned()))?;
    let Some(path) = oracle else { return interview(&program, &loaded, symptom, *memory, &mut typed_line) };
    require_clauses(&program, &loaded, "`diagnose`")?;
    let mut correct = input.clone();
    correct.files = vec![path.clone()];
    let budget = memory.budget();
    let (correct, _) = correct.load(&[])?;
    let (view, mut oracle) = (ProgramView::new(&program, &loaded), ReferenceProgram::new(&correct, &budget));
    let Diagnosis { dialogue, outcome } =
        diagnose::diagnose(&view, &program.queries[0], symptom, &mut oracle, Reporter::Other, &budget);
    write_result(None, findings::diagnosis::dialogue(&dialogue).as_bytes())?;
    conclude(&outcome, symptom, &program, &loaded)
}

/// Diagnoses a program's one query with the user for its oracle. `read` shows a prompt and gives the reply.
pub fn interview(
    program: &Program,
    loaded: &Loaded,
    symptom: Symptom,
    memory: Memory,
    read: &mut dyn FnMut(&str) -> Option<String>,
) -> Status {
    require_clauses(program, loaded, "`diagnose`")?;
    let mut user = UserOracle { read, dialect: &loaded.dialect };
    let diagnosis = diagnose::diagnose(
        &ProgramView::new(program, loaded),
        &program.queries[0],
        symptom,
        &mut user,
        Reporter::Oracle,
        &memory.budget(),
    );
    conclude(&diagnosis.outcome, symptom, program, loaded)
}

fn conclude(outcome: &DiagnosisOutcome, symptom: Symptom, program: &Program, loaded: &Loaded) -> Status {
    write_result(None, findings::diagnosis::outcome(outcome, symptom, program, &loaded.sources).as_bytes())?;
    match outcome {
        DiagnosisOutcome::Incorrect { .. } | DiagnosisOutcome::Uncovered { .. } => Ok(()),
        DiagnosisOutcome::NoSymptom => Err(Exit::False),
        DiagnosisOutcome::Unknown => Err(Exit::NoVerdict),
    }
}

struct UserOracle<'a> {
    read: &'a mut dyn FnMut(&str) -> Option<String>,
    dialect: &'a Dialect,
}

impl Oracle for UserOracle<'_> {
    fn reply(&mut self, question: &Question) -> OracleReply {
        let prompt = findings::diagnosis::prompt(question);
        while let Some(line) = (self.read)(&prompt) {
            match question.parse_reply(&line, self.dialect) {
                Some(reply) => return reply,
                None => say(&format!("{REPLIES}\n")),
            }
        }
        OracleReply::Stop
    }
}
