//! The sentences of a program as the reader took them.

use std::sync::Arc;

use crate::front::syntax::{Operators, Sentence};

/// Each sentence with the operators in force after it, in the order of reading.
#[derive(Default)]
pub struct Transcript(pub Vec<(Sentence, Arc<Operators>)>);

impl Transcript {
    pub(super) fn push(&mut self, sentence: &Sentence, operators: &Operators) {
        let is_directive = matches!(sentence.term.parts(), Some((":-", [_])));
        let shared = self.0.last().map(|(_, last)| last).filter(|last| !is_directive || ***last == *operators);
        self.0.push((sentence.clone(), shared.map_or_else(|| Arc::new(operators.clone()), Arc::clone)));
    }
}
