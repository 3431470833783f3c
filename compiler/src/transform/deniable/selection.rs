//! Which atoms unfolding and folding unfolds.

use super::Deniabilizer;
use crate::ir::clause::is_inherited;
use crate::ir::{Bindings, Clause, Goal, Term, Terms};
use crate::transform::rules::independent::determined;

/// Which of a definition's own recursive atoms are unfolded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unfolding {
    /// One, and those for which that leaves only one clause.
    Determinate,
    /// All of them, once each.
    Synchronous,
}

impl Deniabilizer<'_> {
    /// The first atom that is not recursive or that takes a parameter apart, or else the first of all. Negations come
    /// last.
    pub fn first_to_unfold(&self, clause: &Clause) -> Option<usize> {
        let head = clause.head.vars();
        let rank = |(place, goal): (usize, &Goal)| {
            let atom = goal.atom().filter(|atom| !self.is_opaque(atom.pred))?;
            let clauses = &self.program[atom.pred].clauses;
            let is_matched = |(column, arg): (usize, &Term)| {
                arg.all_vars(|var| head.contains(&var))
                    && clauses.iter().any(|other| !other.head[column].args().is_empty())
            };
            let is_preferred =
                !self.modes.components().is_recursive(atom.pred) || atom.args.iter().enumerate().any(is_matched);
            Some((matches!(goal, Goal::Not(_)), !is_preferred, place))
        };
        clause.goals().enumerate().filter_map(rank).min().map(|(.., place)| place)
    }

    /// An atom with local variables that is not recursive, or whose arguments now rule clauses out.
    pub fn next_to_unfold(&self, clause: &Clause, unfolding: Unfolding, most_clauses: usize) -> Option<usize> {
        let known = determined(clause, clause.head.vars());
        clause.body.iter().position(|literal| {
            let Goal::Call(atom) = &literal.goal else { return false };
            let clauses = &self.program[atom.pred].clauses;
            if atom.all_vars(|var| known.contains(&var))
                || self.is_opaque(atom.pred)
                || self.program[atom.pred].facts.is_some()
            {
                return false;
            }
            let fits = |other: &&Clause| {
                Bindings::unifier(&atom.args, &other.head.shifted(clause.names.len() as u32)).is_some()
            };
            let takes_apart = |other: &Clause| {
                let is_taken_apart =
                    |(arg, parameter): (&Term, &Term)| arg.as_var().is_none() && parameter.as_var().is_none();
                atom.args
                    .iter()
                    .zip(&other.head)
                    .any(|pair| is_taken_apart(pair) && pair.0.any_var(|var| !known.contains(&var)))
            };
            let fitting: Vec<&Clause> = clauses.iter().filter(fits).take(most_clauses + 1).collect();
            let is_narrowed = fitting.len() < clauses.len() && fitting.len() <= 1;
            fitting.len() <= most_clauses
                && (!self.modes.components().is_recursive(atom.pred)
                    || fitting.is_empty()
                    || (is_inherited(literal) && (unfolding == Unfolding::Synchronous || is_narrowed))
                    || fitting.iter().all(|other| takes_apart(other)))
        })
    }
}
