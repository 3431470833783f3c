//! Making a definition deniable by cases: on the values of a local variable, or on the clauses that its atoms call.
//!
//! ```text
//! p(X) :- q(X, Y).        p(a).
//! q(a, b). q(c, d).       p(c).
//! ```

use super::Deniabilizer;
use crate::ir::clause::spliced;
use crate::ir::{Clause, Goal, Literal, PredId, Term, Terms};
use crate::transform::reason::Failure;
use crate::transform::rules::independent::Definition;
use crate::transform::rules::unfold::solve_all;
use crate::transform::trace::Rule;

/// The most terms in a sort whose values are tried. Each may become a clause.
const MOST_VALUES: u64 = 64;
/// The most clauses of an atom after the first. Unfolding them all multiplies their numbers.
const MOST_CLAUSES: usize = 4;

impl Deniabilizer<'_> {
    /// Gives a local variable of a small sort each of its constructors in turn.
    pub fn by_values(&mut self, pred: PredId, Definition(clause): &Definition) -> Result<(), Failure> {
        let mut sorts = clause.goals().filter_map(|goal| goal.constraint()?.sorted());
        let (var, sort) = sorts
            .find(|(var, sort)| sort.size() <= MOST_VALUES && !clause.head.contains(var))
            .ok_or(Failure::NotApplicable)?;
        let cases = sort.constructors().map(|(shape, _)| {
            let mut case = clause.clone();
            let goal = Goal::Equal(var.clone(), shape.filled(|_| Term::Var(case.fresh("_"))));
            case.body.push(Literal::new(goal, case.span));
            case
        });
        self.replace(pred, clause, cases.collect())
    }

    /// Unfolds all the atoms of a definition, and deals with the subgoals of the results one by one.
    pub fn unfold_once(&mut self, pred: PredId, Definition(clause): &Definition) -> Result<(), Failure> {
        let mut clauses = vec![clause.clone()];
        for (place, goal) in clause.goals().enumerate().collect::<Vec<_>>().into_iter().rev() {
            match goal {
                // A result could fold back into this definition with nothing gained, and loop.
                Goal::Not(_) => return Err(Failure::NotApplicable),
                Goal::Call(atom) if self.is_opaque(atom.pred) => return Err(Failure::Opaque(atom.pred)),
                Goal::Call(atom) if place > 0 && self.program[atom.pred].clauses.len() > MOST_CLAUSES => {
                    return Err(Failure::TooManyClauses);
                }
                Goal::Call(atom) => {
                    let definition = self.program.all_clauses(atom.pred);
                    self.spend(clauses.len())?;
                    clauses = clauses
                        .iter()
                        .flat_map(|clause| definition.iter().map(move |other| spliced(clause, place, other)))
                        .collect();
                }
                _ => {}
            }
        }
        if clause.atoms().next().is_none() {
            return Err(Failure::NotApplicable);
        }
        self.replace(pred, clause, clauses)
    }

    /// Makes a predicate deniable by the cases of its one clause.
    fn replace(&mut self, pred: PredId, clause: &Clause, clauses: Vec<Clause>) -> Result<(), Failure> {
        let clauses = solve_all(clauses).ok_or(Failure::TooLarge)?;
        self.trace.record(Rule::Unfold, (pred, std::slice::from_ref(clause)), (pred, &clauses));
        let result: Vec<Clause> = clauses
            .iter()
            .map(|clause| self.without_locals(pred, clause, &clause.head.vars()))
            .collect::<Result<_, _>>()?;
        self.trace.record(Rule::Fold, (pred, &clauses), (pred, &result));
        self.settle(pred, result);
        Ok(())
    }
}
