//! What conditions imply: bounds on a variable, and other constraints.

use super::arithmetic::{Comparison, evaluate};
use super::constraint::sorts_in;
use super::membership::belongs;
use super::{Bindings, Condition, Constraint, Test, Type, solve};
use crate::term::{Term, Terms, Var};

/// Bounds are held as floats, which have every integer up to this.
const LARGEST_EXACT: f64 = 1e15;
/// The widest range whose integers are tried one by one. Each try solves all the constraints.
const WIDEST_RANGE: usize = 256;

/// The condition as `var Comparison Limit`, if it can be read so.
pub(super) fn bound_on(var: Var, condition: &Condition) -> Option<(Comparison, &Term)> {
    let Test::Compare(comparison) = condition.test else { return None };
    let readings =
        [(&condition.left, comparison, &condition.right), (&condition.right, comparison.mirrored(), &condition.left)];
    let (_, comparison, limit) = readings.into_iter().find(|(side, ..)| side.as_var() == Some(var))?;
    (!limit.mentions(var)).then_some((comparison, limit))
}

/// Whether a variable that must be an integer has every integer between its bounds ruled out.
pub(super) fn no_integer_fits(constraints: &[Constraint]) -> bool {
    let conditions = || constraints.iter().filter_map(Constraint::condition);
    let tested = conditions().filter(|c| c.test == Test::Type(Type::Integer, true)).map(|c| &c.left);
    let sorted = constraints.iter().filter_map(Constraint::sorted);
    let sorted = sorted.filter(|(_, sort)| sort.opposite() == Test::Type(Type::Integer, false)).map(|(term, _)| term);
    let mut integers = tested.chain(sorted).filter_map(Term::as_var);
    integers.any(|var| {
        let bounds =
            conditions().filter_map(|c| bound_on(var, c).and_then(|(op, limit)| Some((op, evaluate(limit).ok()??))));
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for (comparison, limit) in bounds {
            if !comparison.admits(std::cmp::Ordering::Less) {
                low = low.max(limit.to_float().floor());
            }
            if !comparison.admits(std::cmp::Ordering::Greater) {
                high = high.min(limit.to_float().ceil());
            }
        }
        let fails = |value: i64| {
            let fixed = constraints.to_vec().substitute(|v| if v == var { Term::Int(value) } else { Term::Var(v) });
            solve(&fixed, &mut Bindings::default()).is_none()
        };
        let exact = low.abs() < LARGEST_EXACT && high.abs() < LARGEST_EXACT;
        exact && high - low <= constraints.len().min(WIDEST_RANGE) as f64 && (low as i64..=high as i64).all(fails)
    })
}

/// Whether the conditions and sorts among `given` show that `constraint` holds.
pub(super) fn implied(constraint: &Constraint, given: &[Constraint]) -> bool {
    let mut conditions: Vec<Constraint> = given.iter().filter(|c| c.disequation().is_none()).cloned().collect();
    let mut bindings = Bindings::default();
    match constraint {
        Constraint::Sorted(term, sort) => return belongs(term, *sort, &sorts_in(given)) == Some(true),
        _ if conditions.is_empty() => return false,
        _ if conditions.contains(constraint) => return true,
        Constraint::Condition(condition) => match condition.opposite() {
            Some(opposite) => conditions.push(Constraint::Condition(opposite)),
            None => return false,
        },
        Constraint::Differ(disequation) => {
            let (left, right) = disequation.opened_above(conditions.var_limit().max(disequation.var_limit()));
            bindings.unify(&left, &right);
        }
    }
    solve(&conditions, &mut bindings).is_none()
}
