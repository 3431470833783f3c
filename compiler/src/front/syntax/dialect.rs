//! The settings that a program can change while it is being read, and the directives that change them.

use super::error::{BadDeclaration, ErrorKind, SyntaxError};
use super::operators::{MAX_PRIORITY, Operator, Operators, Specifier};
use super::sentence::{Layout, Sentence};
use crate::ir::{Symbol, Term};

/// How text is read. It is carried from file to file, and into queries.
#[derive(Clone, Debug, Default)]
pub struct Dialect {
    /// The operators in force.
    pub operators: Operators,
    /// What text in double quotes stands for.
    pub double_quotes: DoubleQuotes,
}

/// The values of Prolog's `double_quotes` flag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DoubleQuotes {
    /// A list of character codes.
    Codes,
    /// A list of one-character atoms.
    Chars,
    /// An atom.
    Atom,
    /// A string.
    #[default]
    String,
}

impl DoubleQuotes {
    pub(super) fn term(self, text: Symbol) -> Term {
        let chars = text.as_str().chars();
        match self {
            DoubleQuotes::Codes => Term::list(chars.map(|c| Term::Int(u32::from(c).into())), Term::nil()),
            DoubleQuotes::Chars => Term::list(chars.map(|c| Term::atom(&*c.encode_utf8(&mut [0; 4]))), Term::nil()),
            DoubleQuotes::Atom => Term::Atom(text),
            DoubleQuotes::String => Term::Str(text),
        }
    }
}

impl Dialect {
    /// Obeys whatever a directive says about syntax. Other sentences change nothing.
    pub(super) fn obey(&mut self, sentence: &Sentence) -> Result<(), SyntaxError> {
        let body = match sentence.term.parts() {
            Some((":-", [body])) => body,
            // Old Prologs declare operators by queries. One that declares none may ask the program's own `op/3`.
            Some(("?-", [goal])) if let Some(("op", [priority, specifier, names])) = goal.parts() => {
                return self.declare(priority, specifier, names, &sentence.layout).or(Ok(()));
            }
            _ => return Ok(()),
        };
        let mut goals = vec![(body, sentence.layout.arg(0))];
        while let Some((goal, layout)) = goals.pop() {
            match goal.parts() {
                Some((",", [first, rest])) => goals.extend([(rest, layout.arg(1)), (first, layout.arg(0))]),
                Some(("op", [priority, specifier, names])) => self.declare(priority, specifier, names, layout)?,
                Some(("module", [_, exports])) => {
                    let exports = exports.list_items().0.into_iter().rev();
                    let operators = exports.filter(|export| matches!(export.parts(), Some(("op", _))));
                    goals.extend(operators.map(|export| (export, layout.arg(1))));
                }
                Some(("set_prolog_flag", [flag, value])) if matches!(flag.parts(), Some(("double_quotes", []))) => {
                    self.double_quotes = match value.parts() {
                        Some(("codes", [])) => DoubleQuotes::Codes,
                        Some(("chars", [])) => DoubleQuotes::Chars,
                        Some(("atom", [])) => DoubleQuotes::Atom,
                        Some(("string", [])) => DoubleQuotes::String,
                        _ => return Err(bad(layout.arg(1), BadDeclaration::DoubleQuotes)),
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn declare(&mut self, priority: &Term, specifier: &Term, names: &Term, layout: &Layout) -> Result<(), SyntaxError> {
        let priority = match priority {
            Term::Int(priority) if (0..=MAX_PRIORITY.into()).contains(priority) => *priority as u16,
            _ => return Err(bad(layout.arg(0), BadDeclaration::Priority)),
        };
        let specifier = match specifier {
            Term::Atom(name) => Specifier::named(name.as_str()),
            _ => None,
        };
        let specifier = specifier.ok_or_else(|| bad(layout.arg(1), BadDeclaration::Specifier))?;
        let (mut names, last) = unqualified(names).list_items();
        if !last.is_nil() {
            names.push(last);
        }
        for name in names {
            let &Term::Atom(name) = unqualified(name) else { return Err(bad(layout.arg(2), BadDeclaration::Name)) };
            if matches!(name.as_str(), "," | "[]" | "{}" | "[|]") {
                return Err(bad(layout.arg(2), BadDeclaration::Reserved(name)));
            }
            self.operators.define(name, Operator { priority, specifier });
        }
        Ok(())
    }
}

/// `Name`, given `Module:Name`. There is one table for all modules.
fn unqualified(term: &Term) -> &Term {
    match term.parts() {
        Some((":", [_, name])) => name,
        _ => term,
    }
}

fn bad(layout: &Layout, problem: BadDeclaration) -> SyntaxError {
    ErrorKind::Declaration(problem).at(layout.span)
}
