//! Why a query has its answers, or has none: a tree of steps, cut to a size that can be read.

mod claims;
mod layout;
mod support;

use obvert_runtime::Truth;
use obvert_runtime::unstable::End;

use super::conjunction::Effort;
use super::engine::Engine;
use super::instance::instances;
use super::source::Source;
use crate::front::diagnostic::Place;
use crate::ir::notation::answer::AnswerText;
use crate::ir::{Atom, Fault, Query, Region};
use claims::Claims;
use layout::Layout;

/// The search for the query's own answers gives up after this many steps.
const PATIENCE: usize = 10 * Effort::UTMOST.steps;
/// An answer takes work even without its reasons, so an interrupt leaves no more than these to be done.
const MOST_AFTER_STOP: usize = 20;

/// What is known of a goal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// It holds.
    True,
    /// No instance of it holds.
    False,
    /// It has the third truth value.
    Undefined,
    /// The search stopped before it could tell.
    Unknown,
}

impl From<Truth> for Verdict {
    fn from(truth: Truth) -> Verdict {
        if truth == Truth::True { Verdict::True } else { Verdict::Undefined }
    }
}

/// How a step follows from those under it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reason {
    /// It is an instance of a fact.
    Fact,
    /// They are the body of an instance of a clause.
    Clause,
    /// They are the goal that `call/N` calls, or the branches of a disjunction.
    Parts,
    /// It is an equation, a disequation or arithmetic; for a comparison of expressions, with their values.
    Builtin(Option<String>),
    /// They settle the goal that it negates.
    Negation,
    /// It is a negation that is false for all values of its variables, and they show that for one choice.
    Sample,
    /// Its predicate has no clauses.
    NoClauses,
    /// This many clauses match it, and they are why each fails.
    Matches(usize),
    /// It is a clause, and they are why its body fails.
    Body,
    /// It is the only answer to this goal. The steps after it go on from there.
    Only(String),
    /// It is a constraint of the body, which the steps after it take for granted.
    Assumed,
    /// It has this many answers, which are the steps under it.
    Cases(usize),
    /// It is one answer, and they are why the rest of the body fails for it.
    Case,
    /// The step with this label explains it.
    Shared(usize),
    /// It is the step with this label, which it lies under.
    Loop(usize),
    /// The engine found its verdict, but the reason was not looked for.
    Unexplored,
    /// The engine found its verdict, but the reason was not found within the limits.
    Unexplained,
}

/// A number of steps that are not shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Omitted {
    /// How many different ones were found.
    pub steps: usize,
    /// Whether those are all.
    pub is_exact: bool,
}

/// A goal or a clause, with its verdict and the reason for it.
#[derive(Clone, Debug)]
pub struct Step {
    /// Its text.
    pub goal: String,
    /// Whether that shows a constant that occurs nowhere else.
    pub has_stranger: bool,
    /// Its truth value.
    pub verdict: Verdict,
    /// Why.
    pub reason: Reason,
    /// The clause that it uses or is.
    pub place: Option<Place>,
    /// Its number, if another step refers to it.
    pub label: Option<usize>,
    /// What it rests on.
    pub steps: Vec<Step>,
    /// What else it rests on.
    pub omitted: Option<Omitted>,
}

/// One answer to a query, or the lack of any, with its reasons.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The answer, where it says something of the query's variables.
    pub answer: Option<String>,
    /// The query, with the values that are explained.
    pub root: Step,
}

/// Explains up to `answers` answers to a query, true ones first, each in about `steps` steps.
pub fn explain(source: &Source, query: &Query, answers: usize, steps: usize) -> Result<Vec<Explanation>, Fault> {
    let (mut engine, call) = (Engine::new(source, [query.pred]), source.call_of(query));
    let is_enough = |found: &[(Region, Truth)]| {
        found.len() >= answers.max(Effort::UTMOST.answers)
            || (found.len() >= answers && found.iter().filter(|(_, truth)| *truth == Truth::True).count() >= answers)
    };
    let mut found = engine.search(&call, PATIENCE, is_enough);
    found.list.sort_by_key(|(_, truth)| *truth != Truth::True);
    let mut root = |call: Option<&Atom>, verdict: Verdict| match call {
        Some(call) => Layout::of(source, &Claims::explore(source, &mut engine, call, verdict), steps),
        None => Step::new(source.loaded.query_text(query), verdict, Reason::Unexplained),
    };
    match found.end {
        Some(End::Error(fault)) => return Err(fault),
        _ if !found.list.is_empty() => {}
        Some(End::Complete) => return Ok(vec![Explanation { answer: None, root: root(Some(&call), Verdict::False) }]),
        _ => return Ok(vec![Explanation { answer: None, root: root(None, Verdict::Unknown) }]),
    }
    let sorts = source.resolvents(&call, &[], "").next().map_or(Vec::new(), |clause| clause.constraints);
    let mut explanation = |(region, truth): &(Region, Truth)| {
        let instance = source
            .confine(&call.args, region, &sorts)
            .and_then(|(bindings, constraints)| instances(source, &bindings.apply(&call), &constraints, 1).pop());
        let text = || AnswerText::goal(region, &query.variables, &source.loaded.dialect.operators);
        Explanation { answer: (!region.is_everything()).then(text), root: root(instance.as_ref(), (*truth).into()) }
    };
    let is_wanted = |(place, _): &(usize, _)| *place < MOST_AFTER_STOP || !(source.is_interrupted)();
    Ok(found.list.iter().take(answers).enumerate().take_while(is_wanted).map(|(_, each)| explanation(each)).collect())
}

impl Step {
    pub(super) fn new(goal: String, verdict: Verdict, reason: Reason) -> Step {
        Step { goal, has_stranger: false, verdict, reason, place: None, label: None, steps: Vec::new(), omitted: None }
    }
}
