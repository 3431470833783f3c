//! A plan as an XY-program: whatever an update can change gets a stage argument, `nil` or `s(J)`.
//!
//! ```text
//! emp_stage(nil, X, D) :- emp(X, D).                                   exit rule
//! emp_stage(s(J), X, D) :- emp_stage(J, X, D), not emp_del(s(J), X, D).    copy rule
//! emp_del(s(nil), X, toy) :- move_ready_stage(nil, X).                 deletion rule
//! emp_stage(s(nil), X, shoe) :- move_ready_stage(nil, X).              insertion rule
//! idle_stage(J, X) :- emp_stage(J, X, none).                           X-rule
//! ```

use indexmap::IndexMap;
use itertools::Itertools;
use obvert_runtime::unstable as runtime;
use rustc_hash::FxHashMap;

use super::plan::{StagePlan, StageRole};
use super::refusal::TransactionRefusal;
use crate::analysis::dependency::{Components, closure, reachable};
use crate::analysis::tabling::tabling;
use crate::ir::{Atom, Clause, Functor, Goal, Literal, Origin, PredId, Program, Request, Span, Term};

/// For each predicate that depends on the state, its version with a stage argument.
type Staged = IndexMap<PredId, PredId>;

/// Adds the XY-program and checks it. Gives its predicates.
pub fn add(program: &mut Program, plan: &StagePlan) -> Result<Vec<PredId>, TransactionRefusal> {
    let (targets, views) = (plan.targets(), views(program, plan));
    let (tabling, recursion) = (tabling(program), Components::of(program));
    let mut staged = Staged::new();
    let kept = plan.rules.iter().filter(|rule| !matches!(rule.role, StageRole::Update(_))).map(|rule| rule.pred);
    for pred in targets.iter().chain(&views).copied().chain(kept) {
        staged.insert(pred, add_version(program, pred, "stage"));
    }
    let deleted: Staged = targets.iter().map(|pred| (*pred, add_version(program, *pred, "del"))).collect();

    let mut clauses: IndexMap<PredId, Vec<Clause>> = IndexMap::new();
    for target in &targets {
        clauses.insert(staged[target], state_rules(program, *target, staged[target], deleted[target]));
    }
    for view in &views {
        let x_rule = |clause: &Clause| {
            let mut clause = clause.clone();
            let stage = Term::Var(clause.fresh("J"));
            with_stages(clause, stage.clone(), &staged, |_| stage.clone())
        };
        clauses.insert(staged[view], program[*view].clauses.iter().map(x_rule).collect());
        // The copy rule builds terms, so nothing above it is tabled unasked.
        if tabling[view.index()].tabling().is_some() && recursion.is_recursive(*view) {
            program[staged[view]].request = Some(Request::Table);
            program[staged[view]].tabling = tabling[view.index()].tabling();
        }
    }
    let stages: FxHashMap<PredId, usize> = plan.rules.iter().map(|rule| (rule.pred, rule.stage)).collect();
    for rule in &plan.rules {
        let (pred, stage) = match rule.role {
            StageRole::Update(update) => {
                (if update.is_insertion { &staged } else { &deleted }[&update.target], rule.stage + 1)
            }
            _ => (staged[&rule.pred], rule.stage),
        };
        let stage_of = |callee: PredId| numeral(stages.get(&callee).copied().unwrap_or(rule.stage));
        let clause = with_stages(program[rule.pred].clauses[0].clone(), numeral(stage), &staged, stage_of);
        clauses.entry(pred).or_default().push(clause);
    }
    clauses.into_iter().for_each(|(pred, clauses)| program[pred].define(clauses));

    let mut preds = staged.values().chain(deleted.values()).copied().collect_vec();
    check(program, &preds)?;
    preds.push(add_verdict(program, plan, &staged));
    Ok(preds)
}

/// The predicates with rules that a plan reads, and that depend on what it updates.
fn views(program: &Program, plan: &StagePlan) -> Vec<PredId> {
    let own = plan.rules.iter().map(|rule| rule.pred).collect_vec();
    let read = reachable(program, own.iter().copied()).into_iter().filter(|pred| !own.contains(pred));
    let mut callers = read.flat_map(|pred| program[pred].callees().map(move |callee| (callee, pred))).into_group_map();
    let targets = plan.targets();
    let mut views = closure(program, targets.iter().copied(), |pred| callers.remove(&pred).unwrap_or_default());
    views.retain(|pred| !targets.contains(pred));
    views
}

fn add_predicate(program: &mut Program, name: &str, arity: usize, span: Span) -> PredId {
    // Only a name from the source may displace another, so the origin is set once the name is settled.
    let pred = program.add(Functor::new(name, arity), Origin::Query, span);
    program[pred].origin = Origin::Source;
    pred
}

fn add_version(program: &mut Program, pred: PredId, suffix: &str) -> PredId {
    let (Functor { name, arity }, span) = (program[pred].functor, program[pred].span);
    add_predicate(program, &format!("{name}_{suffix}"), arity + 1, span)
}

fn numeral(stage: usize) -> Term {
    (0..stage).fold(Term::atom("nil"), |earlier, _| Term::apply("s", [earlier]))
}

fn with_stages(mut clause: Clause, stage: Term, staged: &Staged, stage_of: impl Fn(PredId) -> Term) -> Clause {
    clause.head.insert(0, stage);
    for atom in clause.body.iter_mut().filter_map(|literal| literal.goal.atom_mut()) {
        if let Some(version) = staged.get(&atom.pred) {
            atom.args.insert(0, stage_of(atom.pred));
            atom.pred = *version;
        }
    }
    clause.tidied()
}

/// The exit rule and the copy rule.
fn state_rules(program: &Program, target: PredId, state: PredId, deleted: PredId) -> Vec<Clause> {
    let mut exit = program.relay(target, Goal::Call);
    let (mut copy, span) = (exit.clone(), exit.span);
    let now = Term::Var(copy.fresh("J"));
    let next = Term::apply("s", [now.clone()]);
    let at = |stage: &Term| [stage].into_iter().chain(&exit.head).cloned().collect_vec();
    let goals = [Goal::Call(Atom { pred: state, args: at(&now) }), Goal::Not(Atom { pred: deleted, args: at(&next) })];
    (copy.head, copy.body) = (at(&next), goals.map(|goal| Literal::new(goal, span)).to_vec());
    exit.head.insert(0, numeral(0));
    vec![exit, copy.tidied()]
}

/// Adds `t_commits`, which holds if the precondition does and no later condition fails.
fn add_verdict(program: &mut Program, plan: &StagePlan, staged: &Staged) -> PredId {
    let span = program[plan.rules[0].pred].span;
    let has_answer = |program: &Program, pred: PredId, stage: usize| {
        let mut clause = with_stages(program.relay(pred, Goal::Call), Term::nil(), staged, |_| numeral(stage));
        clause.head.clear();
        clause
    };
    let failures = plan.rules.iter().filter(|rule| matches!(rule.role, StageRole::Stuck(_) | StageRole::Redundant(_)));
    let failures = failures.map(|rule| has_answer(program, rule.pred, rule.stage)).collect();
    let [aborts, commits] =
        ["aborts", "commits"].map(|word| add_predicate(program, &format!("{}_{word}", plan.name), 0, span));
    program[aborts].define(failures);
    let mut clause = has_answer(program, plan.rules[0].pred, 0);
    clause.body.push(Literal::new(Goal::Not(Atom { pred: aborts, args: Vec::new() }), span));
    program[commits].define(vec![clause]);
    commits
}

/// XY-stratification. A goal is *primed* if it has the stage of its head; the others read earlier
/// stages. The primed goals must not close a cycle through negation.
///
/// Departure: the usual definition allows no primed cycle at all, which would rule out recursive views.
fn check(program: &Program, preds: &[PredId]) -> Result<(), TransactionRefusal> {
    let clauses = preds.iter().flat_map(|pred| program[*pred].clauses.iter().map(move |clause| (*pred, clause)));
    let goals = clauses.flat_map(|(pred, clause)| clause.body.iter().map(move |literal| (pred, clause, literal)));
    let primed = goals.filter_map(|(pred, clause, literal)| {
        let atom = literal.goal.atom().filter(|atom| preds.contains(&atom.pred) && atom.args[0] == clause.head[0])?;
        Some((pred, atom.pred, literal))
    });
    let primed = primed.collect_vec();
    let runtime::Components { numbers, .. } =
        runtime::Components::new(program.len(), primed.iter().map(|(from, to, _)| (from.0, to.0)));
    let mut cyclic = primed.iter().filter(|(from, to, _)| numbers[from.index()] == numbers[to.index()]);
    match cyclic.find(|(.., literal)| matches!(literal.goal, Goal::Not(_))) {
        Some((.., literal)) => Err(TransactionRefusal::NotStratified { span: literal.span }),
        None => Ok(()),
    }
}
