//! Extending the frame: each dual gets a name and clauses, and takes the place of the negation.

pub mod alternatives;
pub mod negate;

use rustc_hash::FxHashSet;

use super::rules::subsume::without_subsumed;
use super::trace::{Rule, Trace};
use crate::ir::{Atom, Clause, Functor, Goal, Origin, PredId, Program};
use negate::{Coverage, Negation};

/// Gives each predicate a dual, from its deniable clauses. An `exhaustive` one is called only with first arguments
/// whose shape some head has.
pub fn add_duals(
    program: &mut Program,
    mut queue: Vec<(PredId, Vec<Clause>)>,
    exhaustive: &FxHashSet<PredId>,
    trace: &mut Trace,
) {
    queue.reverse();
    while let Some((pred, clauses)) = queue.pop().filter(|_| trace.status().is_ok()) {
        let coverage = if exhaustive.contains(&pred) { Coverage::Exhaustive } else { Coverage::Partial };
        let helpers = negate_predicate(program, pred, clauses, coverage, trace);
        queue.extend(helpers.into_iter().rev().map(|helper| (helper, program[helper].clauses.to_vec())));
    }
    call_duals(program);
}

/// A frame would make the loops of a tabled predicate undefined, the clauses of a dynamic one may change, and a
/// primitive has none. So the dual of each only negates it.
pub fn add_relays(program: &mut Program, negated: &[PredId]) {
    for &pred in negated {
        if (program[pred].tabling.is_some() || program[pred].is_dynamic || program[pred].primitive.is_some())
            && program[pred].dual.is_none()
        {
            let (dual, relay) = (add_dual(program, pred), program.relay(pred, Goal::Not));
            program[dual].define(vec![relay]);
        }
    }
}

/// A new predicate, named as the dual of this one: `not_p`, or `no_p` for the projection `some_p`.
fn add_dual(program: &mut Program, pred: PredId) -> PredId {
    let Functor { name, arity } = program[pred].functor;
    let name = if program[pred].is_projection {
        name.as_str().replacen("some_", "no_", 1)
    } else if let Some((module, name)) = name.as_str().split_once(':').filter(|(module, _)| !module.is_empty()) {
        format!("{module}:not_{name}")
    } else {
        format!("not_{name}")
    };
    program.add(Functor::new(name.as_str(), arity), Origin::Dual(pred), program[pred].span)
}

/// Gives a predicate its dual, from these deniable clauses. Returns the helpers that need one in turn.
fn negate_predicate(
    program: &mut Program,
    pred: PredId,
    clauses: Vec<Clause>,
    coverage: Coverage,
    trace: &mut Trace,
) -> Vec<PredId> {
    let dual = add_dual(program, pred);
    (program[pred].dual, program[dual].dual) = (Some(dual), Some(pred));
    let before = if trace.is_on() { clauses.clone() } else { Vec::new() };
    let mut negation = Negation::of(program, pred);
    let negated = without_subsumed(negation.dual(clauses, coverage));
    let helpers = negation.helpers;
    helpers.iter().for_each(|helper| trace.record(Rule::Define, (*helper, &[]), (*helper, &program[*helper].clauses)));
    trace.record(Rule::Negate, (pred, &before), (dual, &negated));
    program[dual].define(negated);
    helpers
}

/// Replaces each negative literal whose predicate has a dual.
fn call_duals(program: &mut Program) {
    for pred in program.ids() {
        if program[pred].is_sequential() {
            continue;
        }
        let dual_call = |goal: &Goal| match goal {
            Goal::Not(Atom { pred, args }) => Some(Goal::Call(Atom { pred: program[*pred].dual?, args: args.clone() })),
            _ => None,
        };
        if program[pred]
            .clauses
            .iter()
            .flat_map(Clause::goals)
            .any(|goal| matches!(goal, Goal::Not(atom) if program[atom.pred].dual.is_some()))
        {
            let mut clauses = program[pred].clauses.to_vec();
            for literal in clauses.iter_mut().flat_map(|clause| &mut clause.body) {
                if let Some(call) = dual_call(&literal.goal) {
                    literal.goal = call;
                }
            }
            program[pred].define(clauses);
        }
    }
}
