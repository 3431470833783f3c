//! obvert compiles negation out of logic programs, and runs the result.
//!
//! [`Program::parse`] reads source text. [`Program::query`] answers a goal, with constraints where a negation has
//! variables. [`Program::prepare`] compiles a goal once, for a [`Session`] in each thread to ask with [`Value`]s.
//! [`Program::compile`] gives the positive program as text. The library does no input or output.
//! Turn off the default feature `cli` to leave out the dependencies of the `obvert` command.
//!
#![doc = concat!("```\n", include_str!("../examples/policy.rs"), "```")]

mod analysis;
mod api;
mod backend;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod extension;
mod front;
mod inspect;
mod ir;
mod prove;
mod render;
mod transform;

pub use api::{
    Answer, Answers, Builder, Compilation, Engine, Error, Goal, Header, Message, Notation, Place, Program, Session,
    Value, Written, quote,
};
pub use front::load::{Files, NoFiles};
pub use ir::Semantics;
pub use obvert_runtime::{Cancellation, Compound, Functor, Limits, Stop, Symbol, Term, Truth, Var};

#[doc(hidden)]
pub use api::unstable;
