//! A claim that a goal has some verdict, and its justifications: the ways in which it might follow from other claims.
//!
//! Claims refer to each other by their places in one list.

use crate::inspect::citation::Citation;
use crate::inspect::conjunction::Conjunction;
use crate::inspect::interpretation::GoalVerdict;
use crate::inspect::view::{PredicateKind, ProgramView};
use crate::ir::{Atom, Constraint, Goal, Literal, Primitive};

/// What a claim is about.
#[derive(Clone)]
pub(super) enum Subject {
    /// A ground goal that is not false, or a goal that is false wherever the constraints hold.
    Goal(Literal, Vec<Constraint>),
    /// A clause whose body fails.
    Clause(Conjunction, Citation),
    /// What is left of a failing body in one case.
    Rest(Conjunction),
}

/// How a claim follows from its premises.
#[derive(Clone)]
pub(super) enum Inference {
    Clause(Citation),
    Builtin,
    /// The premises are the answers that an aggregate read, which were this many.
    Counted(usize),
    /// The premise has the result that the subject should have had.
    Result,
    Negation,
    /// No clause that matches succeeds.
    Exhaustion,
    /// It has no premises but the next step.
    Sequence,
    /// The subject is the one answer to this goal.
    Only(Literal),
    /// The subject is a constraint that the next steps take for granted.
    Assumption,
    /// The premises are all the answers to the subject.
    Cases,
    /// The subject is one of several answers, and the premise is the failure that it leads to.
    Case,
}

pub(super) struct Justification {
    pub inference: Inference,
    pub premises: Vec<usize>,
}

pub(super) struct Claim {
    pub subject: Subject,
    pub verdict: GoalVerdict,
    /// `None` until it is explored.
    pub justifications: Option<Vec<Justification>>,
    /// Whether it is a part of a failure that may rest on itself, as an unfounded set does.
    pub may_loop: bool,
}

impl Claim {
    /// The atom that it is about, if it is about one.
    pub fn atom(&self) -> Option<&Atom> {
        if let Subject::Goal(Literal { goal: Goal::Call(atom), .. }, _) = &self.subject { Some(atom) } else { None }
    }

    /// Whether it only joins its premises, which then take its place in an explanation.
    pub fn is_connective(&self, view: &ProgramView) -> bool {
        let branches = |atom: &Atom| view.program[atom.pred].clauses.len();
        match (&self.subject, self.atom()) {
            (Subject::Rest(_), _) => true,
            (Subject::Clause(Conjunction { head, body, .. }, _), _) => match view.kind(head.pred) {
                PredicateKind::Written | PredicateKind::Primitive => false,
                PredicateKind::Dispatch => true,
                PredicateKind::Formula => branches(head) == 1 || body.len() == 1,
            },
            (_, Some(atom)) if matches!(view.program[atom.pred].primitive, Some(Primitive::Distinct { .. })) => true,
            (_, Some(atom)) => {
                view.kind(atom.pred) == PredicateKind::Formula
                    && (self.verdict != GoalVerdict::False || branches(atom) == 1)
            }
            _ => false,
        }
    }
}
