//! Types for all of some predicates, declared or not. Lists and numerals need no declaration.

use indexmap::IndexSet;

use super::check::{self, Strictness};
use crate::ir::types::{Definition, Types};
use crate::ir::{Functor, PredId, Program, Shape, Span, Term, Terms, deep};

/// The types of some predicates, with all that they call, if every term in their clauses then has one.
pub fn infer(program: &Program, preds: &[PredId]) -> Option<Types> {
    let mut types = match &program.types {
        Some(types) if types.universe.is_some() => return None,
        Some(types) => types.declarations(),
        None => Types::default(),
    };
    let (element, numeral) = (Term::var(0), Term::atom("numeral"));
    let list = Term::apply("list", [element.clone()]);
    add(&mut types, &list, [Term::nil(), Term::list([element], list.clone())]);
    if let Some(zero) = preds.iter().find_map(|pred| zero_of(program, *pred)) {
        add(&mut types, &numeral, [zero, Term::apply("s", [numeral.clone()])]);
    }
    let (mut part, mut problems) = (program.clone(), Vec::new());
    for pred in program.ids().filter(|pred| !preds.contains(pred)) {
        (part[pred].facts, part[pred].clauses) = Default::default();
    }
    let findings = check::check(&mut types, &part, Strictness::Strict, &mut problems);
    types.inferred.values_mut().for_each(|args| *args = generic(args));
    (types.is_tight && problems.is_empty() && !findings.mixes_numbers).then_some(types)
}

/// Adds a type, unless the program has its name or one of its constructors.
fn add(types: &mut Types, name: &Term, constructors: [Term; 2]) {
    let is_new = constructors.iter().filter_map(Shape::of).all(|shape| types.owners(&shape).next().is_none());
    if let Some(functor) = name.functor().filter(|_| is_new) {
        types
            .definitions
            .entry(functor)
            .or_insert(Definition { constructors: constructors.into(), span: Span::default() });
    }
}

/// A constant that one clause of a predicate has where another has `s(_)`.
fn zero_of(program: &Program, pred: PredId) -> Option<Term> {
    let column = |place: usize| program[pred].clauses.iter().map(move |clause| &clause.head[place]);
    let has_successor = |place: &usize| column(*place).any(|arg| arg.functor() == Some(Functor::new("s", 1)));
    let mut args = (0..program[pred].functor.arity).filter(has_successor).flat_map(column);
    args.find(|arg| arg.is_ground() && arg.args().is_empty()).cloned()
}

/// The types of a helper's arguments, with variables for the parameters of the clause that it was checked in.
fn generic(args: &Vec<Term>) -> Vec<Term> {
    fn opened(name: &Term, parameters: &mut IndexSet<Term>) -> Term {
        match name.name() {
            Some(head) => Term::apply(head, name.args().iter().map(|arg| deep(|| opened(arg, parameters)))),
            None => Term::var(parameters.insert_full(name.clone()).0 as u32),
        }
    }
    let mut parameters = IndexSet::new();
    args.map_terms(&mut |name| opened(name, &mut parameters))
}
