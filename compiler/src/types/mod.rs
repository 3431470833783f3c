//! Closed signatures and types.
//!
//! Both come down to giving each variable a [`Sort`] where it is created: in a query, or as a local
//! variable of a clause. Unification carries the sort to wherever the variable goes, and the solver
//! takes it into account. So nothing else needs to know, and polymorphic predicates need no copies.

mod check;
mod declare;
mod problem;
mod universe;

use std::rc::Rc;

use obvert_runtime::unstable::{Clause, Constraint, Goal, Literal, PredId, Sort, Terms};
use obvert_runtime::{Term, Var};

use crate::diagnostic::Diagnostic;
use crate::program::types::Types;
use crate::program::{Origin, Program};
use crate::syntax::Sentence;

impl Types {
    /// Whether a clause is well typed.
    pub fn admits(&self, program: &Program, pred: PredId, clause: &Clause) -> bool {
        check::fits(self, program, pred, clause)
    }

    /// The sort of each variable of a clause, where the clause decides it.
    pub fn sorts_of(&self, program: &Program, pred: PredId, clause: &Clause) -> Vec<Option<Sort>> {
        check::types_of(self, program, pred, clause).iter().map(|name| self.sort(name).or(self.universe)).collect()
    }
}

/// Reads the declarations, checks the program against them, and gives its variables their sorts.
pub fn apply(program: &mut Program, directives: &[Sentence], is_closed: bool) -> Vec<Diagnostic> {
    let (mut types, mut problems) = declare::read(program, directives, is_closed);
    if types.universe.is_none() && types.definitions.is_empty() && types.declared.is_empty() || !problems.is_empty() {
        return problems.into_iter().map(Diagnostic::from).collect();
    }
    let mut typed = check::check(&mut types, program, &mut problems);
    for pred in program.ids().filter(|pred| program[*pred].origin != Origin::Meta).collect::<Vec<_>>() {
        let mut clauses = program[pred].clauses.to_vec();
        for (number, clause) in clauses.iter_mut().enumerate() {
            let names = typed.remove(&(pred, number)).unwrap_or_default();
            let given = if program[pred].origin == Origin::Query { Default::default() } else { clause.head.vars() };
            let sort = |var: Var| names.get(var.index()).and_then(|name| types.sort(name)).or(types.universe);
            let created = clause.vars().into_iter().filter(|var| !given.contains(var));
            let goals =
                created.filter_map(|var| Some(Goal::Constraint(Constraint::Sorted(Term::Var(var), sort(var)?))));
            let literals: Vec<Literal> = goals.map(|goal| Literal { goal, span: clause.span }).collect();
            clause.body.retain(|literal| !declare::is_annotation(program, &literal.goal));
            clause.body.splice(0..0, literals);
        }
        program[pred].define(clauses);
    }
    program.types = Some(Rc::new(types));
    problems.into_iter().map(Diagnostic::from).collect()
}
