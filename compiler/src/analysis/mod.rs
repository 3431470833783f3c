//! Facts about a program that the passes and the commands ask for. Nothing here changes it.

pub mod dependency;
pub mod domain;
mod finite;
pub mod floundering;
mod functional;
pub mod instantiation;
pub mod loops;
pub mod modes;
pub mod purity;
pub mod size;
pub mod strata;
pub mod tabling;
pub mod termination;
