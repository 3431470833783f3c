//! Which clause to name when a predicate cannot be grounded.

use crate::analysis::dependency::{Components, reachable};
use crate::ir::{Clause, Goal, Origin, PredId, Program, Span, Terms, VarSet};

/// The user's clauses that a predicate depends on, its own first.
fn suspects(program: &Program, pred: PredId) -> impl Iterator<Item = (PredId, &Clause)> {
    let below = reachable(program, [pred]).into_iter();
    let below = below.filter(|each| program[program.source_of(*each)].origin == Origin::Source);
    [pred].into_iter().chain(below).flat_map(|each| program[each].clauses.iter().map(move |clause| (each, clause)))
}

fn computes(goal: &Goal) -> bool {
    let condition = goal.constraint().and_then(|constraint| constraint.condition());
    matches!(goal, Goal::Equal(..)) || condition.is_some_and(|condition| condition.test.is_equation())
}

fn or_any_rule(found: Option<&Clause>, program: &Program, pred: PredId) -> Span {
    let rule = || program[pred].clauses.iter().find(|clause| !clause.body.is_empty());
    found.or_else(rule).map_or(program[pred].span, |clause| clause.span)
}

/// A clause that leaves a variable of its head unbound.
pub fn unsafe_clause(program: &Program, pred: PredId) -> Span {
    let is_unsafe = |clause: &&Clause| {
        let binders = clause.goals().filter(|goal| matches!(goal, Goal::Call(_)) || computes(goal));
        let bound: VarSet = binders.flat_map(Terms::vars).collect();
        clause.head.any_var(|var| !bound.contains(&var))
    };
    let written = suspects(program, pred).filter(|(each, _)| program[*each].origin == Origin::Source);
    or_any_rule(written.map(|(_, clause)| clause).find(is_unsafe), program, pred)
}

/// A recursive clause that builds terms or numbers.
pub fn growing_clause(program: &Program, pred: PredId) -> Span {
    let components = Components::of(program);
    let grows = |(each, clause): &(PredId, &Clause)| {
        let mut terms = clause.head.iter().chain(clause.atoms().flat_map(|atom| &atom.args));
        clause.atoms().any(|atom| components.number(atom.pred) == components.number(*each))
            && (clause.goals().any(computes) || terms.any(|term| !term.is_ground() && term.as_var().is_none()))
    };
    or_any_rule(suspects(program, pred).find(grows).map(|(_, clause)| clause), program, pred)
}
