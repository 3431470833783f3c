//! obvert compiles negation out of logic programs.
//!
//! The supported interface is the `obvert` command. The modules here serve it, and any release may
//! change them.

mod analysis;
#[doc(hidden)]
pub mod bcn;
mod classical;
mod clause;
#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod emit;
#[doc(hidden)]
pub mod extension;
#[doc(hidden)]
pub mod inspect;
#[doc(hidden)]
pub mod load;
mod lower;
#[doc(hidden)]
pub mod notation;
#[doc(hidden)]
pub mod nwi;
#[doc(hidden)]
pub mod pipeline;
#[doc(hidden)]
pub mod program;
#[doc(hidden)]
pub mod report;
#[doc(hidden)]
pub mod runnable;
#[doc(hidden)]
pub mod syntax;
#[doc(hidden)]
pub mod transform;
mod types;
