//! The text of one predicate.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::clause::{self, sentence};
use super::primitive;
use super::sorts::SortNames;
use super::worker::Worker;
use crate::ir::notation::clause::ClauseWriter;
use crate::ir::{Atom, PredId, Symbol, Term, Var};

/// `A1`, `A2` and so on.
pub fn parameter(var: Var) -> Symbol {
    Symbol::new(&format!("A{}", var.0 + 1))
}

/// The most general call of a predicate.
pub fn general(writer: ClauseWriter, pred: PredId, name: fn(Var) -> Symbol) -> String {
    let vars = (0..writer.program[pred].functor.arity as u32).map(Var);
    writer.atom(&Atom { pred, args: vars.clone().map(Term::Var).collect() }, &vars.map(name).collect_vec())
}

/// Its clauses, or the one that calls its worker.
pub fn definition(
    writer: ClauseWriter,
    sorts: &mut SortNames,
    pred: PredId,
    workers: &FxHashMap<PredId, Worker>,
) -> String {
    let predicate = &writer.program[pred];
    if let Some(primitive) = predicate.primitive {
        primitive::definition(writer, pred, primitive)
    } else if let Some(Worker { pred: worker, caller }) = workers.get(&pred) {
        sentence(general(writer, pred, parameter), &[format!("{caller}({})", general(writer, *worker, parameter))])
    } else if predicate.is_empty() && !predicate.is_dynamic {
        sentence(general(writer, pred, |_| Symbol::new("_")), &["fail".to_owned()])
    } else {
        writer.program.all_clauses(pred).iter().map(|each| clause::clause(writer, sorts, pred, each)).collect()
    }
}
