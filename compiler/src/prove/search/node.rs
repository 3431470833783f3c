//! The search within one lemma.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Bounds, Care, Prover, Status};
use crate::ir::{Atom, Bindings, Goal, Term, Terms};
use crate::prove::kernel::{Case, Note, Proof, Rule, Sequent, Step, Use, is_well_founded, keeps_types};

/// The splits on one branch that need no induction, and so do not count against its bound.
const MOST_GUARDS: u8 = 12;
/// The most steps on one branch.
const LONGEST_BRANCH: usize = 400;
/// What a rule counts as: so many steps, and so many for each fact and each condition of each case.
const STEPS_PER_RULE: usize = 60;
const STEPS_PER_FACT: usize = 10;
const STEPS_PER_CONDITION: usize = 400;

/// A case, with the steps that have led to it since the last split.
#[derive(Clone)]
pub struct Node {
    pub sequent: Sequent,
    pub steps: Vec<Step>,
    /// The hashes of the moves that have been tried on its branch.
    tried: FxHashSet<u64>,
    guards: u8,
    /// Whether it is the lemma itself, or more than that.
    is_start: bool,
}

impl Node {
    pub fn new(mut sequent: Sequent) -> Node {
        sequent.facts.iter_mut().for_each(|fact| fact.note.is_set = true);
        Node { sequent, steps: Vec::new(), tried: FxHashSet::default(), guards: 0, is_start: true }
    }

    /// Whether a move is new on this branch. From now on it is not.
    pub fn is_new(&mut self, key: impl Hash) -> bool {
        self.tried.insert(FxBuildHasher.hash_one(key))
    }

    pub fn has_tried(&self, key: impl Hash) -> bool {
        self.tried.contains(&FxBuildHasher.hash_one(key))
    }
}

/// A rule, with the calls of total functions that it needs first.
pub struct Move {
    /// Their outputs are new variables.
    pub calls: Vec<Atom>,
    pub rule: Option<Rule>,
    /// The note for the facts that it adds.
    pub note: Note,
}

impl Move {
    pub fn of(rule: Rule, note: Note) -> Move {
        Move { calls: Vec::new(), rule: Some(rule), note }
    }
}

/// What a move has come to.
pub enum Outcome {
    /// It does not apply.
    Refused,
    /// The node is its one case, with these bindings.
    Advanced(Box<Bindings>),
    /// The node has its step, and these cases. With none it is proved.
    Split(Vec<Case>),
}

impl Prover {
    pub(super) async fn solve(&mut self, mut node: Node, within: Bounds) -> Option<Proof> {
        loop {
            self.pace.rest().await;
            if self.is_late() {
                return None;
            } else if node.steps.len() > LONGEST_BRANCH {
                break;
            }
            let outcome = match self.forced_move(&mut node) {
                Some(forced) => Some(self.make(&mut node, forced, true)),
                None => self.apply_lemmas(&mut node, false),
            };
            let outcome = outcome.or_else(|| {
                let guard = (node.guards < MOST_GUARDS).then(|| self.guard_move(&mut node))??;
                let outcome = self.make(&mut node, guard, true);
                node.guards += u8::from(matches!(outcome, Outcome::Split(_)));
                Some(outcome)
            });
            match outcome.or_else(|| self.apply_lemmas(&mut node, true)) {
                Some(Outcome::Split(cases)) => return self.solve_cases(node, cases, within).await,
                Some(_) => {}
                None => break,
            }
        }
        if node.sequent.facts.iter().all(|fact| fact.note.is_spent) {
            self.is_hopeless = true;
            return None;
        }
        if within.nesting > 0
            && (!node.is_start || !node.steps.is_empty())
            && self.generalise(&mut node, within.nesting - 1).await
        {
            return Some(Proof { steps: node.steps, cases: Vec::new() });
        }
        let (mark, splits) = (self.mark(), within.splits.checked_sub(1)?);
        for (place, split) in self.splits_of(&node) {
            if self.is_hopeless || self.is_late() {
                break;
            }
            let mut next = node.clone();
            next.sequent.facts[place].note.is_spent = matches!(split.rule, Some(Rule::Unfold(_)));
            let proof = match self.make(&mut next, split, true) {
                Outcome::Refused => None,
                Outcome::Advanced(_) => Box::pin(self.solve(next, Bounds { splits, ..within })).await,
                Outcome::Split(cases) => self.solve_cases(next, cases, Bounds { splits, ..within }).await,
            };
            if proof.is_some() {
                return proof;
            }
            self.undo(mark);
        }
        None
    }

    async fn solve_cases(&mut self, node: Node, cases: Vec<Case>, within: Bounds) -> Option<Proof> {
        let mut proofs = Vec::new();
        for Case { sequent, .. } in cases {
            let case =
                Node { sequent, steps: Vec::new(), tried: node.tried.clone(), guards: node.guards, is_start: false };
            proofs.push(Box::pin(self.solve(case, within)).await?);
        }
        Some(Proof { steps: node.steps, cases: proofs })
    }

    /// Makes a move. Unless it `may_split`, one that leaves several cases is refused.
    pub(super) fn make(&mut self, node: &mut Node, Move { calls, rule, note }: Move, may_split: bool) -> Outcome {
        let mut outcome = Outcome::Refused;
        for call in calls {
            let Some((function, lemma)) = self.functions.get(&call.pred).and_then(|own| Some((own, own.total?))) else {
                return Outcome::Refused;
            };
            let first = function.outputs(&call).first().and_then(Term::as_var).map_or(0, |var| var.0);
            outcome = self.take(
                node,
                Step { rule: Rule::Apply { lemma, values: function.inputs(&call) }, first },
                note,
                false,
            );
            if !matches!(outcome, Outcome::Advanced(_)) {
                return outcome;
            }
        }
        let Some(rule) = rule else { return outcome };
        let named =
            if let Rule::Deny { values, .. } | Rule::Apply { values, .. } = &rule { values.var_limit() } else { 0 };
        self.take(node, Step { rule, first: node.sequent.unused.max(named) }, note, may_split)
    }

    fn take(&mut self, node: &mut Node, step: Step, note: Note, may_split: bool) -> Outcome {
        let (mark, mut lemma) = (self.uses.len(), Default::default());
        if let Rule::Apply { lemma: number, values } = &step.rule {
            lemma = self.goals(*number);
            if !self.may_use(&node.sequent, *number, values) {
                return Outcome::Refused;
            }
        }
        let is_typed = self.care == Care::Usual || keeps_types(&self.theory, &node.sequent, &step.rule, &lemma);
        let cases = is_typed.then(|| node.sequent.cases(&self.theory, &step, &lemma)).flatten();
        let conditions = node.sequent.constraints.iter().filter(|each| each.condition().is_some()).count();
        let size = STEPS_PER_FACT * node.sequent.facts.len() + STEPS_PER_CONDITION * conditions;
        self.pace.charge((STEPS_PER_RULE + size) * (1 + cases.as_ref().map_or(0, Vec::len)));
        let Some(mut cases) = cases.filter(|cases| may_split || cases.len() < 2) else {
            self.uses.truncate(mark);
            return Outcome::Refused;
        };
        for fact in cases.iter_mut().flat_map(|case| &mut case.sequent.facts).filter(|fact| !fact.note.is_set) {
            fact.note = Note { is_set: true, depth: note.depth, round: note.round, ..Note::default() };
        }
        node.steps.push(step);
        if cases.len() != 1 {
            return Outcome::Split(cases);
        }
        let Case { sequent, bindings } = cases.remove(0);
        node.sequent = sequent;
        Outcome::Advanced(Box::new(bindings))
    }

    /// Whether an instance of a lemma can be used without a vicious circle. If so, the use is noted.
    pub(super) fn may_use(&mut self, sequent: &Sequent, to: usize, values: &[Term]) -> bool {
        let Some(&from) = self.open.last().filter(|_| self.lemmas[to].status != Status::Proved) else { return true };
        let goals: &[Goal] = &self.goals(to);
        let new = Use { from, to, descent: sequent.descent(goals, values) };
        self.pace.charge(STEPS_PER_RULE + STEPS_PER_FACT * values.len() * sequent.values.len() / 4);
        if from == to && !new.descent.is_strict() {
            return false;
        } else if self.uses.contains(&new) {
            return true;
        }
        self.uses.push(new);
        self.pace.charge(STEPS_PER_CONDITION * self.uses.len());
        if !is_well_founded(&self.uses) {
            self.uses.pop();
            return false;
        }
        true
    }
}
