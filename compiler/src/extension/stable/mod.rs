//! Stable models, and the explanations among them.
//!
//! Every stable model extends the well-founded one. So the table engine settles what it can,
//! `ground` lists the rules of the atoms that it leaves undefined, and `search` chooses among those.

mod blame;
mod ground;
mod range;
mod search;

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Extensions;
use super::engine::{Halt, Limits, add_goal};
use crate::ir::{Atom, Clause, Functor, Goal, Literal, Origin, PredId, Program, Query, Span, Term};
use ground::{Job, Residue, Value};
use search::Solver;

/// Why a program has no finite ground form. Each names a clause.
#[derive(Clone, Debug)]
pub enum Failure {
    /// It has instances for infinitely many values.
    Infinite(Span),
    /// Its instances pass the limit on the size.
    TooLarge(Span),
    /// It is undefined by `undefined` or by a frame, and not by a choice.
    ThreeValued(Span),
    /// Its evaluation stopped.
    Halted(Halt, Span),
}

/// How much grounding may take.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// The work of the table engine.
    pub limits: Limits,
    /// The symbols in the ground atoms and rules.
    pub size: usize,
}

/// The models of a program or the explanations of a goal. Each is given as places in `atoms`.
pub struct Solutions {
    /// The atoms that a solution can hold.
    pub atoms: Vec<Term>,
    /// A constraint that the well-founded model violates, so that there is no solution.
    pub violated: Option<Span>,
    /// The solver's number for each of the first atoms. The others are in every solution.
    numbers: Vec<usize>,
    solver: Solver,
    is_minimal: bool,
}

impl Solutions {
    /// The stable models.
    pub fn models(program: Program, extensions: &Extensions, bounds: Bounds) -> Result<Solutions, Failure> {
        let is_shown = |pred: &PredId| program[*pred].origin == Origin::Source && !extensions.hidden.contains(pred);
        let shown: Vec<PredId> = program.ids().filter(is_shown).collect();
        let functors = shown.iter().map(|pred| program[*pred].functor).collect();
        let residue = ground::ground(program, &Job { shown: &shown, goal: None, extensions, bounds })?;
        Ok(Solutions::new(residue, functors, false))
    }

    /// The least sets of abducibles that give some stable model in which every query has an answer.
    pub fn explanations(mut program: Program, extensions: &Extensions, bounds: Bounds) -> Result<Solutions, Failure> {
        let mut all = Clause { head: Vec::new(), body: Vec::new(), names: Vec::new(), span: Span::default() };
        for Query { pred, span, .. } in program.queries.clone() {
            let closed = |clause: &Clause| Clause { head: Vec::new(), ..clause.clone() }.tidied();
            let clauses = program[pred].clauses.iter().map(closed).collect();
            let goal = Goal::Call(Atom { pred: add_goal(&mut program, 0, clauses, span), args: Vec::new() });
            all.body.push(Literal::new(goal, span));
            all.span = span;
        }
        let span = all.span;
        let goal = Some(add_goal(&mut program, 0, vec![all], span));
        let functors = extensions.abducibles.iter().map(|pred| program[*pred].functor).collect();
        let residue = ground::ground(program, &Job { shown: &[], goal, extensions, bounds })?;
        Ok(Solutions::new(residue, functors, true))
    }

    fn new(residue: Residue, shown: FxHashSet<Functor>, is_minimal: bool) -> Solutions {
        let Residue { facts, atoms, rules, constraints, goal } = residue;
        let denied = constraints.iter().filter_map(|(value, _)| value.number()).collect();
        let mut solver = Solver::new(atoms.len(), rules, &denied);
        let violated = constraints.iter().find(|(value, _)| *value == Value::True).map(|(_, span)| *span);
        if violated.is_some() || goal != Value::True {
            solver.require_any(goal.number().filter(|_| violated.is_none()));
        }
        let is_shown = |(_, atom): &(usize, Term)| atom.functor().is_some_and(|functor| shown.contains(&functor));
        let (numbers, mut atoms): (Vec<usize>, Vec<Term>) = atoms.into_iter().enumerate().filter(is_shown).unzip();
        // Answers with variables can overlap.
        atoms.extend(facts.into_iter().unique());
        Solutions { atoms, violated, numbers, solver, is_minimal }
    }
}

impl Iterator for Solutions {
    type Item = Vec<usize>;

    fn next(&mut self) -> Option<Vec<usize>> {
        let model = if self.is_minimal { self.solver.next_minimal(&self.numbers) } else { self.solver.next_model() }?;
        let holds = |place: &usize| self.numbers.get(*place).is_none_or(|number| model[*number]);
        Some((0..self.atoms.len()).filter(holds).collect())
    }
}
