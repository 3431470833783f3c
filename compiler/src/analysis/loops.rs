//! Cycles through negation. An even one leaves a choice between stable models, and an odd one can rule a model out.

use rustc_hash::FxHashMap;

use super::dependency::Components;
use crate::ir::{Clause, Goal, Literal, Origin, PredId, Program, Span};

/// A recursive component with a negation inside it.
#[derive(Clone, Copy, Debug)]
pub struct NegativeLoop {
    /// Its oldest predicate.
    pub pred: PredId,
    /// Such a negation.
    pub span: Span,
    /// Whether some cycle in it has an odd number of negations.
    pub is_odd: bool,
}

/// The loop among the members of a component, if there is one.
pub fn negative_loop(program: &Program, components: &Components, members: &[PredId]) -> Option<NegativeLoop> {
    let pred = *members.iter().min()?;
    let inner = |from: PredId| {
        let literals = program[from].clauses.iter().flat_map(|clause| &clause.body);
        let to = |literal: &Literal| literal.goal.atom().map(|atom| atom.pred);
        literals
            .filter_map(move |literal| Some((to(literal)?, matches!(literal.goal, Goal::Not(_)), literal.span)))
            .filter(|(to, ..)| components.number(*to) == components.number(pred))
    };
    let (.., span) = members.iter().flat_map(|member| inner(*member)).find(|(_, is_negative, _)| *is_negative)?;
    let (mut signs, mut open, mut is_odd) = (FxHashMap::from_iter([(pred, false)]), vec![(pred, false)], false);
    while let Some((from, sign)) = open.pop() {
        for (to, is_negative, _) in inner(from) {
            let sign = sign != is_negative;
            is_odd |= *signs.entry(to).or_insert_with(|| {
                open.push((to, sign));
                sign
            }) != sign;
        }
    }
    Some(NegativeLoop { pred, span, is_odd })
}

/// All the loops of a program, callees first.
pub fn negative_loops(program: &Program) -> Vec<NegativeLoop> {
    let components = Components::of(program);
    components.lowest_first().iter().filter_map(|members| negative_loop(program, &components, members)).collect()
}

/// For each predicate, whether the well-founded model can leave an atom of it undefined.
pub fn can_be_undefined(program: &Program, components: &Components) -> Vec<bool> {
    let mut is_open = vec![false; program.len()];
    for members in components.lowest_first() {
        let mut goals = members.iter().flat_map(|pred| program[*pred].clauses.iter()).flat_map(Clause::goals);
        let is_undecided = negative_loop(program, components, &members).is_some()
            || members.iter().any(|pred| program.is_framed_by_user(*pred) && program[*pred].origin == Origin::Source)
            || goals.any(|goal| goal.atom().map_or(*goal == Goal::Undefined, |atom| is_open[atom.pred.index()]));
        for &pred in &members {
            // An undefined answer below a primitive is an error.
            is_open[pred.index()] = is_undecided && program[pred].primitive.is_none() && !program[pred].is_sequential();
        }
    }
    is_open
}
