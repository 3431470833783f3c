//! Ground facts as rows of numbered terms.

mod constants;
mod derived;
mod rows;

pub use constants::{Constants, Numbering, Value};
pub(crate) use derived::{Derived, Shared, Verdict};
pub use rows::{Columns, Relation};
