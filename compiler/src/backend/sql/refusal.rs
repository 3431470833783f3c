//! What SQL cannot say, and the words for it.

use super::scalar::Kind;
use crate::front::diagnostic::Diagnostic;
use crate::ir::notation::quoted;
use crate::ir::{Functor, Span, Symbol};

/// Why a clause or an answer has no translation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub(super) cause: Cause,
    /// The goal, or else the clause.
    pub(super) span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    /// Nothing gives this variable a value. A later goal still might.
    Unbound(Symbol),
    /// A term that no cell holds.
    Compound,
    /// A number or a text that no cell holds.
    Constant,
    /// A column would hold both.
    TwoKinds(Kind, Kind),
    NotANumber(Kind),
    NoText(Kind),
    /// The arithmetic raises an error whatever the rows are.
    Faulty,
    Function(Functor),
    Predicate(Functor),
    Exact,
    /// A type test that SQL cannot decide for this kind.
    TypeTest(Kind),
    List,
    Order,
    Undefined,
    /// A loop, where the semantics makes loops undefined.
    Completion,
    Framed(Functor),
    Unstratified,
    /// A recursion that needs its arguments to be given.
    Recursion(Functor),
    /// A recursion that only rounds can run.
    NoView(Functor, Rounds),
    TooLarge,
    Correlated,
    /// The engine would change this name.
    Name(String),
    /// The engine would take two for one.
    SameName(String),
    TableWithClauses(Functor),
    /// An open call would read a cut otherwise.
    Mode,
    /// A cut was read by the rows that a table has today.
    Premise(Functor),
}

/// Why a recursion fits in no view.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounds {
    Mutual,
    NonLinear,
    Best,
    Spark,
}

const DECLARE: &str = "declare the columns, as in `:- input(user(id: int, role: atom)).`";

impl Cause {
    /// What is the matter, and what to do if anything can be done.
    fn words(&self) -> (String, Option<&'static str>) {
        let plain = |text: &str| (text.to_owned(), None);
        match self {
            Cause::Unbound(name) => {
                let name = if name.as_str().starts_with('_') { "a variable".to_owned() } else { format!("`{name}`") };
                let advice =
                    "a view has only the rows that tables give; add a goal that lists the values, such as `user(U)`";
                (format!("no table gives {name} its values"), Some(advice))
            }
            Cause::Compound => plain("a column cannot hold a list or a compound term, other than a date"),
            Cause::Constant => plain("a column cannot hold a rational, an integer of over 64 bits, or the character 0"),
            Cause::TwoKinds(one, other) => (
                format!("a column cannot hold both {} and {}", one.plural(), other.plural()),
                Some("the atom `null` can stand in any column"),
            ),
            Cause::NotANumber(kind) => (format!("this is arithmetic on {}", kind.plural()), None),
            Cause::NoText(kind) => (format!("the engines do not write {} as obvert does", kind.plural()), None),
            Cause::Faulty => plain("this arithmetic raises an error"),
            Cause::Function(functor) => {
                (format!("the engines do not compute {} as obvert does", quoted(*functor)), None)
            }
            Cause::Predicate(functor) => (format!("it has nothing for this use of {}", quoted(*functor)), None),
            Cause::Exact => (
                "this constraint is exact, and its arithmetic would round".to_owned(),
                Some("use `is` or a comparison"),
            ),
            Cause::TypeTest(Kind::Any) => ("the type of this value is not declared".to_owned(), Some(DECLARE)),
            Cause::TypeTest(_) => plain("a column of numbers does not tell integers from floats"),
            Cause::List => {
                ("the answers are collected in a list".to_owned(), Some("count or add them with `aggregate_all/3`"))
            }
            Cause::Order => plain("the result depends on which answer is first, and rows have no order"),
            Cause::Undefined => plain("a row cannot be undefined"),
            Cause::Completion => plain("under the completion a loop is undefined, and a row cannot be"),
            Cause::Framed(functor) => {
                (format!("{} has a declared dual, so its atoms may be undefined", quoted(*functor)), None)
            }
            Cause::Unstratified => plain("this is recursion through a negation or an aggregate"),
            Cause::Recursion(functor) => {
                (format!("the recursion of {} does not start from tables", quoted(*functor)), None)
            }
            Cause::NoView(functor, why) => {
                let why = match why {
                    Rounds::Mutual => "is recursive through another predicate",
                    Rounds::NonLinear => "calls itself twice in a clause",
                    Rounds::Best => "keeps the best answer through a recursion",
                    Rounds::Spark => "is recursive, and Spark's recursive views do not end on a cycle",
                };
                (
                    format!("{} {why}", quoted(*functor)),
                    Some("`obvert.sql.evaluate`, in the Python package, runs this in the engine"),
                )
            }
            Cause::TooLarge => (
                "the query would be too large".to_owned(),
                Some("give the predicates that it calls a goal that lists their values, so that each is a view"),
            ),
            Cause::Correlated => plain("Spark cannot read this range of integers in a subquery of a subquery"),
            Cause::Name(name) => (format!("the engine does not keep the name {name:?}"), Some("choose another")),
            Cause::SameName(name) => {
                (format!("two tables or two columns would have the name {name:?}"), Some("rename one"))
            }
            Cause::TableWithClauses(functor) => (
                format!("{} is a table, and has clauses of its own too", quoted(*functor)),
                Some("give the clauses another name, and add one that calls the table"),
            ),
            Cause::Mode => (
                "this depends on a cut, whose mode is not declared".to_owned(),
                Some("declare it, as in `:- mode price(+, -).`"),
            ),
            Cause::Premise(functor) => {
                (format!("a cut was read by the rows that {} has now", quoted(*functor)), Some("declare it `dynamic`"))
            }
        }
    }
}

impl Refusal {
    /// The error. `subject` is what was to be translated.
    pub fn diagnostic(&self, subject: &str) -> Diagnostic {
        let (why, advice) = self.cause.words();
        let error = Diagnostic::error(format!("SQL cannot express {subject}")).label(self.span, why);
        advice.into_iter().fold(error, Diagnostic::with_help)
    }

    /// The note on a predicate that is only unfolded.
    pub(super) fn note(&self, functor: Functor) -> Diagnostic {
        let note = Diagnostic::note(format!("{} has no view, and is written out where it is called", quoted(functor)));
        note.label(self.span, self.cause.words().0)
    }
}

/// The warning on a unification that SQL makes by value.
pub fn by_value(span: Span) -> Diagnostic {
    Diagnostic::warning("SQL compares these numbers by value")
        .label(span, "here `1` will match `1.0`, which it does not under `run`")
        .with_help("say so with `=:=` or `=\\=`, or declare the columns `int`")
}

/// A recursion has a column of no declared type.
pub fn untyped_recursion(span: Span) -> Diagnostic {
    Diagnostic::warning("this recursion has a column of no declared type")
        .label(span, "its first rows fix the type, and the engine may round later ones to fit")
        .with_help(DECLARE)
}
