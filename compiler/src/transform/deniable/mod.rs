//! Deniabilization: an equivalent definition without local variables, for the negation rule to read.
//!
//! Each independent subgoal gets a definition, and the strategies are tried on it in turn. An attempt
//! that fails is taken back whole. A definition that all fail on stays semidefined.

mod cases;
mod continuation;
mod fold;
pub mod inherited;
pub mod wanted;
mod witness;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Purpose;
use super::rules::independent::{Definition, Subgoal, Variant, determined, folded, subgoals};
use super::rules::simplify::fully;
use super::trace::{Rule, Trace};
use crate::analysis::modes::{Call, Modes};
use crate::ir::clause::Solution;
use crate::ir::{Clause, Origin, PredId, Program, Terms, VarSet, deep, is_general};
use fold::Ambition;

/// The clauses that the strategies may derive for one subgoal of the source, in all their attempts.
/// A run can do without a dual, so it does not wait as long for one.
const EFFORT: usize = 4000;
const EFFORT_FOR_RUN: usize = 600;
/// How many definitions may be waiting on one another.
const DEEPEST: usize = 24;

/// A definition's predicate.
#[derive(Clone, Copy)]
pub struct Defined {
    pub pred: PredId,
    /// Whether unfolding and folding alone made it deniable, so that it depends on no other attempt.
    pub is_closed: bool,
}

/// The state of deniabilization. What an attempt adds to it is always at the end of some list.
pub struct Deniabilizer<'a> {
    pub program: &'a mut Program,
    pub trace: &'a mut Trace,
    pub modes: Modes,
    /// The predicates that have a deniable definition, and all the clauses of those.
    pub denied: IndexSet<PredId, FxBuildHasher>,
    pub clauses: Vec<(PredId, Clause)>,
    pub definitions: IndexMap<Variant, Defined, FxBuildHasher>,
    /// For each generator, the predicates that run it and that take its answers.
    pub continuations: IndexMap<Call, (PredId, PredId), FxBuildHasher>,
    /// The definitions that every strategy has failed on.
    hopeless: FxHashSet<Variant>,
    /// The predicates of such subgoals. Another try would only define them again, for ever.
    semidefined: FxHashSet<PredId>,
    purpose: Purpose,
    effort: usize,
    /// The most nodes that a definition may have.
    largest: usize,
    depth: usize,
}

/// The test for predicates that the rules must treat as black boxes. A run looks large tables of facts up.
fn opacity(purpose: Purpose) -> fn(&Program, PredId) -> bool {
    fn always(program: &Program, pred: PredId) -> bool {
        program[pred].origin == Origin::Meta || program[pred].tabling.is_some() || program[pred].is_dynamic
    }
    if purpose == Purpose::Run {
        |program, pred| always(program, pred) || program[pred].facts.is_some()
    } else {
        always
    }
}

/// A way to make a definition deniable, as the clauses of a predicate.
type Strategy<'a> = fn(&mut Deniabilizer<'a>, PredId, &Definition) -> Option<()>;

impl<'a> Deniabilizer<'a> {
    pub fn new(program: &'a mut Program, trace: &'a mut Trace, purpose: Purpose) -> Deniabilizer<'a> {
        let modes = Modes::new(program, opacity(purpose));
        let (denied, clauses, definitions, continuations, hopeless, semidefined) = Default::default();
        Deniabilizer {
            program,
            trace,
            modes,
            denied,
            clauses,
            definitions,
            continuations,
            hopeless,
            semidefined,
            purpose,
            effort: 0,
            largest: 0,
            depth: 0,
        }
    }

    pub fn is_opaque(&self, pred: PredId) -> bool {
        opacity(self.purpose)(self.program, pred)
    }

    /// Gives a predicate a deniable definition, unless it is itself a subgoal that stays semidefined.
    pub fn predicate(&mut self, pred: PredId) {
        if self.denied.contains(&pred) || self.is_opaque(pred) || self.program.is_framed_by_user(pred) {
            return;
        }
        let source = self.program.all_clauses(pred);
        if self.semidefined.contains(&pred) {
            return self.trace.record(Rule::GiveUp, (pred, &source), (pred, &[]));
        }
        let mut clauses: Vec<Clause> = Vec::with_capacity(source.len());
        for clause in source.iter() {
            let (clause, is_solved) = match fully(clause) {
                Solution::Solved(clause) => (clause, true),
                Solution::False => continue,
                Solution::TooLarge => (clause.clone(), false),
            };
            let head = clause.head.vars();
            if is_solved && head.len() == clause.names.len() {
                clauses.push(clause);
                continue;
            }
            let parts = subgoals(&clause, &determined(&clause, head.clone()), false);
            if let ([whole], [_]) = (&parts[..], &source[..])
                && whole.places.len() == clause.body.len()
                && whole.args == clause.head
                && is_general(&clause.head)
            {
                // The predicate is its own definition, which saves a name and a call.
                self.begin(&whole.definition);
                if self.eliminate(pred, &whole.definition, Some(pred)) == Some(pred) {
                    return;
                }
                if matches!(self.program[pred].origin, Origin::Generated(_)) {
                    return self.trace.record(Rule::GiveUp, (pred, &source), (pred, &[]));
                }
            }
            let calls: Vec<(&Subgoal, PredId)> =
                parts.iter().map(|part| (part, self.subgoal(pred, &part.definition, is_solved))).collect();
            let result = folded(&clause, &head, calls);
            self.trace.record(Rule::Fold, (pred, &[clause]), (pred, std::slice::from_ref(&result)));
            clauses.push(result);
        }
        self.settle(pred, clauses);
    }

    /// Sets the budgets for a subgoal of the source.
    fn begin(&mut self, Definition(clause): &Definition) {
        self.effort = if self.purpose == Purpose::Run { EFFORT_FOR_RUN } else { EFFORT };
        self.largest = 2 * clause.nodes() + 60;
    }

    /// The predicate for an independent subgoal of the source, deniable if it can be made so.
    fn subgoal(&mut self, parent: PredId, definition: &Definition, is_solved: bool) -> PredId {
        self.begin(definition);
        let pred = self
            .definitions
            .get(&definition.variant())
            .map(|defined| defined.pred)
            .unwrap_or_else(|| self.define(parent, definition));
        if !is_solved {
            self.hopeless.insert(definition.variant());
        }
        let deniable = self.eliminate(parent, definition, Some(pred));
        self.semidefined.extend(deniable.is_none().then_some(pred));
        deniable.unwrap_or(pred)
    }

    /// A new predicate with a definition as its clause.
    pub fn define(&mut self, parent: PredId, definition: &Definition) -> PredId {
        let Definition(clause) = definition;
        let pred = match definition.only_call() {
            Some(atom) => self.program.add_named(
                parent,
                &format!("some_{}", self.program[atom.pred].functor.name),
                clause.head.len(),
                clause.span,
            ),
            None => self.program.add_helper(self.program.source_of(parent), clause.head.len(), clause.span),
        };
        self.program[pred].define(vec![clause.tidied()]);
        self.trace.record(Rule::Define, (pred, &[]), (pred, std::slice::from_ref(clause)));
        pred
    }

    /// Records the deniable definition of a predicate.
    pub fn settle(&mut self, pred: PredId, clauses: Vec<Clause>) {
        self.denied.insert(pred);
        for mut clause in clauses {
            clause.body.retain(|literal| !literal.goal.is_assured());
            self.clauses.push((pred, clause));
        }
    }

    /// The deniable predicate for a definition: an earlier one, or else `own` or a new one, if a
    /// strategy succeeds.
    fn eliminate(&mut self, parent: PredId, definition: &Definition, own: Option<PredId>) -> Option<PredId> {
        let variant = definition.variant();
        if let Some(defined) = self.definitions.get(&variant) {
            return Some(defined.pred);
        }
        if self.hopeless.contains(&variant) || self.depth > DEEPEST || definition.0.nodes() > self.largest {
            return None;
        }
        let is_flat = definition.only_call().is_some_and(|atom| atom.args.iter().all(|arg| arg.args().is_empty()));
        let strategies: [Strategy<'a>; 7] = [
            |this, pred, definition| this.unfold_and_fold(pred, definition, Ambition::Modest),
            Self::witness,
            if is_flat { Self::unfold_once } else { |_, _, _| None },
            Self::continuation,
            Self::by_values,
            |this, pred, definition| {
                (this.depth < 3).then(|| this.unfold_and_fold(pred, definition, Ambition::Thorough))?
            },
            |this, pred, definition| (this.depth < 3).then(|| this.unfold_once(pred, definition))?,
        ];
        self.depth += 1;
        let found = strategies.into_iter().find_map(|strategy| {
            self.attempt(|this| {
                let pred = own.unwrap_or_else(|| this.define(parent, definition));
                this.definitions.insert(variant.clone(), Defined { pred, is_closed: false });
                deep(|| strategy(this, pred, definition)).map(|()| pred)
            })
        });
        self.depth -= 1;
        // Deeper down, a failure may be for want of depth or effort that another subgoal would have.
        if found.is_none() && self.depth == 0 {
            self.hopeless.insert(variant);
        }
        found
    }

    /// Runs a strategy, and takes back all that it did if it fails.
    pub fn attempt<T>(&mut self, strategy: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let marks = [
            self.program.len(),
            self.trace.steps.len(),
            self.denied.len(),
            self.clauses.len(),
            self.definitions.len(),
            self.continuations.len(),
            self.trace.nodes,
        ];
        let result = strategy(self);
        if result.is_none() {
            self.program.truncate(marks[0]);
            self.trace.steps.truncate(marks[1]);
            self.denied.truncate(marks[2]);
            self.clauses.truncate(marks[3]);
            self.definitions.truncate(marks[4]);
            self.continuations.truncate(marks[5]);
            self.trace.nodes = marks[6];
        }
        result
    }

    /// Uses up some of the effort, if there is any left.
    pub fn spend(&mut self, clauses: usize) -> Option<()> {
        let had_any = self.effort > 0 && self.trace.status().is_ok();
        self.effort = self.effort.saturating_sub(clauses);
        had_any.then_some(())
    }

    /// The clause with each subgoal that has variables outside `given` made deniable and folded.
    pub fn without_locals(&mut self, pred: PredId, clause: &Clause, given: &VarSet) -> Option<Clause> {
        let parts = subgoals(clause, &determined(clause, given.clone()), true);
        self.spend(parts.len())?;
        let calls = parts
            .iter()
            .map(|part| Some((part, self.eliminate(pred, &part.definition, None)?)))
            .collect::<Option<_>>()?;
        Some(folded(clause, given, calls))
    }
}
