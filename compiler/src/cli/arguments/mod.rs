//! The arguments that several commands take.

pub mod engine;
pub mod input;
pub mod limits;
pub mod output;
