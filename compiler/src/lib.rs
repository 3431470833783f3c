//! obvert compiles negation out of logic programs, and runs the result.
//!
//! [`Program::parse`] reads source text. [`Program::query`] answers a goal, with constraints where a negation has
//! variables, and [`Program::compile`] gives the positive program as text. The library does no input or output.
//! Turn off the default feature `cli` to leave out the dependencies of the `obvert` command.
//!
#![doc = concat!("```\n", include_str!("../examples/policy.rs"), "```")]

mod analysis;
mod api;
mod backend;
mod extension;
mod front;
mod inspect;
mod ir;
mod render;
mod transform;

pub use api::{Answer, Answers, Compilation, Error, Message, Place, Program, quote};
pub use obvert_runtime::{Cancellation, Compound, Functor, Limits, Stop, Symbol, Term, Truth, Var};

#[doc(hidden)]
pub use api::unstable;
