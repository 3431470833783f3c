//! Stable models, and the explanations among them.
//!
//! Every stable model extends the well-founded one. So the table engine settles what it can,
//! `grounding` lists the rules of the atoms that it leaves undefined, and `sat` chooses among those.

mod blame;
mod failure;
mod grounder;
mod grounding;
mod questions;
mod range;
mod residual;
mod sat;

use itertools::Itertools;
use obvert_runtime::Stop;
use obvert_runtime::unstable::Budget;
use rustc_hash::FxHashSet;

pub use failure::GroundingFailure;

use super::{Extensions, add_joint_goal};
use crate::ir::{Functor, PredId, Program, Span, Term};
use grounding::{GroundingTask, ground};
use residual::{AtomValue, ResidualProgram};
use sat::ModelSolver;

/// What a solution is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SolutionKind {
    /// A stable model.
    Model,
    /// A least set of abducibles that makes the queries true.
    Explanation,
}

/// The models of a program or the explanations of a goal. Each is given as places in `atoms`.
pub struct Solutions {
    /// The atoms that a solution can hold.
    pub atoms: Vec<Term>,
    /// A constraint that the well-founded model violates, so that there is no solution.
    pub violated: Option<Span>,
    /// Whether a number that the program does not mention could give more solutions.
    pub lacks_numbers: bool,
    /// The solver's number for each of the first atoms. The others are in every solution.
    numbers: Vec<usize>,
    solver: ModelSolver,
    kind: SolutionKind,
}

impl Solutions {
    /// Grounds a program, unless its atoms and rules have more than `max_size` symbols.
    pub fn of(
        kind: SolutionKind,
        program: Program,
        extensions: &Extensions,
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<Solutions, GroundingFailure> {
        match kind {
            SolutionKind::Model => Solutions::models(program, extensions, max_size, budget),
            SolutionKind::Explanation => Solutions::explanations(program, extensions, max_size, budget),
        }
    }

    fn models(
        program: Program,
        extensions: &Extensions,
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<Solutions, GroundingFailure> {
        let shown: Vec<PredId> = program.ids().filter(|pred| extensions.shows(&program, *pred)).collect();
        let functors = shown.iter().map(|pred| program[*pred].functor).collect();
        let residual = ground(program, &GroundingTask { shown: &shown, goal: None, extensions, max_size }, budget)?;
        Ok(Solutions::new(residual, functors, SolutionKind::Model))
    }

    /// The least sets of abducibles that give some stable model in which every query has an answer.
    fn explanations(
        mut program: Program,
        extensions: &Extensions,
        max_size: usize,
        budget: &mut Budget,
    ) -> Result<Solutions, GroundingFailure> {
        let goal = Some(add_joint_goal(&mut program));
        let functors = extensions.abducibles.iter().map(|pred| program[*pred].functor).collect();
        let residual = ground(program, &GroundingTask { shown: &[], goal, extensions, max_size }, budget)?;
        Ok(Solutions::new(residual, functors, SolutionKind::Explanation))
    }

    fn new(residual: ResidualProgram, shown: FxHashSet<Functor>, kind: SolutionKind) -> Solutions {
        let ResidualProgram { facts, atoms, rules, constraints, goal, lacks_numbers } = residual;
        let denied = constraints.iter().filter_map(|(value, _)| value.number()).collect();
        let mut solver = ModelSolver::new(atoms.len(), rules, &denied);
        let violated = constraints.iter().find(|(value, _)| *value == AtomValue::True).map(|(_, span)| *span);
        if violated.is_some() || goal != AtomValue::True {
            solver.require_any(goal.number().filter(|_| violated.is_none()));
        }
        let is_shown = |(_, atom): &(usize, Term)| atom.functor().is_some_and(|functor| shown.contains(&functor));
        let (numbers, mut atoms): (Vec<usize>, Vec<Term>) = atoms.into_iter().enumerate().filter(is_shown).unzip();
        // Answers with variables can overlap.
        atoms.extend(facts.into_iter().unique());
        Solutions { atoms, violated, lacks_numbers, numbers, solver, kind }
    }

    /// Each solution, and then a [`Stop`] unless they are all. This takes none of the budget's steps.
    pub fn search(&mut self, budget: &mut Budget) -> impl Iterator<Item = Result<Vec<usize>, Stop>> {
        std::iter::from_fn(move || self.next(budget).transpose()).take_while_inclusive(Result::is_ok)
    }

    /// Once the search has found no model, a minimal set of the rules and constraints that leave none.
    pub fn clash(self, budget: &mut Budget) -> Result<Vec<Span>, Stop> {
        self.solver.clash(budget)
    }

    fn next(&mut self, budget: &mut Budget) -> Result<Option<Vec<usize>>, Stop> {
        let model = match self.kind {
            SolutionKind::Model => self.solver.next_model(budget)?,
            SolutionKind::Explanation => self.solver.next_minimal(&self.numbers, budget)?,
        };
        let Some(model) = model else { return Ok(None) };
        let holds = |place: &usize| self.numbers.get(*place).is_none_or(|number| model[*number]);
        Ok(Some((0..self.atoms.len()).filter(holds).collect()))
    }
}
