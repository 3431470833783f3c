//! The work that several commands share, with its output.

pub mod request;
pub mod search;
pub mod solutions;
pub mod transaction;
