//! Bottom-up evaluation of a plan: stage by stage, and within a stage, rule by rule.
//!
//! Each rule is replaced by its answers before the next is evaluated. Only the current state is
//! kept, so the stage argument is a counter and no rule has to carry it.

use std::ops::ControlFlow;
use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use obvert_runtime::Truth;

use super::plan::{Plan, Role, Update};
use super::signature::is_widened;
use super::{Refusal, is_predefined};
use crate::backend::machine::Runnable;
use crate::extension::Extensions;
use crate::extension::constraint::{check, check_changes};
use crate::extension::engine::{Limits, add_goal, answers, store, values};
use crate::extension::reach::Change;
use crate::ir::{
    Bindings, Clause, Literal, Numbering, PredId, Predicate, Program, Region, Relation, Span, Term, Value,
};

/// What a transaction that succeeds does.
#[derive(Clone, Debug)]
pub struct Commit {
    /// The facts that are gone.
    pub deleted: Vec<Term>,
    /// The facts that are new.
    pub inserted: Vec<Term>,
    /// The predicates that lose their last fact, and would be the library's if nothing declared them.
    pub emptied: Vec<PredId>,
    /// The sequential updates that missed some bindings, since earlier ones undid their condition.
    pub undermined: Vec<Span>,
}

type Row = Vec<Value>;

pub fn execute(
    before: &Program,
    call: PredId,
    plan: &Plan,
    extensions: &Extensions,
    limits: Limits,
) -> Result<Commit, Refusal> {
    let mut state = before.clone();
    // For each fact that an update names, whether it is there after the last such.
    let mut touched: IndexMap<(PredId, Row), bool> = IndexMap::new();
    let (mut undermined, mut bindings) = (Vec::new(), Relation::new(0));
    for stage in plan.rules.chunk_by(|one, other| one.stage == other.stage) {
        let mut updates: Vec<(Update, Relation)> = Vec::new();
        for rule in stage {
            let (rows, span) = (rows(&mut state, rule.pred, limits)?, state[rule.pred].span);
            let first = rows.iter().next().map(|row| terms(&state, row));
            match (rule.role, first) {
                (Role::Precondition, None) => {
                    let span = first_to_fail(&state, &before[rule.pred].clauses[0], limits);
                    return Err(Refusal::Precondition { span });
                }
                (Role::Stuck(ready), Some(values)) => {
                    return Err(stuck(&state, &before[ready].clauses[0], values, limits));
                }
                (Role::Redundant(Update { target, is_insertion }), Some(args)) => {
                    return Err(Refusal::Strong {
                        span,
                        fact: Term::apply(state[target].functor.name, args),
                        is_insertion,
                    });
                }
                (Role::Update(update), _) => updates.push((update, rows)),
                (Role::Precondition | Role::Bindings, _) => {
                    bindings = rows.clone();
                    store(&mut state, rule.pred, rows);
                }
                (Role::Recheck, _) => {
                    undermined.extend(bindings.iter().any(|row| rows.find(row).is_none()).then_some(span));
                    store(&mut state, rule.pred, rows);
                }
                (Role::Passed, _) => store(&mut state, rule.pred, rows),
                (Role::Stuck(_) | Role::Redundant(_), None) => {}
            }
        }
        // An insertion wins over a deletion in the same stage.
        updates.sort_by_key(|(update, _)| update.is_insertion);
        for (Update { target, is_insertion }, rows) in &updates {
            touched.extend(rows.iter().map(|row| ((*target, row.to_vec()), *is_insertion)));
        }
        for target in updates.iter().map(|(update, _)| update.target).unique() {
            let next = updated(
                &facts(&state[target].clone(), &mut state.constants),
                updates.iter().filter(|(update, _)| update.target == target),
            );
            store(&mut state, target, next);
        }
    }

    let old: IndexMap<PredId, Arc<Relation>> =
        plan.targets().into_iter().map(|pred| (pred, facts(&before[pred], &mut state.constants))).collect();
    touched.retain(|(pred, row), is_there| old[pred].find(row).is_some() != *is_there);
    let change =
        |((pred, row), is_insertion): ((PredId, Row), bool)| Change { pred, args: terms(&state, &row), is_insertion };
    let changes = touched.into_iter().map(change).collect_vec();
    let breaches = if extensions.has_implicit_signature && is_widened(before, call, &changes) {
        check(&state, extensions, limits)
    } else {
        check_changes((before, &state), &changes, extensions, limits)
    };
    if !breaches.is_empty() {
        return Err(Refusal::Breaches(breaches));
    }
    let (inserted, deleted): (Vec<Change>, Vec<Change>) = changes.into_iter().partition(|change| change.is_insertion);
    let is_emptied = |pred: &PredId| state[*pred].is_empty() && is_predefined(state[*pred].functor);
    let emptied = deleted.iter().map(|change| change.pred).unique().filter(is_emptied).collect();
    let fact = |change: Change| Term::apply(before[change.pred].functor.name, change.args);
    let [deleted, inserted] = [deleted, inserted].map(|changes| changes.into_iter().map(fact).collect());
    Ok(Commit { deleted, inserted, emptied, undermined })
}

fn terms(program: &Program, row: &[Value]) -> Vec<Term> {
    row.iter().map(|value| program.constants.term(*value)).collect()
}

fn relation<R: AsRef<[Value]>>(width: usize, rows: impl Iterator<Item = R>) -> Relation {
    let mut relation = Relation::new(width);
    rows.for_each(|row| _ = relation.insert(row.as_ref()));
    relation
}

/// The facts of a predicate that has nothing else.
fn facts(predicate: &Predicate, constants: &mut Arc<Numbering>) -> Arc<Relation> {
    let written = predicate.clauses.iter().map(|clause| values(constants, &clause.head));
    predicate.facts.clone().unwrap_or_else(|| Arc::new(relation(predicate.functor.arity, written)))
}

fn updated<'a>(old: &Relation, updates: impl Iterator<Item = &'a (Update, Relation)>) -> Relation {
    let (insertions, deletions): (Vec<_>, Vec<_>) = updates.partition(|(update, _)| update.is_insertion);
    let kept = old.iter().filter(|row| deletions.iter().all(|(_, rows)| rows.find(row).is_none()));
    relation(old.width(), kept.chain(insertions.iter().flat_map(|(_, rows)| rows.iter())))
}

/// The answers of a rule, which must all be true and ground.
fn rows(state: &mut Program, pred: PredId, limits: Limits) -> Result<Relation, Refusal> {
    let (mut rows, span) = (Relation::new(state[pred].functor.arity), state[pred].span);
    let mut search = Runnable::as_it_is(state.clone()).search_of(pred, limits.memory);
    let outcome = answers(&mut search, &mut limits.steps.clone(), |region, truth| match truth {
        Truth::Undefined => ControlFlow::Break(Refusal::Undefined { span }),
        Truth::True if !region.is_point() => ControlFlow::Break(Refusal::NotGround { span }),
        Truth::True => {
            rows.insert(&values(&mut state.constants, &region.pattern));
            ControlFlow::Continue(())
        }
    });
    outcome.map_err(|halt| Refusal::Halted { halt, span })?.map_or(Ok(rows), Err)
}

/// The goal at which a body that has no answer loses the last.
fn first_to_fail(state: &Program, clause: &Clause, limits: Limits) -> Span {
    let fails = |count: &usize| {
        let (mut state, body): (Program, Vec<Literal>) = (state.clone(), clause.body[..*count].to_vec());
        let goal =
            add_goal(&mut state, 0, vec![Clause::tidy(&Vec::new(), &body, &clause.names, clause.span)], clause.span);
        rows(&mut state, goal, limits).is_ok_and(|rows| rows.is_empty())
    };
    let count = (1..clause.body.len()).find(fails).unwrap_or(clause.body.len());
    clause.body[..count].last().map_or(clause.span, |literal| literal.span)
}

/// The condition of a `ready` clause fails where its first arguments have these values.
fn stuck(state: &Program, ready: &Clause, values: Vec<Term>, limits: Limits) -> Refusal {
    let known = &ready.head[..values.len()];
    let instance = Bindings::unifier(known, &values).unwrap_or_default().apply(ready);
    let variables = known.iter().filter_map(Term::as_var).map(|var| ready.names[var.index()]).collect();
    let witness = Region { pattern: values, constraints: Vec::new() };
    Refusal::Postcondition { span: first_to_fail(state, &instance, limits), variables, witness }
}
