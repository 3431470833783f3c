//! The wording of a diagnosis: its questions, its dialogue and its outcome.

use itertools::Itertools;

use crate::front::diagnostic::Sources;
use crate::inspect::GoalVerdict;
use crate::inspect::diagnose::oracle::Question;
use crate::inspect::diagnose::{DiagnosisOutcome, Exchange, ReplySummary, Symptom};
use crate::ir::notation::quoted;
use crate::ir::{Program, Span};

/// The most clauses that are quoted, and the most lines of each. Their places lead to the rest.
const MOST_QUOTED: usize = 12;

fn excerpt(span: Span, sources: &Sources) -> String {
    let lines = sources.snippet(span).lines().enumerate().take(MOST_QUOTED + 1);
    format!("    {}.\n", lines.map(|(index, line)| if index < MOST_QUOTED { line } else { "…" }).join("\n    "))
}

/// A question, as a prompt for the user.
pub fn prompt(question: &Question) -> String {
    if question.is_ground() {
        format!("Should {} hold? ", question.text)
    } else {
        format!("Which instances of {} should hold? ", question.text)
    }
}

/// A line for each question, with its reply.
pub fn dialogue(exchanges: &[Exchange]) -> String {
    exchanges.iter().map(|exchange| format!("{}? {}\n", exchange.atom, reply(&exchange.reply))).collect()
}

fn reply(reply: &ReplySummary) -> String {
    let word = match reply {
        ReplySummary::Verdict(GoalVerdict::True) => "yes",
        ReplySummary::Verdict(GoalVerdict::False) => "no",
        ReplySummary::Verdict(GoalVerdict::Undefined) => "undefined",
        ReplySummary::Verdict(GoalVerdict::Unknown) => "unknown",
        ReplySummary::NoInstances => "none",
        ReplySummary::Instances { first, has_more } => {
            return first.iter().map(String::as_str).chain(has_more.then_some("…")).join(" ; ");
        }
    };
    word.to_owned()
}

/// The outcome for a goal with this symptom.
pub fn outcome(outcome: &DiagnosisOutcome, symptom: Symptom, program: &Program, sources: &Sources) -> String {
    match outcome {
        DiagnosisOutcome::Incorrect { clause, instance, has_body } => {
            let why = if *has_body {
                "In this instance the body should hold, and the head should not"
            } else {
                "This instance should not hold"
            };
            format!(
                "incorrect clause at {}\n{}{why}:\n    {instance}.\n",
                sources.place(*clause),
                excerpt(*clause, sources)
            )
        }
        DiagnosisOutcome::Uncovered { atom, pred, clauses, is_circular } => {
            let (name, place) = (quoted(program[*pred].functor), sources.place(program[*pred].span));
            let why = match (clauses.is_empty(), is_circular) {
                _ if program[*pred].is_empty() => format!("{name}, first mentioned at {place}, has no clauses."),
                (true, _) => format!("no clause of {name}, defined at {place}, matches it."),
                (_, false) => format!("no clause of {name} that matches it has a body that should hold:"),
                (_, true) => format!("the clauses of {name} give it only by going round a loop:"),
            };
            let quote = |clause: &Span| format!("  {}\n{}", sources.place(*clause), excerpt(*clause, sources));
            let quotes: String = clauses.iter().take(MOST_QUOTED).map(quote).collect();
            format!("uncovered atom {atom}\nIt should hold, but {why}\n{quotes}")
        }
        DiagnosisOutcome::NoSymptom if symptom == Symptom::Wrong => {
            "no error: the goal has no wrong answer.\n".to_owned()
        }
        DiagnosisOutcome::NoSymptom => "no error: the goal lacks no answer.\n".to_owned(),
        DiagnosisOutcome::Unknown => {
            "unknown: a search or the oracle gave no verdict before the error was found.\n".to_owned()
        }
    }
}
