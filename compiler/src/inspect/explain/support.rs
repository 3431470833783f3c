//! Choosing one justification for each claim, so that nothing true supports itself.
//!
//! This is the construction of the well-founded model, on claims. One is settled when all the
//! premises of one of its justifications are, which gives the shallowest proofs. When that stops, the
//! greatest set of failures that rest only on each other is settled at once: it is an unfounded set.

use std::collections::VecDeque;

use super::claim::{Claim, Inference, Justification};
use crate::inspect::interpretation::GoalVerdict;

/// What a claim rests on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Support {
    /// The justification with this index.
    Justification(usize),
    /// It was not explored.
    Unexplored,
    /// No justification was found, or each is circular.
    Missing,
}

struct Chooser<'a> {
    claims: &'a [Claim],
    supports: Vec<Support>,
    /// For each claim, the justifications that it is a premise of.
    users: Vec<Vec<(usize, usize)>>,
    /// For each justification of each claim, how many of its premises are not settled.
    waiting: Vec<Vec<usize>>,
    ready: VecDeque<(usize, Support)>,
}

fn justifications(claim: &Claim) -> &[Justification] {
    claim.justifications.as_deref().unwrap_or_default()
}

/// The support of each claim.
pub(super) fn choose(claims: &[Claim]) -> Vec<Support> {
    let mut chooser = Chooser {
        claims,
        supports: vec![Support::Missing; claims.len()],
        users: vec![Vec::new(); claims.len()],
        waiting: claims
            .iter()
            .map(|claim| justifications(claim).iter().map(|justification| justification.premises.len()).collect())
            .collect(),
        ready: VecDeque::new(),
    };
    for (index, claim) in claims.iter().enumerate() {
        for (number, justification) in justifications(claim).iter().enumerate() {
            justification.premises.iter().for_each(|premise| chooser.users[*premise].push((index, number)));
            // A cycle through negation is just what makes a goal undefined.
            let is_free =
                claim.verdict == GoalVerdict::Undefined && matches!(justification.inference, Inference::Negation);
            if is_free || justification.premises.is_empty() {
                chooser.ready.push_back((index, Support::Justification(number)));
            }
        }
    }
    chooser.settle();
    // Only now may a claim rest on one that has only the runtime's verdict, or an undefined one on a positive loop.
    chooser.accept(|claim| claim.justifications.is_none().then_some(Support::Unexplored));
    chooser.accept(|claim| justifications(claim).is_empty().then_some(Support::Unexplored));
    chooser.accept(|claim| (claim.verdict == GoalVerdict::Undefined).then_some(Support::Justification(0)));
    let unjustified = claims.iter().map(|claim| claim.justifications.as_ref().is_some_and(Vec::is_empty));
    unjustified
        .zip(chooser.supports)
        .map(|(is_unjustified, support)| if is_unjustified { Support::Missing } else { support })
        .collect()
}

impl Chooser<'_> {
    fn is_settled(&self, claim: usize) -> bool {
        self.supports[claim] != Support::Missing
    }

    fn accept(&mut self, support: impl Fn(&Claim) -> Option<Support>) {
        self.ready.extend(self.claims.iter().enumerate().filter_map(|(index, claim)| Some((index, support(claim)?))));
        self.settle();
    }

    /// Each round but the last settles a claim, so this ends.
    fn settle(&mut self) {
        loop {
            while let Some((claim, support)) = self.ready.pop_front() {
                if self.is_settled(claim) {
                    continue;
                }
                self.supports[claim] = support;
                for &(user, justification) in &self.users[claim] {
                    self.waiting[user][justification] -= 1;
                    if self.waiting[user][justification] == 0 {
                        self.ready.push_back((user, Support::Justification(justification)));
                    }
                }
            }
            self.ready = self.unfounded();
            if self.ready.is_empty() {
                return;
            }
        }
    }

    /// The greatest set of failures that each have a justification whose premises are settled or in the set.
    fn unfounded(&self) -> VecDeque<(usize, Support)> {
        let mut members: Vec<bool> =
            self.claims.iter().enumerate().map(|(index, claim)| claim.may_loop && !self.is_settled(index)).collect();
        let justification_within = |claim: usize, members: &[bool]| {
            let is_within = |justification: &Justification| {
                justification.premises.iter().all(|each| members[*each] || self.is_settled(*each))
            };
            justifications(&self.claims[claim]).iter().position(is_within)
        };
        let mut doubtful: Vec<usize> = (0..members.len()).collect();
        while let Some(claim) = doubtful.pop() {
            if members[claim] && justification_within(claim, &members).is_none() {
                members[claim] = false;
                doubtful.extend(self.users[claim].iter().map(|(user, _)| *user));
            }
        }
        let kept = (0..members.len()).filter(|claim| members[*claim]);
        kept.filter_map(|claim| Some((claim, Support::Justification(justification_within(claim, &members)?)))).collect()
    }
}
