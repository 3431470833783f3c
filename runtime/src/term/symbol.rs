//! Interned names.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::LazyLock;

use dashmap::DashMap;
use rustc_hash::FxBuildHasher;

/// An interned name: copied, compared and hashed in constant time, and ordered by its text. It is never freed.
#[derive(Clone, Copy)]
pub struct Symbol(&'static Text);

/// A text with its hash.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Text {
    pub hash: u64,
    pub text: Box<str>,
}

impl Text {
    pub fn new(text: &str) -> Text {
        Text { hash: FxBuildHasher.hash_one(text), text: text.into() }
    }
}

/// An entry of the table, which is found by its text.
#[derive(PartialEq, Eq)]
struct Entry(&'static Text);

impl Borrow<str> for Entry {
    fn borrow(&self) -> &str {
        &self.0.text
    }
}

impl Hash for Entry {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.text.hash(state);
    }
}

static TABLE: LazyLock<DashMap<Entry, (), FxBuildHasher>> =
    LazyLock::new(|| DashMap::with_hasher_and_shard_amount(FxBuildHasher, 64));
static CONS: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("[|]"));
static NIL: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("[]"));
static COMMA: LazyLock<Symbol> = LazyLock::new(|| Symbol::new(","));

/// The symbol with this text, if there is one already.
pub fn interned(text: &str) -> Option<Symbol> {
    TABLE.get(text).map(|entry| Symbol(entry.key().0))
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Symbol) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Symbol) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Symbol {
    fn cmp(&self, other: &Symbol) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl Symbol {
    /// The symbol with this text.
    pub fn new(text: &str) -> Symbol {
        interned(text)
            .unwrap_or_else(|| Symbol(TABLE.entry(Entry(Box::leak(Box::new(Text::new(text))))).or_default().key().0))
    }

    /// Its text.
    pub fn as_str(self) -> &'static str {
        &self.0.text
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
