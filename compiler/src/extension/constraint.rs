//! Integrity constraints (Lloyd, "Foundations of Logic Programming", section 24).
//!
//! ```text
//! :- emp(X, D), banned(X, D).        violation :- emp(X, D), banned(X, D).
//! ```
//!
//! The values of the clause's variables are the witness. After a change, only the instances
//! that the change can reach need checking: that is the simplification theorem, 24.5.

use indexmap::IndexMap;
use obvert_runtime::unstable::Budget;
use obvert_runtime::{Stop, Truth};

use super::predicates::add_goal;
use super::reach::{FactChange, Reach};
use super::{Extensions, Rewriter};
use crate::analysis::purity;
use crate::backend::machine::Runnable;
use crate::front::syntax::Sentence;
use crate::ir::{Clause, Functor, PredId, Program, Region, Span, Symbol};

impl Rewriter<'_> {
    pub(super) fn add_constraint(&mut self, body: Sentence) -> Functor {
        let violation = self.names.fresh("violation", 0);
        self.define(violation, body);
        self.made.constraints.push(violation);
        violation
    }
}

/// A constraint that is not known to hold.
#[derive(Clone, Debug)]
pub struct Breach {
    /// The constraint.
    pub span: Span,
    /// For the constraint that keeps `p` and `-p` apart, the predicate `p`.
    pub contradiction: Option<PredId>,
    /// Its variables.
    pub variables: Vec<Symbol>,
    /// What is known of it.
    pub verdict: ConstraintVerdict,
}

/// What is known of the body of a constraint.
#[derive(Clone, Debug)]
pub enum ConstraintVerdict {
    /// It is true for these values.
    Violated(Region),
    /// It is undefined for these values, and true for none.
    Undefined(Region),
    /// It reaches the goal here, which has no logical reading.
    Impure(Span),
    /// The search stopped.
    Undecided(Stop),
}

/// The constraints that a program does not keep. Each search gets the whole budget.
pub fn check(program: &Program, extensions: &Extensions, budget: &Budget) -> Vec<Breach> {
    breaches(program, None, extensions, budget, |clause| vec![clause.clone()])
}

/// The constraints that changes break. An instance that was no better before is not their fault.
pub(super) fn check_changes(
    (before, after): (&Program, &Program),
    changes: &[FactChange],
    extensions: &Extensions,
    budget: &Budget,
) -> Vec<Breach> {
    let reach = Reach::of(after, changes, &extensions.constraints);
    breaches(after, Some(before), extensions, budget, |clause| reach.instances(clause))
}

fn breaches(
    program: &Program,
    before: Option<&Program>,
    extensions: &Extensions,
    budget: &Budget,
    instances: impl Fn(&Clause) -> Vec<Clause>,
) -> Vec<Breach> {
    let (mut now, mut before) = (program.clone(), before.cloned());
    let mut goals = Vec::new();
    for &constraint in &extensions.constraints {
        for clause in program[constraint].clauses.iter() {
            let whole = Clause { head: Region::everything(clause.names.len()).pattern, ..clause.clone() };
            let instances = instances(&whole);
            if !instances.is_empty() {
                let goal = add_goal(&mut now, whole.head.len(), instances, clause.span);
                let old =
                    before.as_mut().map(|before| add_goal(before, whole.head.len(), vec![whole.tidied()], clause.span));
                goals.push((constraint, &clause.names, goal, old));
            }
        }
    }
    if goals.is_empty() {
        return Vec::new();
    }
    let (now, before) = (Runnable::as_it_is(now), before.map(Runnable::as_it_is));
    let mut found: IndexMap<PredId, Breach> = IndexMap::new();
    for (constraint, variables, goal, old) in goals {
        if found.get(&constraint).is_some_and(|breach| matches!(breach.verdict, ConstraintVerdict::Violated(_))) {
            continue;
        }
        if let Some(verdict) = verdict((&now, goal), before.as_ref().zip(old), budget) {
            let clash = extensions.contradictions.iter().find(|(violation, _)| *violation == constraint);
            let (span, contradiction) = (program[constraint].span, clash.map(|(_, pred)| *pred));
            found.insert(constraint, Breach { span, contradiction, variables: variables.clone(), verdict });
        }
    }
    found.into_values().collect()
}

fn verdict(
    (now, goal): (&Runnable, PredId),
    before: Option<(&Runnable, PredId)>,
    budget: &Budget,
) -> Option<ConstraintVerdict> {
    if let Some(impurity) = purity::reached(&now.program, goal).first() {
        return Some(ConstraintVerdict::Impure(impurity.span));
    }
    let mut earlier = before.map(|(before, goal)| before.search_of(goal, budget.memory()));
    let (mut earlier_budget, mut undefined) = (budget.clone(), None);
    let mut is_old = |witness: &Region, truth: Truth| {
        let Some(search) = &mut earlier else { return false };
        search.restart(witness);
        let mut answers = search.answers(&mut earlier_budget).map_while(Result::ok);
        answers.any(|(region, then)| (then == Truth::True || then == truth) && region.covers(witness))
    };
    for outcome in now.search_of(goal, budget.memory()).answers(&mut budget.clone()) {
        match outcome {
            Ok((witness, truth)) if is_old(&witness, truth) => {}
            Ok((witness, Truth::True)) => return Some(ConstraintVerdict::Violated(witness)),
            Ok((witness, Truth::Undefined)) => _ = undefined.get_or_insert(witness),
            Err(stop) => return Some(ConstraintVerdict::Undecided(stop)),
        }
    }
    undefined.map(ConstraintVerdict::Undefined)
}
