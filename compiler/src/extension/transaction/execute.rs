//! Bottom-up evaluation of a plan: stage by stage, and within a stage, rule by rule.
//!
//! Each rule is replaced by its answers before the next is evaluated. Only the current state is
//! kept, so the stage argument is a counter and no rule has to carry it.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use obvert_runtime::Truth;
use obvert_runtime::unstable::Budget;

use super::marking::is_predefined;
use super::plan::{StagePlan, StageRole, Update};
use super::refusal::TransactionRefusal;
use super::signature::is_widened;
use crate::backend::machine::Runnable;
use crate::extension::Extensions;
use crate::extension::constraint::{check, check_changes};
use crate::extension::predicates::{add_goal, store, values};
use crate::extension::reach::FactChange;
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

pub fn execute(
    before: &Program,
    call: PredId,
    plan: &StagePlan,
    extensions: &Extensions,
    budget: &Budget,
) -> Result<Commit, TransactionRefusal> {
    let mut state = before.clone();
    // For each fact that an update names, whether it is there after the last such.
    let mut touched: IndexMap<(PredId, Vec<Value>), bool> = IndexMap::new();
    let (mut undermined, mut bindings) = (Vec::new(), Relation::new(0));
    for stage in plan.rules.chunk_by(|one, other| one.stage == other.stage) {
        let mut updates: Vec<(Update, Relation)> = Vec::new();
        for rule in stage {
            let (rows, span) = (rows(&mut state, rule.pred, budget)?, state[rule.pred].span);
            let first = rows.iter().next().map(|row| terms(&state, row));
            match (rule.role, first) {
                (StageRole::Precondition, None) => {
                    let span = first_to_fail(&state, &before[rule.pred].clauses[0], budget);
                    return Err(TransactionRefusal::Precondition { span });
                }
                (StageRole::Stuck(ready), Some(values)) => {
                    return Err(stuck(&state, &before[ready].clauses[0], values, budget));
                }
                (StageRole::Redundant(Update { target, is_insertion }), Some(args)) => {
                    return Err(TransactionRefusal::Strong {
                        span,
                        fact: Term::apply(state[target].functor.name, args),
                        is_insertion,
                    });
                }
                (StageRole::Update(update), _) => updates.push((update, rows)),
                (StageRole::Precondition | StageRole::Bindings, _) => {
                    bindings = rows.clone();
                    store(&mut state, rule.pred, rows);
                }
                (StageRole::Recheck, _) => {
                    if bindings.iter().any(|row| rows.find(row).is_none()) {
                        undermined.push(span);
                    }
                    store(&mut state, rule.pred, rows);
                }
                (StageRole::Passed, _) => store(&mut state, rule.pred, rows),
                (StageRole::Stuck(_) | StageRole::Redundant(_), None) => {}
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
    let change = |((pred, row), is_insertion): ((PredId, Vec<Value>), bool)| FactChange {
        pred,
        args: terms(&state, &row),
        is_insertion,
    };
    let changes = touched.into_iter().map(change).collect_vec();
    let breaches = if extensions.has_implicit_signature && is_widened(before, call, &changes) {
        check(&state, extensions, budget)
    } else {
        check_changes((before, &state), &changes, extensions, budget)
    };
    if !breaches.is_empty() {
        return Err(TransactionRefusal::Breaches(breaches));
    }
    let (inserted, deleted): (Vec<FactChange>, Vec<FactChange>) =
        changes.into_iter().partition(|change| change.is_insertion);
    let is_emptied = |pred: &PredId| state[*pred].is_empty() && is_predefined(state[*pred].functor);
    let emptied = deleted.iter().map(|change| change.pred).unique().filter(is_emptied).collect();
    let fact = |change: FactChange| Term::apply(before[change.pred].functor.name, change.args);
    let [deleted, inserted] = [deleted, inserted].map(|changes| changes.into_iter().map(fact).collect());
    Ok(Commit { deleted, inserted, emptied, undermined })
}

fn terms(program: &Program, row: &[Value]) -> Vec<Term> {
    row.iter().map(|value| program.constants.term(*value)).collect()
}

fn relation<R: AsRef<[Value]>>(width: usize, rows: impl Iterator<Item = R>) -> Relation {
    let mut relation = Relation::new(width);
    rows.for_each(|row| relation.push(row.as_ref()));
    relation
}

/// The facts of a predicate that has nothing else.
fn facts(predicate: &Predicate, constants: &mut Arc<Numbering>) -> Arc<Relation> {
    let written = predicate.clauses.iter().map(|clause| values(constants, &clause.head));
    predicate.facts.clone().unwrap_or_else(|| Arc::new(relation(predicate.functor.arity, written)))
}

fn updated<'a>(old: &Relation, updates: impl Iterator<Item = &'a (Update, Relation)>) -> Relation {
    let (insertions, deletions): (Vec<_>, Vec<_>) = updates.partition(|(update, _)| update.is_insertion);
    let kept = old.written().filter(|row| deletions.iter().all(|(_, rows)| rows.find(row).is_none()));
    let mut new = relation(old.width(), kept);
    for row in insertions.iter().flat_map(|(_, rows)| rows.iter()) {
        if new.find(row).is_none() {
            new.push(row);
        }
    }
    new
}

/// The answers of a rule, which must all be true and ground.
fn rows(state: &mut Program, pred: PredId, budget: &Budget) -> Result<Relation, TransactionRefusal> {
    let (mut rows, span) = (Relation::new(state[pred].functor.arity), state[pred].span);
    let mut search = Runnable::as_it_is(state.clone()).search_of(pred, budget.memory());
    for outcome in search.answers(&mut budget.clone()) {
        match outcome.map_err(|stop| TransactionRefusal::Stopped { stop, span })? {
            (_, Truth::Undefined) => return Err(TransactionRefusal::Undefined { span }),
            (region, _) if !region.is_point() => return Err(TransactionRefusal::NotGround { span }),
            (region, _) => _ = rows.insert(&values(&mut state.constants, &region.pattern)),
        }
    }
    Ok(rows)
}

/// The goal at which a body that has no answer loses the last.
fn first_to_fail(state: &Program, clause: &Clause, budget: &Budget) -> Span {
    let fails = |count: &usize| {
        let (mut state, body): (Program, Vec<Literal>) = (state.clone(), clause.body[..*count].to_vec());
        let goal =
            add_goal(&mut state, 0, vec![Clause::tidy(&Vec::new(), &body, &clause.names, clause.span)], clause.span);
        rows(&mut state, goal, budget).is_ok_and(|rows| rows.is_empty())
    };
    let count = (1..clause.body.len()).find(fails).unwrap_or(clause.body.len());
    clause.body[..count].last().map_or(clause.span, |literal| literal.span)
}

/// The condition of a `ready` clause fails where its first arguments have these values.
fn stuck(state: &Program, ready: &Clause, values: Vec<Term>, budget: &Budget) -> TransactionRefusal {
    let known = &ready.head[..values.len()];
    let instance = Bindings::unifier(known, &values).unwrap_or_default().apply(ready);
    let variables = known.iter().filter_map(Term::as_var).map(|var| ready.names[var.index()]).collect();
    let witness = Region::instances(values);
    TransactionRefusal::Postcondition { span: first_to_fail(state, &instance, budget), variables, witness }
}
