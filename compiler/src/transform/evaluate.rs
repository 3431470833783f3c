//! Evaluating recursion over data to facts, which can be negated.
//!
//! ```text
//! edge(a, b). edge(b, a).                        reach(a). reach(b).
//! reach(a). reach(Y) :- reach(X), edge(X, Y).
//! ```
//!
//! The completion leaves a loop undefined, so the dual of such a predicate would say less than its
//! well-founded model does. The dual of its answers says all of it.

use std::rc::Rc;

use obvert_runtime::unstable::{Clause, End, Event, Goal, Literal, PredId, Search, Tables, Terms};
use obvert_runtime::{Symbol, Truth};

use super::alternatives::column_name;
use super::trace::{Rule, Trace};
use crate::analysis::dependency::Components;
use crate::program::{Program, Semantics};

/// The most answers, and the most steps, that one component may take.
pub const MOST_ANSWERS: usize = 100_000;
const MOST_STEPS: usize = 30_000_000;
/// One that builds terms may well have no end, so it gets less.
const MOST_OPEN_STEPS: usize = 1_000_000;
const MOST_CONDITIONS: usize = 2;
const MOST_OPEN_MEMORY: usize = 1 << 26;
const MOST_MEMORY: usize = 1 << 30;

/// Replaces each tabled component among `live` by its answers, where the budget allows.
pub fn evaluate(program: &mut Program, live: &[PredId], trace: &mut Trace) {
    if !live.iter().any(|pred| program[*pred].tabling.is_some()) {
        return;
    }
    let (components, tables) = (Components::of(program), Rc::new(Tables::new(program.linked())));
    for members in components.lowest_first() {
        let Some(tabling) = program[members[0]].tabling.filter(|_| live.binary_search(&members[0]).is_ok()) else {
            continue;
        };
        let is_recursive = components.is_recursive(members[0]);
        let mut steps = if tabling.is_finite { MOST_STEPS } else { MOST_OPEN_STEPS };
        let all: Option<Vec<Vec<Clause>>> =
            members.iter().filter(|_| is_recursive).map(|pred| answers(program, &tables, *pred, &mut steps)).collect();
        // The rules keep the completion's meaning, so there they can do without.
        if all.is_some() || program.semantics == Semantics::Completion {
            members.iter().for_each(|pred| program[*pred].tabling = None);
        }
        for (pred, clauses) in members.into_iter().zip(all.unwrap_or_default()) {
            trace.record(Rule::Evaluate, (pred, &program[pred].clauses), (pred, &clauses));
            program[pred].define(clauses);
        }
    }
}

fn answers(program: &Program, tables: &Rc<Tables>, pred: PredId, steps: &mut usize) -> Option<Vec<Clause>> {
    let (source, span) = (&program[pred].clauses, program[pred].span);
    let is_finite = program[pred].tabling.is_some_and(|tabling| tabling.is_finite);
    let mut search = Search::new(tables.clone(), pred, if is_finite { MOST_MEMORY } else { MOST_OPEN_MEMORY });
    let mut clauses: Vec<Clause> = Vec::new();
    while search.steps() <= *steps && clauses.len() <= MOST_ANSWERS {
        match search.advance() {
            // Recursion over waiting arithmetic yields ever longer conditions, and never facts.
            Event::Answer(region, _) if region.conditions().count() > MOST_CONDITIONS => return None,
            Event::Answer(region, truth) => {
                let mut names = vec![Symbol::new("_"); region.var_limit() as usize];
                for (column, var) in
                    region.pattern.iter().enumerate().filter_map(|(column, arg)| Some((column, arg.as_var()?)))
                {
                    names[var.index()] =
                        source.last().map_or(names[var.index()], |clause| column_name(clause, &clause.head[column]));
                }
                let goals = region
                    .constraints
                    .into_iter()
                    .map(Goal::Constraint)
                    .chain((truth == Truth::Undefined).then_some(Goal::Undefined));
                clauses.push(Clause {
                    head: region.pattern,
                    body: goals.map(|goal| Literal { goal, span }).collect(),
                    names,
                    span,
                });
            }
            Event::Working => {}
            Event::End(end) => {
                *steps = steps.saturating_sub(search.steps());
                return (end == End::Complete).then_some(clauses);
            }
        }
    }
    None
}
