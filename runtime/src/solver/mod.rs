//! Constraints over finite trees with infinitely many symbols: equations, universally quantified
//! disequations, and arithmetic, which `linear` decides where it can.
//!
//! One fact carries most of it. With infinitely many symbols, disequations are independent: some of
//! them are satisfiable together if each is alone, and entail another only if one of them does.
//! `closed` reduces finite signatures to that case.

mod affix;
pub mod arithmetic;
mod bindings;
mod bounds;
mod closed;
mod complement;
mod condition;
mod constraint;
mod constructors;
mod disequation;
pub mod fault;
mod finite;
pub mod graph;
mod linear;
mod meet;
mod membership;
mod meter;
mod numeric;
mod order;
mod projection;
mod region;
mod region_set;
mod sort;
pub(crate) mod standard;
mod type_test;
mod union;
mod witness;

#[cfg(test)]
mod tests;

pub use affix::Affix;
pub use bindings::{Bindings, Matcher};
pub use complement::{Advance, Complement, QualifiedRegion, Uncertainty};
pub use condition::{Blocked, Condition, Decision, Test};
pub use constraint::{Constraint, solve, solve_as_set, solve_for_floats};
pub(crate) use disequation::clash;
pub use disequation::{Disequation, DisequationSet, Solved};
pub(crate) use finite::Labeling;
pub use finite::Ranges;
pub use linear::is_linear;
pub(crate) use linear::numeric_type;
pub(crate) use meter::counted;
pub use meter::metered;
pub(crate) use numeric::is_refuted;
pub use order::contradictory;
pub use region::{NODE_BYTES, Region};
pub use region_set::RegionSet;
pub use sort::{Constructors, Sort};
pub use type_test::Type;
pub use witness::has_witness;
