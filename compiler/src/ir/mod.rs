//! Programs and clauses, as every stage after the reader has them.
//!
//! Terms, goals and clauses are the runtime's, so linking copies nothing. This is where the compiler imports them.

pub mod classical;
pub mod clause;
mod command;
pub mod notation;
mod program;
pub mod resolution;
pub mod types;

pub use command::Command;
pub use obvert_runtime::unstable::{
    Advance, Atom, Bindings, Cause, Clause, Columns, Comparison, Condition, Constants, Constraint, Constructors,
    Decision, Disequation, Doubt, Fault, Functor, Goal, Layer, Literal, MOST_ARGUMENTS, Matcher, Mode, Number,
    Numbering, Overlay, PredId, Procedure, Region, Relation, Shape, Shortcut, Solved, Sort, Span, Symbol, Tabling,
    Term, Terms, Test, TextKind, Type, Value, Var, VarSet, deep, evaluate, has_witness, is_general, solve,
};
pub use program::{Lack, Origin, Predicate, Program, Query, Request, Semantics};
