//! The terms of the public API. They cannot change, so they only wrap the runtime's own, which can.

use std::cell::OnceCell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;

use num_bigint::BigInt;
use ordered_float::OrderedFloat;

use crate::term::{self as inner, Functor, Symbol, Var, deep};

/// A term. Cloning one is cheap.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Term {
    /// A variable.
    Var(Var),
    /// An atom, such as `a` or `[]`.
    Atom(Symbol),
    /// An integer that fits a word.
    Int(i64),
    /// Any other integer. [`Term::integer`] chooses between the two.
    Big(Rc<BigInt>),
    /// A finite floating-point number.
    Float(OrderedFloat<f64>),
    /// A string in double quotes.
    Str(Symbol),
    /// A name with arguments.
    Compound(Rc<Compound>),
}

/// A name applied to one or more arguments.
pub struct Compound {
    inner: Arc<inner::Compound>,
    /// Wrapped when they are first asked for.
    args: OnceCell<Box<[Term]>>,
}

/// The public form of a term. It interns a transient atom, and has `rdiv(N, D)` for a rational.
pub fn to_public(term: &inner::Term) -> Term {
    match term {
        inner::Term::Var(var) => Term::Var(*var),
        inner::Term::Atom(name) => Term::Atom(*name),
        inner::Term::Int(value) => Term::Int(*value),
        inner::Term::Big(value) => Term::Big(Rc::new(BigInt::clone(value))),
        inner::Term::Float(value) => Term::Float(*value),
        inner::Term::Rational(_) => to_public(&inner::Term::apply("rdiv", term.as_fraction().into_iter().flatten())),
        inner::Term::Str(text) => Term::Str(*text),
        inner::Term::Transient(_) => to_public(&term.with_symbols(&|_| true)),
        inner::Term::Compound(inner) => {
            Term::Compound(Rc::new(Compound { inner: inner.clone(), args: OnceCell::new() }))
        }
    }
}

/// The runtime's form of a public term.
pub fn from_public(term: &Term) -> inner::Term {
    match term {
        Term::Var(var) => inner::Term::Var(*var),
        Term::Atom(name) => inner::Term::Atom(*name),
        Term::Int(value) => inner::Term::Int(*value),
        Term::Big(value) => inner::Term::integer(BigInt::clone(value)),
        Term::Float(value) => inner::Term::Float(*value),
        Term::Str(text) => inner::Term::Str(*text),
        Term::Compound(compound) => inner::Term::Compound(compound.inner.clone()),
    }
}

impl Compound {
    /// The name.
    pub fn name(&self) -> Symbol {
        self.inner.name()
    }

    /// The arguments.
    pub fn args(&self) -> &[Term] {
        self.args.get_or_init(|| self.inner.args().iter().map(to_public).collect())
    }
}

impl PartialEq for Compound {
    fn eq(&self, other: &Compound) -> bool {
        self.inner == other.inner
    }
}

impl Eq for Compound {}

impl Hash for Compound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.inner.hash(state);
    }
}

/// The derived drop would overflow the stack on a long list.
impl Drop for Compound {
    fn drop(&mut self) {
        if let Some(args) = self.args.take() {
            deep(|| drop(args));
        }
    }
}

impl Term {
    /// The variable with this number.
    pub fn var(number: u32) -> Term {
        Term::Var(Var(number))
    }

    /// The atom with this name.
    pub fn atom(name: impl Into<Symbol>) -> Term {
        Term::Atom(name.into())
    }

    /// An integer of any size.
    pub fn integer(value: BigInt) -> Term {
        to_public(&inner::Term::integer(value))
    }

    /// A floating-point number. There is one zero: `-0.0` is `0.0`.
    pub fn float(value: f64) -> Term {
        to_public(&inner::Term::float(value))
    }

    /// `name(args...)`, or the atom if there are no arguments.
    pub fn apply(name: impl Into<Symbol>, args: impl IntoIterator<Item = Term>) -> Term {
        to_public(&inner::Term::apply(name, args.into_iter().map(|arg| from_public(&arg))))
    }

    /// The empty list.
    pub fn nil() -> Term {
        Term::Atom(Symbol::nil())
    }

    /// The list `[items...|tail]`.
    pub fn list(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>, tail: Term) -> Term {
        to_public(&inner::Term::list(items.into_iter().map(|item| from_public(&item)), from_public(&tail)))
    }

    /// The tuple `(a, b, ...)`. One item stands for itself, and none is `true`.
    pub fn tuple(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        to_public(&inner::Term::tuple(items.into_iter().map(|item| from_public(&item))))
    }

    /// The name of an atom or a compound term.
    pub fn name(&self) -> Option<Symbol> {
        from_public(self).name()
    }

    /// The name and arity of an atom or a compound term.
    pub fn functor(&self) -> Option<Functor> {
        from_public(self).functor()
    }

    /// The arguments of a compound term; none for any other.
    pub fn args(&self) -> &[Term] {
        if let Term::Compound(compound) = self { compound.args() } else { &[] }
    }

    /// The name and arguments of an atom or a compound term, in a form that `match` can take apart.
    pub fn parts(&self) -> Option<(&'static str, &[Term])> {
        self.name().map(|name| (name.as_str(), self.args()))
    }

    /// The variable, if this is one.
    pub fn as_var(&self) -> Option<Var> {
        if let Term::Var(var) = self { Some(*var) } else { None }
    }

    /// The head and tail of a list cell.
    pub fn as_cons(&self) -> Option<(&Term, &Term)> {
        if let Some(("[|]", [head, tail])) = self.parts() { Some((head, tail)) } else { None }
    }

    /// The leading items of a list, and its tail: `[]` for a proper list.
    pub fn list_items(&self) -> (Vec<&Term>, &Term) {
        let cells: Vec<_> = std::iter::successors(self.as_cons(), |(_, tail)| tail.as_cons()).collect();
        (cells.iter().map(|(head, _)| *head).collect(), cells.last().map_or(self, |(_, tail)| tail))
    }

    /// Whether this is `[]`.
    pub fn is_nil(&self) -> bool {
        *self == Term::nil()
    }

    /// Whether this is an integer or a float.
    pub fn is_number(&self) -> bool {
        from_public(self).is_number()
    }

    /// Whether no variable occurs in it.
    pub fn is_ground(&self) -> bool {
        from_public(self).is_ground()
    }

    /// The number of nodes in the tree, up to two thousand million.
    pub fn size(&self) -> usize {
        from_public(self).size()
    }
}

/// Canonical notation, without operators. The compiler prints source text.
impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        from_public(self).fmt(f)
    }
}
