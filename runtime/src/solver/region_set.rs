//! A growing union of regions that can quickly tell whether one of them covers another.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::{Doubt, Layer, Overlay, Region};
use crate::term::{Functor, Term, Terms};

/// An edge of the discrimination tree: what a pattern has at one place, in preorder.
#[derive(PartialEq, Eq, Hash)]
enum Edge {
    Variable,
    Ground(Term),
    Functor(Functor),
}

/// Regions in the order of their arrival. Points are found by hashing, and the others through a
/// discrimination tree of their patterns.
#[derive(Default)]
pub struct RegionSet {
    members: IndexSet<Region, FxBuildHasher>,
    edges: FxHashMap<(u32, Edge), u32>,
    leaves: FxHashMap<u32, SmallVec<[u32; 2]>>,
    nodes: usize,
}

impl RegionSet {
    /// Adds a region unless a member covers it, and says whether it did.
    pub fn insert(&mut self, region: &Region) -> bool {
        if self.covers(region) {
            return false;
        }
        if !region.is_point() {
            let mut node = 0;
            let mut open: Vec<&Term> = region.pattern.iter().rev().collect();
            while let Some(term) = open.pop() {
                let edge = match term.functor() {
                    _ if term.is_ground() => Edge::Ground(term.clone()),
                    Some(functor) => {
                        open.extend(term.args().iter().rev());
                        Edge::Functor(functor)
                    }
                    None => Edge::Variable,
                };
                let unused = self.edges.len() as u32 + 1;
                node = *self.edges.entry((node, edge)).or_insert(unused);
            }
            self.leaves.entry(node).or_default().push(self.members.len() as u32);
        }
        self.nodes += region.nodes();
        self.members.insert(region.clone())
    }

    /// Whether one member alone covers the region.
    pub fn covers(&self, region: &Region) -> bool {
        if self.leaves.is_empty() || self.members.contains(region) {
            return self.members.contains(region) || self.covers_as_point(region);
        }
        // What is still to be read is a linked list, so that branches can share it.
        const END: usize = usize::MAX;
        let mut unread: Vec<(&Term, usize)> = Vec::new();
        let start = region.pattern.iter().rfold(END, |rest, term| link(&mut unread, term, rest));
        let mut branches: Vec<(u32, usize)> = vec![(0, start)];
        while let Some((node, place)) = branches.pop() {
            let Some(&(term, rest)) = unread.get(place) else {
                let mut members = self.leaves.get(&node).into_iter().flatten();
                if members.any(|&member| self.members[member as usize].covers(region)) {
                    return true;
                }
                continue;
            };
            let follow = |edge: Edge| self.edges.get(&(node, edge)).copied();
            branches.extend(follow(Edge::Variable).map(|next| (next, rest)));
            if term.is_ground() {
                branches.extend(follow(Edge::Ground(term.clone())).map(|next| (next, rest)));
            }
            if let Some(next) = term.functor().and_then(|functor| follow(Edge::Functor(functor))) {
                branches.push((next, term.args().iter().rfold(rest, |rest, arg| link(&mut unread, arg, rest))));
            }
        }
        self.covers_as_point(region)
    }

    /// A ground pattern may still carry conditions on hidden variables.
    fn covers_as_point(&self, region: &Region) -> bool {
        !region.constraints.is_empty()
            && region.pattern.iter().all(Term::is_ground)
            && self.members.contains(&Region { pattern: region.pattern.clone(), constraints: Vec::new() })
    }

    /// The parts of a region that the members of the sets and the `points` leave uncovered.
    pub fn remainder(region: &Region, sets: &[&RegionSet], points: impl IntoIterator<Item = Region>) -> Overlay {
        let proved = |region: &Region| Layer { region: region.clone(), doubt: Doubt::None };
        if sets.iter().any(|set| set.covers(region)) {
            return Overlay::new(region, [proved(&Region::everything(region.pattern.len()))]);
        }
        let relevant = sets.iter().filter(|_| !region.is_point()).flat_map(|set| set.iter());
        Overlay::new(
            region,
            relevant.map(proved).chain(points.into_iter().map(|region| Layer { region, doubt: Doubt::None })),
        )
    }

    /// The members, in the order of their arrival.
    pub fn iter(&self) -> impl Iterator<Item = &Region> {
        self.members.iter()
    }

    /// How many members there are.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there are none.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Whether every member is a single tuple.
    pub fn is_finite(&self) -> bool {
        self.leaves.is_empty()
    }

    /// An estimate of the bytes that it holds.
    pub fn memory(&self) -> usize {
        self.members.capacity() * 80 + self.nodes * 48 + self.edges.capacity() * 40
    }
}

fn link<'a>(list: &mut Vec<(&'a Term, usize)>, term: &'a Term, rest: usize) -> usize {
    list.push((term, rest));
    list.len() - 1
}
