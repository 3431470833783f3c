//! What a program becomes: code for one of the engines, or text for a person or for another system.

pub mod bcn;
pub mod completion;
pub mod edit;
pub mod listing;
pub mod machine;
pub mod source;
pub mod sql;
pub mod swi;
