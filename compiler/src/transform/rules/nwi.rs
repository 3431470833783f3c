//! Negation by weak instantiation (Di Pierro and Drabent, "On Negation As Instantiation") as a rule: drop a negative
//! literal that some values of its own local variables make true, whatever the others are.
//!
//! ```text
//! avoidable(Z) :- not sum(X, X, Z).        avoidable(_).
//! ```
//!
//! The atom fails finitely for those values, so the literal is true under either semantics.

use obvert_runtime::Limits;
use obvert_runtime::unstable::Budget;

use crate::analysis::dependency::reachable;
use crate::analysis::instantiation::{Evidence, NwiVerdict, QuantifiedNegation, decide};
use crate::ir::{Atom, Clause, Constraint, Goal, PredId, Program, Region, Terms, VarSet};
use crate::transform::trace::{Rule, Trace};

/// The nodes of terms that the tree of one literal may handle. It is small, as every negation with a local variable
/// is tried.
const MOST_NODES: usize = 2000;

/// Applies the rule to each clause of a predicate.
pub fn drop_avoidable(program: &mut Program, pred: PredId, trace: &mut Trace) {
    let clauses = program[pred].clauses.iter().enumerate();
    let changes: Vec<(usize, Clause)> =
        clauses.filter_map(|(number, clause)| Some((number, without_avoidable(program, clause)?))).collect();
    if changes.is_empty() {
        return;
    }
    let mut clauses = program[pred].clauses.to_vec();
    for (number, after) in changes {
        trace.record(Rule::Instantiate, (pred, &clauses[number..=number]), (pred, std::slice::from_ref(&after)));
        clauses[number] = after;
    }
    program[pred].define(clauses);
}

fn without_avoidable(program: &Program, clause: &Clause) -> Option<Clause> {
    if !clause.goals().any(|goal| matches!(goal, Goal::Not(_))) {
        return None;
    }
    // A variable's sort says what it ranges over, and is no use of it.
    let is_own_sort = |sort: &&Constraint| sort.sorted().is_some_and(|(term, _)| term.as_var().is_some());
    let sorts: Vec<Constraint> = clause.goals().filter_map(Goal::constraint).filter(is_own_sort).cloned().collect();
    let mut occurrences = clause.occurrences();
    sorts.for_each_var(|var| occurrences[var.index()] -= 1);
    let is_true = |atom: &Atom| is_avoidable(program, atom, &occurrences, &sorts);
    let mut body = clause.body.clone();
    body.retain(|literal| !matches!(&literal.goal, Goal::Not(atom) if is_true(atom)));
    (body.len() < clause.body.len()).then(|| Clause::tidy(&clause.head, &body, &clause.names, clause.span))
}

fn is_avoidable(program: &Program, atom: &Atom, occurrences: &[u32], sorts: &[Constraint]) -> bool {
    let mut inside: Vec<u32> = vec![0; occurrences.len()];
    atom.for_each_var(|var| inside[var.index()] += 1);
    let (local, shared): (VarSet, VarSet) =
        atom.vars().into_iter().partition(|var| inside[var.index()] == occurrences[var.index()]);
    if local.is_empty() {
        return false;
    }
    let (universal, existential) = (shared.len(), local.len());
    let mut order: VarSet = shared.into_iter().chain(local).collect();
    let sorts: Vec<Constraint> =
        sorts.iter().filter(|sort| sort.all_vars(|var| order.contains(&var))).cloned().collect();
    let domain = Region { constraints: sorts.renumbered(&mut order), ..Region::everything(order.len()) };
    let question = QuantifiedNegation { goal: atom.renumbered(&mut order), domain, universal, existential };
    let mut budget = Budget::new(Limits::default().with_steps(MOST_NODES));
    let is_proved = match decide(program, &question, &mut budget) {
        NwiVerdict::Proved(_, Evidence::Instantiation) => true,
        // A gap that arithmetic leaves may hide an error that the literal would raise.
        NwiVerdict::Proved(section, Evidence::Gaps(_)) => {
            !section.iter().flat_map(Clause::goals).filter_map(Goal::constraint).any(|each| each.condition().is_some())
        }
        NwiVerdict::Refuted(_) | NwiVerdict::Unknown(_) => false,
    };
    // Where a frame is the user's, the partner says what is false, and failure does not.
    is_proved
        && !reachable(program, [atom.pred]).into_iter().any(|pred| {
            program.is_framed_by_user(pred)
                || program[pred].is_dynamic
                || program[pred].primitive.is_some()
                || program[pred].best.is_some()
        })
}
