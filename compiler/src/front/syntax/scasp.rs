//! The directives of s(CASP), which are read as directives of ours.
//!
//! ```text
//! #include 'roles.pl'.               :- include('roles.pl').
//! #pred p(X) :: '@(X) is a thing'.   :- '#pred'(::(p(X), '@(X) is a thing')).
//! ```
//!
//! s(CASP) has operators for them. Here those would change how other sentences are read, so the keyword is taken off
//! before the rest is parsed, and `::` is an operator only in that rest.

use super::dialect::{Dialect, DoubleQuotes};
use super::lexer::{Lexeme, Lexical};
use super::operators::{Fixity, Operator, Operators, Specifier};
use super::sentence::{Layout, Sentence};
use crate::ir::{Span, Term};

/// The two lexemes that open such a directive: `#` and a word, or `:-` and a word as in SWI-Prolog's s(CASP).
#[derive(Clone, Copy)]
pub(super) struct Keyword {
    /// The directive that it is read as.
    name: &'static str,
    span: Span,
}

fn word(lexeme: &Lexeme) -> Option<&'static str> {
    if let Lexical::Name(name) = lexeme.kind { Some(name.as_str()) } else { None }
}

/// Whether a lexeme is the `::` before a template.
pub(super) fn is_template_sign(lexeme: &Lexeme) -> bool {
    word(lexeme) == Some("::")
}

impl Keyword {
    /// Takes it off the front of a sentence, if it is there.
    pub fn take(lexemes: &mut Vec<Lexeme>, operators: &Operators) -> Option<Keyword> {
        let [sign, keyword, rest @ ..] = &lexemes[..] else { return None };
        let is_plain = |name: &str| operators.definitions(name.into()).priority().is_none();
        let is_operand = |name: &str| operators.get(name.into(), Fixity::Infix).is_none();
        let name = match (word(sign)?, word(keyword)?) {
            ("#", _) if !is_plain("#") => return None,
            ("#", name @ ("include" | "table" | "dynamic" | "discontiguous")) => name,
            ("#", "abducible") => "#abducible",
            ("#", "pred") => "#pred",
            ("#", "show") => "#show",
            (":-", "pred") if ends_with_template(rest) => "#pred",
            (":-", "show") if is_plain("show") && rest.first().and_then(word).is_some_and(is_operand) => "#show",
            _ => return None,
        };
        let span = sign.span.to(keyword.span);
        lexemes.drain(..2);
        Some(Keyword { name, span })
    }

    /// How the rest of the sentence is read.
    pub fn dialect(self, outer: &Dialect) -> Dialect {
        let mut dialect = outer.clone();
        if self.name == "#pred" {
            dialect.operators.define("::".into(), Operator { priority: 950, specifier: Specifier::Xfx });
        } else if self.name == "include" {
            dialect.double_quotes = DoubleQuotes::String;
        }
        dialect
    }

    /// The directive with this argument.
    pub fn directive(self, Sentence { term, layout, variables }: Sentence) -> Sentence {
        let span = self.span.to(layout.span);
        let layout = Layout::new(span, [Layout::new(span, [layout])]);
        Sentence { term: Term::apply(":-", [Term::apply(self.name, [term])]), layout, variables }
    }
}

fn ends_with_template(lexemes: &[Lexeme]) -> bool {
    let [.., sign, text, _] = lexemes else { return false };
    is_template_sign(sign) && matches!(text.kind, Lexical::QuotedName(_) | Lexical::DoubleQuoted(_))
}
