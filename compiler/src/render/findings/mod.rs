//! The wording of what the analyses, the passes and the runtime find.

mod cell;
pub mod check;
pub mod diagnosis;
pub mod extension;
pub mod nwi;
pub mod purity;
pub mod residue;
pub mod run;
pub mod script;
pub mod transaction;
