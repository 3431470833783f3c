//! Why a query has its answers, or has none: a tree of steps, cut to a size that can be read.
//!
//! `explore` builds a graph of claims, `support` chooses one justification for each, and `abridge` makes the tree.
//! `wording` says its steps in the words of `#pred`.

mod abridge;
mod claim;
mod explore;
mod primitive;
mod proof;
mod support;
mod wording;

use obvert_runtime::unstable::Budget;
use obvert_runtime::{Stop, Truth};

pub use proof::{Explanation, Omitted, ProofStep, Reason};

use super::evaluator::Evaluator;
use super::instance::instances;
use super::interpretation::{Effort, GoalVerdict};
use super::view::ProgramView;
use crate::ir::notation::answer::AnswerText;
use crate::ir::{Atom, Fault, Query, Region};
use abridge::Abridger;
use explore::explore;

/// The steps of the search for the query's own answers. Nothing can be shown without them, so it gets more than a call.
const MOST_QUERY_STEPS: usize = 10 * Effort::MAXIMUM.steps;
/// The answers that are still shown once the budget has run out. Each takes work, even without its reasons.
const MOST_AFTER_STOP: usize = 20;

/// Explains up to `answers` answers to a query, true ones first, each in about `steps` steps. What is not known when
/// the budget runs out stays unknown.
pub fn explain(
    view: &ProgramView,
    query: &Query,
    answers: usize,
    steps: usize,
    budget: &mut Budget,
) -> Result<Vec<Explanation>, Fault> {
    // This starts the clock, so the caller can see later whether the time ran out. The search reports any stop.
    let _ = budget.check();
    let (mut evaluator, call) = (Evaluator::new(view.program, [query.pred], budget.clone()), view.call_of(query));
    let is_enough = |found: &[(Region, Truth)]| {
        found.len() >= answers.max(Effort::MAXIMUM.answers)
            || (found.len() >= answers && found.iter().filter(|(_, truth)| *truth == Truth::True).count() >= answers)
    };
    let (mut found, stop) = evaluator.within(MOST_QUERY_STEPS, |evaluator| evaluator.search(&call, is_enough));
    if let Some(Stop::Error { fault, .. }) = stop {
        return Err(*fault);
    }
    let root = |evaluator: &mut Evaluator, call: Option<&Atom>, verdict: GoalVerdict| match call {
        Some(call) => Abridger::tree(view, &explore(view, evaluator, call, verdict), steps),
        None => ProofStep::new(view.loaded.query_text(query), verdict, Reason::Unexplained),
    };
    if found.list.is_empty() {
        let (call, verdict) =
            if found.is_complete { (Some(&call), GoalVerdict::False) } else { (None, GoalVerdict::Unknown) };
        return Ok(vec![Explanation { answer: None, root: root(&mut evaluator, call, verdict) }]);
    }

    found.list.sort_by_key(|(_, truth)| *truth != Truth::True);
    let sorts = view.matching_clauses(&call, &[], "").next().map_or(Vec::new(), |clause| clause.constraints);
    let mut explanations: Vec<Explanation> = Vec::new();
    for (region, truth) in found.list.iter().take(answers) {
        if explanations.len() >= MOST_AFTER_STOP && evaluator.budget.check().is_err() {
            break;
        }
        let instance = view
            .confine(&call.args, region, &sorts)
            .and_then(|(bindings, constraints)| instances(view, &bindings.apply(&call), &constraints, 1).pop());
        let text = || AnswerText::goal(region, &query.variables, &view.loaded.dialect.operators);
        let root = root(&mut evaluator, instance.as_ref(), (*truth).into());
        explanations.push(Explanation { answer: (!region.is_everything()).then(text), root });
    }
    Ok(explanations)
}
