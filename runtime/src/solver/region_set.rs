//! A growing union of regions that can quickly tell whether one of them covers another.

use std::cell::LazyCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Complement, NODE_BYTES, QualifiedRegion, Region};
use crate::term::{Functor, Shape, Term, Terms, Var};

/// An edge of the discrimination tree: a symbol that a pattern has at one place, in preorder.
#[derive(PartialEq, Eq, Hash)]
enum Edge {
    Ground(Term),
    Functor(Functor),
}

#[derive(Default)]
struct TreeNode {
    /// The edges for variables, by their numbers. The highest may be that of a new one.
    variables: SmallVec<[(u32, u32); 2]>,
    has_symbols: bool,
    /// A variable met on the way here that every pattern from here on holds again.
    recurs: Option<u32>,
    /// The members whose pattern ends here.
    members: SmallVec<[u32; 2]>,
}

/// Regions in the order of their arrival. Points are found by hashing, and the others through a
/// perfect discrimination tree of their patterns.
#[derive(Default)]
pub struct RegionSet {
    members: IndexSet<Region, FxBuildHasher>,
    tree: Vec<TreeNode>,
    symbols: FxHashMap<(u32, Edge), u32>,
    /// What the members with many disequations forbid their variables to be. The complement of a table starts
    /// with such a region, which each later one would otherwise be held against in full.
    forbidden: FxHashSet<(u32, Var, Shape)>,
    nodes: usize,
}

/// Up to this many constraints of a member are tried one by one. More are put in `forbidden`.
const MOST_UNINDEXED: usize = 16;
/// The room that the stacks of a lookup start with, so that a small pattern does not make them grow.
const FIRST_CAPACITY: usize = 32;
/// Estimates of bytes: for a member without its terms, and for an entry of an index.
const MEMBER_BYTES: usize = 80;
const INDEX_BYTES: usize = 40;

impl RegionSet {
    /// Adds a region unless a member covers it, and says whether it did.
    pub fn insert(&mut self, region: &Region) -> bool {
        if self.covers(region) {
            return false;
        }
        if !region.is_point() {
            let leaf = self.path(&region.pattern);
            let member = self.members.len() as u32;
            self.tree[leaf].members.push(member);
            let many = region.constraints.iter().filter(|_| region.constraints.len() > MOST_UNINDEXED);
            let unlike = many.filter_map(|constraint| constraint.disequation()?.as_unlike());
            self.forbidden.extend(unlike.map(|(var, shape)| (member, var, shape)));
        }
        self.nodes += region.nodes();
        self.members.insert(region.clone())
    }

    /// The node that a pattern leads to, which is made if need be.
    fn path(&mut self, pattern: &[Term]) -> usize {
        self.tree.resize_with(self.tree.len().max(1), TreeNode::default);
        let (mut node, mut open): (u32, Vec<&Term>) = (0, pattern.iter().rev().collect());
        let (mut ahead, mut pending): (Vec<u32>, Vec<u32>) = (occurrences(pattern), Vec::new());
        while let Some(term) = open.pop() {
            if let Some(var) = term.as_var() {
                ahead[var.index()] -= 1;
                pending.push(var.0);
                while pending.pop_if(|var| ahead[*var as usize] == 0).is_some() {}
            }
            let (unused, here) = (self.tree.len() as u32, &mut self.tree[node as usize]);
            node = match (term.as_var(), term.functor().filter(|_| !term.is_ground())) {
                (Some(var), _) => {
                    here.variables.iter().find(|edge| edge.0 == var.0).map(|edge| edge.1).unwrap_or_else(|| {
                        here.variables.push((var.0, unused));
                        unused
                    })
                }
                (None, functor) => {
                    here.has_symbols = true;
                    open.extend(term.args().iter().rev().filter(|_| functor.is_some()));
                    *self
                        .symbols
                        .entry((node, functor.map_or_else(|| Edge::Ground(term.clone()), Edge::Functor)))
                        .or_insert(unused)
                }
            };
            self.tree
                .extend((node == unused).then(|| TreeNode { recurs: pending.last().copied(), ..TreeNode::default() }));
            self.tree[node as usize].recurs.take_if(|var| ahead[*var as usize] == 0);
        }
        node as usize
    }

    /// Whether one member alone covers the region.
    pub fn covers(&self, region: &Region) -> bool {
        self.members.contains(region)
            || (!self.tree.is_empty() && self.tree_covers(region))
            || self.covers_as_point(region)
    }

    fn tree_covers(&self, region: &Region) -> bool {
        // What is still to be read is a linked list, so that branches can share it.
        const END: usize = usize::MAX;
        let mut unread: Vec<(&Term, usize)> = Vec::with_capacity(FIRST_CAPACITY);
        let start = region.pattern.iter().rfold(END, |rest, term| link(&mut unread, term, rest));
        // A branch keeps the first so many values of variables, and may add one.
        let mut branches: Vec<(u32, usize, usize, Option<&Term>)> = Vec::with_capacity(FIRST_CAPACITY / 2);
        branches.push((0, start, 0, None));
        let (mut values, counts): (Vec<&Term>, _) =
            (Vec::with_capacity(FIRST_CAPACITY), LazyCell::new(|| occurrences(&region.pattern)));
        while let Some((node, place, kept, value)) = branches.pop() {
            values.truncate(kept);
            if let Some(value) = value {
                values.push(value);
            }
            let here = &self.tree[node as usize];
            // A variable that the region holds only once is equal to nothing further on.
            if here.recurs.and_then(|var| values[var as usize].as_var()).is_some_and(|var| counts[var.index()] == 1) {
                continue;
            }
            let Some(&(term, rest)) = unread.get(place) else {
                if here.members.iter().any(|&member| self.allows(member, &values, region)) {
                    return true;
                }
                continue;
            };
            for &(var, next) in &here.variables {
                match values.get(var as usize) {
                    Some(value) if *value == term => branches.push((next, rest, values.len(), None)),
                    Some(_) => {}
                    None => branches.push((next, rest, values.len(), Some(term))),
                }
            }
            let follow = |symbol: Edge| self.symbols.get(&(node, symbol)).copied();
            if here.has_symbols && term.is_ground() {
                branches.extend(follow(Edge::Ground(term.clone())).map(|next| (next, rest, values.len(), None)));
            }
            if let Some(next) =
                term.functor().filter(|_| here.has_symbols).and_then(|functor| follow(Edge::Functor(functor)))
            {
                branches.push((
                    next,
                    term.args().iter().rfold(rest, |rest, arg| link(&mut unread, arg, rest)),
                    values.len(),
                    None,
                ));
            }
        }
        false
    }

    fn allows(&self, number: u32, values: &[&Term], region: &Region) -> bool {
        let member = &self.members[number as usize];
        let is_forbidden = |(value, var): (&&Term, u32)| {
            Shape::of(value).is_some_and(|shape| self.forbidden.contains(&(number, Var(var), shape)))
        };
        !(member.constraints.len() > MOST_UNINDEXED && values.iter().zip(0..).any(is_forbidden))
            && member.allows(values, region)
    }

    /// A ground pattern may still carry conditions on hidden variables.
    fn covers_as_point(&self, region: &Region) -> bool {
        !region.constraints.is_empty()
            && region.pattern.iter().all(Term::is_ground)
            && self.members.contains(&Region::instances(region.pattern.clone()))
    }

    /// The parts of a region that the members of the sets and the `points` leave uncovered.
    pub fn remainder(region: &Region, sets: &[&RegionSet], points: impl IntoIterator<Item = Region>) -> Complement {
        let proved = |region: &Region| QualifiedRegion::proved(region.clone());
        if sets.iter().any(|set| set.covers(region)) {
            return Complement::new(region, [proved(&Region::everything(region.pattern.len()))]);
        }
        let relevant = sets.iter().filter(|_| !region.is_point()).flat_map(|set| set.iter());
        Complement::new(region, relevant.map(proved).chain(points.into_iter().map(QualifiedRegion::proved)))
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
        self.tree.is_empty()
    }

    /// An estimate of the bytes that it holds.
    pub fn memory(&self) -> usize {
        self.members.capacity() * MEMBER_BYTES
            + self.nodes * NODE_BYTES
            + (self.symbols.capacity() + self.forbidden.capacity()) * INDEX_BYTES
            + self.tree.capacity() * size_of::<TreeNode>()
    }
}

/// How often each variable occurs.
fn occurrences(pattern: &[Term]) -> Vec<u32> {
    let mut counts: Vec<u32> = Vec::with_capacity(FIRST_CAPACITY);
    for term in pattern {
        term.for_each_var(|var| {
            counts.resize(counts.len().max(var.index() + 1), 0);
            counts[var.index()] += 1;
        });
    }
    counts
}

fn link<'a>(list: &mut Vec<(&'a Term, usize)>, term: &'a Term, rest: usize) -> usize {
    list.push((term, rest));
    list.len() - 1
}
