//! A direct path for flat ground facts such as `edge(1,2).`
//!
//! Data files hold millions of them, so they go from text to term with no tokens between. At the first sign of anything
//! else this gives up, and the sentence is read again in the usual way.

use smallvec::SmallVec;

use super::dialect::Dialect;
use super::lexer::{Lexer, Lexical};
use super::number::negated;
use super::sentence::Sentence;
use crate::ir::Term;

/// Reads a flat ground fact. If there is none, the lexer is of no further use.
pub(super) fn flat_fact(lexer: &mut Lexer, dialect: &Dialect) -> Option<Sentence> {
    lexer.skip_layout();
    let start = lexer.at;
    lexer.byte(0).filter(u8::is_ascii_lowercase)?;
    let name = lexer.word();
    let mut args = SmallVec::<[Term; 8]>::new();
    while lexer.accept(if args.is_empty() { b'(' } else { b',' }) {
        lexer.skip_layout();
        args.push(constant(lexer, dialect)?);
    }
    let closed = !args.is_empty() && lexer.accept(b')');
    let span = lexer.span_from(start);
    let is_fact = closed && lexer.at_full_stop() && lexer.accept(b'.') && lexer.error.is_none();
    is_fact.then(|| Sentence { term: Term::apply(name, args.drain(..)), layout: span.into(), variables: Vec::new() })
}

#[inline]
fn constant(lexer: &mut Lexer, dialect: &Dialect) -> Option<Term> {
    match lexer.byte(0)? {
        b'a'..=b'z' => Some(Term::Atom(lexer.word())),
        b'\'' => lexer.quoted('\'').map(Term::Atom),
        b'"' => lexer.quoted('"').map(|text| dialect.double_quotes.term(text)),
        _ => {
            let negative = lexer.accept(b'-');
            lexer.byte(0).filter(u8::is_ascii_digit)?;
            let Lexical::Number(number) = lexer.number() else { return None };
            Some(if negative { negated(&number) } else { number })
        }
    }
}
