//! Explanations as a page with trees that open and close.

use std::fmt::Write;

use super::page::{Initially, collapsible, escape, line, page};
use crate::inspect::explain::{Explanation, ProofStep, Reason};
use crate::render::explanation::{grounds, heading, legend, omission, remark, verdict};

/// Steps at this depth start closed, so that a deep proof first shows its outline.
const FIRST_CLOSED: usize = 8;

/// The page for the explanations of one query.
pub fn html(query: &str, explanations: &[Explanation]) -> String {
    let mut body = format!("<header><p class=\"muted\">Explanation of</p><h1>?- {}.</h1></header>\n", line(query));
    for (number, explanation) in explanations.iter().enumerate() {
        let (heading, tree) = (line(&heading(explanation)), tree(&explanation.root, number, 0));
        let _ = write!(body, "<h2>{heading}</h2>\n<div class=\"card proof\">\n{tree}</div>\n");
    }
    let legend = legend(explanations).join(" ");
    let _ = writeln!(body, "<p class=\"muted\">✓ true, ✗ false, ~ undefined. {legend}</p>");
    page(&format!("Explanation of {query}"), include_str!("explanation.css"), &body)
}

fn tree(step: &ProofStep, number: usize, depth: usize) -> String {
    let (word, sign) = verdict(step.verdict);
    let text = match &step.wording {
        Some(wording) => format!("<span title=\"{}\">{}</span>", escape(&step.goal), line(wording)),
        None => format!("<code>{}</code>", line(&step.goal)),
    };
    let mut row = format!("<b class=\"{word}\" title=\"{word}\">{sign}</b> {text}");
    let (label, step) = (step.label, grounds(step));
    if let Some(label) = label.or(step.label) {
        let _ = write!(row, " <span class=\"label\" id=\"step-{number}-{label}\">[{label}]</span>");
    }
    let _ = match (&step.reason, remark(step)) {
        (Reason::Shared(label) | Reason::Loop(label), Some(note)) => {
            write!(row, " <a href=\"#step-{number}-{label}\">{}</a>", line(&note))
        }
        (_, Some(note)) => write!(row, " <span class=\"muted\">{}</span>", line(&note)),
        (_, None) => Ok(()),
    };
    if let Some(place) = &step.place {
        let _ = write!(row, " <span class=\"place\">{}</span>", escape(&place.to_string()));
    }
    let omitted = step.omitted.map(|omitted| format!("<p class=\"leaf muted\">{}</p>\n", omission(omitted)));
    let below: String = step.steps.iter().map(|step| tree(step, number, depth + 1)).chain(omitted).collect();
    if below.is_empty() {
        format!("<p class=\"leaf\">{row}</p>\n")
    } else {
        let initially = if depth == FIRST_CLOSED { Initially::Closed } else { Initially::Open };
        collapsible(&row, &format!("<div>\n{below}</div>"), initially)
    }
}
