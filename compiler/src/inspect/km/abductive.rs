//! The steps of an abductive derivation: the paper's A1 to A3.

use std::borrow::Cow;
use std::rc::Rc;

use itertools::Itertools;

use super::state::{Ancestors, Denial, State, Task, apart};
use super::{Need, Procedure, STEPS_PER_ASSUMPTION, Step};
use crate::ir::resolution::{candidates, resolve};
use crate::ir::{Atom, Bindings, Clause, Goal, Literal, Terms};

impl Procedure {
    pub(super) fn prove(&mut self, state: State, (literal, ancestors): (Literal, Ancestors), need: Need) -> Step {
        let answers = self.answers(&literal, need);
        let may_go_on = |atom: &Atom| self.is_open[atom.pred.index()] || need == Need::Pressing;
        Step::Taken(match (&literal.goal, answers) {
            (Goal::Call(atom) | Goal::Not(atom), Some(answers)) => {
                resolvents(state, atom, answers.into_iter().map(Cow::Owned), &None)
            }
            (Goal::Call(atom), _) if state.rules_out(atom) => Vec::new(),
            (Goal::Call(atom), _) if self.abducibles.contains(&atom.pred) => assume(state, atom),
            (Goal::Call(atom), _) if may_go_on(atom) && self.may_unfold(atom.pred) => {
                self.unfold(state, atom, ancestors)
            }
            (Goal::Not(atom), _) if may_go_on(atom) => deny(state, &literal, atom).into_iter().collect(),
            _ => return Step::Delayed(Box::new((state, Task::Prove(literal, ancestors)))),
        })
    }

    /// A1. A proof that needs its own conclusion is not the shortest, so it is dropped.
    fn unfold(&self, mut state: State, call: &Atom, ancestors: Ancestors) -> Vec<State> {
        let number = |atom: &Atom| self.components.number(atom.pred);
        let above = ancestors.iter().flat_map(|atoms| atoms.iter()).filter(|atom| number(atom) == number(call));
        if above.clone().contains(call) {
            return Vec::new();
        }
        // A recursion on unknown values makes up more of them at each call, so the search turns to it later.
        if above.clone().next().is_some() && call.any_var(|_| true) {
            state.steps += STEPS_PER_ASSUMPTION / 4;
        }
        let ancestors =
            self.components.is_recursive(call.pred).then(|| Rc::new(above.chain([call]).cloned().collect()));
        resolvents(state, call, candidates(&self.program, call), &ancestors)
    }
}

fn resolvents<'a>(
    state: State,
    call: &Atom,
    clauses: impl Iterator<Item = Cow<'a, Clause>>,
    ancestors: &Ancestors,
) -> Vec<State> {
    let matching = |clause: Cow<Clause>| {
        let mut bindings = Bindings::default();
        let body = resolve(call, &clause, state.unused as usize, &mut bindings)?;
        let unifies = |literal: &Literal| match &literal.goal {
            Goal::Equal(left, right) => bindings.unify(left, right),
            _ => true,
        };
        body.iter().all(unifies).then_some((clause.names.len(), body, bindings))
    };
    let matches = clauses.filter_map(matching).collect_vec();
    let next = |(mut state, (variables, body, bindings)): (State, (usize, Vec<Literal>, Bindings))| {
        state.fresh(variables);
        let constraints = body.iter().filter_map(|literal| literal.goal.constraint().cloned()).collect();
        let goals = body.into_iter().filter(|literal| !matches!(literal.goal, Goal::Equal(..) | Goal::Constraint(_)));
        goals.rev().for_each(|literal| state.tasks.push_front(Task::Prove(literal, ancestors.clone())));
        state.narrowed(bindings, constraints)
    };
    std::iter::repeat_n(state, matches.len()).zip(matches).filter_map(next).collect()
}

/// A2 and A3 for an abducible: it is one that is assumed already, or else a new one, which the denials must survive.
fn assume(mut state: State, atom: &Atom) -> Vec<State> {
    if state.assumed.contains(atom) {
        return vec![state];
    }
    let same = state.assumed.iter().filter(|other| other.pred == atom.pred);
    let unifiers = same.filter_map(|other| Bindings::unifier(&other.args, &atom.args));
    let mut next = unifiers.filter_map(|unifier| state.clone().narrowed(unifier, Vec::new())).collect_vec();
    let distinct = apart(atom, &state.assumed);
    let woken = state.waiting.iter().filter_map(|waiting| waiting.0.given(waiting.1, atom)).collect_vec();
    state.refute(woken.into_iter());
    state.assumed.push(atom.clone());
    state.has_narrowed = true;
    next.extend(state.narrowed(Bindings::default(), distinct));
    next
}

/// A2 and A3 for a negative literal.
fn deny(mut state: State, literal: &Literal, atom: &Atom) -> Option<State> {
    if state.denied.contains(atom) {
        return Some(state);
    }
    let distinct = apart(atom, &state.held);
    state.denied.push(atom.clone());
    state.refute([Denial::of(literal, atom)].into_iter());
    state.narrowed(Bindings::default(), distinct)
}
