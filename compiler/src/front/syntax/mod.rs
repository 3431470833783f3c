//! Text to terms and back, in the syntax of SWI-Prolog.
//!
//! A [`Reader`] takes one sentence at a time through four steps:
//!
//! 1. `lexer` cuts the text into lexemes, up to the full stop;
//! 2. `token` matches the brackets, and decides which names are operators where they stand;
//! 3. `grammar` parses the tokens, and
//! 4. `precedence` turns each run of operators and operands into a tree.
//!
//! Flat ground facts skip all four, in `fact`. `scasp` takes the keyword off a directive of s(CASP) before the second.
//! Where a step fails, `mistake` works out what the author probably meant, and `message` words it.

mod chars;
mod dialect;
mod error;
mod fact;
mod grammar;
mod lexer;
mod message;
mod mistake;
mod number;
mod operators;
mod precedence;
mod printer;
mod quote;
mod reader;
mod recent;
mod scasp;
mod sentence;
#[cfg(test)]
mod tests;
mod token;
mod transient;

pub use chars::{atom_text, name_text};
pub use dialect::{Dialect, DoubleQuotes};
pub use operators::MAX_PRIORITY;
pub use operators::{Fixity, Operators};
pub use printer::{Printer, push_full_stop};
pub use reader::{Reader, read_goal, read_transient_goal, sentence_length};
pub use sentence::{Layout, Sentence, Variable};
