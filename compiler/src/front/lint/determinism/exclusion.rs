//! Whether two clauses, or two branches, can give different outputs for one input.
//!
//! This tries to refute their conjunction: it solves the equations, looks for a contradiction,
//! merges calls of one function on one input, and unfolds a few calls.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Determinism, Multiplicities, Multiplicity};
use crate::front::written::Control;
use crate::front::written::is_contradictory;
use crate::front::written::{conjuncts, equation};
use crate::ir::{Bindings, Term, Terms, Var};

/// Enough to unfold a call on each side, and one in each of those.
const MOST_UNFOLDINGS: usize = 4;
/// The steps after which one refutation is given up: enough to compare two predicates of 200 facts.
const MOST_STEPS_PER_PAIR: usize = 100_000;
/// The nodes of the largest conjunction that is looked into. Its goals are compared in pairs.
const LARGEST_CONJUNCTION: usize = 2000;

/// One way to compute outputs from inputs.
pub struct Alternative {
    inputs: Term,
    outputs: Term,
    body: Term,
}

impl Alternative {
    pub fn new(inputs: &[Term], outputs: &[Term], body: Term) -> Alternative {
        let [inputs, outputs] = [inputs, outputs].map(|terms| Term::apply("$values", terms.iter().cloned()));
        Alternative { inputs, outputs, body }
    }

    fn parts(&self) -> [&Term; 3] {
        [&self.inputs, &self.outputs, &self.body]
    }

    /// The goals that hold where this and another give different outputs for one input.
    fn disagreement(&self, other: &Alternative) -> Vec<Term> {
        let offset = self.parts().map(Terms::var_limit).into_iter().max().unwrap_or(0);
        let [inputs, outputs, body] = other.parts().map(|part| part.shifted(offset));
        let differ = Term::apply("dif", [self.outputs.clone(), outputs]);
        // The inputs stay among the goals, so that none looks local to a negation.
        vec![equation(&self.inputs, &inputs), inputs, differ, self.body.clone(), body]
    }
}

impl Determinism<'_, '_> {
    /// Whether no two of these give different outputs for one input.
    pub(super) fn exclude_each_other(&mut self, alternatives: &[Alternative]) -> bool {
        // The earlier ones, by their input if that is ground.
        let mut earlier: FxHashMap<Option<&Term>, Vec<&Alternative>> = FxHashMap::default();
        for later in alternatives {
            let key = Some(&later.inputs).filter(|inputs| inputs.is_ground());
            let rivals: Vec<_> = match key {
                Some(_) => [key, None].iter().filter_map(|key| earlier.get(key)).flatten().collect(),
                None => earlier.values().flatten().collect(),
            };
            for rival in rivals {
                let goals = rival.disagreement(later);
                if !self.spend(goals.nodes()) {
                    return true;
                }
                if !self.refutes(&goals, MOST_UNFOLDINGS, self.steps + MOST_STEPS_PER_PAIR) {
                    return false;
                }
            }
            if !conjuncts(&later.body).contains(&Term::atom("!")) {
                earlier.entry(key).or_default().push(later);
            }
        }
        true
    }

    fn refutes(&mut self, goals: &[Term], unfoldings: usize, deadline: usize) -> bool {
        let (mut bindings, mut rest) = (Bindings::default(), Vec::new());
        for goal in goals.iter().flat_map(conjuncts) {
            match goal.parts() {
                Some(("=" | "==", [left, right])) if !bindings.unify(left, right) => return true,
                Some(("=" | "==", [_, _])) => {}
                _ => rest.push(goal),
            }
        }
        let size = bindings.applied_size(&rest);
        // What is too large to judge gets no warning.
        if size > LARGEST_CONJUNCTION || !self.spend(size + rest.len().pow(2)) {
            return true;
        }
        let mut goals = bindings.apply(&rest);
        if is_contradictory(&goals) {
            return true;
        }
        let mut pairs = (0..goals.len()).cartesian_product(0..goals.len()).filter(|(first, second)| first < second);
        if let Some((first, second)) = pairs.find(|(first, second)| self.are_one_call(&goals[*first], &goals[*second]))
        {
            goals[second] = equation(&goals[first], &goals[second]);
            return self.refutes(&goals, unfoldings, deadline);
        }
        if unfoldings == 0 || self.steps > deadline {
            return false;
        }
        let offset = goals.var_limit();
        let Some((index, cases)) = (0..goals.len()).find_map(|index| Some((index, self.cases(&goals[index], offset)?)))
        else {
            return false;
        };
        goals.remove(index);
        cases.into_iter().all(|case| self.refutes(&[&goals[..], &case].concat(), unfoldings - 1, deadline))
    }

    /// Whether two goals call one function on the same inputs.
    fn are_one_call(&mut self, one: &Term, other: &Term) -> bool {
        let Some(functor) = one.functor().filter(|functor| other.functor() == Some(*functor)) else { return false };
        let is_same = |index: usize| one.args()[index] == other.args()[index];
        match functor.parts() {
            _ if self.rules.predicate(one).is_some() => {
                let (known, unbound) = (Var(0), Var(1));
                let args = (0..functor.arity).map(|index| Term::Var(if is_same(index) { known } else { unbound }));
                self.has_one_answer(
                    &Term::apply(functor.name, args),
                    &Multiplicities::from_iter([(known, Multiplicity::One)]),
                )
            }
            ("is", 2) => is_same(1),
            ("length", 2) => is_same(0),
            ("compare", 3) => is_same(1) && is_same(2),
            _ => false,
        }
    }

    /// The ways in which a goal can hold, if they are known. New variables are numbered from `offset`.
    fn cases(&mut self, goal: &Term, offset: u32) -> Option<Vec<Vec<Term>>> {
        let rules = self.rules;
        let goal = goal.clone().into();
        match rules.goal(&goal) {
            Control::Or(..) => Some(rules.branches(&goal).into_iter().map(|branch| vec![branch.term]).collect()),
            Control::If { condition, then, otherwise } => {
                let fails = Term::apply("\\+", [condition.term.clone()]);
                let other = otherwise.map(|otherwise| vec![fails, otherwise.term]);
                Some([vec![condition.term, then.term]].into_iter().chain(other).collect())
            }
            Control::Call(call) => {
                let Some(predicate) = rules.predicate(&call.term) else {
                    let ("member", [item, list]) = call.term.parts()? else { return None };
                    let (items, tail) = list.list_items();
                    return tail.is_nil().then(|| items.iter().map(|each| vec![equation(item, each)]).collect());
                };
                if !predicate.tables.is_empty() || predicate.clauses.is_empty() {
                    return None;
                }
                self.steps += predicate.clauses.len();
                let cases = rules.clauses(predicate).filter_map(|rule| {
                    let head = rule.head_args().to_vec().shifted(offset);
                    Bindings::unifier(call.term.args(), &head)?;
                    let equations = call.term.args().iter().zip(&head).map(|(arg, formal)| equation(arg, formal));
                    Some(equations.chain([rule.body_term().shifted(offset)]).collect())
                });
                Some(cases.collect())
            }
            Control::And(..) | Control::Not(_) | Control::Meta(_) => None,
        }
    }
}
