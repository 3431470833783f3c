//! The runtime of obvert: terms, a solver for disequations, and a machine that
//! answers queries with sound negation. It has no parser and does no input or output.
//!
//! Build [`Rules`] from [`Term`]s, and [`solve`](Rules::solve) a goal. The `obvert` crate reads the same from source
//! text, and compiles negation away first.
//!
#![doc = concat!("```\n", include_str!("../examples/rules.rs"), "```")]

mod api;
mod bcn;
mod builtin;
mod ir;
mod machine;
mod parallel;
mod relation;
mod search;
mod sequential;
mod session;
mod solver;
mod tabling;
mod term;

pub use api::{Answer, Answers, Compound, Malformed, Rules, Term};
pub use search::event::Truth;
pub use session::{Cancellation, Limits, Stop};
pub use term::{Functor, Symbol, Var};

/// What the compiler needs beyond the public API. Any release may change it.
#[doc(hidden)]
pub mod unstable {
    pub use crate::api::{from_public, to_public};
    pub use crate::bcn::{Disjunct, Factor, Schemes};
    pub use crate::builtin::{Builtin, Determinism};
    pub use crate::ir::{
        Aggregate, Atom, Best, Clause, Control, Extreme, Fold, Goal, LinkedProgram, Literal, MOST_ARGUMENTS, Mode,
        PredId, Primitive, Procedure, Provenance, Shortcut, Tabling,
    };
    pub use crate::machine::code::{listing, open_negations};
    pub use crate::machine::executable::{Entry, Executable};
    pub use crate::parallel::{for_each_in_parallel, set_threads, threads};
    pub use crate::relation::{Columns, Numbering, Relation, Value};
    pub use crate::search::event::{End, Event};
    pub use crate::session::{Budget, Outcome, Search, Session};

    pub use crate::solver::arithmetic::{Comparison, Formula, Function, Number, Numbers, evaluate, is_named_constant};
    pub use crate::solver::fault::{Cause, Expected, Fault};
    pub use crate::solver::graph::Components;
    pub use crate::solver::{
        Advance, Affix, Bindings, Blocked, Complement, Condition, Constraint, Constructors, Decision, Disequation,
        Matcher, NODE_BYTES, QualifiedRegion, Ranges, Region, Solved, Sort, Test, Type, Uncertainty, has_witness,
        is_linear, metered, solve, solve_as_set, solve_for_floats,
    };
    pub use crate::term::span::Span;
    pub use crate::term::{Functor, Shape, Symbol, Term, Terms, TextKind, Var, VarSet, deep, interned, is_general};
}
