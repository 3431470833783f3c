//! Building a tree depth first, by some computation rule.

use itertools::Itertools;

use super::node::{BranchEnd, NodeContent, SldnfTree};
use super::state::{GoalState, unbound};
use crate::inspect::goal_writer::GoalWriter;
use crate::inspect::view::{MatchedClause, PredicateKind, ProgramView, satisfiable};
use crate::ir::{Atom, Bindings, Goal, Literal, Query, Term, Terms};

/// The children shown of one goal, so that a large table of facts does not fill the tree.
const WIDEST: usize = 40;
/// The partial resolvents that the parallel rule keeps. The later literals may rule out most of them.
const MOST_PARTIAL: usize = 8 * WIDEST;
/// A goal is left open if it has more literals to select, or more nodes in its terms. Both can double at each step.
const MOST_SELECTED: usize = 32;
const LARGEST: usize = 20_000;

/// Which literals of a goal are resolved next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ComputationRule {
    /// The first, as in Prolog. A clause's body takes its place.
    Leftmost,
    /// The first that is ready. A clause's body joins the end of the goal.
    Fair,
    /// All that are ready, at once.
    Parallel,
}

/// The tree of a query and its depth: `depth`, or less if that is needed to stay within `most` nodes.
pub fn tree(view: &ProgramView, query: &Query, rule: ComputationRule, depth: usize, most: usize) -> (SldnfTree, usize) {
    let call = view.call_of(query);
    let grow = |depth: usize| TreeBuilder { view, rule, depth, room: most }.root(&call, 0);
    let fitting = |depth: usize| Some(grow(depth)).filter(|tree| tree.size() <= most).map(|tree| (tree, depth));
    fitting(depth).unwrap_or_else(|| {
        let depths: Vec<usize> = (1..depth).collect();
        let depth = depths.partition_point(|depth| fitting(*depth).is_some());
        (grow(depth), depth)
    })
}

struct TreeBuilder<'a> {
    view: &'a ProgramView<'a>,
    rule: ComputationRule,
    depth: usize,
    /// How many more goals there is room for.
    room: usize,
}

impl TreeBuilder<'_> {
    /// The tree of a query, or of the inside of a negation.
    fn root(&mut self, atom: &Atom, depth: usize) -> SldnfTree {
        let is_formula = self.view.kind(atom.pred) == PredicateKind::Formula;
        let opened = is_formula.then(|| self.view.matching_clauses(atom, &[], "").exactly_one().ok()).flatten();
        let call = || vec![Literal::new(Goal::Call(atom.clone()), Default::default())];
        let (literals, constraints) = opened.map_or_else(|| (call(), Vec::new()), |only| (only.body, only.constraints));
        let (stuck, answer) = (vec![None; literals.len()], unbound(atom.vars()));
        self.node(GoalState { literals, stuck, constraints, answer, bound: Vec::new(), used: Vec::new() }, depth)
    }

    fn node(&mut self, mut state: GoalState, depth: usize) -> SldnfTree {
        self.room = self.room.saturating_sub(1);
        let writer = state.writer(self.view);
        let clauses = state.used.iter().map(|used| self.view.loaded.sources.place(self.view.span(used))).collect();
        if state.literals.is_empty() {
            return SldnfTree { clauses, ..self.success(&state) };
        }
        let bindings =
            state.bound.iter().filter(|(var, to)| var != to).map(|(var, to)| writer.equation(var, to)).collect();

        let mut subsidiaries: Vec<SldnfTree> = Vec::new();
        let (selected, children) = self.expand(&mut state, depth, &mut subsidiaries);
        let has_choice = self.rule != ComputationRule::Leftmost && state.literals.len() > 1;
        let content = NodeContent::Goal {
            literals: state.literals.iter().map(|literal| writer.literal(literal)).collect(),
            selected: if has_choice { selected } else { Vec::new() },
            constraints: writer.constraints(&state.constraints),
        };
        SldnfTree { clauses, bindings, content, subsidiaries, children }
    }

    fn success(&self, state: &GoalState) -> SldnfTree {
        let values: Vec<Term> = state.answer.iter().map(|(_, value)| value.clone()).collect();
        let bound: Vec<&(Term, Term)> = state.answer.iter().filter(|(var, value)| var != value).collect();
        let writer = GoalWriter::about(self.view, &values);
        let constraints = state.constraints.iter().filter(|each| each.all_vars(|var| values.mentions(var)));
        let parts = bound.iter().map(|(var, to)| writer.equation(var, to)).chain(writer.constraints(constraints));
        SldnfTree::leaf(NodeContent::Success(parts.collect()))
    }

    fn select(&self, state: &GoalState) -> Vec<usize> {
        let places = 0..state.literals.len();
        match self.rule {
            ComputationRule::Leftmost => places.take(1).filter(|place| state.is_ready(*place)).collect(),
            ComputationRule::Fair => places.filter(|place| state.is_ready(*place)).take(1).collect(),
            ComputationRule::Parallel => places.filter(|place| state.is_ready(*place)).collect(),
        }
    }

    /// The literals that are selected in a goal, and its children.
    fn expand(
        &mut self,
        state: &mut GoalState,
        depth: usize,
        subsidiaries: &mut Vec<SldnfTree>,
    ) -> (Vec<usize>, Vec<SldnfTree>) {
        // Each round but the last leaves one more literal stuck.
        loop {
            let mut selected = self.select(state);
            if selected.is_empty() {
                return (selected, vec![self.blocked(state)]);
            }
            if depth >= self.depth
                || self.room == 0
                || selected.len() > MOST_SELECTED
                || state.literals.nodes() > LARGEST
            {
                return (Vec::new(), vec![SldnfTree::leaf(NodeContent::Open)]);
            }
            for &place in &selected {
                let Goal::Not(atom) = &state.literals[place].goal else { continue };
                subsidiaries.push(self.root(atom, depth + 1));
                match subsidiaries.last().map(SldnfTree::end) {
                    Some(BranchEnd::Success) => return (vec![place], vec![SldnfTree::leaf(NodeContent::Failed)]),
                    Some(BranchEnd::Failed) => {}
                    undecided => state.stuck[place] = undecided,
                }
            }
            selected.retain(|place| state.stuck[*place].is_none());
            if !selected.is_empty() {
                let children = self.children(state, &selected, depth + 1);
                return (selected, children);
            }
        }
    }

    /// The leaf under a goal in which nothing can be selected.
    fn blocked(&self, state: &GoalState) -> SldnfTree {
        let count = if self.rule == ComputationRule::Leftmost { 1 } else { state.literals.len() };
        let place = (0..count).min_by_key(|place| state.blockage(*place).end()).unwrap_or_default();
        let literal = state.writer(self.view).literal(&state.literals[place]);
        SldnfTree::leaf(NodeContent::Blocked(literal, state.blockage(place)))
    }

    fn children(&mut self, state: &GoalState, selected: &[usize], depth: usize) -> Vec<SldnfTree> {
        let mut named = state.literals.vars();
        named.retain(|var| self.view.name(*var).as_str() != "_");
        let mut states = vec![GoalState { bound: unbound(named), used: Vec::new(), ..state.clone() }];
        let mut is_cut = false;
        for (done, &place) in selected.iter().enumerate() {
            let most = if done + 1 == selected.len() { WIDEST } else { MOST_PARTIAL };
            states =
                states.iter().flat_map(|state| self.resolved(state, place, depth, most + 1)).take(most + 1).collect();
            is_cut |= states.len() > most;
            states.truncate(most);
        }
        let mut children: Vec<SldnfTree> = Vec::new();
        for mut child in states {
            for &place in selected.iter().rev() {
                child.literals.remove(place);
                child.stuck.remove(place);
            }
            if self.rule == ComputationRule::Leftmost {
                let added = child.literals.len() + 1 - state.literals.len();
                child.literals.rotate_right(added);
            }
            children.push(self.node(child, depth));
        }
        if is_cut {
            children.push(SldnfTree::leaf(NodeContent::MoreBranches));
        } else if children.is_empty() {
            children.push(SldnfTree::leaf(NodeContent::Failed));
        }
        children
    }

    /// The results of resolving one literal. It stays in its place, and the body joins the end.
    fn resolved(&self, state: &GoalState, place: usize, depth: usize, most: usize) -> Vec<GoalState> {
        let (mut bindings, mut constraints) = (Bindings::default(), state.constraints.clone());
        match &state.literals[place].goal {
            Goal::Call(atom) => {
                let suffix = depth.to_string();
                let child = |matched: MatchedClause| {
                    let mut child = state.under(&matched.bindings, matched.constraints, matched.body);
                    if self.view.kind(atom.pred) == PredicateKind::Written {
                        child.used.push(matched.citation);
                    }
                    child
                };
                return self.view.matching_clauses(atom, &state.constraints, &suffix).take(most).map(child).collect();
            }
            Goal::Equal(left, right) if !bindings.unify(left, right) => return Vec::new(),
            Goal::Constraint(constraint) => constraints.push(constraint.clone()),
            _ => {}
        }
        satisfiable(&constraints, &mut bindings)
            .map(|left| state.under(&bindings, left, Vec::new()))
            .into_iter()
            .collect()
    }
}
