//! Making a region: projecting constraints on a pattern, and simplifying them.

use super::{Bindings, Constraint, Region, closed, numeric, solve};
use crate::term::{Term, Terms, VarSet, deep};

/// A new case is compared with only this many before it, so that listing the cases is not quadratic.
const MOST_COMPARED: usize = 32;

impl Region {
    /// Projects constraints on a pattern and simplifies them. `None` if they are shown unsatisfiable.
    pub fn new(pattern: &Vec<Term>, constraints: &Vec<Constraint>) -> Option<Region> {
        let mut order = VarSet::default();
        let pattern = pattern.renumbered(&mut order);
        let shown = order.len() as u32;
        let mut bindings = Bindings::default();
        let mut constraints = solve(&constraints.renumbered(&mut order), &mut bindings)?;
        if !bindings.is_empty() {
            return Region::new(&bindings.apply(&pattern), &constraints);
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
            return Region::new(&pattern, &constraints);
        }
        if region.conditions().next().is_none() {
            return Some(region);
        }
        let Region { pattern, constraints } = region;
        let mut constraints = numeric::simplify(constraints, shown)?;
        drop_free_disequations(&mut constraints, shown);
        Some(Region { constraints: constraints.renumbered(&mut pattern.vars()), pattern })
    }

    /// The same as a union of regions, which it takes to project out a variable of a closed sort.
    pub fn all(pattern: &Vec<Term>, constraints: &Vec<Constraint>) -> Vec<Region> {
        let mut found: Vec<Region> = Vec::new();
        if let Some(region) = Region::new(pattern, constraints) {
            cases(region, &mut found);
        }
        found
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
