//! The rules as they were written, for what has to read them in Prolog's order: the warnings, and the cuts.

mod contradiction;
mod control;
mod grammar;
mod placed;
mod rules;

pub use contradiction::{is_contradictory, is_test};
pub use control::Control;
pub use grammar::body as grammar_body;
pub use placed::{Placed, conjuncts, equation};
pub use rules::{RuleKind, SourcePredicate, SourceRule, SourceRules};
