//! Ground facts as rows of numbered terms.

mod constants;
mod derived;
mod relation;

pub use constants::{Constants, Numbering, Value};
pub(crate) use derived::{Derived, Shared, Verdict};
pub use relation::{Columns, Relation};
