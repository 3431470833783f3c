//! The class of a program and its strata (Apt, Blair and Walker, "Towards a Theory of Declarative
//! Knowledge").

use std::collections::VecDeque;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::dependency::Components;
use crate::ir::{Goal, Origin, PredId, Primitive, Program, Span};

/// One predicate's use of another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The caller.
    pub from: PredId,
    /// The callee.
    pub to: PredId,
    /// Whether the call is negated.
    pub is_negative: bool,
    /// The goal.
    pub span: Span,
}

/// The narrowest of the usual classes that a program is in.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Class {
    /// It has no negation.
    Definite,
    /// It has no recursion.
    Hierarchical,
    /// It has no recursion through negation.
    Stratified,
    /// It has this cycle, which starts with a negative edge.
    NotStratified(Vec<Edge>),
}

/// The dependency graph between the predicates that somebody wrote, in strata.
pub struct Strata {
    /// The class.
    pub class: Class,
    /// The predicates of each stratum, lowest first. A cycle through negation lies within one.
    pub strata: Vec<Vec<PredId>>,
    /// The edges. The helpers of Lloyd-Topor count as the predicate that they serve.
    pub edges: Vec<Edge>,
}

/// The edges out of a predicate. Calling the dual in a frame is a positive call. An aggregate needs all the answers
/// to its goal, as a negation does.
fn edges(program: &Program, from: PredId) -> impl Iterator<Item = Edge> {
    let needs_all = matches!(program[from].primitive, Some(Primitive::Aggregate(_)));
    let literals = program[from].clauses.iter().flat_map(|clause| &clause.body);
    literals.filter_map(move |literal| {
        Some(Edge {
            from,
            to: literal.goal.atom().map(|atom| original(program, atom.pred))?,
            is_negative: matches!(literal.goal, Goal::Not(_)) || needs_all,
            span: literal.span,
        })
    })
}

/// The predicate that one is a copy of for Prolog's order, or else itself.
fn original(program: &Program, pred: PredId) -> PredId {
    program.copied.get(&pred).filter(|_| program[pred].is_sequential()).map_or(pred, |general| general.pred)
}

impl Strata {
    /// Those of the user's predicates, with the library's that these call.
    pub fn of(program: &Program) -> Strata {
        let components = Components::of(program);
        let is_own = |pred: &PredId| program[program.source_of(*pred)].origin == Origin::Source;
        let mut levels = vec![0; program.len()];
        for members in components.lowest_first() {
            let outward = members
                .iter()
                .flat_map(|pred| edges(program, *pred))
                .filter(|edge| components.number(edge.from) != components.number(edge.to));
            let level = outward.map(|edge| levels[edge.to.index()] + usize::from(edge.is_negative)).max().unwrap_or(0);
            members.iter().for_each(|pred| levels[pred.index()] = level);
        }

        let all: Vec<Edge> = program.ids().filter(is_own).flat_map(|pred| edges(program, pred)).collect();
        let is_cyclic = |edge: &&Edge| components.number(edge.from) == components.number(edge.to);
        let class = match all.iter().filter(is_cyclic).find(|edge| edge.is_negative) {
            Some(edge) => Class::NotStratified(cycle(program, *edge)),
            None if !all.iter().any(|edge| edge.is_negative) => Class::Definite,
            None if !all.iter().any(|edge| is_cyclic(&edge)) => Class::Hierarchical,
            None => Class::Stratified,
        };

        let mut edges = written_edges(program, program.ids().filter(|pred| program[*pred].origin == Origin::Source));
        edges.retain(|edge| !matches!(program[edge.to].primitive, Some(Primitive::Builtin(_))));
        let mut shown: Vec<PredId> = program
            .ids()
            .filter(|pred| program[*pred].origin == Origin::Source)
            .chain(edges.iter().map(|edge| edge.to))
            .collect();
        shown.sort_unstable_by_key(|pred| (levels[pred.index()], *pred));
        shown.dedup();
        let strata = shown.chunk_by(|a, b| levels[a.index()] == levels[b.index()]).map(<[PredId]>::to_vec).collect();
        Strata { class, strata, edges }
    }
}

/// The edges from these predicates to others that have a name, through any helpers. One is negative
/// if any negation lies on the way.
fn written_edges(program: &Program, preds: impl Iterator<Item = PredId>) -> Vec<Edge> {
    let mut found: IndexMap<(PredId, PredId, bool), Edge> = IndexMap::new();
    for from in preds {
        let mut entered: Vec<(PredId, bool)> = Vec::new();
        let mut open: VecDeque<Edge> = edges(program, from).collect();
        while let Some(edge @ Edge { to, is_negative, .. }) = open.pop_front() {
            if !matches!(program[to].origin, Origin::Generated(_)) {
                found.entry((from, to, is_negative)).or_insert(Edge { from, ..edge });
            } else if !entered.contains(&(to, is_negative)) {
                entered.push((to, is_negative));
                open.extend(
                    edges(program, to).map(|next| Edge { is_negative: is_negative || next.is_negative, ..next }),
                );
            }
        }
    }
    found.into_values().collect()
}

/// A shortest cycle that starts with this edge.
fn cycle(program: &Program, first: Edge) -> Vec<Edge> {
    let mut reached_by: FxHashMap<PredId, Edge> = FxHashMap::from_iter([(first.to, first)]);
    let mut open: VecDeque<PredId> = VecDeque::from([first.to]);
    while let Some(pred) = open.pop_front() {
        for edge in edges(program, pred) {
            reached_by.entry(edge.to).or_insert_with(|| {
                open.push_back(edge.to);
                edge
            });
        }
    }
    let back = std::iter::successors(reached_by.get(&first.from), |edge| {
        reached_by.get(&edge.from).filter(|_| **edge != first)
    });
    back.copied().collect::<Vec<Edge>>().into_iter().rev().collect()
}
