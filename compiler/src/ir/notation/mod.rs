//! Clauses, answers and names as text, for all that print them.

pub mod aggregate;
pub mod answer;
pub mod clause;

use super::classical::positive;
use super::{Functor, Symbol, Term};
use crate::front::syntax::{Operators, Printer, atom_text};
use crate::ir::Var;

/// `name/arity`
pub fn indicator(functor: Functor) -> String {
    format!("{}/{}", atom_text(functor.name), functor.arity)
}

/// `name/arity`, in back quotes.
pub fn quoted(functor: Functor) -> String {
    format!("`{}`", indicator(functor))
}

/// `1 line`, `2 lines`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A ground atom, with classical negation written as `-p`.
pub fn literal(atom: &Term, operators: &Operators, read_by: &Operators) -> String {
    open_literal(atom, &|_| Symbol::new("_"), operators, read_by)
}

/// The same for an atom with variables, or for `not` of one.
pub fn open_literal(atom: &Term, name: &dyn Fn(Var) -> Symbol, operators: &Operators, read_by: &Operators) -> String {
    if let Some(("not", [atom])) = atom.parts() {
        return format!("not {}", open_literal(atom, name, operators, read_by));
    }
    let printer = Printer::new(operators, name).read_by(read_by);
    match atom.name().and_then(positive) {
        Some(name) => format!("-{}", printer.term(&Term::apply(name, atom.args().iter().cloned()), 199)),
        None => printer.term(atom, 999),
    }
}
