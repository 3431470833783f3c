//! A goal of a tree that is being built.

use super::node::{Blockage, BranchEnd};
use crate::inspect::citation::Citation;
use crate::inspect::goal_writer::GoalWriter;
use crate::inspect::view::ProgramView;
use crate::ir::{Bindings, Constraint, Decision, Goal, Literal, Term, Terms, VarSet};

/// A goal, with what has become of the variables that are worth reporting.
#[derive(Clone)]
pub(super) struct GoalState {
    pub literals: Vec<Literal>,
    /// For each literal, the end of its subsidiary tree, if that keeps it from being selected again.
    pub stuck: Vec<Option<BranchEnd>>,
    pub constraints: Vec<Constraint>,
    /// The variables of the root, and of the parent, each with its value.
    pub answer: Vec<(Term, Term)>,
    pub bound: Vec<(Term, Term)>,
    pub used: Vec<Citation>,
}

impl GoalState {
    pub fn under(&self, bindings: &Bindings, constraints: Vec<Constraint>, body: Vec<Literal>) -> GoalState {
        let values = |pairs: &[(Term, Term)]| pairs.iter().map(|(var, to)| (var.clone(), bindings.apply(to))).collect();
        GoalState {
            stuck: self.stuck.iter().copied().chain(body.iter().map(|_| None)).collect(),
            literals: bindings.apply(&self.literals).into_iter().chain(body).collect(),
            constraints,
            answer: values(&self.answer),
            bound: values(&self.bound),
            used: self.used.clone(),
        }
    }

    pub fn is_ready(&self, place: usize) -> bool {
        self.stuck[place].is_none()
            && match &self.literals[place].goal {
                Goal::Not(atom) => atom.all_vars(|_| false),
                Goal::Constraint(constraint) => {
                    constraint.condition().is_none_or(|each| each.decide().is_ok_and(|does| does != Decision::Waits))
                }
                Goal::Call(_) | Goal::Equal(..) => true,
                Goal::Undefined | Goal::Impure(_) | Goal::Control(_) => false,
            }
    }

    /// Why a literal that is not ready cannot be selected.
    pub fn blockage(&self, place: usize) -> Blockage {
        match (&self.literals[place].goal, self.stuck[place]) {
            (_, Some(BranchEnd::Open)) => Blockage::OpenSubsidiary,
            (_, Some(_)) => Blockage::FlounderedSubsidiary,
            (Goal::Undefined, _) => Blockage::Undefined,
            (Goal::Impure(_), _) => Blockage::Impure,
            (Goal::Constraint(Constraint::Condition(condition)), _) if condition.decide().is_err() => Blockage::Error,
            _ => Blockage::NotGround,
        }
    }

    pub fn writer<'a>(&self, view: &'a ProgramView<'a>) -> GoalWriter<'a> {
        let mut terms: Vec<Term> = self.bound.iter().flat_map(|(var, to)| [var.clone(), to.clone()]).collect();
        self.literals.for_each_term(&mut |term| terms.push(term.clone()));
        self.constraints.for_each_term(&mut |term| terms.push(term.clone()));
        GoalWriter::about(view, &terms)
    }
}

/// Each variable, with itself for its value.
pub(super) fn unbound(vars: VarSet) -> Vec<(Term, Term)> {
    vars.into_iter().map(|var| (Term::Var(var), Term::Var(var))).collect()
}
