//! Deciding that a goal has no answer, or finding a small one, where a search alone would go on for ever.
//!
//! `search` looks for a derivation by induction, and `kernel` checks it. `enumeration` tries the values of the goal's
//! variables by size. `inquiry` gives both a share of a query's steps, and `verdict` and `difference` are the questions
//! of `obvert prove` and `obvert diff`.

pub mod difference;
mod enumeration;
mod inquiry;
pub mod kernel;
mod pace;
mod search;
mod shapes;
mod testing;
mod trim;
pub mod verdict;

use std::rc::Rc;

pub use inquiry::{Inquiry, Subject};
pub use trim::trimmed;

use crate::ir::{Atom, Goal, PredId, Program, Region};
use kernel::{Flaw, Proved, Theory, check};
use pace::Task;
use search::{Care, Prover};

/// The conjunction whose instances are the answers to a goal within a region.
fn claim(goal: fn(Atom) -> Goal, pred: PredId, Region { pattern, constraints }: Region) -> Vec<Goal> {
    [goal(Atom { pred, args: pattern })].into_iter().chain(constraints.into_iter().map(Goal::Constraint)).collect()
}

/// Starts to prove that no instance of any of these conjunctions is true or undefined.
fn induction(program: &Program, claims: Vec<Vec<Goal>>) -> Task<Proved> {
    let roots: Vec<PredId> = claims.iter().flatten().filter_map(Goal::atom).map(|atom| atom.pred).collect();
    let theory = Rc::new(Theory::new(program.clone(), &roots));
    Task::new(|pace| async move {
        let derive = async |care: Care| Prover::new(theory.clone(), pace.clone(), care).derive(&claims).await;
        match check(&theory, &claims, derive(Care::Usual).await?) {
            Err(Flaw::IllTyped) => check(&theory, &claims, derive(Care::Typed).await?).ok(),
            verdict => verdict.ok(),
        }
    })
}

#[cfg(test)]
mod tests;
