//! Programs and answers as text.

pub mod answer;
pub mod clause;
pub mod completion;
pub mod graph;
pub mod html;
pub mod picture;
pub mod schemes;
pub mod source;
pub mod swi;
pub mod trace;
