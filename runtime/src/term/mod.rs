//! Finite trees, as the compiler and the solver see them. The machine has its own, flat, form.

mod compound;
pub(crate) mod numeral;
pub(crate) mod rational;
mod shape;
pub mod span;
mod symbol;
mod transient;
mod variables;

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use dashu_ratio::RBig;
use num_bigint::BigInt;
use ordered_float::OrderedFloat;
use smallvec::SmallVec;

pub use compound::Compound;
pub use shape::Shape;
pub use symbol::{Functor, Symbol, interned};
pub use transient::{TextKind, Transient};
pub use variables::{Terms, VarSet, is_general};

/// Runs one level of a recursion that follows the depth of its input, on more stack if need be.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(128 << 10, 4 << 20, level)
}

/// A variable, numbered within its clause or answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    const UNIVERSAL: u32 = 1 << 31;

    /// A variable that a disequation quantifies. Each disequation numbers its own from zero.
    pub fn universal(number: u32) -> Var {
        Var(Var::UNIVERSAL | number)
    }

    /// Whether the disequation that holds it quantifies it.
    pub fn is_universal(self) -> bool {
        self.0 >= Var::UNIVERSAL
    }

    /// Its number among the variables of its kind, as an index.
    pub fn index(self) -> usize {
        (self.0 & !Var::UNIVERSAL) as usize
    }
}

/// A term. Cloning one is cheap.
#[derive(Clone)]
pub enum Term {
    /// A variable.
    Var(Var),
    /// An atom, such as `a` or `[]`.
    Atom(Symbol),
    /// An integer that fits a word.
    Int(i64),
    /// Any other integer. [`Term::integer`] chooses between the two.
    Big(Arc<BigInt>),
    /// A rational that is no integer. `Term::from` sees to that.
    Rational(Arc<RBig>),
    /// A finite floating-point number.
    Float(OrderedFloat<f64>),
    /// A string in double quotes.
    Str(Symbol),
    /// A name with arguments.
    Compound(Arc<Compound>),
    /// An atom or a string that only a query has.
    Transient(Arc<Transient>),
}

impl PartialEq for Term {
    #[inline]
    fn eq(&self, other: &Term) -> bool {
        match (self, other) {
            (Term::Var(one), Term::Var(other)) => one == other,
            (Term::Atom(one), Term::Atom(other)) | (Term::Str(one), Term::Str(other)) => one == other,
            (Term::Int(one), Term::Int(other)) => one == other,
            (Term::Big(one), Term::Big(other)) => one == other,
            (Term::Rational(one), Term::Rational(other)) => one == other,
            (Term::Float(one), Term::Float(other)) => one == other,
            (Term::Compound(one), Term::Compound(other)) => one == other,
            (Term::Transient(_), _) | (_, Term::Transient(_)) => self.text() == other.text(),
            _ => false,
        }
    }
}

impl Eq for Term {}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        match self {
            Term::Var(var) => state.write_u64(!u64::from(var.0)),
            Term::Atom(name) | Term::Str(name) => name.hash(state),
            Term::Transient(transient) => state.write_u64(Transient::hash(transient)),
            Term::Int(value) => value.hash(state),
            Term::Big(value) => value.hash(state),
            Term::Rational(value) => value.hash(state),
            Term::Float(value) => value.hash(state),
            Term::Compound(compound) => compound.hash(state),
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
        i64::try_from(&value).map_or_else(|_| Term::Big(Arc::new(value)), Term::Int)
    }

    /// A floating-point number. There is one zero: `-0.0` is `0.0`.
    pub fn float(value: f64) -> Term {
        Term::Float(OrderedFloat(value + 0.0))
    }

    /// `name(args...)`, or the atom if there are no arguments.
    pub fn apply(name: impl Into<Symbol>, args: impl IntoIterator<Item = Term>) -> Term {
        let args: SmallVec<[Term; 2]> = args.into_iter().collect();
        if args.is_empty() { Term::atom(name) } else { Term::Compound(Arc::new(Compound::new(name.into(), args))) }
    }

    /// The empty list.
    pub fn nil() -> Term {
        Term::Atom(Symbol::nil())
    }

    /// The list `[items...|tail]`.
    pub fn list(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>, tail: Term) -> Term {
        items.into_iter().rfold(tail, |rest, item| Term::apply(Symbol::cons(), [item, rest]))
    }

    /// The tuple `(a, b, ...)`. One item stands for itself, and none is `true`.
    pub fn tuple(items: impl IntoIterator<Item = Term, IntoIter: DoubleEndedIterator>) -> Term {
        let pair = |rest: Term, item: Term| Term::apply(Symbol::comma(), [item, rest]);
        items.into_iter().rev().reduce(pair).unwrap_or_else(|| Term::atom("true"))
    }

    /// The name of an atom or a compound term.
    pub fn name(&self) -> Option<Symbol> {
        match self {
            Term::Atom(name) => Some(*name),
            Term::Compound(compound) => Some(compound.name()),
            _ => None,
        }
    }

    /// The name and arity of an atom or a compound term.
    pub fn functor(&self) -> Option<Functor> {
        self.name().map(|name| Functor { name, arity: self.args().len() })
    }

    /// The arguments of a compound term; none for any other.
    pub fn args(&self) -> &[Term] {
        match self {
            Term::Compound(compound) => compound.args(),
            _ => &[],
        }
    }

    /// The name and arguments of an atom or a compound term, in a form that `match` can take apart.
    pub fn parts(&self) -> Option<(&'static str, &[Term])> {
        self.name().map(|name| (name.as_str(), self.args()))
    }

    /// The variable, if this is one.
    pub fn as_var(&self) -> Option<Var> {
        match self {
            Term::Var(var) => Some(*var),
            _ => None,
        }
    }

    /// The head and tail of a list cell.
    pub fn as_cons(&self) -> Option<(&Term, &Term)> {
        match self.args() {
            [head, tail] if self.name() == Some(Symbol::cons()) => Some((head, tail)),
            _ => None,
        }
    }

    /// The leading items of a list, and its tail: `[]` for a proper list.
    pub fn list_items(&self) -> (Vec<&Term>, &Term) {
        let (mut items, mut rest) = (Vec::new(), self);
        while let Some((head, tail)) = rest.as_cons() {
            items.push(head);
            rest = tail;
        }
        (items, rest)
    }

    /// Whether this is `[]`.
    pub fn is_nil(&self) -> bool {
        *self == Term::nil()
    }

    /// Whether this is an integer, a rational or a float.
    pub fn is_number(&self) -> bool {
        matches!(self, Term::Int(_) | Term::Big(_) | Term::Rational(_) | Term::Float(_))
    }

    /// Whether no variable occurs in it.
    pub fn is_ground(&self) -> bool {
        match self {
            Term::Var(_) => false,
            Term::Compound(compound) => compound.is_ground(),
            _ => true,
        }
    }

    /// Whether it is ground or a variable.
    pub fn is_flat(&self) -> bool {
        self.is_ground() || self.as_var().is_some()
    }

    /// The number of nodes in the tree, up to two thousand million.
    pub fn size(&self) -> usize {
        match self {
            Term::Compound(compound) => compound.size(),
            _ => 1,
        }
    }
}

/// Canonical notation, without operators. The compiler prints source text.
impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Term::Var(var) if var.is_universal() => write!(f, "*{}", var.index()),
            Term::Var(var) => write!(f, "_{}", var.0),
            Term::Atom(name) => write!(f, "{name}"),
            Term::Int(value) => write!(f, "{value}"),
            Term::Big(value) => write!(f, "{value}"),
            Term::Rational(value) => write!(f, "{}r{}", value.numerator(), value.denominator()),
            Term::Float(value) => write!(f, "{:?}", value.0),
            Term::Str(text) => write!(f, "{:?}", text.as_str()),
            Term::Transient(_) => match self.text() {
                Some((TextKind::Atom, name)) => f.write_str(name),
                other => write!(f, "{:?}", other.map_or("", |(_, text)| text)),
            },
            Term::Compound(compound) => deep(|| {
                let mut tuple = f.debug_tuple(compound.name().as_str());
                compound.args().iter().fold(&mut tuple, |tuple, arg| tuple.field(arg)).finish()
            }),
        }
    }
}
