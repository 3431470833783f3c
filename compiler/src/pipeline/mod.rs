//! The steps that the commands share: from loaded files to a program, and from that to a positive one.

mod compiled;
mod loaded;

pub use compiled::Compiled;
pub use loaded::Loaded;

pub use crate::lower::library_predicates;
