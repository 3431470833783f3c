//! Explanations, SLDNF trees and declarative diagnosis, all in the user's own clauses; the `nwi` question; and the
//! procedures for abduction and for perpetual processes.
//!
//! They work on the normal program, before any transformation. Nothing is recorded while a query
//! runs: the engine is asked afterwards what is true, one call at a time.

mod citation;
mod conjunction;
pub mod diagnose;
mod evaluator;
pub mod explain;
pub(crate) mod goal_writer;
mod instance;
mod interpretation;
pub mod km;
pub mod nwi;
pub mod perpetual;
pub mod sldnf;
mod view;

pub use interpretation::GoalVerdict;
pub use view::ProgramView;
