//! Terms with their places in the source, and goals as terms.

use crate::front::lower;
use crate::front::syntax::Layout;
use crate::ir::{Span, Term};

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

    /// The goal with more arguments, as `call/N` makes it, and without its module.
    pub fn extended(&self, more: &[Term]) -> Placed {
        let mut goal = self.clone();
        while let Some((":", [Term::Atom(_), _])) = goal.term.parts() {
            goal = goal.arg(1);
        }
        match lower::extended(&goal.term, more) {
            // The arguments that were written keep their places.
            Some(term) if term.name() == goal.term.name() => Placed { term, ..goal },
            Some(call) => Placed::at(call, goal.span()),
            None => goal,
        }
    }
}

impl From<Term> for Placed {
    fn from(term: Term) -> Placed {
        Placed::at(term, Span::default())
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
