//! Tidying the duals: dead clauses go, trivial helpers are inlined, and equal ones are merged.
//!
//! A *helper* here is the dual of a predicate that some pass made up. Only duals are rewritten, so the
//! user's own clauses stay as they were, but for the names of merged helpers.

use rustc_hash::FxHashMap;

use super::independent::Variant;
use super::simplify::simplify;
use super::subsume::without_subsumed;
use crate::analysis::dependency::{reachable, uses};
use crate::ir::clause::spliced;
use crate::ir::{Atom, Clause, Goal, Origin, PredId, Program, Terms, is_general};
use crate::transform::Purpose;
use crate::transform::trace::{Rule, Trace};

/// The most rounds of inlining and merging. One can enable another, and what is left after these is harmless.
const MOST_ROUNDS: usize = 6;
/// Inlining a helper with several clauses copies the rest of the caller, up to this many literals in all.
const MOST_COPIED: usize = 6;
/// The most calls that are inlined on the way to one clause. Helpers that call each other could be for ever.
const MOST_INLINED: usize = 16;
/// The most clauses that a call's constants are tried against, since each try is a resolution step.
const MOST_TRIED: usize = 16;
/// The most nodes in a clause that inlining makes several copies of, so that the dual stays short.
const LARGEST_COPIED: usize = 24;

/// Cleans up what the roots reach.
pub fn clean_up(program: &mut Program, roots: &[PredId], purpose: Purpose, trace: &mut Trace) {
    for _ in 0..MOST_ROUNDS {
        let live = reachable(program, roots.iter().copied());
        let uses = uses(program, live.iter().copied());
        let mut changed = false;
        for &pred in
            live.iter().rev().filter(|pred| matches!(program[**pred].origin, Origin::Dual(_))).collect::<Vec<_>>()
        {
            let before = program[pred].clauses.clone();
            if swap_with_helper(program, pred) || inline(program, pred, &uses) {
                trace.record(Rule::CleanUp, (pred, &before), (pred, &program[pred].clauses));
                changed = true;
            }
        }
        // The runtime answers a ground call of a dual by negating its predicate, which after a merge could be the caller.
        changed |= purpose == Purpose::Print && merge_equal(program, &live);
        if !changed {
            break;
        }
    }
}

fn is_helper(program: &Program, pred: PredId) -> bool {
    matches!(program[pred].origin, Origin::Dual(of) if matches!(program[of].origin, Origin::Generated(_)))
}

/// Where a dual only passes its arguments on to a recursive helper, it takes the helper's clauses,
/// and the helper passes its arguments back.
fn swap_with_helper(program: &mut Program, pred: PredId) -> bool {
    let [relay] = &program[pred].clauses[..] else { return false };
    let [Goal::Call(Atom { pred: helper, args })] = relay.goals().collect::<Vec<_>>()[..] else { return false };
    let is_permutation = is_general(&relay.head)
        && is_general(args)
        && args.len() == relay.head.len()
        && relay.names.len() == args.len();
    let (helper, relay) = (*helper, relay.clone());
    if !is_permutation
        || helper <= pred
        || !is_helper(program, helper)
        || !program[helper].callees().any(|callee| callee == helper)
    {
        return false;
    }
    let clauses: Vec<Clause> =
        program[helper].clauses.iter().filter_map(|clause| simplify(&spliced(&relay, 0, clause))).collect();
    let mut back = relay;
    if let Some(atom) = back.body[0].goal.atom_mut() {
        std::mem::swap(&mut atom.args, &mut back.head);
        atom.pred = pred;
    }
    program[pred].define(clauses);
    program[helper].define(vec![back]);
    true
}

/// Whether a call is better replaced by its predicate's clauses.
fn is_trivial(program: &Program, caller: PredId, clause: &Clause, callee: PredId, uses: &[usize]) -> bool {
    let clauses = &program[callee].clauses;
    let is_constant =
        program[callee].is_empty() || matches!(&clauses[..], [fact] if fact.body.is_empty() && is_general(&fact.head));
    if callee == caller || program[callee].origin == Origin::Meta || (!is_constant && !is_helper(program, callee)) {
        return false;
    }
    let is_only_use = uses.get(callee.index()) == Some(&1);
    let is_small = match &clauses[..] {
        [] => true,
        [only] => is_only_use || (only.body.len() <= 1 && only.nodes() <= LARGEST_COPIED),
        several => {
            is_only_use
                && clause.atoms().count() == 1
                && (several.len() - 1) * (clause.body.len() - 1) <= MOST_COPIED
                && clause.nodes() <= LARGEST_COPIED
        }
    };
    is_small && !program[callee].callees().any(|other| other == callee)
}

/// Whether a call's constants pick at most one clause of a short predicate, and that one calls nothing.
fn is_decided(program: &Program, clause: &Clause, place: usize, atom: &Atom) -> bool {
    let callee = &program[atom.pred];
    let is_simple = |other: &Clause| other.goals().all(|goal| goal.disequation().is_some());
    let is_short = callee.facts.is_none() && callee.clauses.len() <= MOST_TRIED && callee.clauses.iter().all(is_simple);
    if !is_short || !atom.args.iter().any(|arg| arg.is_ground() && !arg.is_nil()) {
        return false;
    }
    let resolvents: Vec<Clause> =
        callee.clauses.iter().filter_map(|other| simplify(&spliced(clause, place, other))).take(2).collect();
    resolvents.len() < 2 && resolvents.iter().all(|resolvent| resolvent.body.len() <= clause.body.len() + 1)
}

fn inline(program: &mut Program, pred: PredId, uses: &[usize]) -> bool {
    let trivial_call = |clause: &Clause| {
        clause.goals().enumerate().find_map(|(place, goal)| match goal {
            Goal::Call(atom) if program[atom.pred].is_dynamic => None,
            Goal::Call(atom)
                if is_trivial(program, pred, clause, atom.pred, uses) || is_decided(program, clause, place, atom) =>
            {
                Some((place, atom.pred))
            }
            _ => None,
        })
    };
    if !program[pred].clauses.iter().any(|clause| trivial_call(clause).is_some()) {
        return false;
    }
    let mut open: Vec<(Clause, usize)> = program[pred].clauses.iter().rev().map(|clause| (clause.clone(), 0)).collect();
    let mut done: Vec<Clause> = Vec::new();
    while let Some((clause, steps)) = open.pop() {
        match trivial_call(&clause).filter(|_| steps < MOST_INLINED) {
            Some((place, callee)) => {
                let resolvents =
                    program[callee].clauses.iter().rev().filter_map(|other| simplify(&spliced(&clause, place, other)));
                open.extend(resolvents.map(|clause| (clause, steps + 1)));
            }
            None => done.push(clause),
        }
    }
    done.sort_by_key(|clause| clause.atoms().next().is_some());
    program[pred].define(without_subsumed(done));
    true
}

/// Replaces each helper by an earlier dual with the same clauses.
fn merge_equal(program: &mut Program, live: &[PredId]) -> bool {
    const ITSELF: PredId = PredId(u32::MAX);
    let mut first: FxHashMap<(usize, Vec<Variant>), PredId> = FxHashMap::default();
    let mut merged: FxHashMap<PredId, PredId> = FxHashMap::default();
    if !live.iter().any(|pred| is_helper(program, *pred)) {
        return false;
    }
    for &pred in live.iter().filter(|pred| matches!(program[**pred].origin, Origin::Dual(_))) {
        let anonymous = |clause: &Clause| {
            let Clause { head, body, .. } = clause.tidied();
            let mut goals: Vec<Goal> = body.into_iter().map(|literal| literal.goal).collect();
            goals
                .iter_mut()
                .filter_map(Goal::atom_mut)
                .filter(|atom| atom.pred == pred)
                .for_each(|atom| atom.pred = ITSELF);
            (head, goals)
        };
        // Arithmetic keeps its place in the source, which a merged copy would misreport.
        let computes = program[pred]
            .clauses
            .iter()
            .flat_map(Clause::goals)
            .any(|goal| goal.constraint().is_some_and(|c| c.condition().is_some()));
        let earlier = *first
            .entry((program[pred].functor.arity, program[pred].clauses.iter().map(anonymous).collect()))
            .or_insert(pred);
        // Its declared types would become those of the helper's callers.
        let is_declared = |pred: PredId| program.types.as_ref().is_some_and(|types| types.declared.contains_key(&pred));
        if earlier != pred && !computes && !program[earlier].dual.is_some_and(is_declared) && is_helper(program, pred) {
            merged.insert(pred, earlier);
        }
    }
    for &pred in live
        .iter()
        .filter(|pred| program[**pred].callees().any(|callee| merged.contains_key(&callee)))
        .collect::<Vec<_>>()
    {
        let mut clauses = program[pred].clauses.to_vec();
        let atoms =
            clauses.iter_mut().flat_map(|clause| &mut clause.body).filter_map(|literal| literal.goal.atom_mut());
        atoms.for_each(|atom| atom.pred = merged.get(&atom.pred).copied().unwrap_or(atom.pred));
        program[pred].define(clauses);
    }
    !merged.is_empty()
}
