//! Finding the goals with no logical reading that a predicate depends on.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::dependency::closure;
use crate::ir::{Functor, Goal, Literal, Origin, PredId, Program, Span};

/// A goal with no logical reading.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Impurity {
    /// Its name and arity.
    pub functor: Functor,
    /// Where it stands.
    pub span: Span,
}

/// The impure goals in a predicate's own clauses. What `call/N` meets is only known when it runs.
pub fn own(program: &Program, pred: PredId) -> impl Iterator<Item = Impurity> {
    let literals = program[pred].clauses.iter().flat_map(|clause| &clause.body);
    literals.filter(move |_| program[pred].origin != Origin::Meta && program[pred].primitive.is_none()).filter_map(
        |literal| match literal.goal {
            Goal::Impure(functor) => Some(Impurity { functor, span: literal.span }),
            _ => None,
        },
    )
}

fn dependencies(program: &Program, pred: PredId) -> impl Iterator<Item = PredId> {
    program[pred].callees().chain(program[pred].dual).filter(move |_| program[pred].origin != Origin::Meta)
}

/// The impure goals that a predicate depends on.
pub fn reached(program: &Program, root: PredId) -> IndexSet<Impurity> {
    closure(program, [root], |pred| dependencies(program, pred))
        .into_iter()
        .flat_map(|pred| own(program, pred))
        .collect()
}

/// The predicates that depend on an impure goal, oldest first.
pub fn tainted(program: &Program) -> Vec<PredId> {
    let impure: Vec<PredId> = program.ids().filter(|pred| own(program, *pred).next().is_some()).collect();
    let mut callers: FxHashMap<PredId, Vec<PredId>> = FxHashMap::default();
    for pred in program.ids().filter(|_| !impure.is_empty()) {
        dependencies(program, pred).for_each(|callee| callers.entry(callee).or_default().push(pred));
    }
    closure(program, impure, |pred| callers.remove(&pred).unwrap_or_default())
}

/// The calls of primitives that some predicates depend on, for what works on clauses alone.
pub fn primitives(program: &Program, roots: impl IntoIterator<Item = PredId>) -> IndexSet<Impurity> {
    let is_plain = |pred: PredId| program[pred].primitive.is_none();
    let reached = closure(program, roots, |pred| dependencies(program, pred).filter(move |_| is_plain(pred)));
    let callers = reached.into_iter().filter(|pred| is_plain(*pred) && program[*pred].origin != Origin::Meta);
    let literals = callers.flat_map(|pred| program[pred].clauses.iter().flat_map(|clause| &clause.body));
    let call = |literal: &Literal| {
        let pred = literal.goal.atom().map(|atom| atom.pred).filter(|pred| !is_plain(*pred))?;
        Some(Impurity { functor: program.written_as(pred), span: literal.span })
    };
    literals.filter_map(call).collect()
}
