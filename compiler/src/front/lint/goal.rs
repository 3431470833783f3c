//! The control structure of a body, one layer at a time.

use super::rules::Rules;
use crate::front::syntax::Layout;
use crate::ir::{Span, Term, classical};

/// A term with its place. Cloning one is cheap.
#[derive(Clone)]
pub struct Placed {
    pub term: Term,
    pub layout: Layout,
}

impl Placed {
    /// A term whose parts all stand at one place.
    pub fn at(term: Term, span: Span) -> Placed {
        Placed { term, layout: span.into() }
    }

    pub fn apply<const N: usize>(name: &str, args: [Placed; N], span: Span) -> Placed {
        let term = Term::apply(name, args.iter().map(|arg| arg.term.clone()));
        Placed { term, layout: Layout::new(span, args.map(|arg| arg.layout)) }
    }

    pub fn span(&self) -> Span {
        self.layout.span
    }

    pub fn arg(&self, index: usize) -> Placed {
        Placed { term: self.term.args()[index].clone(), layout: self.layout.arg(index).clone() }
    }

    pub fn args(&self) -> impl Iterator<Item = Placed> {
        (0..self.term.args().len()).map(|index| self.arg(index))
    }

    /// The goal with more arguments, as `call/N` makes it.
    pub fn extended(&self, more: &[Term]) -> Placed {
        let mut goal = self.clone();
        while let Some((":", [Term::Atom(_), _])) = goal.term.parts() {
            goal = goal.arg(1);
        }
        match goal.term.name() {
            Some(name) => Placed { term: Term::apply(name, goal.term.args().iter().chain(more).cloned()), ..goal },
            None => Placed::at(Term::apply("call", [&goal.term].into_iter().chain(more).cloned()), goal.span()),
        }
    }
}

impl From<Term> for Placed {
    fn from(term: Term) -> Placed {
        Placed::at(term, Span::default())
    }
}

pub enum Goal {
    And(Placed, Placed),
    Or(Placed, Placed),
    If {
        condition: Placed,
        then: Placed,
        otherwise: Option<Placed>,
    },
    /// A goal that binds nothing outside itself.
    Not(Placed),
    /// A call that runs this goal, and has at most one answer.
    Meta(Placed),
    Call(Placed),
}

impl Rules<'_> {
    /// The outermost layer of a body, without any `call/N` or module round it.
    pub fn goal(&self, body: &Placed) -> Goal {
        let mut goal = body.clone();
        loop {
            let arg = |index| goal.arg(index);
            let is_own = || self.predicate(&goal.term).is_some();
            goal = match goal.term.parts() {
                Some((",", [_, _])) => return Goal::And(arg(0), arg(1)),
                Some((";" | "|", [first, _])) if matches!(first.parts(), Some(("->", [_, _]))) => {
                    return Goal::If { condition: arg(0).arg(0), then: arg(0).arg(1), otherwise: Some(arg(1)) };
                }
                Some((";" | "|", [_, _])) => return Goal::Or(arg(0), arg(1)),
                // Prolog keeps every answer of this condition, as we do.
                Some(("*->", [_, _])) => return Goal::And(arg(0), arg(1)),
                Some(("->", [_, _])) => return Goal::If { condition: arg(0), then: arg(1), otherwise: None },
                Some(("not" | "\\+" | "tnot", [_])) => return Goal::Not(arg(0)),
                Some(("forall", [_, _])) => {
                    let fails = Placed::apply("\\+", [arg(1)], goal.span());
                    return Goal::Not(Placed::apply(",", [arg(0), fails], goal.span()));
                }
                Some(("all", [_, _])) if !is_own() => return Goal::Not(Placed::apply("\\+", [arg(1)], goal.span())),
                Some(("once" | "ignore", [_]) | ("catch", [_, _, _])) if !is_own() => return Goal::Meta(arg(0)),
                Some(("findall" | "bagof" | "setof" | "aggregate_all" | "aggregate", [_, _, _])) if !is_own() => {
                    return Goal::Meta(arg(1));
                }
                Some(("some" | "^", [_, _]) | (":", [Term::Atom(_), _])) if !is_own() => arg(1),
                Some(("call", [inner, more @ ..])) if inner.name().is_some() => arg(0).extended(more),
                Some(("phrase", [inner, list])) if inner.name().is_some() && !is_own() => {
                    arg(0).extended(&[list.clone(), Term::nil()])
                }
                Some(("phrase", [inner, lists @ ..])) if inner.name().is_some() && lists.len() == 2 && !is_own() => {
                    arg(0).extended(lists)
                }
                // A classical literal, or else an update in a transaction.
                Some(("-" | "+", [atom])) if atom.name().is_some() && !is_own() => {
                    let negative = classical::renamed(&goal.term).filter(|term| self.predicate(term).is_some());
                    negative.map_or_else(|| arg(0), |term| Placed { term, ..arg(0) })
                }
                _ => return Goal::Call(goal),
            };
        }
    }

    /// The branches of a disjunction, from the left.
    pub fn branches(&self, body: &Placed) -> Vec<Placed> {
        let (mut found, mut open) = (Vec::new(), vec![body.clone()]);
        while let Some(goal) = open.pop() {
            match self.goal(&goal) {
                Goal::Or(first, other) => open.extend([other, first]),
                _ => found.push(goal),
            }
        }
        found
    }

    /// Visits each call in a body, from the left, and says whether it is negated.
    pub fn for_each_call(&self, body: &Placed, mut visit: impl FnMut(&Placed, bool)) {
        let mut open = vec![(body.clone(), false)];
        while let Some((goal, is_negated)) = open.pop() {
            let same = |goal| (goal, is_negated);
            match self.goal(&goal) {
                Goal::And(first, rest) | Goal::Or(first, rest) => open.extend([rest, first].map(same)),
                Goal::If { condition, then, otherwise } => {
                    open.extend(otherwise.into_iter().chain([then, condition]).map(same));
                }
                Goal::Not(inner) => open.push((inner, true)),
                Goal::Meta(inner) => open.push(same(inner)),
                Goal::Call(call) => visit(&call, is_negated),
            }
        }
    }
}

/// The goals of a conjunction, from the left.
pub fn conjuncts(body: &Term) -> Vec<Term> {
    let (mut found, mut open) = (Vec::new(), vec![body]);
    while let Some(goal) = open.pop() {
        match goal.parts() {
            Some((",", [first, rest])) => open.extend([rest, first]),
            _ => found.push(goal.clone()),
        }
    }
    found
}

pub fn equation(left: &Term, right: &Term) -> Term {
    Term::apply("=", [left.clone(), right.clone()])
}
