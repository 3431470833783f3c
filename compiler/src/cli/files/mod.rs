//! Changing files safely.

pub mod cause;
pub mod lock;
pub mod replace;
