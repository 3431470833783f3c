//! Predicates whose clauses the module's user may change. `dynamic.pl` calls and negates them.

use super::definition::general;
use crate::ir::notation::clause::ClauseWriter;
use crate::ir::{PredId, Symbol};

/// The directive that goes before a predicate's clauses, if it is dynamic.
pub fn declaration(writer: ClauseWriter, pred: PredId) -> String {
    if writer.program[pred].is_dynamic { format!(":- dynamic {}.\n", writer.indicator(pred)) } else { String::new() }
}

/// The facts that tell `tables.pl` whose changes it must follow.
pub fn listing(writer: ClauseWriter, preds: &[PredId]) -> String {
    let dynamic = preds.iter().filter(|pred| writer.program[**pred].is_dynamic);
    let facts = dynamic.map(|pred| format!("obvert_dynamic({}).\n", general(writer, *pred, |_| Symbol::new("_"))));
    facts.collect::<String>() + "obvert_dynamic(_) :- fail.\n"
}
