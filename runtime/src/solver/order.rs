//! Refuting conditions whose operands are not known.
//!
//! Only the order of numbers, or that of terms, is used, and each expression is taken as one unknown. That takes linear time, and serves
//! for any number of conditions, and for infinity.

use std::cmp::Ordering;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::arithmetic::{Comparison, Number, evaluate};
use super::graph::Components;
use super::type_test::specimens;
use super::{Condition, Test, Type, affix, standard};
use crate::term::Term;

/// Whether the conditions cannot all hold. `false` does not show that they can.
pub fn contradictory(conditions: &[&Condition]) -> bool {
    let is_ordered = || conditions.iter().any(|each| matches!(each.test, Test::Order(_)));
    !conditions.is_empty()
        && (types_clash(conditions)
            || affix::clash(conditions)
            || has_strict_cycle(conditions, Scale::Values)
            || is_ordered() && has_strict_cycle(conditions, Scale::Standard))
}

fn types_clash(conditions: &[&Condition]) -> bool {
    let mut possible: FxHashMap<&Term, Vec<Term>> = FxHashMap::default();
    conditions.iter().any(|condition| {
        let (kind, wanted) = match condition.test {
            Test::Type(Type::Unforeseen, _)
            | Test::Compare(_)
            | Test::Clp(..)
            | Test::Order(_)
            | Test::Affix(..)
            | Test::Sort(..) => {
                return false;
            }
            Test::In(_) if conditions.len() == 1 || condition.left.as_var().is_none() => return false,
            Test::In(_) => (Type::Integer, true),
            Test::Type(kind, wanted) => (kind, wanted),
            Test::Is if conditions.len() == 1 => return false,
            Test::Is => (Type::Number, true),
        };
        let kinds = possible.entry(&condition.left).or_insert_with(|| specimens().into());
        kinds.retain(|specimen| kind.holds(specimen) == wanted);
        kinds.is_empty()
    })
}

/// The order that conditions compare in.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scale {
    Values,
    Standard,
}

/// Draws an edge for each `=<`, marked if it is strict. A cycle makes all its members equal.
fn has_strict_cycle(conditions: &[&Condition], scale: Scale) -> bool {
    let mut operands: IndexSet<&Term, FxBuildHasher> = IndexSet::default();
    let mut edges: Vec<(u32, u32, bool)> = Vec::new();
    let mut unequal: Vec<(u32, u32)> = Vec::new();
    for condition in conditions {
        let comparison = match (scale, condition.test) {
            (Scale::Values, Test::Is) => Comparison::Equal,
            (Scale::Values, Test::Compare(comparison)) | (Scale::Standard, Test::Order(comparison)) => comparison,
            _ => continue,
        };
        let [left, right] = [&condition.left, &condition.right].map(|term| operands.insert_full(term).0 as u32);
        match comparison {
            Comparison::Less | Comparison::AtMost => edges.push((left, right, comparison == Comparison::Less)),
            Comparison::Greater | Comparison::AtLeast => edges.push((right, left, comparison == Comparison::Greater)),
            Comparison::Equal => edges.extend([(left, right, false), (right, left, false)]),
            Comparison::Unequal => unequal.push((left, right)),
        }
    }
    let steps = match scale {
        Scale::Values => ascending(operands.iter().map(|term| evaluate(term).ok().flatten()), Number::compare),
        Scale::Standard => {
            ascending(operands.iter().map(|term| Some(*term).filter(|term| term.is_ground())), |one, other| {
                standard::order(one, other)
            })
        }
    };
    for (from, to, strict) in steps {
        edges.push((from, to, strict));
        if !strict {
            edges.push((to, from, false));
        }
    }
    let cycles = Components::new(operands.len(), edges.iter().map(|(from, to, _)| (*from, *to)));
    let strict = edges.into_iter().filter_map(|(from, to, strict)| strict.then_some((from, to)));
    strict.chain(unequal).any(|(a, b)| cycles.are_together(a as usize, b as usize))
}

/// An edge from each operand that has a value to the one with the next.
fn ascending<T>(
    values: impl Iterator<Item = Option<T>>,
    compare: impl Fn(&T, &T) -> Ordering,
) -> Vec<(u32, u32, bool)> {
    let mut known: Vec<(T, u32)> = values.zip(0..).filter_map(|(value, node)| Some((value?, node))).collect();
    known.sort_by(|a, b| compare(&a.0, &b.0));
    known
        .iter()
        .zip(known.iter().skip(1))
        .map(|((low, from), (high, to))| (*from, *to, compare(low, high).is_lt()))
        .collect()
}
