//! A growing union of regions that can quickly tell whether one of them covers another.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::{Doubt, Layer, Overlay, Region};
use crate::term::{Functor, Term, Terms};

/// An edge of the discrimination tree: a symbol that a pattern has at one place, in preorder.
#[derive(PartialEq, Eq, Hash)]
enum Symbol {
    Ground(Term),
    Functor(Functor),
}

#[derive(Default)]
struct Node {
    /// The edges for variables, by their numbers. The highest may be that of a new one.
    variables: SmallVec<[(u32, u32); 2]>,
    has_symbols: bool,
    /// The members whose pattern ends here.
    members: SmallVec<[u32; 2]>,
}

/// Regions in the order of their arrival. Points are found by hashing, and the others through a
/// perfect discrimination tree of their patterns.
#[derive(Default)]
pub struct RegionSet {
    members: IndexSet<Region, FxBuildHasher>,
    tree: Vec<Node>,
    symbols: FxHashMap<(u32, Symbol), u32>,
    nodes: usize,
}

impl RegionSet {
    /// Adds a region unless a member covers it, and says whether it did.
    pub fn insert(&mut self, region: &Region) -> bool {
        if self.covers(region) {
            return false;
        }
        if !region.is_point() {
            let leaf = self.path(&region.pattern);
            self.tree[leaf].members.push(self.members.len() as u32);
        }
        self.nodes += region.nodes();
        self.members.insert(region.clone())
    }

    /// The node that a pattern leads to, which is made if need be.
    fn path(&mut self, pattern: &[Term]) -> usize {
        self.tree.resize_with(self.tree.len().max(1), Node::default);
        let (mut node, mut open): (u32, Vec<&Term>) = (0, pattern.iter().rev().collect());
        while let Some(term) = open.pop() {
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
                        .entry((node, functor.map_or_else(|| Symbol::Ground(term.clone()), Symbol::Functor)))
                        .or_insert(unused)
                }
            };
            self.tree.extend((node == unused).then(Node::default));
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
        let mut unread: Vec<(&Term, usize)> = Vec::with_capacity(32);
        let start = region.pattern.iter().rfold(END, |rest, term| link(&mut unread, term, rest));
        // A branch keeps the first so many values of variables, and may add one.
        let mut branches: SmallVec<[(u32, usize, usize, Option<&Term>); 16]> = smallvec![(0, start, 0, None)];
        let mut values: SmallVec<[&Term; 32]> = SmallVec::new();
        while let Some((node, place, kept, value)) = branches.pop() {
            values.truncate(kept);
            values.extend(value);
            let here = &self.tree[node as usize];
            let Some(&(term, rest)) = unread.get(place) else {
                if here.members.iter().any(|&member| self.members[member as usize].allows(&values, region)) {
                    return true;
                }
                continue;
            };
            for &(var, next) in &here.variables {
                match values.get(var as usize) {
                    Some(value) => branches.extend((*value == term).then_some((next, rest, values.len(), None))),
                    None => branches.push((next, rest, values.len(), Some(term))),
                }
            }
            let follow = |symbol: Symbol| self.symbols.get(&(node, symbol)).copied();
            if here.has_symbols && term.is_ground() {
                branches.extend(follow(Symbol::Ground(term.clone())).map(|next| (next, rest, values.len(), None)));
            }
            if let Some(next) =
                term.functor().filter(|_| here.has_symbols).and_then(|functor| follow(Symbol::Functor(functor)))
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
        self.tree.is_empty()
    }

    /// An estimate of the bytes that it holds.
    pub fn memory(&self) -> usize {
        self.members.capacity() * 80
            + self.nodes * 48
            + self.symbols.capacity() * 40
            + self.tree.capacity() * size_of::<Node>()
    }
}

fn link<'a>(list: &mut Vec<(&'a Term, usize)>, term: &'a Term, rest: usize) -> usize {
    list.push((term, rest));
    list.len() - 1
}
