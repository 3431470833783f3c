//! The names of assumptions. Where only some atoms of `p` may be assumed, or `p` has clauses too, the abducible is a
//! predicate of its own, named `'#abducible p'`.

use super::{Symbol, Term};

const PREFIX: &str = "#abducible ";

/// `'#abducible p'`, given `p`.
pub fn name(predicate: Symbol) -> Symbol {
    Symbol::new(&format!("{PREFIX}{predicate}"))
}

/// `p`, given `'#abducible p'`.
pub fn predicate(name: Symbol) -> Option<Symbol> {
    name.as_str().strip_prefix(PREFIX).map(Symbol::new)
}

/// The atom that an assumption makes true. Any other term stays as it is.
pub fn as_written(atom: &Term) -> Term {
    atom.name().and_then(predicate).map_or_else(|| atom.clone(), |name| Term::apply(name, atom.args().iter().cloned()))
}
