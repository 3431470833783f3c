//! Making a region: projecting constraints on a pattern, and simplifying them.

use super::arithmetic::Comparison;
use super::constraint::solve_as_set;
use super::linear::{self, Projection};
use super::{Bindings, Condition, Constraint, Region, Test, Type, closed, finite, numeric};
use crate::term::{Term, Terms, Var, VarSet, deep};

/// A new case is compared with only this many before it, so that listing the cases is not quadratic.
const MOST_COMPARED: usize = 32;
/// The results of `is` that are each tried as an integer and as a float, which doubles the cases.
const MOST_KINDS: usize = 4;
/// The assignments to hidden variables of finite domains that are listed as cases.
const MOST_VALUES: usize = 1024;
/// The disequations that algebra is tried on first. Each doubles its cases.
const MOST_SPLIT: usize = 6;

impl Region {
    /// Projects constraints on a pattern and simplifies them. `None` if they are shown unsatisfiable.
    pub fn new(pattern: &Vec<Term>, constraints: &Vec<Constraint>) -> Option<Region> {
        let region = Region::simplified(pattern, constraints)?;
        match region.without_hidden_numbers(MOST_KINDS) {
            Some(mut parts) if parts.len() <= 1 => parts.pop(),
            _ => Some(region),
        }
    }

    /// The same, but for the hidden variables that it takes linear arithmetic to eliminate.
    fn simplified(pattern: &Vec<Term>, constraints: &Vec<Constraint>) -> Option<Region> {
        let mut order = VarSet::default();
        let pattern = pattern.renumbered(&mut order);
        let shown = order.len() as u32;
        let mut bindings = Bindings::default();
        let mut constraints = solve_as_set(&constraints.renumbered(&mut order), &mut bindings)?;
        if bindings.is_empty() {
            numeric::solve_for_nonlinear(&constraints, &mut bindings);
        }
        if !bindings.is_empty() {
            return Region::simplified(&bindings.apply(&pattern), &bindings.apply(&constraints));
        }
        drop_free_disequations(&mut constraints, shown);
        if constraints.iter().all(|constraint| constraint.disequation().is_some()) {
            return Some(Region { pattern, constraints });
        }
        let region = Region { pattern, constraints };
        if !closed::is_inhabited(&region) {
            return None;
        }
        if let Some(Region { pattern, constraints }) = closed::narrowed(&region) {
            return Region::simplified(&pattern, &constraints);
        }
        if region.conditions().next().is_none() {
            return Some(region);
        }
        let Region { pattern, constraints } = region;
        let mut constraints = numeric::simplify(constraints, shown)?;
        drop_free_disequations(&mut constraints, shown);
        Some(Region { constraints: constraints.renumbered(&mut pattern.vars()), pattern })
    }

    /// The same as a union of regions, which it takes to project out a number or a variable of a closed sort.
    pub fn all(pattern: &Vec<Term>, constraints: &Vec<Constraint>) -> Vec<Region> {
        let mut found: Vec<Region> = Vec::new();
        if let Some(region) = Region::simplified(pattern, constraints) {
            for part in region.without_hidden_numbers(MOST_KINDS).unwrap_or_else(|| vec![region]) {
                cases(part, &mut found);
            }
        }
        found
    }

    /// Regions that together are this one, with fewer hidden operands. `None` if none can go. It may tell this many
    /// results apart by their kinds.
    fn without_hidden_numbers(&self, kinds: usize) -> Option<Vec<Region>> {
        let shown = self.pattern.var_limit();
        let has_hidden = |condition: &Condition| condition.is_arithmetic() && condition.var_limit() > shown;
        if !self.conditions().any(has_hidden) {
            return None;
        }
        let (group, projection) = numeric::linear_groups(&self.constraints).find_map(|group| {
            let projection = eliminate(&group, shown)?;
            Some((group, projection))
        })?;
        let cases = match projection {
            Projection::Cases(cases) => cases,
            Projection::ByKind(var) => return self.by_kind(var, kinds.checked_sub(1)?),
            Projection::Unchanged => return None,
        };
        let rest: Vec<Constraint> = self.constraints.iter().filter(|each| !group.contains(each)).cloned().collect();
        let mut parts: Vec<Region> = Vec::new();
        for part in cases.into_iter().flat_map(|case| self.with_only([&rest[..], &case].concat(), kinds)) {
            if parts.len() < MOST_COMPARED { part.join_into(&mut parts) } else { parts.push(part) }
        }
        Some(parts)
    }

    fn with_only(&self, constraints: Vec<Constraint>, kinds: usize) -> Vec<Region> {
        let Some(region) = Region::simplified(&self.pattern, &constraints) else { return Vec::new() };
        deep(|| region.without_hidden_numbers(kinds)).unwrap_or_else(|| vec![region])
    }

    /// The same where the result of an `is` is exact, and where it is a float. Mostly an integer can be what a float can,
    /// and then the kind is left out.
    fn by_kind(&self, var: Var, kinds: usize) -> Option<Vec<Region>> {
        let span = self.conditions().next()?.span;
        let test = |kind: Type| Constraint::type_test(var, kind, span);
        let of_kind = |kind: Type| self.with_only([&self.constraints[..], &[test(kind)]].concat(), kinds);
        let [integers, floats] = [Type::Integer, Type::Float].map(of_kind);
        if let ([integer], [float]) = (&integers[..], &floats[..])
            && float.pattern == self.pattern
        {
            let with = |kind: Type| {
                let others = float.constraints.iter().filter(|each| **each != test(Type::Float)).cloned();
                Region::simplified(&self.pattern, &[test(kind)].into_iter().chain(others).collect())
            };
            let is_about_kinds = |condition: &Condition| condition.test == Test::Is;
            if !float.conditions().any(is_about_kinds)
                && with(Type::Integer).is_some_and(|same| same.covers(integer) && integer.covers(&same))
            {
                return Some(with(Type::Number).into_iter().collect());
            }
        }
        Some([of_kind(Type::Rational), floats].concat())
    }
}

/// What algebra makes of a group's hidden variables, or else trying their values.
fn eliminate(group: &[Constraint], shown: u32) -> Option<Projection> {
    let by_algebra = || Some(linear::project(group, shown)).filter(|each| !matches!(each, Projection::Unchanged));
    let by_values = || {
        finite::is_about_domains(group)
            .then(|| finite::cases(group, shown, MOST_VALUES))
            .flatten()
            .map(Projection::Cases)
    };
    let disequations = group
        .iter()
        .filter_map(Constraint::condition)
        .filter(|each| each.test.comparison() == Some(Comparison::Unequal));
    if group.iter().all(|each| each.var_limit() <= shown) {
        None
    } else if disequations.count() > MOST_SPLIT {
        by_values().or_else(by_algebra)
    } else {
        by_algebra().or_else(by_values)
    }
}

/// A disequation on a hidden variable that is neither scarce nor in a condition can always be met.
fn drop_free_disequations(constraints: &mut Vec<Constraint>, shown: u32) {
    let restricted: VarSet = constraints.iter().filter_map(Constraint::condition).flat_map(Terms::vars).collect();
    let scarce: VarSet = closed::scarce(constraints).into_iter().map(|(var, _)| var).collect();
    let before = constraints.len();
    constraints.retain(|constraint| {
        constraint.all_vars(|var| var.0 < shown || restricted.contains(&var) || scarce.contains(&var))
    });
    // With fewer disequations, a scarce variable may have values to spare.
    if !scarce.is_empty() && constraints.len() < before {
        drop_free_disequations(constraints, shown);
    }
}

/// Regions with no hidden scarce variable that together are this one.
fn cases(region: Region, found: &mut Vec<Region>) {
    match closed::scarce(&region.constraints).into_iter().find(|(var, _)| !region.pattern.mentions(*var)) {
        None if found.iter().rev().take(MOST_COMPARED).any(|earlier| earlier.covers(&region)) => {}
        None => found.push(region),
        Some((var, sort)) => {
            let widest = Region::new(&region.pattern, &region.widened().constraints);
            for part in
                closed::exploded(&region, var, sort).filter_map(|part| Region::new(&part.pattern, &part.constraints))
            {
                deep(|| cases(part, found));
                // No other value of a hidden variable can allow more than this.
                if found.last() == widest.as_ref() {
                    break;
                }
            }
        }
    }
}
