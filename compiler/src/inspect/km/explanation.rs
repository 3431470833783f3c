//! From finished derivations to the least explanations. An explanation is a region whose pattern lists its atoms.

use itertools::Itertools;
use std::cell::LazyCell;

use super::Procedure;
use super::state::State;
use crate::ir::{Atom, Constraint, Fault, Matcher, Region, Term, has_witness};

/// The most ways to pair the atoms of two explanations that are tried. Past that, both are listed.
const MOST_PAIRINGS: usize = 2000;
/// A rough weight, in steps of the budget, for comparing one atom or constraint.
const STEPS_PER_PART: usize = 16;

impl Procedure {
    fn atoms(&self, state: &State) -> Vec<Term> {
        let name = |atom: &Atom| self.program[atom.pred].functor.name;
        let sorted = state.assumed.iter().sorted_by_key(|atom| name(atom).as_str());
        sorted.map(|atom| Term::apply(name(atom), atom.args.iter().cloned())).collect()
    }

    /// Whether all that a derivation can end with holds a known explanation.
    pub(super) fn is_explained<'a>(
        &self,
        state: &State,
        known: impl Iterator<Item = &'a Region>,
        steps: &mut usize,
    ) -> bool {
        let atoms = LazyCell::new(|| self.atoms(state));
        let mut smaller = known.filter(|known| known.pattern.len() <= state.assumed.len());
        smaller.any(|known| is_within(known, &atoms, &state.constraints, steps))
    }

    /// Those of a derivation that has no task left.
    pub(super) fn explanations(&mut self, state: &State) -> Vec<Region> {
        let (regions, open): (Vec<Region>, Vec<Region>) = Region::all(&self.atoms(state), &state.constraints)
            .into_iter()
            .partition(|region| has_witness(&region.constraints));
        for condition in open.iter().flat_map(Region::conditions) {
            match condition.decide() {
                Err(cause) => self.stop(Fault { cause, span: condition.span }.into()),
                Ok(_) => self.flounder(condition.span),
            }
        }
        regions
    }
}

/// Whether each instance of some atoms, under their constraints, has an instance of an explanation as a subset.
fn is_within(explanation: &Region, atoms: &[Term], constraints: &Vec<Constraint>, steps: &mut usize) -> bool {
    let mut open: Vec<Vec<Term>> = vec![Vec::new()];
    for _ in 0..MOST_PAIRINGS {
        let Some(paired) = open.pop() else { break };
        let is_whole = paired.len() == explanation.pattern.len();
        *steps += STEPS_PER_PART * if is_whole { constraints.len() } else { atoms.len() * (1 + paired.len()) };
        if !is_whole {
            let longer = atoms
                .iter()
                .filter(|atom| !paired.contains(atom))
                .map(|atom| [&paired[..], std::slice::from_ref(atom)].concat());
            open.extend(longer.filter(|longer| Matcher::of(&explanation.pattern[..longer.len()], longer).is_some()));
        } else if explanation.constraints.is_empty()
            || Region::new(&paired, constraints).is_none_or(|region| explanation.covers(&region))
        {
            return true;
        }
    }
    false
}

/// Adds an explanation to some of which none holds another, and keeps that so. Neighbouring ranges are joined.
pub fn keep_least(region: Region, found: &mut Vec<Region>, given: &[Region], steps: &mut usize) {
    let mut holds = |larger: &Region, smaller: &Region| {
        smaller.pattern.len() <= larger.pattern.len() && is_within(smaller, &larger.pattern, &larger.constraints, steps)
    };
    if given.iter().chain(&*found).any(|other| holds(&region, other)) {
        return;
    }
    found.retain(|other| !holds(other, &region));
    let mut alike = found.extract_if(.., |other| other.pattern == region.pattern).collect_vec();
    region.join_into(&mut alike);
    found.extend(alike);
}
