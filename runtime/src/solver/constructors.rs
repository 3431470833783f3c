//! Restating the sorts of a region by constructors and type tests, which an answer can show.

use super::constraint::sorts_in;
use super::membership::{Sorts, belongs, require};
use super::{Condition, Constraint, Disequation, Region, Sort, Test};
use crate::term::{Term, Terms, Var};

impl Region {
    /// Splits the region by one level of one of its sorts. `None` if it has no sort beyond those in `known`, which the
    /// parts keep.
    pub(crate) fn by_constructors(&self, known: &[Constraint]) -> Option<Vec<Region>> {
        let given = sorts_in(known);
        let is_unstated = |constraint: &Constraint| match constraint {
            Constraint::Sorted(term, sort) => !sort.is_assured() && belongs(term, *sort, &given) != Some(true),
            _ => constraint.condition().is_some_and(|condition| matches!(condition.test, Test::Sort(..))),
        };
        let mut rest = self.clone();
        let unstated = rest.constraints.remove(self.constraints.iter().position(is_unstated)?);
        rest.constraints.extend_from_slice(known);
        let (unused, span) =
            (self.var_limit(), unstated.condition().map(|condition| condition.span).unwrap_or_default());
        let test = |term: &Term, test: Test| {
            Constraint::Condition(Condition { test, left: term.clone(), right: Term::nil(), span })
        };
        let with = |more: Vec<Constraint>| Region::all(&rest.pattern, &[rest.constraints.clone(), more].concat());
        let (term, sort, is_inside) = match &unstated {
            Constraint::Condition(Condition { test: Test::Sort(sort, wanted), left, .. }) => (left, *sort, *wanted),
            _ => unstated.sorted().map(|(term, sort)| (term, sort, true))?,
        };
        let Some(var) = term.as_var() else {
            // Some variable is the first that is outside the sort of its place.
            let mut needed = Sorts::default();
            require(term, sort, &mut needed)?;
            let needed: Vec<(Term, Sort)> = needed.into_iter().map(|(var, sort)| (Term::Var(var), sort)).collect();
            let case = |(place, (var, sort)): (usize, &(Term, Sort))| {
                let earlier = needed[..place].iter().map(|(var, sort)| Constraint::Sorted(var.clone(), *sort));
                with(earlier.chain([test(var, Test::Sort(*sort, false))]).collect())
            };
            return Some(needed.iter().enumerate().flat_map(case).collect());
        };
        let mut other: Vec<Constraint> =
            sort.constants().map(|kind| test(term, Test::Type(kind, is_inside))).into_iter().collect();
        let mut parts: Vec<Region> = Vec::new();
        for (shape, _) in sort.constructors() {
            let value = shape.filled(|place| Term::var(unused + place));
            let value = |each: Var| if each == var { value.clone() } else { Term::Var(each) };
            let constraints = [&rest.constraints[..], std::slice::from_ref(&unstated)].concat();
            parts.extend(Region::all(&rest.pattern.substitute(value), &constraints.substitute(value)));
            other.push(Constraint::Differ(Disequation::unlike(term.clone(), shape)));
        }
        if !is_inside || !sort.is_closed() {
            parts.splice(0..0, with(other));
        }
        Some(parts)
    }
}
