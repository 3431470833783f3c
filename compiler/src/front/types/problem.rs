//! What can be wrong with a declaration, or with a program that has some.

use crate::front::diagnostic::Diagnostic;
use crate::front::syntax::{Operators, Printer};
use crate::ir::{Functor, Shape, Span, Symbol, Term};

#[derive(PartialEq)]
pub(super) enum Problem {
    BadSignature {
        span: Span,
    },
    BadType {
        span: Span,
    },
    BadPred {
        span: Span,
    },
    Twice {
        functor: Functor,
        span: Span,
    },
    UnknownType {
        name: Term,
        span: Span,
    },
    EmptyType {
        functor: Functor,
        span: Span,
    },
    NoConstant {
        span: Span,
    },
    OutsideSignature {
        shape: Shape,
        span: Span,
        signature: Span,
    },
    /// A term, or the name of a variable, with the type that it has, if any.
    Mismatch {
        what: Term,
        is_variable: bool,
        found: Option<Term>,
        expected: Term,
        span: Span,
    },
}

fn text(term: &Term) -> String {
    let short = if term.size() > 20 {
        Shape::of(term).map_or_else(Term::nil, |shape| shape.filled(Term::var))
    } else {
        term.clone()
    };
    Printer::new(&Operators::default(), &|_| Symbol::new("_")).term(&short, 999)
}

/// A type variable that stands for any type is kept as a string, and shown bare.
fn type_text(name: &Term) -> String {
    text(name).replace('"', "")
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Diagnostic {
        let malformed = |span: Span, example: &str| {
            Diagnostic::error("this declaration is malformed")
                .label(span, "here")
                .with_help(format!("write it as `{example}`"))
        };
        match problem {
            Problem::BadSignature { span } => malformed(span, ":- signature([0/0, s/1])."),
            Problem::BadType { span } => malformed(span, ":- type list(T) ---> [] ; [T|list(T)].").with_note(
                "the parameters are distinct variables, no other variable occurs, and no constructor comes twice",
            ),
            Problem::BadPred { span } => malformed(span, ":- pred less(nat, nat)."),
            Problem::Twice { functor, span } => {
                Diagnostic::error(format!("`{functor}` is declared twice")).label(span, "this is the second time")
            }
            Problem::UnknownType { name, span } => {
                Diagnostic::error(format!("there is no type `{}`", text(&name))).label(span, "used here").with_help(
                    "declare it with `:- type`; \
                 the built-in types are `int`, `float`, `number`, `atom`, `string` and `any`",
                )
            }
            Problem::EmptyType { functor, span } => {
                Diagnostic::error(format!("the type `{functor}` has no finite term"))
                    .label(span, "each constructor needs another such term")
            }
            Problem::NoConstant { span } => {
                Diagnostic::error("the signature has no constant, so there are no terms").label(span, "declared here")
            }
            Problem::OutsideSignature { shape, span, signature } => {
                let name = match shape {
                    Shape::Constant(term) => format!("{}/0", text(&term)),
                    Shape::Compound(functor) => format!("{}/{}", text(&Term::Atom(functor.name)), functor.arity),
                };
                Diagnostic::error(format!("`{name}` is not in the signature"))
                    .label(span, "used here")
                    .label(signature, "these are the only symbols")
            }
            Problem::Mismatch { what, is_variable, found, expected, span } => {
                let what = what.name().filter(|_| is_variable).map_or_else(|| text(&what), |name| name.to_string());
                let found =
                    found.map_or("no declared type".to_owned(), |found| format!("type `{}`", type_text(&found)));
                Diagnostic::error(format!("`{what}` has {found}, where `{}` is expected", type_text(&expected)))
                    .label(span, "in this")
            }
        }
    }
}
