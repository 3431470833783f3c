//! obvert compiles negation out of logic programs.

#[doc(hidden)]
pub mod diagnostic;
#[doc(hidden)]
pub mod syntax;
