//! The clauses that are not *allowed* (Lloyd, "Foundations of Logic Programming"): Prolog may select a negation in
//! them that is not ground.

use crate::ir::{Clause, Goal, Origin, PredId, Program, Span, Terms, Var, VarSet};

/// A negation that Prolog may reach with a variable unbound, and so get wrong.
pub struct Floundering<'a> {
    /// Its clause.
    pub clause: &'a Clause,
    /// The negation.
    pub span: Span,
    /// The variable, which occurs in no positive atom before it.
    pub var: Var,
    /// Whether a later atom binds it.
    pub is_bound_later: bool,
    /// Whether the caller may bind it.
    pub is_in_head: bool,
}

/// The first such negation in each of the user's clauses. A helper's arguments are its caller's concern.
pub fn floundering(program: &Program) -> Vec<(PredId, Floundering<'_>)> {
    let is_own =
        |pred: &PredId| program[program.source_of(*pred)].origin == Origin::Source && !program[*pred].is_sequential();
    let clauses =
        program.ids().filter(is_own).flat_map(|pred| program[pred].clauses.iter().map(move |clause| (pred, clause)));
    let found = |(pred, clause)| Some((program.source_of(pred), first_in(program, pred, clause)?));
    clauses.filter_map(found).collect()
}

fn first_in<'a>(program: &Program, pred: PredId, clause: &'a Clause) -> Option<Floundering<'a>> {
    let is_helper = program[pred].origin != Origin::Source;
    let mut bound = if is_helper { clause.head.vars() } else { VarSet::default() };
    for (place, literal) in clause.body.iter().enumerate() {
        if binds(&literal.goal) {
            bound.extend(literal.vars());
        } else if matches!(literal.goal, Goal::Not(_))
            && let Some(var) = literal.vars().into_iter().find(|var| !bound.contains(var))
        {
            let is_bound_later = clause.goals().skip(place).any(|goal| binds(goal) && goal.mentions(var));
            let is_in_head = clause.head.mentions(var);
            return Some(Floundering { clause, span: literal.span, var, is_bound_later, is_in_head });
        }
    }
    None
}

fn binds(goal: &Goal) -> bool {
    matches!(goal, Goal::Call(_) | Goal::Equal(..))
        || goal.constraint().and_then(|c| c.condition()).is_some_and(|c| c.test.is_equation())
}
