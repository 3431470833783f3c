//! Marking the literals that a definition started with, while it is unfolded. Folding those can make a loop.
//!
//! The mark is a bit of the file number in a literal's span, so every rule passes it on without knowing of it.

use crate::ir::{Clause, Literal, Span};

const MARK: u32 = 1 << 31;

pub fn is_inherited(literal: &Literal) -> bool {
    literal.goal.atom().is_some() && literal.span.file & MARK != 0
}

/// The span with the mark, or without.
pub fn mark(span: Span, is_inherited: bool) -> Span {
    Span { file: if is_inherited { span.file | MARK } else { span.file & !MARK }, ..span }
}

/// The clause with the mark on all its literals, or on none.
pub fn marked(clause: &Clause, is_inherited: bool) -> Clause {
    let literal = |Literal { goal, span, .. }: &Literal| Literal::new(goal.clone(), mark(*span, is_inherited));
    Clause { body: clause.body.iter().map(literal).collect(), ..clause.clone() }
}
