//! From text to a normal program.

pub mod diagnostic;
pub mod lint;
pub mod load;
mod loaded;
pub mod lower;
pub mod syntax;
pub mod types;

pub use loaded::Loaded;
