//! Conjunction and instantiation of answers (proposition 3, section 3.1, of "The BCN Prototype").

use crate::solver::{Bindings, Constraint, Disequation, Region, clash, solve_as_set};
use crate::term::{Term, Terms};

/// The part of `base` in which some terms over its variables lie in `region`. Its constraints are
/// solved, but neither projected nor tested against the sorts.
pub(super) fn instantiate(base: &Region, terms: &[Term], region: &Region) -> Option<Region> {
    // Most pairs clash, and this copies nothing.
    if terms.iter().zip(&region.pattern).any(|(one, other)| clash(one, other)) {
        return None;
    }
    let region = region.shifted(base.var_limit());
    let mut bindings = Bindings::unifier(terms, &region.pattern)?;
    let constraints = solve_as_set(&[&base.constraints[..], &region.constraints[..]].concat(), &mut bindings)?;
    Some(Region { pattern: bindings.apply(&base.pattern), constraints })
}

/// The tuples in both regions, in the same form.
pub(super) fn meet(left: &Region, right: &Region) -> Option<Region> {
    instantiate(left, &left.pattern, right)
}

/// The region as an answer, unless it is empty.
pub(super) fn simplified(Region { pattern, constraints }: Region) -> Option<Region> {
    Region::new(&pattern, &constraints)
}

/// The region in disjoint parts whose disequations each have one variable on the left (definition 3), by
/// the rule UD: `(X,Y) \= (f(_),a)` is `X \= f(_)`, or else `X = f(_), Y \= a`.
pub(super) fn collapsed(region: Region) -> Vec<Region> {
    let (mut parts, mut open) = (Vec::new(), vec![region]);
    while let Some(region) = open.pop() {
        let mut wide = region.constraints.iter().filter_map(Constraint::disequation).filter(|d| d.pairs().count() > 1);
        let Some((var, value)) = wide.next().and_then(|disequation| disequation.pairs().next()) else {
            parts.push(region);
            continue;
        };
        let first = Disequation { left: Term::Var(var), right: value.clone() };
        let (left, right) = first.opened_above(region.var_limit());
        open.extend(Bindings::unifier(&[left], &[right]).and_then(|unifier| simplified(unifier.apply(&region))));
        open.extend(Region::new(&region.pattern, &[&region.constraints[..], &[Constraint::Differ(first)]].concat()));
    }
    parts
}
