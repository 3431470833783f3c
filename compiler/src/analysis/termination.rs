//! The size-change principle (Lee, Jones and Ben-Amram, 2001): recursion ends if every infinite
//! sequence of calls would make some measure fall for ever.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;

use super::size::Inequality;
use crate::ir::{Clause, Comparison, Condition, Goal, Term};

/// The most size-change graphs in the closure of the calls under composition, which can be exponential. Past this,
/// termination is not shown.
const MOST_CHANGES: usize = 400;
/// How many arguments of a call are compared one by one. Each pair takes a proof.
const MOST_COMPARED: usize = 12;

/// Something about one argument that cannot fall for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Measure {
    Size(usize),
    /// The sizes of all the arguments together.
    Total,
    /// A number's distance from the bound that it counts down, or up, to.
    Countdown(usize),
    Countup(usize),
}

/// A size-change graph: what one call does to the measures. Nodes are whatever the caller numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Change {
    from: usize,
    to: usize,
    /// The callee's measures that are at most one of the caller's, and whether they are less.
    arcs: BTreeMap<(Measure, Measure), bool>,
}

impl Change {
    /// A call with the ground arguments `after` from a clause with the ground arguments `before`.
    pub fn new(from: usize, before: &[&Term], to: usize, after: &[&Term], facts: &[Inequality]) -> Change {
        let mut arcs: BTreeMap<(Measure, Measure), bool> = BTreeMap::new();
        let mut compare = |measures: (Measure, Measure), old: &[&Term], new: &[&Term]| {
            let holds =
                |margin: i64| Inequality::new(old.iter().copied(), new.iter().copied(), margin).follows_from(facts);
            if holds(0) {
                arcs.insert(measures, holds(1));
            }
        };
        for ((i, old), (j, new)) in before
            .iter()
            .enumerate()
            .take(MOST_COMPARED)
            .cartesian_product(after.iter().enumerate().take(MOST_COMPARED))
        {
            compare((Measure::Size(i), Measure::Size(j)), &[old], &[new]);
        }
        compare((Measure::Total, Measure::Total), before, after);
        Change { from, to, arcs }
    }

    /// Adds the counters of a call of a predicate by itself, as in `N > 0, M is N - 1, p(M)`.
    pub fn with_counters(mut self, clause: &Clause, before: &[&Term], after: &[&Term]) -> Change {
        let conditions = || clause.goals().filter_map(Goal::constraint).filter_map(|constraint| constraint.condition());
        let is_fixed =
            |limit: &Term| limit.is_ground() || before.iter().zip(after).any(|(old, new)| *old == limit && old == new);
        // Whether some test keeps `counter` on this side of a fixed limit.
        let is_kept = |counter: &Term, side: [Comparison; 2], accepts: &dyn Fn(Comparison, &Term) -> bool| {
            conditions().any(|Condition { test, left, right, .. }| {
                let Some(comparison) = test.comparison() else { return false };
                let readings = [(left, comparison, right), (right, comparison.mirrored(), left)];
                readings.into_iter().any(|(term, op, limit)| {
                    term == counter && side.contains(&op) && is_fixed(limit) && accepts(op, limit)
                })
            })
        };
        let (above, below) = ([Comparison::Greater, Comparison::AtLeast], [Comparison::Less, Comparison::AtMost]);
        let is_positive = |op: Comparison, limit: &Term| matches!(limit, Term::Int(limit) if *limit >= i64::from(op == Comparison::AtLeast));
        for (place, (old, new)) in before.iter().zip(after).enumerate().filter(|_| self.from == self.to) {
            for step in conditions().filter(|step| step.test.is_equation() && step.left == **new) {
                let measure = match step.right.parts() {
                    Some(("-", [from, Term::Int(1..)])) if from == *old && is_kept(old, above, &|_, _| true) => {
                        Measure::Countdown(place)
                    }
                    Some(("//" | "div", [from, Term::Int(2..)]))
                        if from == *old && is_kept(old, above, &is_positive) =>
                    {
                        Measure::Countdown(place)
                    }
                    Some(("+", [from, Term::Int(1..)])) if from == *old && is_kept(old, below, &|_, _| true) => {
                        Measure::Countup(place)
                    }
                    _ => continue,
                };
                self.arcs.insert((measure, measure), true);
            }
        }
        self
    }

    fn then(&self, next: &Change) -> Change {
        let mut arcs: BTreeMap<(Measure, Measure), bool> = BTreeMap::new();
        for (((from, via), first), ((onward, to), second)) in self.arcs.iter().cartesian_product(&next.arcs) {
            if via == onward {
                *arcs.entry((*from, *to)).or_default() |= first | second;
            }
        }
        Change { from: self.from, to: next.to, arcs }
    }
}

/// Whether no infinite sequence of these calls is possible.
pub fn terminates(calls: &[Change]) -> bool {
    let calls: IndexSet<Change> = calls.iter().cloned().collect();
    let mut paths = calls.clone();
    for index in 0..MOST_CHANGES {
        let Some(path) = paths.get_index(index).cloned() else { return true };
        let falls = || path.arcs.iter().any(|((from, to), strict)| from == to && *strict);
        if path.from == path.to && !falls() && path.then(&path) == path {
            return false;
        }
        paths.extend(calls.iter().filter(|call| call.from == path.to).map(|call| path.then(call)));
    }
    false
}
