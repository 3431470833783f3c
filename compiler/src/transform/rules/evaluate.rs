//! Evaluating recursion over data to facts, which can be negated.
//!
//! ```text
//! edge(a, b). edge(b, a).                        reach(a). reach(b).
//! reach(a). reach(Y) :- reach(X), edge(X, Y).
//! ```
//!
//! The completion leaves a loop undefined, so the dual of such a predicate would say less than its
//! well-founded model does. The dual of its answers says all of it.

use std::sync::Arc;

use obvert_runtime::Truth;
use obvert_runtime::unstable::{Budget, Executable, Search, Session};

use crate::analysis::dependency::{Components, reachable};
use crate::ir::clause::column_name;
use crate::ir::{
    Clause, Functor, Goal, Literal, PredId, Predicate, Procedure, Program, Region, Semantics, Symbol, Tabling, Term,
    Terms,
};
use crate::transform::reason::NoDual;
use crate::transform::trace::{Rule, Trace};

/// The most answers that one predicate may have. Each becomes a clause of the printed program.
pub const MOST_ANSWERS: usize = 100_000;
/// What one component with finite tables may take. Its search is sure to end, so this only guards against a huge one.
const FINITE: Allowance = Allowance { steps: 30_000_000, bytes: 1 << 30 };
/// One that builds terms may well never end, so it gets less.
const MAYBE_INFINITE: Allowance = Allowance { steps: 1_000_000, bytes: 1 << 26 };
/// The most waiting arithmetic goals in one answer. Recursion over those yields ever longer ones, and never facts.
const MOST_CONDITIONS: usize = 2;

struct Allowance {
    steps: usize,
    bytes: usize,
}

/// Replaces each tabled component among `live` by its answers, where the budget allows.
pub fn evaluate(program: &mut Program, live: &[PredId], trace: &mut Trace) {
    if !live.iter().any(|pred| program[*pred].tabling.is_some()) {
        return;
    }
    let (components, mut linked) = (Components::of(program), program.linked());
    let has_dynamic = live.iter().any(|pred| program[*pred].is_dynamic);
    let mut tabled: Vec<(Vec<PredId>, Tabling, Option<PredId>)> = Vec::new();
    for members in components.lowest_first() {
        let Some(tabling) = program[members[0]].tabling.filter(|_| live.binary_search(&members[0]).is_ok()) else {
            continue;
        };
        if has_dynamic
            && let Some(dynamic) = reachable(program, [members[0]]).into_iter().find(|pred| program[*pred].is_dynamic)
        {
            members.iter().for_each(|pred| trace.record_no_dual(*pred, NoDual::Dynamic(dynamic)));
            continue;
        }
        let goal = (components.is_recursive(members[0]) || keeps_best(program, &members))
            .then_some(PredId(linked.procedures.len() as u32));
        if goal.is_some() {
            linked.procedures.push(union(program, &members));
        }
        tabled.push((members, tabling, goal));
    }
    let session = Session::new(Arc::new(Executable::new(linked, &[])));
    for (members, tabling, goal) in tabled {
        let Allowance { steps, bytes } = if tabling.is_finite { FINITE } else { MAYBE_INFINITE };
        let search = |goal: PredId| session.search(goal, bytes.min(trace.budget.memory()));
        let all =
            goal.map_or(Some(Vec::new()), |goal| answers(program, &members, search(goal), trace.budget.part(steps)));
        // The other rules keep the completion's meaning, so under that semantics they need no tables.
        if all.is_some() || (program.semantics == Semantics::Completion && !keeps_best(program, &members)) {
            members.iter().for_each(|pred| (program[*pred].tabling, program[*pred].best) = (None, None));
        } else {
            members.iter().for_each(|pred| trace.record_no_dual(*pred, NoDual::Tabled(tabling)));
        }
        for (pred, clauses) in members.into_iter().zip(all.unwrap_or_default()) {
            trace.record(Rule::Evaluate, (pred, &program[pred].clauses), (pred, &clauses));
            program[pred].define(clauses);
        }
    }
}

fn keeps_best(program: &Program, members: &[PredId]) -> bool {
    members.iter().any(|pred| program[*pred].best.is_some())
}

/// One goal for all of a component: the number of a member, and then its arguments, padded to one width. A search
/// for each member would compile the whole component each time.
fn union(program: &Program, members: &[PredId]) -> Procedure {
    let width = 1 + members.iter().map(|pred| program[*pred].functor.arity).max().unwrap_or(0);
    let clause = |(pred, number): (&PredId, i64)| {
        let mut clause = program.relay(*pred, Goal::Call);
        clause.head.insert(0, Term::Int(number));
        clause.head.resize(width, Term::nil());
        clause
    };
    Procedure::new(Functor::new("union", width), Arc::new(members.iter().zip(0..).map(clause).collect()))
}

/// The facts of each member, if the search for their union ends within the budget.
fn answers(program: &Program, members: &[PredId], mut search: Search, mut budget: Budget) -> Option<Vec<Vec<Clause>>> {
    let mut facts: Vec<Vec<Clause>> = vec![Vec::new(); members.len()];
    for answer in search.answers(&mut budget) {
        let (mut region, truth) = answer.ok()?;
        let Term::Int(number) = region.pattern.remove(0) else { return None };
        let (predicate, facts) = (&program[members[number as usize]], &mut facts[number as usize]);
        if region.conditions().count() > MOST_CONDITIONS || facts.len() == MOST_ANSWERS {
            return None;
        }
        region.pattern.truncate(predicate.functor.arity);
        facts.push(fact(predicate, region, truth));
    }
    Some(facts)
}

/// An answer as a clause, with the names that the source has for its arguments.
fn fact(Predicate { clauses, span, .. }: &Predicate, region: Region, truth: Truth) -> Clause {
    let mut names = vec![Symbol::new("_"); region.var_limit() as usize];
    for (column, arg) in region.pattern.iter().enumerate() {
        if let Some((var, source)) = arg.as_var().zip(clauses.last()) {
            names[var.index()] = column_name(source, &source.head[column]);
        }
    }
    let undefined = (truth == Truth::Undefined).then_some(Goal::Undefined);
    let goals = region.constraints.into_iter().map(Goal::Constraint).chain(undefined);
    Clause { head: region.pattern, body: goals.map(|goal| Literal::new(goal, *span)).collect(), names, span: *span }
}
