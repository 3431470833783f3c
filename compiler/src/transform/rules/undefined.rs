//! The U rule (section 3.3 of the paper on framed normal programs): a predicate that is neither true nor false of
//! anything.
//!
//! ```text
//! r(X) :- dif(X, Y), not r(f(X, Y)).        r(X) :- undefined.
//! ```
//!
//! Its one clause matches every call and its disequations can always be met, so each call only leads
//! to more calls of it. That shows that the completion leaves it undefined. The well-founded model may
//! not, so there it becomes the loop `r(X) :- r(X)`, as in that section, which claims nothing.

use crate::ir::{Clause, Goal, PredId, Program, Semantics, Terms, is_general};

/// The clause that replaces a predicate's clauses, if the rule applies to them.
pub fn rule(program: &Program, pred: PredId, clauses: &[Clause]) -> Option<Clause> {
    let [clause] = clauses else { return None };
    let head = clause.head.vars();
    let goes_on = |goal: &Goal| match goal {
        Goal::Call(atom) | Goal::Not(atom) => atom.pred == pred,
        Goal::Constraint(constraint) => constraint.disequation().is_some() && goal.any_var(|var| !head.contains(&var)),
        Goal::Undefined => true,
        Goal::Equal(..) | Goal::Impure(_) | Goal::Control(_) => false,
    };
    let applies = is_general(&clause.head) && clause.atoms().next().is_some() && clause.goals().all(goes_on);
    let goal = if program.semantics == Semantics::Completion { |_| Goal::Undefined } else { Goal::Call };
    applies.then(|| Clause { span: clause.span, ..program.relay(pred, goal) })
}
