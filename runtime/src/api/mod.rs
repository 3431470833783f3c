//! The public API: clauses as terms in, answers out.

mod answers;
mod rules;
mod term;

pub use answers::{Answer, Answers};
pub use rules::{Malformed, Rules};
pub use term::{Compound, Term, from_public, to_public};
