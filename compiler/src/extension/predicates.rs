//! Adding goals and facts to a program that is lowered already.

use std::sync::Arc;

use crate::ir::{
    Atom, Clause, Functor, Goal, Literal, Numbering, Origin, PredId, Program, Query, Relation, Span, Term, Value,
};

/// Adds a predicate that is only ever asked, and so is never tabled.
pub(super) fn add_goal(program: &mut Program, arity: usize, clauses: Vec<Clause>, span: Span) -> PredId {
    let pred = program.add(Functor::new("goal", arity), Origin::Query, span);
    program[pred].define(clauses);
    pred
}

/// Adds an atom that holds if every query has an answer.
pub fn add_joint_goal(program: &mut Program) -> PredId {
    let mut all = Clause { head: Vec::new(), body: Vec::new(), names: Vec::new(), span: Span::default() };
    for Query { pred, span, .. } in program.queries.clone() {
        let closed = |clause: &Clause| Clause { head: Vec::new(), ..clause.clone() }.tidied();
        let clauses = program[pred].clauses.iter().map(closed).collect();
        let goal = Goal::Call(Atom { pred: add_goal(program, 0, clauses, span), args: Vec::new() });
        all.body.push(Literal::new(goal, span));
        all.span = span;
    }
    let span = all.span;
    add_goal(program, 0, vec![all], span)
}

/// Makes these rows all that a predicate holds of.
pub(super) fn store(program: &mut Program, pred: PredId, rows: Relation) {
    let fact = Clause { head: Vec::new(), body: Vec::new(), names: Vec::new(), span: program[pred].span };
    // A table has at least one row and one column.
    let is_table = rows.width() > 0 && !rows.is_empty();
    program[pred].define(if is_table { Vec::new() } else { vec![fact; rows.len()] });
    program[pred].facts = is_table.then(|| Arc::new(rows));
}

/// Ground terms as a row of a table.
pub(super) fn values(constants: &mut Arc<Numbering>, terms: &[Term]) -> Vec<Value> {
    let constants = Numbering::extend(constants);
    terms.iter().map(|term| constants.value(term)).collect()
}
