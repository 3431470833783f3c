//! The standard streams, Ctrl-C and the exit status.

pub mod answers;
pub mod console;
pub mod interrupt;
pub mod json;
pub mod progress;
