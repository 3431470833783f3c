//! The outermost layer of a term, which is what indexes and decision trees branch on.

use super::{Functor, Term};

/// A constant, or the functor of a compound term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// An atom, a number or a string.
    Constant(Term),
    /// A name with one or more arguments.
    Compound(Functor),
}

impl Shape {
    /// The shape of any term but a variable.
    pub fn of(term: &Term) -> Option<Shape> {
        match term {
            Term::Var(_) => None,
            Term::Compound(_) => term.functor().map(Shape::Compound),
            _ => Some(Shape::Constant(term.clone())),
        }
    }

    /// The number of arguments.
    pub fn arity(&self) -> usize {
        match self {
            Shape::Constant(_) => 0,
            Shape::Compound(functor) => functor.arity,
        }
    }

    /// The term of this shape whose arguments `arg` gives.
    pub fn filled(&self, arg: impl FnMut(u32) -> Term) -> Term {
        match self {
            Shape::Constant(term) => term.clone(),
            Shape::Compound(functor) => Term::apply(functor.name, (0..functor.arity as u32).map(arg)),
        }
    }
}
