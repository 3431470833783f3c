//! Programs and clauses, as every stage after the reader has them.
//!
//! Terms, goals and clauses are the runtime's, so linking copies nothing. This is where the compiler imports them.

pub mod assumed;
pub mod classical;
pub mod clause;
mod command;
pub mod control;
pub mod invariant;
mod merge;
pub mod notation;
mod primitive;
mod program;
pub mod resolution;
pub mod types;

pub use command::Command;
pub use obvert_runtime::unstable::{
    Advance, Affix, Aggregate, Atom, Best, Bindings, Blocked, Builtin, Cause, Clause, Columns, Comparison, Complement,
    Condition, Constraint, Constructors, Control, Decision, Determinism, Disequation, Extreme, Fault, Fold, Functor,
    Goal, Literal, MOST_ARGUMENTS, Matcher, Mode, Number, Numbering, PredId, Primitive, Procedure, Provenance,
    QualifiedRegion, Ranges, Region, Relation, Shape, Shortcut, Solved, Sort, Span, Symbol, Tabling, Term, Terms, Test,
    TextKind, Type, Uncertainty, Value, Var, VarSet, deep, evaluate, has_witness, interned, is_general,
    is_named_constant, solve, solve_as_set, solve_for_floats,
};
pub use program::{Lack, Origin, Predicate, Program, Query, RefusedCut, Request, Semantics, Sequencing};
