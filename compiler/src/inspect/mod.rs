//! Seeing why: explanations, SLDNF trees and declarative diagnosis, all in the user's own clauses.
//!
//! They work on the normal program, before any transformation. Nothing is recorded while a query
//! runs: the engine is asked afterwards what is true, one call at a time.

mod conjunction;
pub mod diagnose;
mod engine;
pub mod explain;
mod instance;
pub mod nwi;
mod rows;
pub mod sldnf;
mod source;
mod spelling;

pub use source::Source;
