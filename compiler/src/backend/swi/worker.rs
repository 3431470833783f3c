//! Workers: predicates that take over the clauses of another, which then calls its worker through support code.

use rustc_hash::FxHashMap;

use crate::analysis::dependency::Components;
use crate::ir::{Atom, Functor, Goal, Literal, Origin, PredId, Predicate, Program};

/// Where a predicate's clauses have moved to.
pub struct Worker {
    pub pred: PredId,
    /// The support predicate that it is called through.
    pub caller: &'static str,
}

/// Whether the module tables it.
pub fn is_tabled(predicate: &Predicate) -> bool {
    predicate.tabling.is_some() && !predicate.is_dynamic && !predicate.clauses.is_empty()
}

/// Adds `p_cases`, without clauses.
pub fn add_worker(program: &mut Program, pred: PredId) -> PredId {
    let (Functor { name, arity }, span) = (program[pred].functor, program[pred].span);
    program.add_named(pred, &format!("{name}_cases"), arity, span)
}

/// The clauses of a dual overlap, so they move to a worker, which the dual proves only once when it is ground.
///
/// A recursive last call goes straight to the worker. It needs no commit of its own, and to test at each cell of a
/// list that the rest is ground would take quadratic time.
pub fn add_dual_workers(program: &mut Program, preds: &[PredId]) -> FxHashMap<PredId, Worker> {
    let components = Components::of(program);
    let is_dual = |pred: PredId| matches!(program[pred].origin, Origin::Dual(_));
    let calls_positive = |goal: &Goal| matches!(goal, Goal::Call(atom) if !is_dual(atom.pred));
    let may_repeat = |pred: &PredId| match &program[*pred].clauses[..] {
        _ if is_tabled(&program[*pred]) => false,
        [] => false,
        [only] => only.goals().any(calls_positive),
        _ => true,
    };
    let duals: Vec<PredId> = preds.iter().copied().filter(|pred| is_dual(*pred)).filter(may_repeat).collect();
    let workers: FxHashMap<PredId, PredId> = duals.iter().map(|dual| (*dual, add_worker(program, *dual))).collect();
    for dual in duals {
        let mut clauses = program[dual].clauses.to_vec();
        for last in clauses.iter_mut().filter_map(|clause| clause.body.last_mut()) {
            if let Literal { goal: Goal::Call(Atom { pred, .. }), .. } = last
                && components.number(*pred) == components.number(dual)
            {
                *pred = workers.get(pred).copied().unwrap_or(*pred);
            }
        }
        program[workers[&dual]].define(clauses);
    }
    workers.into_iter().map(|(dual, pred)| (dual, Worker { pred, caller: "obvert_once" })).collect()
}
