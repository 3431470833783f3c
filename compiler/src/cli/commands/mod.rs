//! One file for each command.

pub mod abduce;
pub mod check;
pub mod compile;
pub mod diagnose;
pub mod diff;
pub mod explain;
pub mod graph;
pub mod models;
pub mod nwi;
pub mod prove;
pub mod run;
pub mod serve;
pub mod stream;
pub mod transform;
pub mod tree;
pub mod update;
