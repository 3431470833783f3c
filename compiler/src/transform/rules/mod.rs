//! The transformation rules, one a file.

pub mod bounds;
pub mod cleanup;
pub mod evaluate;
pub mod independent;
pub mod intensional;
pub mod mistyped;
pub mod nwi;
pub mod order;
pub mod range;
pub mod simplify;
pub mod subsume;
pub mod undefined;
pub mod unfold;
