//! Disequations on variables of closed sorts, which are no longer independent: over `0` and `s/1`,
//! `X \= 0, X \= s(_)` has no solution.
//!
//! A disequation without universal variables rules out at most one value of a variable, whatever the
//! others are. So a variable is *scarce* only if some disequation forbids it a whole pattern, or if it
//! has no more values than disequations, or if it has few and arithmetic waits for it. Such a variable is
//! exploded: each constructor of its sort is tried in turn (Comon, "Disunification: a survey"). That takes a
//! level off the pattern or the sort, so it ends, and where nothing is scarce the rules for infinitely many
//! symbols hold.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Bindings, Constraint, Region, Sort, solve};
use crate::term::{Shape, Term, Terms, Var, VarSet, deep};

/// A variable in a condition is tried with each of its values, if it has no more than this many.
const MOST_TESTED: u64 = 256;
/// The variables that `narrowed` tries. Each try solves the whole region, and leaving one out only makes it longer.
const MOST_NARROWED: usize = 16;

/// The scarce variables of solved constraints, in order.
pub(super) fn scarce(constraints: &[Constraint]) -> Vec<(Var, Sort)> {
    with_few_values(constraints, 0)
}

/// The variables that the disequations may leave no more than this many values.
fn with_few_values(constraints: &[Constraint], most: u64) -> Vec<(Var, Sort)> {
    let sorted: Vec<(Var, Sort)> = constraints
        .iter()
        .filter_map(Constraint::sorted)
        .filter_map(|(term, sort)| Some((term.as_var()?, sort)))
        .collect();
    if sorted.is_empty() {
        return sorted;
    }
    let mut ruled_out: FxHashMap<Var, u64> = FxHashMap::default();
    for disequation in constraints.iter().filter_map(Constraint::disequation) {
        for var in disequation.vars() {
            ruled_out.entry(var).and_modify(|count| *count = count.saturating_add(1)).or_insert(1);
        }
        ruled_out
            .extend(disequation.pairs().filter(|(_, value)| value.has_universal()).map(|(var, _)| (var, u64::MAX)));
    }
    let tested: VarSet = constraints.iter().filter_map(Constraint::condition).flat_map(Terms::vars).collect();
    sorted
        .into_iter()
        .filter(|(var, sort)| {
            let is_ruled_out = ruled_out.get(var).is_some_and(|count| count.saturating_add(most) >= sort.size());
            sort.is_closed() && (is_ruled_out || (tested.contains(var) && sort.size() <= MOST_TESTED))
        })
        .collect()
}

/// The parts of a region in which a variable has each constructor, with their constraints solved.
pub(super) fn exploded(region: &Region, var: Var, sort: Sort) -> impl Iterator<Item = Region> {
    let disequations = region.constraints.iter().filter_map(Constraint::disequation);
    let excluded: FxHashSet<Shape> = disequations
        .filter_map(|each| each.as_unlike().filter(|(other, _)| *other == var))
        .map(|(_, shape)| shape)
        .collect();
    let unused = region.var_limit();
    sort.constructors().filter(move |(shape, _)| !excluded.contains(shape)).filter_map(move |(shape, _)| {
        let mut bindings = Bindings::unifier(&[Term::Var(var)], &[shape.filled(|index| Term::var(unused + index))])?;
        let constraints = solve(&region.constraints, &mut bindings)?;
        Some(Region { pattern: bindings.apply(&region.pattern), constraints })
    })
}

/// Whether a solved region may have a member within the sorts. Without arithmetic, it then has one.
pub(super) fn is_inhabited(region: &Region) -> bool {
    scarce(&region.constraints)
        .first()
        .is_none_or(|(var, sort)| deep(|| exploded(region, *var, *sort).any(|part| is_inhabited(&part))))
}

/// The region with a constructor for some variable, if it leaves that variable only one.
pub(super) fn narrowed(region: &Region) -> Option<Region> {
    with_few_values(&region.constraints, 1)
        .into_iter()
        .filter(|(var, _)| region.pattern.mentions(*var))
        .take(MOST_NARROWED)
        .find_map(|(var, sort)| {
            let mut parts = exploded(region, var, sort).filter(is_inhabited);
            parts.next().filter(|_| parts.next().is_none())
        })
}
