//! The names of classical literals: `-p(X)` is an atom of a predicate of its own, named `'-p'`.

use super::{Functor, Symbol, Term};

fn is_word(name: &str) -> bool {
    name.starts_with(char::is_alphanumeric)
}

/// `p`, given `'-p'`.
pub fn positive(name: Symbol) -> Option<Symbol> {
    name.as_str().strip_prefix('-').filter(|rest| is_word(rest)).map(Symbol::new)
}

/// `'-p'` for `p`, and the reverse.
pub fn complement(Functor { name, arity }: Functor) -> Functor {
    Functor { name: positive(name).unwrap_or_else(|| Symbol::new(&format!("-{name}"))), arity }
}

/// `'-p'(X)`, given `-p(X)`.
pub fn renamed(literal: &Term) -> Option<Term> {
    let Some(("-", [atom])) = literal.parts() else { return None };
    let functor = atom.functor().filter(|functor| is_word(functor.name.as_str()))?;
    Some(Term::apply(complement(functor).name, atom.args().iter().cloned()))
}

/// Renames the head of a clause, if that is negative.
pub fn rename_head(clause: &mut Term) {
    let new = match clause.parts() {
        Some((":-", [head, body])) => renamed(head).map(|head| Term::apply(":-", [head, body.clone()])),
        _ => renamed(clause),
    };
    if let Some(new) = new {
        *clause = new;
    }
}
