mod errors;
mod printing;
mod properties;
mod reading;
mod scale;

use super::error::SyntaxError;
use super::{Dialect, Reader, Sentence, read_goal};
use crate::ir::{Symbol, Term, Var};

fn read_all(text: &str, dialect: &mut Dialect) -> Vec<Result<Sentence, SyntaxError>> {
    let mut reader = Reader::new(0, text.to_owned().into());
    std::iter::from_fn(|| reader.next(dialect)).collect()
}

/// The dialect that these directives leave.
fn dialect_after(directives: &str) -> Dialect {
    let mut dialect = Dialect::default();
    assert!(read_all(directives, &mut dialect).iter().all(Result::is_ok), "{directives}");
    dialect
}

fn goal(text: &str) -> Sentence {
    read_goal(0, text, &Dialect::default()).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn term(text: &str) -> Term {
    goal(text).term
}

fn numbered(var: Var) -> Symbol {
    Symbol::new(&format!("_{}", var.0))
}
