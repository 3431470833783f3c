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
use crate::backend::source::best_directive;
use crate::ir::notation::clause::ClauseWriter;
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
        if keeps_best(program, &components, pred) {
            let clauses =
                program[pred].clauses.iter().map(|clause| with_best_unbound(program, clause.clone())).collect();
            program[pred].define(clauses);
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

/// Whether a predicate is in the recursion of a table of best answers, which is left to SWI-Prolog's own tables.
fn keeps_best(program: &Program, components: &Components, pred: PredId) -> bool {
    program.ids().any(|other| program[other].best.is_some() && components.number(other) == components.number(pred))
}

/// The directive for such a predicate.
pub fn declaration(writer: ClauseWriter, pred: PredId) -> String {
    let (program, predicate) = (writer.program, &writer.program[pred]);
    let has_best = || program.ids().any(|other| program[other].best.is_some());
    match predicate.best {
        Some(_) => best_directive(predicate) + "\n",
        None if is_tabled(predicate) && has_best() && keeps_best(program, &Components::of(program), pred) => {
            format!(":- table {}.\n", writer.indicator(pred))
        }
        None => String::new(),
    }
}

/// SWI-Prolog's table of best answers has to be asked with that argument unbound.
fn with_best_unbound(program: &Program, mut clause: Clause) -> Clause {
    generalize(&mut clause, |atom, place| program[atom.pred].best.is_some_and(|best| best.column == place));
    clause
}

/// `q(Y) :- q(f(Y))` has few answers, but infinitely many calls. It becomes `q(Y) :- q(Z), Z = f(Y)`.
fn generalize_calls(clause: &mut Clause, is_recursive: impl Fn(&Atom) -> bool) {
    generalize(clause, |atom, place| is_recursive(atom) && !atom.args[place].is_flat());
}

/// Puts a new variable for some arguments of calls, and an equation after each such call.
fn generalize(clause: &mut Clause, is_chosen: impl Fn(&Atom, usize) -> bool) {
    for mut literal in std::mem::take(&mut clause.body) {
        let mut equations: Vec<Literal> = Vec::new();
        if let Goal::Call(atom) = &mut literal.goal {
            for place in (0..atom.args.len()).filter(|place| is_chosen(atom, *place)).collect::<Vec<usize>>() {
                let var = Term::Var(clause.fresh("Found"));
                let goal = Goal::Equal(var.clone(), std::mem::replace(&mut atom.args[place], var));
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
