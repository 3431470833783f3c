//! A growing union of regions that can quickly tell whether one of them covers another.

use std::cell::LazyCell;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{Layer, Overlay, Region};
use crate::term::{Functor, Shape, Term, Terms, Var};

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
    tree: Vec<Node>,
    symbols: FxHashMap<(u32, Symbol), u32>,
    /// What the members with many disequations forbid their variables to be. The complement of a table starts
    /// with such a region, which each later one would otherwise be held against in full.
    forbidden: FxHashSet<(u32, Var, Shape)>,
    nodes: usize,
}

/// Up to this many constraints of a member are tried one by one.
const FEW: usize = 16;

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
            let many = region.constraints.iter().filter(|_| region.constraints.len() > FEW);
            let unlike = many.filter_map(|constraint| constraint.disequation()?.as_unlike());
            self.forbidden.extend(unlike.map(|(var, shape)| (member, var, shape)));
        }
        self.nodes += region.nodes();
        self.members.insert(region.clone())
    }

    /// The node that a pattern leads to, which is made if need be.
    fn path(&mut self, pattern: &[Term]) -> usize {
        self.tree.resize_with(self.tree.len().max(1), Node::default);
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
                        .entry((node, functor.map_or_else(|| Symbol::Ground(term.clone()), Symbol::Functor)))
                        .or_insert(unused)
                }
            };
            self.tree.extend((node == unused).then(|| Node { recurs: pending.last().copied(), ..Node::default() }));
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
        let mut unread: Vec<(&Term, usize)> = Vec::with_capacity(32);
        let start = region.pattern.iter().rfold(END, |rest, term| link(&mut unread, term, rest));
        // A branch keeps the first so many values of variables, and may add one.
        let mut branches: Vec<(u32, usize, usize, Option<&Term>)> = Vec::with_capacity(16);
        branches.push((0, start, 0, None));
        let (mut values, counts): (Vec<&Term>, _) =
            (Vec::with_capacity(32), LazyCell::new(|| occurrences(&region.pattern)));
        while let Some((node, place, kept, value)) = branches.pop() {
            values.truncate(kept);
            value.into_iter().for_each(|value| values.push(value));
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

    fn allows(&self, number: u32, values: &[&Term], region: &Region) -> bool {
        let member = &self.members[number as usize];
        let is_forbidden = |(value, var): (&&Term, u32)| {
            Shape::of(value).is_some_and(|shape| self.forbidden.contains(&(number, Var(var), shape)))
        };
        !(member.constraints.len() > FEW && values.iter().zip(0..).any(is_forbidden)) && member.allows(values, region)
    }

    /// A ground pattern may still carry conditions on hidden variables.
    fn covers_as_point(&self, region: &Region) -> bool {
        !region.constraints.is_empty()
            && region.pattern.iter().all(Term::is_ground)
            && self.members.contains(&Region::instances(region.pattern.clone()))
    }

    /// The parts of a region that the members of the sets and the `points` leave uncovered.
    pub fn remainder(region: &Region, sets: &[&RegionSet], points: impl IntoIterator<Item = Region>) -> Overlay {
        let proved = |region: &Region| Layer::proved(region.clone());
        if sets.iter().any(|set| set.covers(region)) {
            return Overlay::new(region, [proved(&Region::everything(region.pattern.len()))]);
        }
        let relevant = sets.iter().filter(|_| !region.is_point()).flat_map(|set| set.iter());
        Overlay::new(region, relevant.map(proved).chain(points.into_iter().map(Layer::proved)))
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
            + (self.symbols.capacity() + self.forbidden.capacity()) * 40
            + self.tree.capacity() * size_of::<Node>()
    }
}

/// How often each variable occurs.
fn occurrences(pattern: &[Term]) -> Vec<u32> {
    let mut counts: Vec<u32> = Vec::with_capacity(32);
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
