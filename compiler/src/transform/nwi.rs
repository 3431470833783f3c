//! Negation by weak instantiation as a rule: drop a negative literal that some values of its own local
//! variables make true, whatever the others are.
//!
//! ```text
//! avoidable(Z) :- not sum(X, X, Z).        avoidable(_).
//! ```
//!
//! The atom fails finitely for those values, so the literal is true under either semantics.

use obvert_runtime::unstable::{Atom, Clause, Goal, PredId, Region, Terms, VarSet};

use super::{Rule, Trace};
use crate::analysis::dependency::reachable;
use crate::analysis::instantiation::{Evidence, Question, Verdict, decide};
use crate::program::Program;

/// The nodes of terms that the tree of one literal may handle.
const BUDGET: usize = 2000;

/// Applies the rule to each clause of a predicate. Closed sorts may lack the values, so there it abstains.
pub fn drop_avoidable(program: &mut Program, pred: PredId, trace: &mut Trace) {
    if program.types.is_some() {
        return;
    }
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
    clause.goals().find(|goal| matches!(goal, Goal::Not(_)))?;
    let occurrences = clause.occurrences();
    let mut body = clause.body.clone();
    body.retain(|literal| !matches!(&literal.goal, Goal::Not(atom) if is_avoidable(program, atom, &occurrences)));
    (body.len() < clause.body.len()).then(|| Clause::tidy(&clause.head, &body, &clause.names, clause.span))
}

fn is_avoidable(program: &Program, atom: &Atom, occurrences: &[u32]) -> bool {
    let mut inside: Vec<u32> = vec![0; occurrences.len()];
    atom.for_each_var(|var| inside[var.index()] += 1);
    let (local, shared): (VarSet, VarSet) =
        atom.vars().into_iter().partition(|var| inside[var.index()] == occurrences[var.index()]);
    if local.is_empty() {
        return false;
    }
    let (universal, existential) = (shared.len(), local.len());
    let goal = atom.renumbered(&mut shared.into_iter().chain(local).collect());
    let question = Question { goal, domain: Region::everything(universal + existential), universal, existential };
    let mut spent: usize = 0;
    let mut proceed = |work: usize| {
        spent = spent.saturating_add(work);
        spent <= BUDGET
    };
    // Where a frame is the user's, the partner says what is false, and failure does not.
    matches!(decide(program, &question, &mut proceed), Verdict::Proved(_, Evidence::Instantiation))
        && !reachable(program, [atom.pred]).into_iter().any(|pred| program.is_framed_by_user(pred))
}
