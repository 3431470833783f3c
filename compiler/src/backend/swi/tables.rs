//! Tabled predicates. Their clauses move to a worker, whose answers `tables.pl` keeps with their constraints.
//!
//! ```text
//! :- table big/2.                       big(A1, A2) :- obvert_tabled(big_cases(A1, A2)).
//! big(N, 0) :- N > 3.                   big_cases(N, 0) :- ...
//! big(N, s(M)) :- big(N, M).            big_cases(N, s(M)) :- big(N, M).
//! ```

use rustc_hash::FxHashSet;

use super::worker::{Worker, add_worker, is_tabled};
use crate::analysis::dependency::Components;
use crate::ir::{Atom, Clause, Goal, Literal, PredId, Program, Term};

/// Gives each tabled predicate its worker.
pub fn add_workers(program: &mut Program, preds: &[PredId]) -> Vec<(PredId, Worker)> {
    let components = Components::of(program);
    let unstratified = unstratified(program, &components);
    let mut workers: Vec<(PredId, Worker)> = Vec::new();
    for &pred in preds {
        if !is_tabled(&program[pred]) {
            continue;
        }
        let mut clauses = program[pred].clauses.to_vec();
        if program[pred].tabling.is_some_and(|tabling| tabling.is_finite) {
            let is_recursive = |atom: &Atom| components.number(atom.pred) == components.number(pred);
            clauses.iter_mut().for_each(|clause| generalize_calls(clause, is_recursive));
        }
        let worker = add_worker(program, pred);
        program[worker].define(clauses);
        let caller = if unstratified.contains(&pred) { "obvert_unstratified" } else { "obvert_tabled" };
        workers.push((pred, Worker { pred: worker, caller }));
    }
    workers
}

/// `q(Y) :- q(f(Y))` has few answers, but infinitely many calls. It becomes `q(Y) :- q(Z), Z = f(Y)`.
fn generalize_calls(clause: &mut Clause, is_recursive: impl Fn(&Atom) -> bool) {
    for mut literal in std::mem::take(&mut clause.body) {
        let mut equations: Vec<Literal> = Vec::new();
        if let Goal::Call(atom) = &mut literal.goal
            && is_recursive(atom)
        {
            for arg in atom.args.iter_mut().filter(|arg| !arg.is_ground() && arg.as_var().is_none()) {
                let var = Term::Var(clause.fresh("Found"));
                let goal = Goal::Equal(var.clone(), std::mem::replace(arg, var));
                equations.push(Literal::new(goal, literal.span));
            }
        }
        clause.body.push(literal);
        clause.body.extend(equations);
    }
}

/// The predicates that are on a cycle through negation, or depend on one.
fn unstratified(program: &Program, components: &Components) -> FxHashSet<PredId> {
    let mut found: FxHashSet<PredId> = FxHashSet::default();
    for members in components.lowest_first() {
        let is_cyclic = |atom: &Atom| components.number(atom.pred) == components.number(members[0]);
        let mut goals = members.iter().flat_map(|pred| program[*pred].clauses.iter()).flat_map(Clause::goals);
        if goals.any(|goal| match goal {
            Goal::Not(atom) if is_cyclic(atom) => true,
            _ => goal.atom().is_some_and(|atom| found.contains(&atom.pred)),
        }) {
            found.extend(members);
        }
    }
    found
}
