//! Whether an update widens a closed signature, which changes what every quantifier ranges over.

use rustc_hash::FxHashSet;

use crate::extension::reach::FactChange;
use crate::ir::{Origin, PredId, Program, Shape, Term, Terms};

/// Whether a new fact holds a symbol that only the call brought into the signature.
pub fn is_widened(program: &Program, call: PredId, changes: &[FactChange]) -> bool {
    let Some(universe) = program.types.as_ref().and_then(|types| types.universe) else { return false };
    let mut written: Vec<Term> = Vec::new();
    for pred in program.ids().filter(|pred| program[*pred].origin != Origin::Meta && program.source_of(*pred) != call) {
        program[pred].clauses.iter().for_each(|clause| clause.for_each_term(&mut |term| written.push(term.clone())));
        let values = program[pred].facts.iter().flat_map(|table| table.iter().flatten());
        written.extend(values.map(|value| program.constants.term(*value)));
    }
    let inserted = changes.iter().filter(|change| change.is_insertion).flat_map(|change| change.args.iter().cloned());
    shapes(inserted.collect())
        .difference(&shapes(written))
        .any(|shape| universe.constructors().any(|(each, _)| each == shape))
}

fn shapes(mut open: Vec<Term>) -> FxHashSet<Shape> {
    let mut seen: FxHashSet<Term> = FxHashSet::default();
    while let Some(term) = open.pop() {
        if seen.insert(term.clone()) {
            open.extend_from_slice(term.args());
        }
    }
    seen.iter().filter_map(Shape::of).collect()
}
