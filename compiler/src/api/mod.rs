//! The public API. A [`Program`] is read once, a [`Goal`] is compiled once on top of it, and a [`Session`] asks that.

mod answer;
mod answers;
mod builder;
mod compilation;
mod engine;
mod error;
mod goal;
mod memory;
mod program;
mod resident;
mod session;
mod sql;
#[doc(hidden)]
pub mod unstable;
mod value;

pub use answer::{Answer, Notation, Written};
pub use answers::Answers;
pub use builder::{Builder, Header};
pub use compilation::Compilation;
pub use engine::Engine;
pub use error::{Error, Message, Place};
pub use goal::Goal;
pub use program::Program;
pub use session::Session;
pub use value::{Value, quote};
