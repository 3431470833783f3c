//! Closed signatures and types.
//!
//! Both come down to giving each variable a [`Sort`] where it is created: in a query, or as a local
//! variable of a clause. Unification carries the sort to wherever the variable goes, and the solver
//! takes it into account. So nothing else needs to know, and polymorphic predicates need no copies.
//!
//! A sort is a test like any other, with an opposite. Only where `assurance` shows that it cannot fail on a term that
//! the program builds is the test left out.

mod assurance;
mod check;
mod declare;
mod goals;
mod inference;
mod problem;
mod universe;

use std::cell::LazyCell;
use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::diagnostic::Diagnostic;
use super::syntax::Sentence;
use crate::ir::types::Types;
use crate::ir::{
    Clause, Condition, Constraint, Goal, Literal, Origin, PredId, Program, Sort, Term, Terms, Var, VarSet,
};
use check::Strictness;
pub use goals::annotations;
pub use inference::infer;

impl Types {
    /// Whether a clause is well typed.
    pub fn admits(&self, program: &Program, pred: PredId, clause: &Clause) -> bool {
        check::fits(self, program, pred, clause)
    }

    /// The most general types of the variables of some goals, if they are well typed.
    pub fn typing(&self, program: &Program, goals: &[Goal]) -> Option<Vec<Term>> {
        check::typing(self, program, goals)
    }

    /// The sort of each variable of a clause, where the clause decides it.
    pub fn sorts_of(&self, program: &Program, pred: PredId, clause: &Clause) -> Vec<Option<Sort>> {
        check::types_of(self, program, pred, clause).iter().map(|name| self.sort(name).or(self.universe)).collect()
    }

    /// The program as a reader of only these predicates finds it: what the others' declarations imply is not known.
    /// `None` if they have all the declarations.
    pub fn restricted(&self, program: &Program, preds: &[PredId]) -> Option<Program> {
        let kept: FxHashSet<PredId> = preds.iter().copied().collect();
        if self.declared.keys().all(|pred| kept.contains(pred)) {
            return None;
        }
        let (mut part, mut types) = (program.clone(), self.declared_for(preds));
        program.ids().filter(|pred| !kept.contains(pred)).for_each(|pred| part[pred].define(Vec::new()));
        check::check(&mut types, &part, Strictness::AsDeclared, &mut Vec::new());
        part.types = Some(Arc::new(types));
        Some(part)
    }

    /// A clause that states the sort of each variable that it creates, and tests those that its callers do not see to.
    /// `names` has the types of its variables.
    fn with_sorts(&self, program: &Program, pred: PredId, clause: &Clause, names: &[Term]) -> Clause {
        let given = if program[pred].origin == Origin::Query { VarSet::default() } else { clause.head.vars() };
        let by_head =
            LazyCell::new(|| check::types_of(self, program, pred, &Clause { body: Vec::new(), ..clause.clone() }));
        let is_guarded = |var: Var, sort: &Sort| {
            let may_not_fit = |goal: &Goal| assurance::may_leave(goal, var, *sort);
            !sort.is_assured() && (self.sort(&by_head[var.index()]) != Some(*sort) || clause.goals().any(may_not_fit))
        };
        let sort = |var: Var| match names.get(var.index()).and_then(|name| self.sort(name)) {
            sort if given.contains(&var) => sort.filter(|sort| is_guarded(var, sort)),
            sort => sort.or(self.universe),
        };
        let sorted = clause.vars().into_iter().filter_map(|var| Some(Constraint::Sorted(Term::Var(var), sort(var)?)));
        let mut body: Vec<Literal> = sorted.map(|sort| Literal::new(Goal::Constraint(sort), clause.span)).collect();
        for literal in &clause.body {
            let Some(atom) = literal.goal.atom().filter(|_| goals::is_annotation(program, &literal.goal)) else {
                body.push(literal.clone());
                continue;
            };
            let Some(sort) = self.sort(&atom.args[1]).or(self.universe) else { continue };
            let (left, span) = (atom.args[0].clone(), literal.span);
            let goal = Goal::Constraint(match program[atom.pred].functor == annotations()[0] {
                true => Constraint::Sorted(left, sort),
                false => Constraint::Condition(Condition { test: sort.opposite(), left, right: Term::nil(), span }),
            });
            if body.iter().all(|earlier| earlier.goal != goal) {
                body.push(Literal::new(goal, span));
            }
        }
        Clause { body, ..clause.clone() }
    }
}

/// Reads the declarations, checks the program against them, and gives its variables their sorts.
pub fn apply(program: &mut Program, directives: &[Sentence], is_closed: bool) -> Vec<Diagnostic> {
    let (mut types, mut problems) = declare::read(program, directives, is_closed);
    if types.universe.is_none() && types.definitions.is_empty() && types.declared.is_empty() || !problems.is_empty() {
        return problems.into_iter().map(Diagnostic::from).collect();
    }
    let mut typed = check::check(&mut types, program, Strictness::AsDeclared, &mut problems).typed;
    assurance::assure(&mut types, program, &typed);
    for pred in program.ids() {
        let with_sorts = |(number, clause): (usize, &Clause)| {
            let names = typed.remove(&(pred, number)).unwrap_or_else(|| check::types_of(&types, program, pred, clause));
            types.with_sorts(program, pred, clause, &names)
        };
        let clauses = program[pred].clauses.iter().enumerate().map(with_sorts).collect();
        program[pred].define(clauses);
    }
    program.types = Some(Arc::new(types));
    // A predicate's sequential copy has its problems too.
    let diagnostics = problems.into_iter().map(Diagnostic::from);
    diagnostics.unique_by(|each| (each.message.clone(), each.labels.first().map(|(span, _)| *span))).collect()
}
