//! Explanations as text and as JSON, and the wording of their steps.

use itertools::Itertools;
use serde_json::{Map, Value, json};

use super::outline::Outline;
use crate::inspect::GoalVerdict;
use crate::inspect::explain::{Explanation, Omitted, ProofStep, Reason};
use crate::ir::notation::counted;

/// The word for a verdict, and its sign.
pub(super) fn verdict(verdict: GoalVerdict) -> (&'static str, char) {
    match verdict {
        GoalVerdict::True => ("true", '✓'),
        GoalVerdict::False => ("false", '✗'),
        GoalVerdict::Undefined => ("undefined", '~'),
        GoalVerdict::Unknown => ("unknown", '?'),
    }
}

/// The name of a step's reason, and what a reader is told of it.
pub(super) fn reason(step: &ProofStep) -> (&'static str, Option<String>) {
    let says = |text: &str| Some(text.to_owned());
    match &step.reason {
        Reason::Fact => ("fact", says("fact")),
        Reason::Clause => ("clause", None),
        Reason::Parts => ("parts", None),
        Reason::Builtin(values) => ("builtin", values.clone()),
        Reason::Counted(0) => ("counted", says("its goal has no answer")),
        Reason::Counted(_) if step.goal.starts_with("once(") => ("counted", says("the first answer")),
        Reason::Counted(count) => ("counted", Some(format!("over {}", counted(*count, "answer")))),
        Reason::Result => ("result", says("its result is this one")),
        Reason::Negation if step.verdict == GoalVerdict::True && step.goal.starts_with("forall(") => {
            ("negation", says("there is no counterexample"))
        }
        Reason::Negation if step.verdict == GoalVerdict::False && step.goal.starts_with("forall(") => {
            ("negation", says("here is a counterexample"))
        }
        Reason::Negation => ("negation", None),
        Reason::Sample => ("sample", says("for all values; one choice is shown")),
        Reason::NoClauses => ("no_clauses", says("its predicate has no clause that could give it")),
        Reason::Matches(0) => ("matches", says("no clause matches")),
        Reason::Matches(1) => ("matches", says("one clause matches")),
        Reason::Matches(count) => ("matches", Some(format!("{count} clauses match"))),
        Reason::Body => ("body", None),
        Reason::Only(goal) => ("only", Some(format!("the only answer to {goal}"))),
        Reason::Assumed => ("assumed", says("assumed from here on")),
        Reason::Cases(count) => ("cases", Some(format!("{count} answers, and the rest fails for each"))),
        Reason::Case => ("case", None),
        Reason::Shared(label) => ("shared", Some(format!("see [{label}]"))),
        Reason::Loop(label) if step.verdict == GoalVerdict::False => {
            ("loop", Some(format!("back to [{label}]: a loop supports nothing")))
        }
        Reason::Loop(label) => ("loop", Some(format!("back to [{label}]: this cycle leaves it undefined"))),
        Reason::Unexplored => ("unexplored", says("not looked into: the search for reasons stopped here")),
        Reason::Unexplained if step.verdict == GoalVerdict::Unknown => {
            ("unexplained", says("the search gave no verdict; `obvert run` says more"))
        }
        Reason::Unexplained => ("unexplained", says("the reason is unknown: none was found within the limits")),
    }
}

/// The same comment, but under a sentence in words it speaks of no clauses or goals.
pub(super) fn remark(step: &ProofStep) -> Option<String> {
    match step.reason {
        _ if step.wording.is_none() => reason(step).1,
        Reason::NoClauses | Reason::Matches(0) => Some("no rule or fact says otherwise".to_owned()),
        Reason::Matches(count) => Some(format!("{} could say otherwise", counted(count, "rule"))),
        Reason::Only(_) => Some("the only such case".to_owned()),
        _ => reason(step).1,
    }
}

/// The step that gives a line its reason and the lines under it. A negation and the goal under it say the same in
/// words, and then they share a line.
pub(super) fn grounds(step: &ProofStep) -> &ProofStep {
    match (&step.reason, &step.steps[..]) {
        (Reason::Negation, [only])
            if step.wording.is_some()
                && step.wording == only.wording
                && step.omitted.is_none()
                && (step.label.is_none() || only.label.is_none()) =>
        {
            only
        }
        _ => step,
    }
}

pub(super) fn omission(Omitted { steps, is_exact }: Omitted) -> String {
    format!("… {}{}", if is_exact { "" } else { "at least " }, counted(steps, "more step"))
}

/// The line above an explanation.
pub(super) fn heading(Explanation { answer, root }: &Explanation) -> String {
    match (answer, root.verdict) {
        (Some(answer), GoalVerdict::True) => format!("{answer}."),
        (Some(answer), _) => format!("{answer}, undefined."),
        (None, other) => format!("{}.", verdict(other).0),
    }
}

/// What the reader must know if a fresh constant shows, or a failure in words.
pub(super) fn legend(explanations: &[Explanation]) -> Vec<&'static str> {
    fn shows(step: &ProofStep, test: fn(&ProofStep) -> bool) -> bool {
        test(step) || grounds(step).steps.iter().any(|step| shows(step, test))
    }
    let note = |test, text| explanations.iter().any(|explanation| shows(&explanation.root, test)).then_some(text);
    let fresh = note(|step| step.has_fresh_constant, "A name in ‹ › stands for any constant that occurs nowhere else.");
    let failure = note(
        |step| step.wording.is_some() && step.verdict == GoalVerdict::False,
        "A line in words says what is the case. ✗ means that the claim or rule tested there failed.",
    );
    fresh.into_iter().chain(failure).collect()
}

fn outline(step: &ProofStep) -> Outline {
    let (grounds, text) = (grounds(step), step.wording.as_ref().unwrap_or(&step.goal));
    let remarks = remark(grounds).into_iter().chain(grounds.place.iter().map(ToString::to_string)).join(", ");
    let label = step.label.or(grounds.label).map_or(String::new(), |label| format!(" [{label}]"));
    let comment = if remarks.is_empty() { "" } else { "  % " };
    Outline {
        line: format!("{} {text}{label}{comment}{remarks}", verdict(step.verdict).1),
        children: grounds.steps.iter().map(outline).chain(grounds.omitted.map(omission).map(Outline::leaf)).collect(),
    }
}

/// Each answer above its tree.
pub fn text(explanations: &[Explanation]) -> String {
    let trees = explanations.iter().map(|each| format!("{}\n{}", heading(each), outline(&each.root).text()));
    let legend: String = legend(explanations).into_iter().map(|note| format!("% {note}\n")).collect();
    trees.chain(Some(legend).filter(|legend| !legend.is_empty())).join("\n")
}

fn object(step: &ProofStep) -> Value {
    let (name, note) = reason(step);
    let target = if let Reason::Shared(label) | Reason::Loop(label) = step.reason { Some(label) } else { None };
    let fields = [
        ("goal", Some(json!(step.goal))),
        ("wording", step.wording.as_deref().map(Value::from)),
        ("truth", Some(json!(verdict(step.verdict).0))),
        ("reason", Some(json!(name))),
        ("note", note.map(Value::from)),
        ("file", step.place.as_ref().map(|place| json!(*place.file))),
        ("line", step.place.as_ref().map(|place| json!(place.line))),
        ("label", step.label.map(Value::from)),
        ("see", target.map(Value::from)),
        ("steps", (!step.steps.is_empty()).then(|| step.steps.iter().map(object).collect())),
        ("omitted", step.omitted.map(|omitted| json!({"steps": omitted.steps, "exact": omitted.is_exact}))),
    ];
    let present = fields.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
    Value::Object(present.collect::<Map<String, Value>>())
}

/// One object a line, for each answer.
pub fn json(query: &str, explanations: &[Explanation]) -> String {
    let line = |Explanation { answer, root }: &Explanation| {
        format!(
            "{}\n",
            json!({"query": query, "truth": verdict(root.verdict).0, "answer": answer, "proof": object(root)})
        )
    };
    explanations.iter().map(line).collect()
}
