//! Linear inequalities between the sizes of ground terms. A size counts nodes, so is at least one.

use std::collections::BTreeMap;

use crate::ir::{Term, Terms, Var};

/// The most facts that one proof adds up. The search is exponential in this.
const LONGEST_PROOF: usize = 5;
/// The facts that the search for one proof may try, in all its branches.
const MOST_TRIES: usize = 200;

/// The claim that a constant plus a weighted sum of the sizes of variables is not negative.
#[derive(Clone, Debug)]
pub struct Inequality {
    constant: i64,
    weights: BTreeMap<Var, i64>,
}

impl Inequality {
    /// The claim that the `larger` terms together exceed the `smaller` by at least `margin`.
    pub fn new<'a>(
        larger: impl IntoIterator<Item = &'a Term>,
        smaller: impl IntoIterator<Item = &'a Term>,
        margin: i64,
    ) -> Inequality {
        let mut claim = Inequality { constant: -margin, weights: BTreeMap::new() };
        for (term, sign) in larger.into_iter().map(|term| (term, 1)).chain(smaller.into_iter().map(|term| (term, -1))) {
            claim.constant += sign * term.size() as i64;
            term.for_each_var(|var| {
                claim.constant -= sign;
                *claim.weights.entry(var).or_default() += sign;
            });
        }
        claim
    }

    /// Whether a few of the facts add up to it.
    pub fn follows_from(&self, facts: &[Inequality]) -> bool {
        let mut tries = MOST_TRIES;
        self.prove(facts, LONGEST_PROOF, &mut tries)
    }

    /// A variable with a negative weight could be any size, so some fact has to bound it.
    fn prove(&self, facts: &[Inequality], depth: usize, tries: &mut usize) -> bool {
        let Some((var, _)) = self.weights.iter().rev().find(|(_, weight)| **weight < 0) else {
            return self.constant + self.weights.values().sum::<i64>() >= 0;
        };
        facts.iter().filter(|fact| fact.weights.get(var).is_some_and(|weight| *weight < 0)).any(|fact| {
            *tries = tries.saturating_sub(1);
            depth > 0 && *tries > 0 && self.minus(fact).prove(facts, depth - 1, tries)
        })
    }

    fn minus(&self, fact: &Inequality) -> Inequality {
        let mut rest = Inequality { constant: self.constant - fact.constant, weights: self.weights.clone() };
        fact.weights.iter().for_each(|(var, weight)| *rest.weights.entry(*var).or_default() -= weight);
        rest
    }
}
