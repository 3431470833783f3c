//! Warnings about text that its author, Prolog or clingo would read otherwise. They are found in the sentences as
//! they were written, and change nothing.
//!
//! | kind | finds |
//! | --- | --- |
//! | [`condition`] | `( member(K-X, L) -> V = X ; V = none )` |
//! | [`unevaluated`] | `not step(M, N-1)` |
//! | [`date`] | `D =< 2021-04-05` |
//! | [`clingo`] | `p(a;b).` |
//! | [`comment`] | `%* old *% p.` |
//!
//! The first rests on [`determinism`], and the next three on [`flow`]. Where those cannot tell, there is no warning.

mod clingo;
mod comment;
mod condition;
mod date;
mod determinism;
mod expression;
mod finding;
mod flow;
mod outputs;
mod unevaluated;
mod wording;

use itertools::Itertools;

use super::diagnostic::{Diagnostic, Sources};
use super::load::Unit;
use super::syntax::{Operators, Sentence};
use crate::extension::Reading;
use crate::front::written::SourceRules;

/// The warnings about the comments of these files. They may explain a syntax error, so they need no unit.
pub fn comments(sources: &Sources, files: &[u32]) -> Vec<Diagnostic> {
    let findings = files.iter().flat_map(|file| comment::findings(*file, sources.text(*file)));
    findings.map(|finding| finding.diagnostic(&Operators::default())).collect()
}

/// The warnings about the rules of a unit and about queries on it: at most one for each place.
pub fn sentences(
    unit: &Unit,
    queries: &[Sentence],
    sources: &Sources,
    operators: &Operators,
    reading: Reading,
) -> Vec<Diagnostic> {
    let rules = SourceRules::of(unit, queries);
    let flow = flow::Flow::of(&rules);
    let mut findings = date::findings(&flow);
    if matches!(reading, Reading::Models(_)) {
        findings.extend(clingo::findings(&rules, &flow, sources, operators));
    }
    findings.extend(unevaluated::findings(&flow));
    findings.extend(condition::findings(&rules));
    findings.into_iter().unique_by(finding::Finding::span).map(|finding| finding.diagnostic(operators)).collect()
}
