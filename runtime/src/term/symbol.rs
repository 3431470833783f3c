//! Interned names.

use std::fmt;
use std::sync::LazyLock;

use internment::Intern;

/// An interned name: copied, compared and hashed in constant time, and ordered by its text.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(Intern<String>);

static CONS: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("[|]"));
static NIL: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("[]"));
static COMMA: LazyLock<Symbol> = LazyLock::new(|| Symbol::new(","));

impl Symbol {
    /// The symbol with this text.
    pub fn new(text: &str) -> Symbol {
        Symbol(Intern::from_ref(text))
    }

    /// Its text.
    pub fn as_str(self) -> &'static str {
        self.0.as_ref()
    }

    /// `[|]`, the name of a list cell.
    pub fn cons() -> Symbol {
        *CONS
    }

    /// `[]`, the empty list.
    pub fn nil() -> Symbol {
        *NIL
    }

    pub(crate) fn comma() -> Symbol {
        *COMMA
    }
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Symbol {
        Symbol::new(text)
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.as_str())
    }
}

/// A name with an arity, as in `member/2`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Functor {
    /// The name.
    pub name: Symbol,
    /// The number of arguments.
    pub arity: usize,
}

impl Functor {
    /// The functor `name/arity`.
    pub fn new(name: impl Into<Symbol>, arity: usize) -> Functor {
        Functor { name: name.into(), arity }
    }

    /// The name and the arity, in a form that `match` can take apart.
    pub fn parts(self) -> (&'static str, usize) {
        (self.name.as_str(), self.arity)
    }
}

impl fmt::Display for Functor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.name, self.arity)
    }
}
