//! Ground facts as rows of numbered terms.
//!
//! A [`Relation`] is searched a row at a time. `keys` and `groups` are for work on batches of rows.

mod constants;
mod derived;
mod groups;
mod keys;
mod packing;
mod rows;
mod slots;

pub use constants::{Constants, Numbering, Value};
pub(crate) use derived::{Derived, Shared, Verdict};
pub(crate) use groups::Groups;
pub(crate) use keys::{KeyNumbers, KeySet, Keys, has_bit};
pub(crate) use packing::Extent;
pub use rows::{Columns, Relation};
pub(crate) use slots::distinct;
