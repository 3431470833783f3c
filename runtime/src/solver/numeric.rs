//! Simplifying the conditions of a region, and projecting hidden variables out of them.
//!
//! A variable is hidden if its number is not below `shown`: the pattern does not hold it.

use super::arithmetic::{Number, evaluate};
use super::bounds::{bound_on, implied, no_integer_fits};
use super::witness::{groups, has_witness};
use super::{Condition, Constraint, Test, Type, contradictory};
use crate::term::{Term, Terms, Var};

/// The rules below take cubic time, and longer conjunctions are past reading anyway.
const MOST_CONDITIONS: usize = 48;
/// The nodes of the largest expression that takes the place of its result. A chain of them could double at each link.
const LARGEST_INLINED: usize = 40;

/// An equivalent conjunction that is shorter or has fewer hidden variables; `None` if it is unsatisfiable.
pub(super) fn simplify(mut constraints: Vec<Constraint>, shown: u32) -> Option<Vec<Constraint>> {
    if constraints.iter().filter_map(Constraint::condition).count() > MOST_CONDITIONS {
        return Some(constraints);
    }
    while let Some(shorter) = inline_result(&constraints, shown).or_else(|| drop_unbounded(&constraints, shown)) {
        constraints = shorter;
    }
    let conditions: Vec<&Condition> = constraints.iter().filter_map(Constraint::condition).collect();
    if contradictory(&conditions) || no_integer_fits(&constraints) {
        return None;
    }
    for group in groups(&constraints) {
        if group.all_vars(|var| var.0 >= shown) && has_witness(&group) {
            constraints.retain(|constraint| !group.contains(constraint));
        }
    }
    Some(drop_implied(constraints.into_iter().map(variable_first).collect()))
}

/// `Y is X + 1, Y > 3` is `X + 1 > 3` if Y is hidden and stands only where it is evaluated.
fn inline_result(constraints: &[Constraint], shown: u32) -> Option<Vec<Constraint>> {
    constraints.iter().enumerate().find_map(|(index, constraint)| {
        let definition = constraint.condition().filter(|c| c.test == Test::Is && c.right.size() <= LARGEST_INLINED)?;
        let var = definition.left.as_var().filter(|var| var.0 >= shown && !definition.right.mentions(*var))?;
        let mut others = constraints.to_vec();
        others.remove(index);
        let only_evaluated = others.iter().all(|other| match other.condition() {
            Some(Condition { test: Test::Compare(_), .. }) => true,
            Some(Condition { test: Test::Is, left, .. }) => !left.mentions(var),
            _ => !other.mentions(var),
        });
        let value = |other: Var| if other == var { definition.right.clone() } else { Term::Var(other) };
        // An expression that no comparison takes over would lose its error.
        (only_evaluated && others.mentions(var)).then(|| others.substitute(value))
    })
}

/// A hidden variable that is bounded on one side only can always be chosen.
fn drop_unbounded(constraints: &[Constraint], shown: u32) -> Option<Vec<Constraint>> {
    let scarce = super::closed::scarce(constraints);
    let is_free = |var: &Var| var.0 >= shown && scarce.iter().all(|(other, _)| other != var);
    let hidden = constraints.to_vec().vars().into_iter().filter(is_free);
    hidden.into_iter().find_map(|var| {
        let (about, rest): (Vec<Constraint>, Vec<Constraint>) =
            constraints.iter().cloned().partition(|c| c.mentions(var));
        let allows = |escape: std::cmp::Ordering| {
            about.iter().all(|constraint| match constraint {
                Constraint::Differ(_) => true,
                Constraint::Sorted(_, sort) => {
                    matches!(sort.constants(), Some(Type::Integer | Type::Float | Type::Number))
                }
                Constraint::Condition(condition) => bound_on(var, condition).is_some_and(|(comparison, limit)| {
                    comparison.admits(escape) && (limit.as_var().is_some() || limit.is_number())
                }),
            })
        };
        (allows(std::cmp::Ordering::Less) || allows(std::cmp::Ordering::Greater)).then_some(rest)
    })
}

/// Writes `3 < X` as `X > 3`, and a ground operand as its value.
fn variable_first(constraint: Constraint) -> Constraint {
    let Constraint::Condition(condition @ Condition { test: Test::Compare(comparison), .. }) = &constraint else {
        return constraint;
    };
    let value =
        |term: &Term| evaluate(term).ok().flatten().and_then(|n| Number::into_term(n).ok()).unwrap_or(term.clone());
    let Condition { left, right, test, span } = condition.map_terms(&mut |term| value(term));
    Constraint::Condition(if left.is_number() {
        Condition { test: Test::Compare(comparison.mirrored()), left: right, right: left, span }
    } else {
        Condition { test, left, right, span }
    })
}

/// Drops each constraint that the remaining conditions imply, as `X < 3` does `X < 5` and `X \= 7`.
fn drop_implied(mut constraints: Vec<Constraint>) -> Vec<Constraint> {
    for index in (0..constraints.len()).rev() {
        if constraints[index].condition().is_some() {
            let constraint = constraints.remove(index);
            if !implied(&constraint, &constraints) {
                constraints.insert(index, constraint);
            }
        }
    }
    let conditions: Vec<Constraint> = constraints.iter().filter(|c| c.condition().is_some()).cloned().collect();
    constraints.retain(|constraint| constraint.disequation().is_none() || !implied(constraint, &conditions));
    constraints
}
