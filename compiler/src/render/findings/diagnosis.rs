//! The wording of what the diagnoser finds.

use itertools::Itertools;

use crate::front::diagnostic::Sources;
use crate::inspect::diagnose::{Finding, Symptom};
use crate::ir::notation::quoted;
use crate::ir::{Program, Span};

/// The most clauses that are quoted, and the most lines of each.
const MOST_QUOTED: usize = 12;

fn excerpt(span: Span, sources: &Sources) -> String {
    let lines = sources.snippet(span).lines().enumerate().take(MOST_QUOTED + 1);
    format!("    {}.\n", lines.map(|(index, line)| if index < MOST_QUOTED { line } else { "…" }).join("\n    "))
}

/// A finding, for a goal with this symptom.
pub fn finding(finding: &Finding, symptom: Symptom, program: &Program, sources: &Sources) -> String {
    match finding {
        Finding::Incorrect { clause, instance, has_body } => {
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
        Finding::Uncovered { atom, pred, clauses, is_circular } => {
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
        Finding::NoSymptom if symptom == Symptom::Wrong => "no error: the goal has no wrong answer.\n".to_owned(),
        Finding::NoSymptom => "no error: the goal lacks no answer.\n".to_owned(),
        Finding::Unknown => "unknown: a search or the oracle gave no verdict before the error was found.\n".to_owned(),
    }
}
