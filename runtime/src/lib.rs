//! The runtime of obvert: terms, the constraint solver and the machine.

mod span;
mod term;

pub use term::{Compound, Symbol, Term, Var};

/// What the compiler needs beyond the public API. Any release may change it.
#[doc(hidden)]
pub mod unstable {
    pub use crate::span::Span;
    pub use crate::term::{Functor, deep};
}
