//! The runtime of obvert: terms, a solver for disequations, and a machine that
//! answers queries with sound negation. It has no parser and does no input or output.
//!
//! Build [`Rules`] from [`Term`]s, and [`solve`](Rules::solve) a goal. The `obvert` crate reads the same from source
//! text, and compiles negation away first.
//!
#![doc = concat!("```\n", include_str!("../examples/rules.rs"), "```")]

mod answers;
mod arithmetic;
mod bcn;
mod budget;
mod code;
mod engine;
mod event;
mod fault;
mod graph;
mod heap;
mod limits;
mod machine;
mod program;
mod rules;
mod search;
mod solver;
mod span;
mod table;
mod tabling;
mod term;

pub use answers::{Answer, Answers};
pub use event::Truth;
pub use limits::{Limits, Stop};
pub use rules::{Malformed, Rules};
pub use term::{Compound, Functor, Symbol, Term, Var};

/// What the compiler needs beyond the public API. Any release may change it.
#[doc(hidden)]
pub mod unstable {
    pub use crate::arithmetic::{Comparison, Number, evaluate};
    pub use crate::bcn::{Disjunct, Factor, Scheme, Schemes};
    pub use crate::budget::Budget;
    pub use crate::code::{Code, Style, open_negations};
    pub use crate::engine::Search;
    pub use crate::event::{End, Event};
    pub use crate::fault::{Cause, Fault};
    pub use crate::graph::Components;
    pub use crate::limits::Bounded;
    pub use crate::program::{
        Atom, Clause, Goal, Literal, MOST_ARGUMENTS, Mode, PredId, Procedure, Program, Shortcut, Tabling,
    };
    pub use crate::solver::{
        Advance, Bindings, Condition, Constraint, Constructors, Decision, Disequation, Doubt, Layer, Matcher, Overlay,
        Region, Solved, Sort, Test, Type, has_witness, solve,
    };
    pub use crate::span::Span;
    pub use crate::table::{Columns, Constants, Relation, Value};
    pub use crate::tabling::Tables;
    pub use crate::term::{Functor, Shape, Terms, VarSet, deep, is_general};
}
