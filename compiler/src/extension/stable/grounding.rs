//! From a program to its residual program: first the predicates that cannot be undefined, then the others.

use obvert_runtime::unstable::Budget;

use super::failure::GroundingFailure;
use super::grounder::Grounder;
use super::questions::add_questions;
use super::range;
use super::residual::ResidualProgram;
use crate::analysis::dependency::{Components, reachable};
use crate::analysis::loops::{can_be_undefined, negative_loop};
use crate::backend::machine::Runnable;
use crate::extension::Extensions;
use crate::extension::predicates::{store, values};
use crate::ir::{Origin, PredId, Program, Relation, Request, Semantics, Sequencing, Term};

/// How often the universe may grow by the terms of assumed atoms before it counts as infinite. Each round grounds the
/// program again, over a larger universe.
const MOST_ROUNDS: usize = 4;

/// What to ground.
pub struct GroundingTask<'a> {
    /// The predicates whose atoms are all wanted.
    pub shown: &'a [PredId],
    /// An atom that is to be true.
    pub goal: Option<PredId>,
    pub extensions: &'a Extensions,
    /// The most symbols in the ground atoms and rules.
    pub max_size: usize,
}

pub fn ground(
    mut program: Program,
    task: &GroundingTask,
    budget: &mut Budget,
) -> Result<ResidualProgram, GroundingFailure> {
    let (is_open, mut roots) = prepare(&mut program);
    let Extensions { abducibles, hidden, constraints, .. } = task.extensions;
    // A cycle through negation can rule out a model, whether or not anything calls it.
    roots.retain(|pred| ![abducibles, hidden, task.shown].iter().any(|preds| preds.contains(pred)));
    let universe = (!abducibles.is_empty()).then(|| range::written_terms(&program));
    let (open, settled): (Vec<PredId>, Vec<PredId>) = task.shown.iter().partition(|pred| is_open[pred.index()]);
    let (facts, size_left) = settle(&mut program, &settled, task.max_size, budget)?;

    let mut asked = reachable(&program, open.iter().chain(&roots).chain(constraints).copied().chain(task.goal));
    asked.retain(|pred| !program[*pred].is_sequential());
    let (goal, schemas) = add_questions(&mut program, &asked, |pred| is_open[pred.index()]);
    let runnable = Runnable::as_it_is(program);
    let mut grounder = Grounder::new(&runnable, goal, &schemas, size_left, budget);
    grounder.universe = universe;
    let mut rounds = 0;
    loop {
        let mut residual = grounder.round(&open, &roots, constraints, task.goal)?;
        residual.facts.extend(facts.iter().cloned());
        // A variable that ranged over the universe must also meet the terms that the rules built.
        let (Some(span), Some(universe)) = (grounder.ranged, &mut grounder.universe) else { return Ok(residual) };
        let is_assumed =
            |atom: &&Term| abducibles.iter().any(|pred| atom.functor() == Some(runnable.program[*pred].functor));
        let known = universe.len();
        residual
            .atoms
            .iter()
            .filter(is_assumed)
            .flat_map(Term::args)
            .for_each(|term| range::add_subterms(universe, term));
        rounds += 1;
        if universe.len() == known {
            return Ok(residual);
        } else if rounds == MOST_ROUNDS {
            return Err(GroundingFailure::Infinite(span));
        }
    }
}

/// Lists predicates that cannot be undefined, and puts their answers in place of their rules. The
/// other rules then look an atom up, where they would derive it again for each instance. Gives those answers, and
/// what is left of the size.
fn settle(
    program: &mut Program,
    preds: &[PredId],
    max_size: usize,
    budget: &mut Budget,
) -> Result<(Vec<Term>, usize), GroundingFailure> {
    let mut asking = program.clone();
    let (goal, _) = add_questions(&mut asking, preds, |_| false);
    let runnable = Runnable::as_it_is(asking);
    let (mut grounder, mut facts) = (Grounder::new(&runnable, goal, &[], max_size, budget), Vec::new());
    for &pred in preds {
        let (own, mut rows) = (grounder.facts(pred)?, Relation::new(program[pred].functor.arity));
        for fact in &own {
            rows.insert(&values(&mut program.constants, fact.args()));
        }
        // An aggregate counts its proofs, which the rows do not have.
        if program[pred].sequencing == Sequencing::Free && program[pred].primitive.is_none() {
            store(program, pred, rows);
        }
        facts.extend(own);
    }
    Ok((facts, grounder.size_left))
}

/// Tables the user's recursion. Gives whether each predicate can be undefined, and the user's
/// predicates on cycles through negation.
fn prepare(program: &mut Program) -> (Vec<bool>, Vec<PredId>) {
    program.semantics = Semantics::WellFounded;
    let components = Components::of(program);
    let (is_open, mut cyclic) = (can_be_undefined(program, &components), Vec::new());
    for members in components.lowest_first() {
        let is_cyclic = negative_loop(program, &components, &members).is_some();
        for pred in members {
            if program[pred].origin == Origin::Source && components.is_recursive(pred) {
                program[pred].request = Some(Request::Table);
                cyclic.extend(is_cyclic.then_some(pred));
            }
        }
    }
    (is_open, cyclic)
}
