//! What the commands print for a person to read: findings, explanations, pictures and pages.

mod derivation;
pub mod explanation;
pub mod extension;
pub mod findings;
pub mod graph;
pub mod html;
mod outline;
pub mod picture;
pub mod schemes;
mod svg;
pub mod trace;
pub mod tree;
pub mod verdict;
