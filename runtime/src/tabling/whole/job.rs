//! What it takes to compute all of a predicate, and whether that is likely to be more than a call of it needs.

use std::rc::Rc;

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::rules::{Rule, Rules};
use crate::ir::{Atom, LinkedProgram, PredId};
use crate::machine::executable::Executable;
use crate::solver::graph::Components;
use crate::term::{Term, Terms};

/// A table that is this many times smaller than the largest picks out only a few values.
pub const SELECTIVITY: usize = 32;

/// Predicates that depend on each other, with their rules.
pub type Component = Vec<(PredId, Rc<[Rule]>)>;

/// How computing all that a predicate depends on compares with computing only what is demanded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Waste {
    /// It is the same but for linear work.
    None,
    /// Nothing shows that it is more.
    Unlikely,
    /// Some predicate is only asked about a few values.
    Likely,
}

pub struct Job {
    /// None depends on a later one.
    pub components: Vec<Component>,
    /// The rows of its largest table of facts.
    pub rows: usize,
    pub waste: Waste,
    /// Whether the predicate itself computes new values in a recursion.
    pub may_be_endless: bool,
}

fn rows(program: &LinkedProgram, pred: PredId) -> Option<usize> {
    let procedure = &program[pred];
    let are_facts = procedure.clauses.iter().all(|clause| clause.body.is_empty());
    procedure.facts.as_ref().map(|facts| facts.len()).or(are_facts.then_some(procedure.clauses.len()))
}

impl Job {
    /// `None` unless the rules are stratified and read a large table. Then `unfit` gains the predicates for which there
    /// is no need to look again.
    pub fn new(executable: &Executable, rules: &mut Rules, unfit: &mut FxHashSet<PredId>, root: PredId) -> Option<Job> {
        let (program, is_cyclic) = (&executable.program, |pred: PredId| executable.components.is_cyclic(pred.index()));
        // Each with its rules, and the place of a caller.
        let mut all: IndexMap<PredId, (Rc<[Rule]>, usize), FxBuildHasher> = IndexMap::default();
        let mut open = vec![(root, usize::MAX)];
        while let Some((pred, caller)) = open.pop() {
            if all.contains_key(&pred) {
                continue;
            }
            let Some(own) = rules.of(program, &is_cyclic, pred).filter(|_| !unfit.contains(&pred)) else {
                let callers = std::iter::successors(all.get_index(caller), |(_, (_, next))| all.get_index(*next));
                unfit.extend(callers.map(|(pred, _)| *pred));
                return None;
            };
            open.extend(own.iter().flat_map(Rule::calls).map(|(atom, _)| (atom.pred, all.len())));
            all.insert(pred, (own, caller));
        }
        let rows = all.keys().filter_map(|pred| Some(program[*pred].facts.as_ref()?.len())).max()?;
        let place = |atom: &Atom| all.get_index_of(&atom.pred).unwrap_or_default();
        let edges = all
            .values()
            .zip(0..)
            .flat_map(|((own, _), from)| own.iter().flat_map(Rule::calls).map(move |(atom, _)| (from, atom)));
        let graph = Components::new(all.len(), edges.map(|(from, atom)| (from, place(atom) as u32)));
        for (from, (pred, (own, _))) in all.iter().enumerate() {
            let is_unstratified = own
                .iter()
                .flat_map(Rule::calls)
                .any(|(atom, is_negated)| is_negated && graph.are_together(from, place(atom)));
            // It may have an end only for the values that are demanded.
            let needs_demand = graph.is_cyclic(from)
                && (from > 0 && own.iter().any(Rule::computes) || program[*pred].tabling.is_none());
            if is_unstratified || needs_demand {
                return None;
            }
        }
        let sorted = all.iter().enumerate().sorted_by_key(|(place, _)| graph.numbers[*place]);
        let members = sorted.chunk_by(|(place, _)| graph.numbers[*place]);
        let components = members
            .into_iter()
            .map(|(_, each)| each.map(|(_, (pred, (own, _)))| (*pred, own.clone())).collect())
            .collect_vec();
        let may_be_endless = graph.is_cyclic(0) && all[0].0.iter().any(Rule::computes);
        Some(Job { may_be_endless, waste: waste(program, &components, rows), components, rows })
    }
}

fn waste(program: &LinkedProgram, components: &[Component], largest: usize) -> Waste {
    // The predicates that are no larger than their tables, and those that some rule may want much of.
    let (mut linear, mut wanted): (FxHashSet<PredId>, FxHashSet<PredId>) = Default::default();
    for members in components {
        let is_own = |atom: &Atom| members.iter().any(|(pred, _)| *pred == atom.pred);
        let is_linear = |rule: &Rule| rule.only_filters() && rule.calls().all(|(atom, _)| linear.contains(&atom.pred));
        if members.iter().all(|(_, rules)| rules.iter().all(is_linear)) {
            linear.extend(members.iter().map(|(pred, _)| *pred));
        }
        for rule in members.iter().flat_map(|(_, rules)| rules.iter()) {
            let is_narrow = |atom: &&Atom| {
                rows(program, atom.pred).is_some_and(|rows| rows * SELECTIVITY < largest)
                    || atom.args.iter().any(Term::is_ground)
            };
            // The machine finds those few by an index that all its sessions share.
            if rule.is_ordered
                && rule.atoms.first().is_some_and(|first| is_narrow(&first))
                && rule.atoms.iter().any(|atom| rows(program, atom.pred) == Some(largest))
            {
                return Waste::Likely;
            }
            let few = rule.atoms.iter().filter(is_narrow).flat_map(Terms::vars).collect_vec();
            let is_wide = |atom: &&Atom| {
                !is_own(atom) && atom.args.iter().all(|arg| arg.as_var().is_some_and(|var| !few.contains(&var)))
            };
            wanted.extend(rule.calls().map(|(atom, _)| atom).filter(is_wide).map(|atom| atom.pred));
        }
    }
    let (top, lower) = components.split_last().map_or((0, components), |(top, lower)| (top.len(), lower));
    let costly = lower.iter().filter(|members| !linear.contains(&members[0].0)).collect_vec();
    // The machine would give the first rows of such a join without the others.
    let is_lazy = |members: &&Component| {
        members.iter().any(|(_, rules)| rules.iter().any(|rule| rule.is_ordered && !rule.only_filters()))
    };
    if costly.iter().any(is_lazy) {
        Waste::Likely
    } else if costly.is_empty() && top == 1 {
        Waste::None
    } else if costly.iter().all(|members| members.iter().any(|(pred, _)| wanted.contains(pred))) {
        Waste::Unlikely
    } else {
        Waste::Likely
    }
}
