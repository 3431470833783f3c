//! Why a query has its answers, or has none: a tree of steps, cut to a size that can be read.

use std::collections::VecDeque;

use obvert_runtime::unstable::{Atom, Condition, Constraint, End, Fault, Goal, Literal, Region, Terms, Test, evaluate};
use obvert_runtime::{Term, Truth};
use rustc_hash::{FxHashMap, FxHashSet};

use super::claims::{Claim, Claims, Inference, Subject, Way};
use super::conjunction::Effort;
use super::engine::Engine;
use super::instance::instances;
use super::source::{Kind, Source};
use super::spelling::Line;
use super::support::{Support, choose};
use crate::diagnostic::Place;
use crate::notation::answer::AnswerText;
use crate::program::Query;

/// The deepest step shown, and the most steps shown under one.
const DEEPEST: usize = 48;
const WIDEST: usize = 40;
/// The search for the query's own answers gives up after this many steps.
const PATIENCE: usize = 10 * Effort::UTMOST.steps;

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
            || found.iter().filter(|(_, truth)| *truth == Truth::True).count() >= answers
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
    let explanation = |(region, truth): &(Region, Truth)| {
        let instance = source
            .confine(&call.args, region, &sorts)
            .and_then(|(bindings, constraints)| instances(source, &bindings.apply(&call), &constraints, 1).pop());
        let text = || AnswerText::goal(region, &query.variables, &source.loaded.dialect.operators);
        Explanation { answer: (!region.is_everything()).then(text), root: root(instance.as_ref(), (*truth).into()) }
    };
    Ok(found.list.iter().take(answers).map(explanation).collect())
}

impl Step {
    fn new(goal: String, verdict: Verdict, reason: Reason) -> Step {
        Step { goal, has_stranger: false, verdict, reason, place: None, label: None, steps: Vec::new(), omitted: None }
    }

    /// Keeps the labels that are referred to, and numbers them in order.
    fn relabel(&mut self, wanted: &FxHashSet<usize>, numbers: &mut FxHashMap<usize, usize>) {
        let next = numbers.len() + 1;
        self.label =
            self.label.filter(|claim| wanted.contains(claim)).map(|claim| *numbers.entry(claim).or_insert(next));
        if let Reason::Shared(claim) | Reason::Loop(claim) = &mut self.reason {
            *claim = numbers.get(claim).copied().unwrap_or_default();
        }
        self.steps.iter_mut().for_each(|step| step.relabel(wanted, numbers));
    }
}

/// Turns the chosen ways into a tree, in which each claim is opened once.
struct Layout<'a> {
    source: &'a Source<'a>,
    claims: &'a [Claim],
    supports: Vec<Support>,
    /// The claims that there is room to open.
    roomy: FxHashSet<usize>,
    opened: FxHashSet<usize>,
    path: Vec<usize>,
    referred: FxHashSet<usize>,
}

impl<'a> Layout<'a> {
    fn of(source: &'a Source<'a>, claims: &'a [Claim], mut room: usize) -> Step {
        let (roomy, opened, referred) = Default::default();
        let mut layout = Layout { source, claims, supports: choose(claims), roomy, opened, path: Vec::new(), referred };
        // Room goes to the steps nearest the query.
        let mut queue: VecDeque<usize> = VecDeque::from([0]);
        while let Some(claim) = queue.pop_front().filter(|_| room > 0) {
            if layout.roomy.insert(claim) {
                let shown: Vec<usize> = layout.premises(claim).into_iter().take(WIDEST).collect();
                room = room.saturating_sub(shown.len());
                queue.extend(shown);
            }
        }
        let is_one_goal = claims[0].atom().is_some_and(|query| source.only_goal(query.pred).is_some());
        let top = if let (true, [only]) = (is_one_goal, &layout.premises(0)[..]) { *only } else { 0 };
        let mut root = layout.step(top);
        root.relabel(&layout.referred, &mut FxHashMap::default());
        root
    }

    fn way(&self, claim: usize) -> Option<&'a Way> {
        let Support::Way(way) = self.supports[claim] else { return None };
        self.claims[claim].ways.as_ref()?.get(way)
    }

    /// The claims that show under one.
    fn premises(&self, claim: usize) -> Vec<usize> {
        let of = |claim: usize| self.way(claim).into_iter().flat_map(|way| way.premises.iter().rev().copied());
        let (mut shown, mut open): (Vec<usize>, Vec<usize>) = (Vec::new(), of(claim).collect());
        while let Some(next) = open.pop() {
            let is_inference =
                |way: &Way| matches!(way.inference, Inference::Clause(_) | Inference::Exhaustion | Inference::Sequence);
            if self.way(next).is_some_and(is_inference) && self.claims[next].is_connective(self.source) {
                open.extend(of(next));
            } else {
                shown.push(next);
            }
        }
        shown
    }

    fn step(&mut self, claim: usize) -> Step {
        let mut step = self.statement(claim);
        let premises = self.premises(claim);
        if premises.is_empty() {
            return step;
        }
        if self.opened.contains(&claim) {
            self.referred.insert(claim);
            let reason = if self.path.contains(&claim) { Reason::Loop(claim) } else { Reason::Shared(claim) };
            return Step { reason, place: None, ..step };
        }
        let fits = self.roomy.contains(&claim) && self.path.len() < DEEPEST;
        let (shown, hidden) = premises.split_at(if fits { premises.len().min(WIDEST) } else { 0 });
        if fits {
            self.opened.insert(claim);
            self.path.push(claim);
            step.steps = shown.iter().map(|premise| self.step(*premise)).collect();
            self.path.pop();
        }
        Step { label: fits.then_some(claim), omitted: (!hidden.is_empty()).then(|| self.count(hidden)), ..step }
    }

    fn count(&self, hidden: &[usize]) -> Omitted {
        let (mut seen, mut open): (FxHashSet<usize>, Vec<usize>) = (FxHashSet::default(), hidden.to_vec());
        while let Some(claim) = open.pop() {
            if seen.insert(claim) && !self.opened.contains(&claim) {
                open.extend(self.premises(claim));
            }
        }
        Omitted { steps: seen.len(), is_exact: seen.iter().all(|claim| self.way(*claim).is_some()) }
    }

    /// A step with nothing under it.
    fn statement(&self, index: usize) -> Step {
        let (source, claim, way) = (self.source, &self.claims[index], self.way(index));
        let is_written = |atom: &Atom| source.kind(atom.pred) == Kind::Written;
        let (goal, line, citation) = match &claim.subject {
            Subject::Goal(literal, constraints) => {
                let line = Line::about(source, &with_constraints(literal, constraints));
                let cited = way.filter(|_| claim.atom().is_some_and(is_written)).and_then(|way| match &way.inference {
                    Inference::Clause(citation) => Some(citation),
                    _ => None,
                });
                (line.provided(line.literal(literal), constraints), line, cited)
            }
            Subject::Clause(clause, citation) if is_written(&clause.head) => {
                let line = Line::about(source, clause);
                (line.clause(&clause.head, &clause.body), line, Some(citation))
            }
            Subject::Clause(rest, _) | Subject::Rest(rest) => {
                let (line, goals) = (Line::about(source, rest), rest.unsolved().map(|place| rest.body[place].clone()));
                (line.provided(line.body(&goals.collect::<Vec<_>>()), &rest.constraints), line, None)
            }
        };
        let reason = match way {
            Some(way) => self.reason(claim, way),
            None if self.supports[index] == Support::Unexplored => Reason::Unexplored,
            None => Reason::Unexplained,
        };
        let place = citation.map(|citation| source.loaded.sources.place(source.span(citation)));
        Step { place, has_stranger: line.has_stranger(), ..Step::new(goal, claim.verdict, reason) }
    }

    fn reason(&self, claim: &Claim, Way { inference, premises }: &Way) -> Reason {
        let written = claim.atom().filter(|atom| self.source.kind(atom.pred) == Kind::Written);
        match (inference, written) {
            (Inference::Clause(_) | Inference::Exhaustion, None) => Reason::Parts,
            (Inference::Clause(_), _) if premises.is_empty() => Reason::Fact,
            (Inference::Clause(_), _) => Reason::Clause,
            (Inference::Exhaustion, Some(atom)) if self.source.program[atom.pred].is_empty() => Reason::NoClauses,
            (Inference::Exhaustion, _) => Reason::Matches(premises.len()),
            (Inference::Builtin, _) => Reason::Builtin(self.values(&claim.subject)),
            (Inference::Negation, _) if matches!(&claim.subject, Subject::Goal(goal, _) if goal.any_var(|_| true)) => {
                Reason::Sample
            }
            (Inference::Negation, _) => Reason::Negation,
            (Inference::Sequence, _) => Reason::Body,
            (Inference::Only(goal), _) => Reason::Only(Line::about(self.source, goal).literal(goal)),
            (Inference::Assumption, _) => Reason::Assumed,
            (Inference::Cases, _) => Reason::Cases(premises.len()),
            (Inference::Case, _) => Reason::Case,
        }
    }

    /// A comparison with its operands evaluated, unless they are numbers already.
    fn values(&self, subject: &Subject) -> Option<String> {
        let Subject::Goal(literal, _) = subject else { return None };
        let condition = literal.goal.constraint()?.condition().filter(|each| matches!(each.test, Test::Compare(_)))?;
        let value = |operand: &Term| evaluate(operand).ok()??.into_term().ok();
        let valued = Condition { left: value(&condition.left)?, right: value(&condition.right)?, ..condition.clone() };
        (valued != *condition).then(|| Line::about(self.source, literal).constraint(&Constraint::Condition(valued)))
    }
}

fn with_constraints(literal: &Literal, constraints: &[Constraint]) -> Vec<Goal> {
    constraints.iter().cloned().map(Goal::Constraint).chain([literal.goal.clone()]).collect()
}
