//! Splitting clauses into independent subgoals, and trying the strategies on each.

use super::project::with_integer_sorts;
use super::{Defined, Deniabilizer, opacity};
use crate::ir::clause::Solution;
use crate::ir::{Clause, Goal, Origin, PredId, Terms, VarSet, deep, is_general};
use crate::transform::Purpose;
use crate::transform::reason::{Failure, NoDual, NotDeniable, Strategy};
use crate::transform::rules::independent::{Compounds, Definition, Subgoal, determined, folded, subgoals};
use crate::transform::rules::simplify::fully;
use crate::transform::trace::Rule;

/// The strategies, in the order in which they are tried.
const STRATEGIES: [Strategy; 9] = [
    Strategy::Project,
    Strategy::SmallFold,
    Strategy::Witness,
    Strategy::UnfoldFlatAtom,
    Strategy::Continuation,
    Strategy::Values,
    Strategy::LargeFold,
    Strategy::UnfoldAll,
    Strategy::UnfoldAndProject,
];

/// The clauses that the strategies may derive for one subgoal of the source, in all their attempts. Unfolding need not
/// terminate, and a count gives the same result on every machine.
const EFFORT: usize = 4000;
/// A run can do without a dual, so it does not wait as long for one.
const EFFORT_FOR_RUN: usize = 600;
/// How many definitions may be waiting for one another. A strategy can leave a new subgoal each time.
const DEEPEST: usize = 24;
/// The same for the last two strategies, which derive the most clauses, and would use up the effort of the others.
const DEEPEST_COSTLY: usize = 2;
/// A definition may have twice the nodes of the subgoal of the source, and this many more. Nested definitions could
/// otherwise double in size at each level.
const EXTRA_NODES: usize = 60;

impl Deniabilizer<'_> {
    /// Gives a predicate a deniable definition, or records why it has none.
    pub fn predicate(&mut self, pred: PredId) {
        if self.deniable.contains(&pred) || self.program.is_framed_by_user(pred) {
            return;
        }
        if let Some(reason) = opacity(self.program, pred, self.purpose) {
            return self.trace.record_no_dual(pred, reason);
        }
        let source = self.program.all_clauses(pred);
        // It stands for a subgoal that the strategies failed on. Another try would only define that again, for ever.
        if self.trace.why_no_dual(pred).is_some() {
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
            let written = clause.body.len();
            let clause = if clause.goals().any(Goal::says_integer) {
                with_integer_sorts(self.program, pred, clause)
            } else {
                clause
            };
            let parts = subgoals(&clause, &determined(&clause, head.clone()), Compounds::Keep);
            if let ([whole], [_]) = (&parts[..], &source[..])
                && whole.places.len() == written
                && whole.args == clause.head
                && is_general(&clause.head)
            {
                // The predicate is its own definition, which saves a name and a call.
                self.begin(&whole.definition);
                let is_generated = matches!(self.program[pred].origin, Origin::Generated(_));
                match self.eliminate(pred, &whole.definition, Some(pred)) {
                    Ok(defined) if defined == pred => return,
                    outcome if is_generated => {
                        self.give_up(pred, outcome.err().unwrap_or(NotDeniable::Duplicate));
                        return self.trace.record(Rule::GiveUp, (pred, &source), (pred, &[]));
                    }
                    _ => {}
                }
            }
            let mut calls: Vec<(&Subgoal, PredId)> = Vec::new();
            for part in &parts {
                if !is_solved {
                    self.failed.insert(part.definition.variant(), NotDeniable::TooLarge);
                }
                calls.push((part, self.subgoal(pred, &part.definition)));
            }
            let result = folded(&clause, &head, calls);
            self.trace.record(Rule::Fold, (pred, &[clause]), (pred, std::slice::from_ref(&result)));
            clauses.push(result);
        }
        self.settle(pred, clauses);
    }

    /// Sets the budgets for a subgoal of the source.
    fn begin(&mut self, Definition(clause): &Definition) {
        self.effort = if self.purpose == Purpose::Run { EFFORT_FOR_RUN } else { EFFORT };
        self.largest = 2 * clause.nodes() + EXTRA_NODES;
    }

    /// Records why a predicate with one clause keeps its local variables.
    fn give_up(&mut self, pred: PredId, why: NotDeniable) {
        if let Some(clause) = self.program[pred].clauses.first() {
            self.trace.record_no_dual(pred, NoDual::Locals(clause.clone(), why));
        }
    }

    /// The predicate for an independent subgoal of the source, deniable if it can be made so.
    fn subgoal(&mut self, parent: PredId, definition: &Definition) -> PredId {
        self.begin(definition);
        if let Some(defined) = self.definitions.get(&definition.variant()) {
            return defined.pred;
        }
        let pred = self.define(parent, definition);
        if let Err(why) = self.eliminate(parent, definition, Some(pred)) {
            self.give_up(pred, why);
        }
        pred
    }

    /// The deniable predicate for a definition: an earlier one, or else `own` or a new one, if a strategy succeeds.
    fn eliminate(
        &mut self,
        parent: PredId,
        definition: &Definition,
        own: Option<PredId>,
    ) -> Result<PredId, NotDeniable> {
        let variant = definition.variant();
        if let Some(defined) = self.definitions.get(&variant) {
            return Ok(defined.pred);
        }
        if let Some(why) = self.failed.get(&variant) {
            return Err(why.clone());
        }
        if self.depth > DEEPEST || definition.0.nodes() > self.largest {
            return Err(NotDeniable::TooLarge);
        }
        let mut failures: Vec<(Strategy, Failure)> = Vec::new();
        for strategy in STRATEGIES {
            self.depth += 1;
            let outcome = self.attempt(|this| {
                let pred = own.unwrap_or_else(|| this.define(parent, definition));
                this.definitions.insert(variant.clone(), Defined { pred, is_closed: false });
                deep(|| this.apply(strategy, pred, definition)).map(|()| pred)
            });
            self.depth -= 1;
            match outcome {
                Ok(pred) => return Ok(pred),
                Err(failure) => failures.push((strategy, failure)),
            }
        }
        let why = NotDeniable::Failed(failures);
        // Deeper down, a failure may be for want of depth or effort that another subgoal would have.
        if self.depth == 0 {
            self.failed.insert(variant, why.clone());
        }
        Err(why)
    }

    /// Makes a definition deniable, as the clauses of a predicate.
    fn apply(&mut self, strategy: Strategy, pred: PredId, definition: &Definition) -> Result<(), Failure> {
        let is_flat = || definition.only_call().is_some_and(|atom| atom.args.iter().all(|arg| arg.args().is_empty()));
        match strategy {
            Strategy::UnfoldFlatAtom if !is_flat() => Err(Failure::NotApplicable),
            Strategy::LargeFold | Strategy::UnfoldAll if self.depth > DEEPEST_COSTLY => Err(Failure::NotApplicable),
            // Negation at run time does the same, and only for the values that are asked about.
            Strategy::UnfoldAndProject if self.purpose == Purpose::Run || self.depth > 1 => Err(Failure::NotApplicable),
            Strategy::Project => self.project(pred, definition),
            Strategy::UnfoldAndProject => self.unfold_and_project(pred, definition),
            Strategy::SmallFold => self.small_fold(pred, definition),
            Strategy::LargeFold => self.large_fold(pred, definition),
            Strategy::Witness => self.witness(pred, definition),
            Strategy::Continuation => self.continuation(pred, definition),
            Strategy::Values => self.by_values(pred, definition),
            Strategy::UnfoldFlatAtom | Strategy::UnfoldAll => self.unfold_once(pred, definition),
        }
    }

    /// The clause with each subgoal that has variables outside `given` made deniable and folded.
    pub fn without_locals(&mut self, pred: PredId, clause: &Clause, given: &VarSet) -> Result<Clause, Failure> {
        let parts = subgoals(clause, &determined(clause, given.clone()), Compounds::Generalise);
        self.spend(parts.len())?;
        let mut calls: Vec<(&Subgoal, PredId)> = Vec::new();
        for part in &parts {
            match self.eliminate(pred, &part.definition, None) {
                Ok(defined) => calls.push((part, defined)),
                Err(why) => return Err(why.opaque().next().map_or(Failure::Subgoal, Failure::Opaque)),
            }
        }
        Ok(folded(clause, given, calls))
    }
}
