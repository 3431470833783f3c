//! Programs and answers as text.

pub mod answer;
pub mod clause;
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
