//! What conditions imply: bounds on a variable, and other constraints.

use std::cmp::Ordering;

use super::arithmetic::{Comparison, Number};
use super::constraint::{solve_as_set, sorts_in};
use super::linear::keeps_kinds;
use super::membership::belongs;
use super::{Bindings, Condition, Constraint, Test};
use crate::term::{Term, Terms, Var};

/// The condition as `var Comparison Limit`, if it can be read so.
pub(super) fn bound_on(var: Var, condition: &Condition) -> Option<(Comparison, &Term)> {
    let Test::Compare(comparison) = condition.test else { return None };
    let readings =
        [(&condition.left, comparison, &condition.right), (&condition.right, comparison.mirrored(), &condition.left)];
    let (_, comparison, limit) = readings.into_iter().find(|(side, ..)| side.as_var() == Some(var))?;
    (!limit.mentions(var)).then_some((comparison, limit))
}

/// Whether two comparisons of one expression cannot both hold, by the order of their other operands alone.
pub(super) fn exclude(one: &Condition, other: &Condition) -> bool {
    let Some((own, theirs)) = one.test.comparison().zip(other.test.comparison()) else { return false };
    if one.left != other.left || one.test.numbers() != other.test.numbers() {
        return false;
    }
    let order = Number::of(&one.right).zip(Number::of(&other.right)).map(|(own, theirs)| own.compare(&theirs));
    match order.or((one.right == other.right).then_some(Ordering::Equal)) {
        Some(Ordering::Equal) => own as u8 & theirs as u8 == 0,
        Some(order) => !own.admits(order.reverse()) && !theirs.admits(order),
        None => false,
    }
}

/// Whether the conditions and sorts among `given` show that `constraint` holds.
pub(super) fn implied(constraint: &Constraint, given: &[Constraint]) -> bool {
    // A disequation with a number can tighten a bound on an integer.
    let counts = |each: &&Constraint| {
        each.disequation().is_none_or(|own| own.right.is_number() && constraint.condition().is_some())
    };
    let mut conditions: Vec<Constraint> = given.iter().filter(counts).cloned().collect();
    let mut bindings = Bindings::default();
    match constraint {
        Constraint::Sorted(term, sort) => return belongs(term, *sort, &sorts_in(given)) == Some(true),
        _ if conditions.is_empty() => return false,
        _ if conditions.contains(constraint) => return true,
        Constraint::Condition(_) if !keeps_kinds(std::slice::from_ref(constraint), given) => return false,
        Constraint::Condition(condition) => match condition.opposite() {
            Some(opposite) => conditions.push(Constraint::Condition(opposite)),
            None => return false,
        },
        Constraint::Differ(disequation) => {
            let (left, right) = disequation.opened_above(conditions.var_limit().max(disequation.var_limit()));
            bindings.unify(&left, &right);
        }
    }
    solve_as_set(&conditions, &mut bindings).is_none()
}
