//! From text to a normal program.

mod cut;
pub mod diagnostic;
pub mod lint;
pub mod load;
mod loaded;
pub mod lower;
mod lowered;
pub mod syntax;
pub mod types;
mod written;

pub use loaded::Loaded;
pub use lowered::{GoalText, Lints, Lowered};
