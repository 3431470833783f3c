//! Changing files safely.

pub mod lock;
pub mod replace;
