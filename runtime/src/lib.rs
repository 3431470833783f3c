//! The runtime of obvert: terms, the constraint solver and the machine.

mod arithmetic;
mod bcn;
mod code;
mod fault;
mod heap;
mod machine;
mod program;
mod search;
mod solver;
mod span;
mod table;
mod tabling;
mod term;

pub use search::Truth;
pub use term::{Compound, Symbol, Term, Var};

/// What the compiler needs beyond the public API. Any release may change it.
#[doc(hidden)]
pub mod unstable {
    pub use crate::arithmetic::*;
    pub use crate::bcn::{Disjunct, Factor, Scheme, Schemes};
    pub use crate::code::{Code, Mode, Style, components, open_negations};
    pub use crate::fault::*;
    pub use crate::program::*;
    pub use crate::search::{End, Event, Search};
    pub use crate::solver::*;
    pub use crate::span::Span;
    pub use crate::table::*;
    pub use crate::tabling::Tables;
    pub use crate::term::{Functor, Shape, Terms, VarSet, deep};
}
