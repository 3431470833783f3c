//! Variables that must all differ, narrowed together.
//!
//! A value is kept only if some matching of all the variables to values uses it. That is so if one matching does, or if
//! it lies on a cycle that alternates with that matching, or on such a path from a free value (Régin).

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::domain::Domain;
use super::propagator::{Changed, Conflict};
use crate::solver::graph::Components;
use crate::solver::meter;
use crate::term::deep;

/// The sets of three or more variables among some pairs that differ, in the order that `all_different/1` states them:
/// the first with each other one, and then the same for the rest. A gap is a constraint of another kind.
pub fn cliques(pairs: &[Option<(usize, usize)>]) -> Vec<Vec<usize>> {
    let all: FxHashSet<(usize, usize)> = pairs.iter().flatten().copied().collect();
    let mut found: Vec<Vec<usize>> = Vec::new();
    for run in pairs.chunk_by(|one, next| one.zip(*next).is_some_and(|(one, next)| one.0 == next.0)) {
        let members: Vec<usize> =
            run[0].map(|(first, _)| first).into_iter().chain(run.iter().flatten().map(|pair| pair.1)).collect();
        let is_new = members.len() > 2 && !found.last().is_some_and(|last| last.ends_with(&members));
        let differ = |(place, one): (usize, &usize)| {
            members[place + 1..].iter().all(|other| one != other && all.contains(&(*one, *other)))
        };
        if is_new && members.iter().enumerate().all(differ) {
            found.push(members);
        }
    }
    found
}

pub fn narrow(vars: &[usize], domains: &mut [Domain], changed: &mut Changed) -> Result<(), Conflict> {
    // A variable with more values than there are variables takes none from the others.
    let is_tight = |place: &usize| domains[*place].hull().is_finite() && domains[*place].size() <= vars.len() as i128;
    let (tight, loose): (Vec<usize>, Vec<usize>) = vars.iter().copied().partition(is_tight);
    let mut values: IndexSet<i128, FxBuildHasher> = IndexSet::default();
    let mut numbered = |place: &usize| domains[*place].values().map(|value| values.insert_full(value).0).collect();
    let choices: Vec<Vec<usize>> = tight.iter().map(&mut numbered).collect();
    meter::charge(choices.iter().map(Vec::len).sum());
    let mut owners: Vec<Option<usize>> = vec![None; values.len()];
    if !(0..tight.len()).all(|var| augment(var, &choices, &mut owners, &mut vec![false; values.len()])) {
        return Err(Conflict);
    }
    // A variable leads to the owners of its other values. One more node owns the free ones, and leads to all.
    let (free, owner) = (tight.len(), |value: usize| owners[value].unwrap_or(tight.len()));
    let edges = choices.iter().enumerate().flat_map(|(var, own)| own.iter().map(move |value| (var, owner(*value))));
    let components = Components::new(
        free + 1,
        edges.chain((0..free).map(|var| (free, var))).map(|(from, to)| (from as u32, to as u32)),
    );
    for (var, place) in tight.iter().enumerate().chain(loose.iter().map(|place| (free, place))) {
        let taken = values.iter().enumerate().filter(|(value, _)| !components.are_together(var, owner(*value)));
        if taken.fold(false, |is_changed, (_, value)| domains[*place].remove(*value) || is_changed) {
            changed.push(*place);
        }
    }
    Ok(())
}

/// Gives a variable a value, and moves the others on if need be.
fn augment(var: usize, choices: &[Vec<usize>], owners: &mut [Option<usize>], is_tried: &mut [bool]) -> bool {
    let free = choices[var].iter().copied().find(|value| owners[*value].is_none());
    let found = free.or_else(|| {
        choices[var].iter().copied().find(|value| {
            !std::mem::replace(&mut is_tried[*value], true)
                && owners[*value].is_some_and(|other| deep(|| augment(other, choices, owners, is_tried)))
        })
    });
    found.inspect(|value| owners[*value] = Some(var)).is_some()
}
