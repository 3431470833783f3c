//! Programs, explanations and pictures, as the commands print them.

pub mod completion;
pub mod edit;
pub mod explanation;
pub mod extension;
pub mod graph;
pub mod html;
mod outline;
pub mod picture;
pub mod schemes;
pub mod source;
mod svg;
pub mod swi;
pub mod trace;
pub mod tree;
