//! From a normal program to a positive one. The rules are those of "framed normal programs": each
//! keeps what is true, what is false and what is undefined.
//!
//! A predicate keeps its own clauses. The rules work on a copy, only to derive its dual from.

mod alternatives;
mod cleanup;
mod continuation;
mod deniable;
mod evaluate;
mod fold;
mod independent;
mod intensional;
mod negate;
mod nwi;
pub mod script;
mod simplify;
mod subsume;
mod trace;
mod undefined;
mod unfold;
mod witness;

use indexmap::IndexMap;
use obvert_runtime::unstable::{Atom, Clause, Functor, Goal, PredId, Terms, open_negations};
use rustc_hash::{FxBuildHasher, FxHashSet};

pub use evaluate::MOST_ANSWERS;
pub use trace::{Rule, Step, Trace};

use crate::analysis::dependency::{Components, reachable};
use crate::analysis::tabling::tabling;
use crate::program::{Origin, Program, Request, Semantics};
use deniable::Deniabilizer;
use negate::Negation;

/// What the result is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To be read, or run elsewhere: every negation that can go, goes.
    Print,
    /// To be run here: a ground negation, and that of a large table, need no dual.
    Run,
}

/// The program after each pass, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    /// Rules 1 to 4.
    Simplify,
    /// Recursion over data is facts.
    Evaluate,
    /// The predicates to be negated have no local variables.
    Deniabilize,
    /// They have duals, and the other clauses call those.
    Negate,
    /// The duals are tidy.
    CleanUp,
}

/// What to transform.
pub struct Job<'a> {
    /// The predicates that must keep their meaning.
    pub roots: &'a [PredId],
    /// Those that must get a dual.
    pub negated: &'a [PredId],
    /// What the result is for.
    pub purpose: Purpose,
}

/// Runs the passes. `observe` sees the program after each.
pub fn transform(program: &mut Program, job: &Job, trace: &mut Trace, observe: &mut dyn FnMut(Pass, &Program)) {
    let live = reachable(program, job.roots.iter().chain(job.negated).copied());
    for &pred in live.iter().filter(|pred| program[**pred].origin != Origin::Query).collect::<Vec<_>>() {
        simplify_predicate(program, pred, trace);
        nwi::drop_avoidable(program, pred, trace);
    }
    choose_tables(program);
    observe(Pass::Simplify, program);

    if job.purpose == Purpose::Print {
        evaluate::evaluate(program, &live, trace);
    }
    observe(Pass::Evaluate, program);

    let (deniable, exhaustive) = deniabilize(program, job, trace);
    let mut stage = program.clone();
    for (pred, clauses) in &deniable {
        (stage[*pred].facts, stage[*pred].clauses) = (None, clauses.clone().into());
        // Continuations have no other definition.
        if matches!(program[*pred].origin, Origin::Generated(_)) && program[*pred].is_empty() {
            program[*pred].clauses = stage[*pred].clauses.clone();
        }
    }
    observe(Pass::Deniabilize, &stage);
    drop(stage);

    let mut queue: Vec<(PredId, Vec<Clause>)> = deniable.into_iter().rev().collect();
    while let Some((pred, clauses)) = queue.pop() {
        let helpers = negate_predicate(program, pred, clauses, exhaustive.contains(&pred), trace);
        queue.extend(helpers.into_iter().rev().map(|helper| (helper, program[helper].clauses.to_vec())));
    }
    call_duals(program);
    // A frame would make the loops of a tabled predicate undefined, so its dual only negates it.
    for &pred in job
        .negated
        .iter()
        .filter(|pred| program[**pred].tabling.is_some() && program[**pred].dual.is_none())
        .collect::<Vec<_>>()
    {
        let (dual, relay) = (add_dual(program, pred), program.relay(pred, Goal::Not));
        program[dual].define(vec![relay]);
    }
    observe(Pass::Negate, program);

    let roots = [job.roots, &program.duals_of(job.negated)].concat();
    cleanup::clean_up(program, &roots, trace);
    if job.purpose == Purpose::Print {
        if program.types.is_some() {
            let live = reachable(program, roots.iter().copied());
            intensional::to_horn(program, &live, trace);
            cleanup::clean_up(program, &roots, trace);
        }
        keep_loops_untabled(program);
    }
    observe(Pass::CleanUp, program);
}

/// Decides which predicates are tabled, as `run` does on reading a program.
pub fn choose_tables(program: &mut Program) {
    program.ids().zip(tabling(program)).for_each(|(pred, tabling)| program[pred].tabling = tabling);
}

/// The rules can leave a loop that builds no terms where the source had one that did. Tables would call
/// it undefined, now that it is framed, or false, and the source's well-founded model may say otherwise.
fn keep_loops_untabled(program: &mut Program) {
    let components = Components::of(program);
    for (pred, tabling) in program.ids().zip(tabling(program)).filter(|(pred, _)| components.is_recursive(*pred)) {
        if tabling.is_some() && program[pred].tabling.is_none() && program.semantics == Semantics::WellFounded {
            program[pred].request = Some(Request::NoTable);
        }
    }
}

fn simplify_predicate(program: &mut Program, pred: PredId, trace: &mut Trace) {
    let before = program[pred].clauses.clone();
    let after = subsume::without_subsumed(before.iter().filter_map(simplify::simplify).collect());
    trace.record(Rule::Simplify, (pred, &before), (pred, &after));
    program[pred].define(after);
}

/// The deniable definitions of all that the job needs a dual of, and the predicates among them that
/// only ever meet their own continuations.
fn deniabilize(
    program: &mut Program,
    job: &Job,
    trace: &mut Trace,
) -> (IndexMap<PredId, Vec<Clause>, FxBuildHasher>, FxHashSet<PredId>) {
    let negated_in = |clause: &Clause| {
        clause
            .goals()
            .filter_map(|goal| if let Goal::Not(atom) = goal { Some(atom.pred) } else { None })
            .collect::<Vec<_>>()
    };
    let mut wanted: Vec<PredId> = job.negated.to_vec();
    if job.purpose == Purpose::Print {
        let live = reachable(program, job.roots.iter().chain(job.negated).copied());
        wanted.extend(live.iter().flat_map(|pred| program[*pred].clauses.iter().flat_map(negated_in)));
    } else {
        wanted.extend(open_negations(&program.linked(), job.roots));
    }
    let mut state = Deniabilizer::new(program, trace, job.purpose);
    let (mut tried, mut next, mut read): (FxHashSet<PredId>, usize, usize) = (FxHashSet::default(), 0, 0);
    while let Some(&pred) = wanted.get(next) {
        next += 1;
        if tried.insert(pred) {
            state.predicate(pred);
        }
        // The dual of a clause calls the duals of its tests, but its witnesses as they are.
        for (_, clause) in &state.clauses[std::mem::replace(&mut read, state.clauses.len())..] {
            let mut known = clause.head.vars();
            for goal in clause.goals() {
                if let Goal::Call(atom) = goal {
                    wanted.extend(atom.all_vars(|var| known.contains(&var)).then_some(atom.pred));
                }
                known.extend(goal.vars());
            }
        }
    }
    let mut deniable: IndexMap<PredId, Vec<Clause>, FxBuildHasher> =
        state.denied.iter().map(|pred| (*pred, Vec::new())).collect();
    state.clauses.into_iter().for_each(|(pred, clause)| deniable.entry(pred).or_default().push(clause));
    deniable.sort_keys();
    (deniable, state.continuations.values().map(|(_, after)| *after).collect())
}

/// A new predicate, named as the dual of this one.
fn add_dual(program: &mut Program, pred: PredId) -> PredId {
    let Functor { name, arity } = program[pred].functor;
    let name = match name.as_str().strip_prefix("some_") {
        Some(rest) if matches!(program[pred].origin, Origin::Generated(_)) => format!("no_{rest}"),
        _ => format!("not_{name}"),
    };
    program.add(Functor::new(name.as_str(), arity), Origin::Dual(pred), program[pred].span)
}

/// Gives a predicate its dual, from these deniable clauses. Returns the helpers that need one in turn.
fn negate_predicate(
    program: &mut Program,
    pred: PredId,
    clauses: Vec<Clause>,
    exhaustive: bool,
    trace: &mut Trace,
) -> Vec<PredId> {
    let dual = add_dual(program, pred);
    (program[pred].dual, program[dual].dual) = (Some(dual), Some(pred));
    let before = if trace.is_on() { clauses.clone() } else { Vec::new() };
    let mut negation = Negation::of(program, pred);
    let negated = subsume::without_subsumed(negation.dual(clauses, exhaustive));
    let helpers = negation.helpers;
    helpers.iter().for_each(|helper| trace.record(Rule::Define, (*helper, &[]), (*helper, &program[*helper].clauses)));
    trace.record(Rule::Negate, (pred, &before), (dual, &negated));
    program[dual].define(negated);
    helpers
}

/// Replaces each negative literal whose predicate has a dual.
fn call_duals(program: &mut Program) {
    for pred in program.ids() {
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
                dual_call(&literal.goal).into_iter().for_each(|call| literal.goal = call);
            }
            program[pred].define(clauses);
        }
    }
}
