//! Ground facts as rows of numbered terms.

mod constants;
mod relation;

pub use constants::{Constants, Value};
pub use relation::{Columns, Relation};
