//! Inclusion and intersection of sorts, by the product of their tree automata.

use std::sync::Mutex;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Sort, Type};
use crate::term::{Shape, Term};

type Pair = (Sort, Sort);
/// A shape that two sorts share, with their sorts for each of its arguments.
type Constructor = (Shape, Vec<Pair>);

/// The constants of both kinds.
fn common(one: Option<Type>, other: Option<Type>) -> Option<Type> {
    match (one?, other?) {
        (Type::Number, kind @ (Type::Integer | Type::Float)) | (kind @ (Type::Integer | Type::Float), Type::Number) => {
            Some(kind)
        }
        (one, other) => (one == other).then_some(one),
    }
}

/// The shapes that both sorts have, each with the pairs of sorts of its arguments.
fn common_shapes((one, other): Pair) -> Vec<Constructor> {
    let shapes = one.constructors().chain(other.constructors()).map(|(shape, _)| shape).unique();
    let arguments = |shape: &Shape| {
        Some(one.arguments(shape)?.iter().copied().zip(other.arguments(shape)?.iter().copied()).collect())
    };
    shapes.filter_map(|shape| Some((shape.clone(), arguments(shape)?))).collect()
}

impl Sort {
    /// Whether all its terms are of the other sort too.
    pub fn is_within(self, other: Sort) -> bool {
        self == other || self.meet(other) == Some(self)
    }

    fn is_included(self, other: Sort) -> bool {
        let (mut open, mut assumed): (Vec<Pair>, FxHashSet<Pair>) = (vec![(self, other)], FxHashSet::default());
        while let Some((one, other)) = open.pop() {
            if one == other || !assumed.insert((one, other)) {
                continue;
            }
            if common(one.constants(), other.constants()) != one.constants() {
                return false;
            }
            for (shape, sorts) in one.constructors() {
                let Some(others) = other.arguments(shape) else { return false };
                open.extend(sorts.iter().copied().zip(others.iter().copied()));
            }
        }
        true
    }

    /// The terms of both sorts, if there are any. Where one holds the other, that is the other.
    pub fn meet(self, other: Sort) -> Option<Sort> {
        if self == other {
            return Some(self);
        }
        // No thread may see a sort that another has made and not yet defined.
        static MEETING: Mutex<()> = Mutex::new(());
        let _meeting = MEETING.lock();
        self.known_meet(other).unwrap_or_else(|| {
            intersect((self, other));
            self.known_meet(other).flatten()
        })
    }
}

/// Works out the meet of a pair, and of each pair of arguments that it leads to.
fn intersect(first: Pair) {
    let mut product: IndexMap<Pair, Vec<Constructor>, FxBuildHasher> = IndexMap::default();
    let mut open = vec![first];
    while let Some(pair @ (one, other)) = open.pop() {
        if one == other || one.known_meet(other).is_some() || product.contains_key(&pair) {
            continue;
        }
        if let Some(smaller) = [(one, other), (other, one)].into_iter().find(|(a, b)| a.is_included(*b)) {
            one.note_meet(other, Some(smaller.0));
            continue;
        }
        let shapes = common_shapes(pair);
        open.extend(shapes.iter().flat_map(|(_, arguments)| arguments));
        product.insert(pair, shapes);
    }
    let meet = |(one, other): Pair| if one == other { Some(one) } else { one.known_meet(other).flatten() };
    let arguments = |pairs: &Vec<Pair>| pairs.iter().copied().map(meet).collect::<Option<Vec<Sort>>>();
    // A pair has a term if it has a constant, or a constructor whose arguments all have one.
    let mut inhabited: Vec<(Sort, Vec<Constructor>)> = Vec::new();
    while let Some(index) = product.iter().position(|((one, other), shapes)| {
        common(one.constants(), other.constants()).is_some()
            || shapes.iter().any(|(_, pairs)| arguments(pairs).is_some())
    }) {
        let Some(((one, other), shapes)) = product.swap_remove_index(index) else { break };
        let name = Term::apply("/\\", [one.name().clone(), other.name().clone()]);
        let sort = Sort::declare(name, common(one.constants(), other.constants()));
        one.note_meet(other, Some(sort));
        inhabited.push((sort, shapes));
    }
    product.keys().for_each(|(one, other)| one.note_meet(*other, None));
    for (sort, shapes) in inhabited {
        sort.define(shapes.into_iter().filter_map(|(shape, pairs)| Some((shape, arguments(&pairs)?))).collect());
    }
}
