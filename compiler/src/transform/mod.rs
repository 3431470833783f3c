//! From a normal program to a positive one, by the rules in section 3 of the paper on framed normal programs. Each
//! keeps what is true, what is false and what is undefined.
//!
//! `driver` has the order of the passes. They apply the `rules`, make the negated predicates `deniable`, and derive the
//! `dual` of each. Deniabilization works on a copy of a predicate's clauses, only to derive its dual from.

mod check;
mod compiled;
mod deniable;
mod driver;
mod dual;
pub mod reason;
mod rules;

pub(crate) use rules::range;
pub mod script;
mod tabling;
mod trace;

pub use compiled::{Compiled, Roots};
pub use driver::transform;
pub use rules::evaluate::MOST_ANSWERS;
pub use tabling::choose_tables;
pub use trace::{Rule, Step, Trace, Tracing};

use crate::ir::PredId;

/// What the result is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    /// To be read, or run elsewhere: every negation that can be removed is.
    Print,
    /// To be run here: a ground negation, and that of a large table, need no dual.
    Run,
}

/// The passes in order, each with what holds after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pass {
    /// Equations and disequations are solved, and tables are chosen.
    Simplify,
    /// Recursion over data is facts.
    Evaluate,
    /// The predicates to be negated have no local variables.
    Deniabilize,
    /// They have duals, and the other clauses call those.
    Negate,
    /// The duals are tidy.
    CleanUp,
}

/// What to transform.
pub struct Job<'a> {
    /// The predicates that must keep their meaning.
    pub roots: &'a [PredId],
    /// Those that must get a dual.
    pub negated: &'a [PredId],
    /// What the result is for.
    pub purpose: Purpose,
    /// What becomes of the `:- dynamic` predicates.
    pub dynamic: Dynamic,
}

/// What the result assumes of a `:- dynamic` predicate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dynamic {
    /// That it keeps the clauses that it has.
    Fixed,
    /// Nothing: no rule looks into it.
    MayChange,
}
