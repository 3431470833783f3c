//! Choosing one way for each claim, so that nothing true supports itself.
//!
//! This is the construction of the well-founded model, on claims. One is settled when all the
//! premises of one of its ways are, which gives the shallowest proofs. When that stops, the greatest
//! set of failures that rest only on each other is settled at once: it is an unfounded set.

use std::collections::VecDeque;

use super::Verdict;
use super::claims::{Claim, Inference, Way};

/// What a claim rests on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Support {
    /// The way with this index.
    Way(usize),
    /// It was not looked into.
    Unexplored,
    /// No way was found, or each goes in a circle.
    Missing,
}

struct Chooser<'a> {
    claims: &'a [Claim],
    supports: Vec<Support>,
    /// For each claim, the ways that it is a premise of.
    users: Vec<Vec<(usize, usize)>>,
    /// For each way of each claim, how many of its premises are not settled.
    waiting: Vec<Vec<usize>>,
    ready: VecDeque<(usize, Support)>,
}

fn ways(claim: &Claim) -> &[Way] {
    claim.ways.as_deref().unwrap_or_default()
}

/// The support of each claim.
pub(super) fn choose(claims: &[Claim]) -> Vec<Support> {
    let mut chooser = Chooser {
        claims,
        supports: vec![Support::Missing; claims.len()],
        users: vec![Vec::new(); claims.len()],
        waiting: claims.iter().map(|claim| ways(claim).iter().map(|way| way.premises.len()).collect()).collect(),
        ready: VecDeque::new(),
    };
    for (index, claim) in claims.iter().enumerate() {
        for (number, way) in ways(claim).iter().enumerate() {
            way.premises.iter().for_each(|premise| chooser.users[*premise].push((index, number)));
            // A cycle through negation is just what makes a goal undefined.
            let is_free = claim.verdict == Verdict::Undefined && matches!(way.inference, Inference::Negation);
            chooser.ready.extend((is_free || way.premises.is_empty()).then_some((index, Support::Way(number))));
        }
    }
    chooser.settle();
    // Only now may a claim lean on one that is merely vouched for, or an undefined one on a positive loop.
    chooser.concede(|claim| claim.ways.is_none().then_some(Support::Unexplored));
    chooser.concede(|claim| ways(claim).is_empty().then_some(Support::Unexplored));
    chooser.concede(|claim| (claim.verdict == Verdict::Undefined).then_some(Support::Way(0)));
    let barren = claims.iter().map(|claim| claim.ways.as_ref().is_some_and(Vec::is_empty));
    barren
        .zip(chooser.supports)
        .map(|(is_barren, support)| if is_barren { Support::Missing } else { support })
        .collect()
}

impl Chooser<'_> {
    fn is_settled(&self, claim: usize) -> bool {
        self.supports[claim] != Support::Missing
    }

    fn concede(&mut self, support: impl Fn(&Claim) -> Option<Support>) {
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
                for &(user, way) in &self.users[claim] {
                    self.waiting[user][way] -= 1;
                    self.ready.extend((self.waiting[user][way] == 0).then_some((user, Support::Way(way))));
                }
            }
            self.ready = self.unfounded();
            if self.ready.is_empty() {
                return;
            }
        }
    }

    /// The greatest set of failures that each have a way whose premises are settled or in the set.
    fn unfounded(&self) -> VecDeque<(usize, Support)> {
        let mut members: Vec<bool> =
            self.claims.iter().enumerate().map(|(index, claim)| claim.may_loop && !self.is_settled(index)).collect();
        let way_within = |claim: usize, members: &[bool]| {
            let is_within = |way: &Way| way.premises.iter().all(|each| members[*each] || self.is_settled(*each));
            ways(&self.claims[claim]).iter().position(is_within)
        };
        let mut doubtful: Vec<usize> = (0..members.len()).collect();
        while let Some(claim) = doubtful.pop() {
            if members[claim] && way_within(claim, &members).is_none() {
                members[claim] = false;
                doubtful.extend(self.users[claim].iter().map(|(user, _)| *user));
            }
        }
        let kept = (0..members.len()).filter(|claim| members[*claim]);
        kept.filter_map(|claim| Some((claim, Support::Way(way_within(claim, &members)?)))).collect()
    }
}
