//! From claims and their supports to a tree of steps that is small enough to read.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::claims::{Claim, Inference, Subject, Way};
use super::support::{Support, choose};
use super::{Omitted, Reason, Step};
use crate::inspect::source::{Kind, Source};
use crate::inspect::spelling::Line;
use crate::ir::{Atom, Condition, Constraint, Goal, Literal, Term, Terms, Test, evaluate};

/// The deepest step shown, and the most steps shown under one.
const DEEPEST: usize = 48;
const WIDEST: usize = 40;

/// Turns the chosen ways into a tree, in which each claim is opened once.
pub(super) struct Layout<'a> {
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
    /// The tree of the first claim, in about `room` steps.
    pub fn of(source: &'a Source<'a>, claims: &'a [Claim], mut room: usize) -> Step {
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

impl Step {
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
