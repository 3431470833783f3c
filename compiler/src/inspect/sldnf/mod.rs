//! SLDNF trees (Lloyd, "Foundations of Logic Programming", section 15).
//!
//! A selected negation keeps its subsidiary tree inside its goal. If that tree has no verdict, the
//! negation stays where it is, and a fair rule goes on with the other literals, which may yet fail.
//! Disequations go to a constraint store; arithmetic, like negation, waits until it is ground.

mod build;
mod node;
mod state;

pub use build::{ComputationRule, tree};
pub use node::{Blockage, BranchEnd, NodeContent, SldnfTree};
