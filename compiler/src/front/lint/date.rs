//! Dates that are read as arithmetic: `2021-04-05` is 2012, and `05/04/2021` is a fraction.

use std::ops::RangeInclusive;

use rustc_hash::FxHashSet;

use super::finding::{Date, Finding};
use super::flow::{Flow, QUOTED_DATE, Role, SYMBOLIC};
use crate::front::written::Placed;
use crate::ir::{Span, Term};

/// The numbers that are taken for years with no other sign of a date. `1000-10-5` is a subtraction.
const LIKELY_YEARS: RangeInclusive<i64> = 1800..=2200;
/// Those that are taken for years beside a padded field, such as `04`.
const POSSIBLE_YEARS: RangeInclusive<i64> = 0..=9999;

/// The date at the end of a term, with its place: `D - 2021-04-05` is read as `((D - 2021) - 4) - 5`.
fn date_at_end(text: &Placed) -> Option<(Date, Span)> {
    let (separator @ ("-" | "/"), [left, Term::Int(third)]) = text.term.parts()? else { return None };
    let (_, [start, Term::Int(second)]) = left.parts().filter(|(name, _)| *name == separator)? else { return None };
    let places = [text.layout.arg(0).arg(0), text.layout.arg(0).arg(1), text.layout.arg(1)];
    let (first, place, whole) = match start.parts() {
        Some(("+" | "-", [_, Term::Int(first)])) => {
            (*first, places[0].arg(1), places[0].arg(1).span.to(places[2].span))
        }
        _ => (if let Term::Int(first) = start { *first } else { return None }, places[0], text.span()),
    };
    let date = Date { fields: [first, *second, *third], separator };
    let [year, ..] = date.calendar()?;
    // Lists and tables keep no places for their parts, and so do not show how a number was written.
    let spans = [place.span, places[1].span, places[2].span];
    let is_spelled = spans[0] != spans[1];
    let is_padded = spans.iter().zip(date.fields).any(|(span, field)| field < 10 && span.end - span.start == 2);
    let is_spaced = is_spelled && spans.windows(2).any(|pair| pair[1].start != pair[0].end + 1);
    // `2048/2/2` halves.
    let is_halving = separator == "/" && first > 31 && first % (second * third) == 0 && *second < 10 && *third < 10;
    let is_likely = LIKELY_YEARS.contains(&year) && !is_spaced && !is_halving;
    (is_padded && POSSIBLE_YEARS.contains(&year) || is_likely).then_some((date, whole))
}

pub fn findings<'a>(flow: &Flow) -> Vec<Finding<'a>> {
    let (mut findings, mut open) = (Vec::new(), flow.operands.clone());
    while let Some(text) = open.pop() {
        findings.extend(date_at_end(&text).map(|(date, span)| Finding::EvaluatedDate { date, span, by: None }));
        open.extend(text.args());
    }
    let mut reported = FxHashSet::default();
    for site in &flow.sites {
        let Some((date, span)) = date_at_end(&site.text) else { continue };
        let node = flow.node(site.node);
        let by = if matches!(site.role, Role::Call(_)) { node.evaluated_in } else { node.evaluated_by };
        let is_head = matches!(site.role, Role::Head(_));
        // One warning is enough for a column of dates.
        if by.is_some() && (!is_head || reported.insert(site.node)) {
            findings.push(Finding::EvaluatedDate { date, span, by });
        } else if !is_head && node.has(QUOTED_DATE) && !node.has(SYMBOLIC) {
            findings.push(Finding::UnquotedDate { date, span });
        }
    }
    findings
}
