//! `obvert diagnose`

use std::path::PathBuf;

use clap::{ArgGroup, Args};
use obvert::unstable::front::{Dialect, Loaded};
use obvert::unstable::inspect::diagnose::oracle::{Oracle, Question, Reference, Reply};
use obvert::unstable::inspect::diagnose::{Diagnosis, Finding, Symptom};
use obvert::unstable::inspect::{Source, diagnose};
use obvert::unstable::ir::Program;
use obvert::unstable::render::findings;

use crate::arguments::input::{Input, require_pure};
use crate::arguments::limits::Memory;
use crate::terminal::console::{Exit, Status, say, typed_line, write_result};
use crate::terminal::interrupt::{exit_on_interrupt, is_interrupted};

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
    require_pure(&program, &loaded)?;
    let mut correct = input.clone();
    correct.files = vec![path.clone()];
    let (correct, correct_text) = correct.load(&[])?;
    let correct = Source::new(&correct, &correct_text, is_interrupted).within(memory.bytes());
    let source = Source::new(&program, &loaded, is_interrupted).within(memory.bytes());
    let Diagnosis { dialogue, finding } =
        diagnose::diagnose(&source, &program.queries[0], symptom, &mut Reference::new(&correct), false);
    let dialogue: String = dialogue.iter().map(|(question, reply)| format!("{question}? {reply}\n")).collect();
    write_result(None, dialogue.as_bytes())?;
    conclude(&finding, symptom, &program, &loaded)
}

/// Diagnoses a program's one query with the user for its oracle. `read` shows a prompt and gives the reply.
pub fn interview(
    program: &Program,
    loaded: &Loaded,
    symptom: Symptom,
    memory: Memory,
    read: &mut dyn FnMut(&str) -> Option<String>,
) -> Status {
    require_pure(program, loaded)?;
    let mut user = User { read, dialect: &loaded.dialect };
    let diagnosis = diagnose::diagnose(
        &Source::new(program, loaded, is_interrupted).within(memory.bytes()),
        &program.queries[0],
        symptom,
        &mut user,
        true,
    );
    conclude(&diagnosis.finding, symptom, program, loaded)
}

fn conclude(finding: &Finding, symptom: Symptom, program: &Program, loaded: &Loaded) -> Status {
    write_result(None, findings::diagnosis::finding(finding, symptom, program, &loaded.sources).as_bytes())?;
    match finding {
        Finding::Incorrect { .. } | Finding::Uncovered { .. } => Ok(()),
        Finding::NoSymptom => Err(Exit::False),
        Finding::Unknown => Err(Exit::NoVerdict),
    }
}

struct User<'a> {
    read: &'a mut dyn FnMut(&str) -> Option<String>,
    dialect: &'a Dialect,
}

impl Oracle for User<'_> {
    fn reply(&mut self, question: &Question) -> Reply {
        let prompt = if question.is_ground() {
            format!("Should {} hold? ", question.text)
        } else {
            format!("Which instances of {} should hold? ", question.text)
        };
        while let Some(line) = (self.read)(&prompt) {
            match question.understand(&line, self.dialect) {
                Some(reply) => return reply,
                None => say(&format!("{REPLIES}\n")),
            }
        }
        Reply::Stop
    }
}
