//! From claims and their supports to a tree of steps that is small enough to read.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::claim::{Claim, Inference, Justification, Subject};
use super::proof::{Omitted, ProofStep, Reason};
use super::support::{Support, choose};
use super::wording::Narrator;
use crate::inspect::goal_writer::GoalWriter;
use crate::inspect::view::{PredicateKind, ProgramView};
use crate::ir::{Atom, Condition, Constraint, Goal, Literal, Term, Terms};

/// The levels shown. Each indents its lines by three more columns.
const DEEPEST: usize = 48;
/// The steps shown under one, so that a goal with many cases does not take all the room.
const WIDEST: usize = 40;

/// Turns the chosen justifications into a tree, in which each claim is opened once.
pub(super) struct Abridger<'a> {
    view: &'a ProgramView<'a>,
    claims: &'a [Claim],
    supports: Vec<Support>,
    /// The claims that there is room to open.
    within_room: FxHashSet<usize>,
    opened: FxHashSet<usize>,
    path: Vec<usize>,
    referred: FxHashSet<usize>,
}

impl<'a> Abridger<'a> {
    /// The tree of the first claim, in about `room` steps.
    pub fn tree(view: &'a ProgramView<'a>, claims: &'a [Claim], mut room: usize) -> ProofStep {
        let (within_room, opened, referred) = Default::default();
        let mut abridger =
            Abridger { view, claims, supports: choose(claims), within_room, opened, path: Vec::new(), referred };
        // Room goes to the steps nearest the query.
        let mut queue: VecDeque<usize> = VecDeque::from([0]);
        while let Some(claim) = queue.pop_front().filter(|_| room > 0) {
            if abridger.within_room.insert(claim) {
                let shown: Vec<usize> = abridger.premises(claim).into_iter().take(WIDEST).collect();
                room = room.saturating_sub(shown.len());
                queue.extend(shown);
            }
        }
        let is_one_goal = claims[0].atom().is_some_and(|query| view.only_goal(query.pred).is_some());
        let top = if let (true, [only]) = (is_one_goal, &abridger.premises(0)[..]) { *only } else { 0 };
        let mut root = abridger.step(top);
        root.relabel(&abridger.referred, &mut FxHashMap::default());
        root
    }

    fn justification(&self, claim: usize) -> Option<&'a Justification> {
        let Support::Justification(justification) = self.supports[claim] else { return None };
        self.claims[claim].justifications.as_ref()?.get(justification)
    }

    /// The claims that show under one.
    fn premises(&self, claim: usize) -> Vec<usize> {
        let of = |claim: usize| {
            self.justification(claim).into_iter().flat_map(|justification| justification.premises.iter().rev().copied())
        };
        let (mut shown, mut open): (Vec<usize>, Vec<usize>) = (Vec::new(), of(claim).collect());
        while let Some(next) = open.pop() {
            let is_inference = |justification: &Justification| {
                matches!(justification.inference, Inference::Clause(_) | Inference::Exhaustion | Inference::Sequence)
            };
            if self.justification(next).is_some_and(is_inference) && self.claims[next].is_connective(self.view) {
                open.extend(of(next));
            } else {
                shown.push(next);
            }
        }
        shown
    }

    fn step(&mut self, claim: usize) -> ProofStep {
        let mut step = self.statement(claim);
        let premises = self.premises(claim);
        if premises.is_empty() {
            return step;
        }
        if self.opened.contains(&claim) {
            self.referred.insert(claim);
            let reason = if self.path.contains(&claim) { Reason::Loop(claim) } else { Reason::Shared(claim) };
            return ProofStep { reason, place: None, ..step };
        }
        let fits = self.within_room.contains(&claim) && self.path.len() < DEEPEST;
        let (shown, hidden) = premises.split_at(if fits { premises.len().min(WIDEST) } else { 0 });
        if fits {
            self.opened.insert(claim);
            self.path.push(claim);
            step.steps = shown.iter().map(|premise| self.step(*premise)).collect();
            self.path.pop();
        }
        ProofStep { label: fits.then_some(claim), omitted: (!hidden.is_empty()).then(|| self.count(hidden)), ..step }
    }

    fn count(&self, hidden: &[usize]) -> Omitted {
        let (mut seen, mut open): (FxHashSet<usize>, Vec<usize>) = (FxHashSet::default(), hidden.to_vec());
        while let Some(claim) = open.pop() {
            if seen.insert(claim) && !self.opened.contains(&claim) {
                open.extend(self.premises(claim));
            }
        }
        Omitted { steps: seen.len(), is_exact: seen.iter().all(|claim| self.justification(*claim).is_some()) }
    }

    /// A step with nothing under it.
    fn statement(&self, index: usize) -> ProofStep {
        let (view, claim, justification) = (self.view, &self.claims[index], self.justification(index));
        let is_written = |atom: &Atom| view.kind(atom.pred) == PredicateKind::Written;
        let (goal, wording, writer, citation) = match &claim.subject {
            Subject::Goal(literal, constraints) => {
                let writer = GoalWriter::about(view, &as_goals(literal, constraints));
                let cited = justification.filter(|_| claim.atom().is_some_and(is_written)).and_then(|justification| {
                    match &justification.inference {
                        Inference::Clause(citation) => Some(citation),
                        _ => None,
                    }
                });
                let narrator = Narrator::about(view, &as_goals(literal, constraints));
                let wording = narrator.and_then(|narrator| narrator.goal(literal, constraints, claim.verdict));
                (writer.provided(writer.literal(literal), constraints), wording, writer, cited)
            }
            Subject::Clause(clause, citation) if is_written(&clause.head) => {
                let writer = GoalWriter::about(view, clause);
                let wording = Narrator::about(view, clause).and_then(|narrator| narrator.failed_clause(clause));
                (writer.clause(&clause.head, &clause.body), wording, writer, Some(citation))
            }
            Subject::Clause(rest, _) | Subject::Rest(rest) => {
                let writer = GoalWriter::about(view, rest);
                let goals: Vec<Literal> = rest.unsolved().map(|place| rest.body[place].clone()).collect();
                let wording =
                    Narrator::about(view, rest).and_then(|narrator| narrator.failed_body(&goals, &rest.constraints));
                (writer.provided(writer.body(&goals), &rest.constraints), wording, writer, None)
            }
        };
        let reason = match justification {
            Some(justification) => self.reason(claim, justification),
            None if self.supports[index] == Support::Unexplored => Reason::Unexplored,
            None => Reason::Unexplained,
        };
        let place = citation.map(|citation| view.loaded.sources.place(view.span(citation)));
        ProofStep {
            place,
            wording,
            has_fresh_constant: writer.has_fresh_constant(),
            ..ProofStep::new(goal, claim.verdict, reason)
        }
    }

    fn reason(&self, claim: &Claim, Justification { inference, premises }: &Justification) -> Reason {
        let written = claim.atom().filter(|atom| self.view.kind(atom.pred) == PredicateKind::Written);
        match (inference, written) {
            (Inference::Clause(_) | Inference::Exhaustion, None) => Reason::Parts,
            (Inference::Clause(_), _) if premises.is_empty() => Reason::Fact,
            (Inference::Clause(_), _) => Reason::Clause,
            (Inference::Exhaustion, Some(atom)) if self.view.program[atom.pred].is_empty() => Reason::NoClauses,
            (Inference::Exhaustion, _) => Reason::Matches(premises.len()),
            (Inference::Builtin, _) => Reason::Builtin(self.values(&claim.subject)),
            (Inference::Counted(count), _) => Reason::Counted(*count),
            (Inference::Result, _) => Reason::Result,
            (Inference::Negation, _) if matches!(&claim.subject, Subject::Goal(goal, _) if goal.any_var(|_| true)) => {
                Reason::Sample
            }
            (Inference::Negation, _) => Reason::Negation,
            (Inference::Sequence, _) => Reason::Body,
            (Inference::Only(goal), _) => Reason::Only(GoalWriter::about(self.view, goal).literal(goal)),
            (Inference::Assumption, _) => Reason::Assumed,
            (Inference::Cases, _) => Reason::Cases(premises.len()),
            (Inference::Case, _) => Reason::Case,
        }
    }

    /// A comparison with its operands evaluated, unless they are numbers already.
    fn values(&self, subject: &Subject) -> Option<String> {
        let Subject::Goal(literal, _) = subject else { return None };
        let condition = literal.goal.constraint()?.condition().filter(|each| each.test.comparison().is_some())?;
        let value = |operand: &Term| condition.test.arithmetic().evaluate(operand).ok()??.into_term().ok();
        let valued = Condition { left: value(&condition.left)?, right: value(&condition.right)?, ..condition.clone() };
        (valued != *condition).then(|| GoalWriter::about(self.view, literal).constraint(&Constraint::Condition(valued)))
    }
}

fn as_goals(literal: &Literal, constraints: &[Constraint]) -> Vec<Goal> {
    constraints.iter().cloned().map(Goal::Constraint).chain([literal.goal.clone()]).collect()
}

impl ProofStep {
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
