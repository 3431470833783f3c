//! Reading and writing rules as terms, before they are lowered.

use rustc_hash::FxHashSet;

use super::Rewriter;
use crate::front::load::{Definition, Definitions, Unit};
use crate::front::lower::aggregate::FIRST;
use crate::front::syntax::{Layout, Sentence, Variable};
use crate::ir::{Functor, Span, Symbol, Term, deep};

/// The first argument that is a goal. All after it are too.
fn first_goal(term: &Term, definitions: &Definitions) -> Option<usize> {
    match term.functor()?.parts() {
        ("," | ";" | "|" | "->" | "*->", 2) | ("not" | "\\+" | "call", 1) => Some(0),
        ("forall", 2) if !definitions.contains_key(&Functor::new("forall", 2)) => Some(0),
        (FIRST, 2) => Some(1),
        (name @ ("some" | "all" | ":"), 2) if !definitions.contains_key(&Functor::new(name, 2)) => Some(1),
        _ => None,
    }
}

fn leaves<'t>(body: Part<'t>, first_goal: impl Fn(&Term) -> Option<usize>) -> Vec<Part<'t>> {
    let (mut found, mut open) = (Vec::new(), vec![body]);
    while let Some((term, layout)) = open.pop() {
        match first_goal(term) {
            Some(first) => open.extend((first..term.args().len()).rev().map(|at| (&term.args()[at], layout.arg(at)))),
            None => found.push((term, layout)),
        }
    }
    found
}

/// A part of a sentence.
pub type Part<'t> = (&'t Term, &'t Layout);

/// The goals of a body, under any connectives.
pub fn goals<'t>(body: Part<'t>, definitions: &Definitions) -> Vec<Part<'t>> {
    leaves(body, |term| first_goal(term, definitions))
}

/// The conjuncts of a body.
pub fn conjuncts(body: Part<'_>) -> Vec<Part<'_>> {
    leaves(body, |term| matches!(term.parts(), Some((",", [_, _]))).then_some(0))
}

/// A body with some goals replaced. Its shape, and so its layout, stays as it was.
pub fn map_goals(body: &Term, definitions: &Definitions, replace: &impl Fn(&Term) -> Option<Term>) -> Term {
    let (Some(first), Some(name)) = (first_goal(body, definitions), body.name()) else {
        return replace(body).unwrap_or_else(|| body.clone());
    };
    let (data, goals) = body.args().split_at(first);
    deep(|| {
        Term::apply(name, data.iter().cloned().chain(goals.iter().map(|goal| map_goals(goal, definitions, replace))))
    })
}

/// The body of a rule, unless it is a fact or a grammar rule.
pub fn body_of(rule: &Sentence) -> Option<Part<'_>> {
    if let Some((":-", [_, body])) = rule.term.parts() { Some((body, rule.layout.arg(1))) } else { None }
}

/// The head of a rule, or all of a fact.
pub fn head_of(rule: &Sentence) -> &Term {
    if body_of(rule).is_some() { &rule.term.args()[0] } else { &rule.term }
}

/// The conjunction of some goals, which stands at `span`.
pub fn conjunction(goals: Vec<(Term, Layout)>, span: Span) -> (Term, Layout) {
    let pair = |(rest, after): (Term, Layout), (goal, layout): (Term, Layout)| {
        (Term::apply(",", [goal, rest]), Layout::new(span, [layout, after]))
    };
    goals.into_iter().rev().reduce(pair).unwrap_or_else(|| (Term::atom("true"), span.into()))
}

/// `head :- body`, which stands at `span`.
pub fn rule(head: Term, (body, layout): (Term, Layout), variables: Vec<Variable>, span: Span) -> Sentence {
    Sentence { term: Term::apply(":-", [head, body]), layout: Layout::new(span, [span.into(), layout]), variables }
}

/// `p(X1, ..., Xn)`
pub fn general(Functor { name, arity }: Functor) -> Term {
    Term::apply(name, (0..arity as u32).map(Term::var))
}

/// `not p(X1, ..., Xn)`
pub fn negated(functor: Functor) -> Term {
    Term::apply("not", [general(functor)])
}

/// A conjunction of goals over `X1, ..., Xn` that is not in the source.
pub fn made_up(goals: impl IntoIterator<Item = Term>, arity: usize, span: Span) -> Sentence {
    let (term, layout) = conjunction(goals.into_iter().map(|goal| (goal, span.into())).collect(), span);
    let variable = |number: usize| Variable { name: Symbol::new(&format!("X{number}")), spans: Default::default() };
    Sentence { term, layout, variables: (1..=arity).map(variable).collect() }
}

/// The names that a unit defines or calls.
pub struct UsedNames {
    taken: FxHashSet<Symbol>,
    serial: usize,
}

impl UsedNames {
    pub fn of(unit: &Unit) -> UsedNames {
        let sections = unit.sections.iter().map(|section| (&section.definitions, &section.directives));
        let mut taken: FxHashSet<Symbol> = FxHashSet::default();
        for (definitions, directives) in sections.chain([(&unit.definitions, &unit.directives)]) {
            let bodies = definitions.values().flat_map(|definition| &definition.rules).filter_map(body_of);
            let others = directives.iter().chain(&unit.queries).map(|sentence| (&sentence.term, &sentence.layout));
            let called = bodies.chain(others).flat_map(|body| goals(body, definitions));
            // An update or a declaration holds its predicate as an argument.
            taken.extend(called.flat_map(|(goal, _)| goal.args().iter().take(1).chain([goal])).filter_map(Term::name));
            taken.extend(definitions.keys().map(|functor| functor.name));
        }
        UsedNames { taken, serial: 0 }
    }

    /// A predicate that nothing mentions.
    pub fn fresh(&mut self, stem: &str, arity: usize) -> Functor {
        let mut name = Symbol::new(stem);
        while !self.taken.insert(name) {
            self.serial += 1;
            name = Symbol::new(&format!("{stem}_{}", self.serial));
        }
        Functor { name, arity }
    }
}

impl Rewriter<'_> {
    /// The definition of a predicate, which is made if there is none.
    pub(super) fn declare(&mut self, functor: Functor, span: Span) -> &mut Definition {
        self.unit.definitions.entry(functor).or_insert_with(|| Definition::at(span))
    }

    /// Adds `p(X1, ..., Xn) :- body`.
    pub(super) fn define(&mut self, functor: Functor, Sentence { term, layout, variables }: Sentence) {
        let span = layout.span;
        self.declare(functor, span).rules.push(rule(general(functor), (term, layout), variables, span));
    }

    /// A new predicate that no model shows.
    pub(super) fn helper(&mut self, stem: &str, arity: usize) -> Functor {
        let functor = self.names.fresh(stem, arity);
        self.made.hidden.push(functor);
        functor
    }
}
