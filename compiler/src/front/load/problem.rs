//! What can be wrong with a file, short of its syntax.

use std::io;
use std::path::PathBuf;

use super::facts::ColumnProblem;
use super::prolog::Prologism;
use super::text::NotText;
use crate::front::diagnostic::{Diagnostic, Severity};
use crate::ir::notation::counted;
use crate::ir::{Span, Symbol};

/// An error or a warning in loading. `from` is the directive that named the file.
#[derive(Debug)]
pub enum Problem {
    Unreadable { name: String, error: io::Error, from: Option<Span> },
    NotText { name: String, cause: NotText, from: Option<Span> },
    IncludeCycle { path: PathBuf, from: Option<Span> },
    HeadNotCallable { span: Span },
    TooManyArguments { span: Span, most: usize },
    BadDirective { span: Span, example: &'static str },
    ModedTable { span: Span },
    UnknownSlot { slot: &'static str, span: Span },
    Ignored { span: Span, prologism: Prologism },
    NotFound { name: String, span: Span },
    TwoModules { name: Symbol, span: Span, first: Span },
    ClashUnderExtension { span: Span },
    UnevenFrame { span: Span },
    TwoSemantics { span: Span },
    RaggedRow { span: Span, found: usize, arity: usize, set_by: Span, is_first: bool },
    BadQuotes { span: Span },
    BadStep { span: Span },
    DefinedAlready { span: Span },
    DecimalComma { span: Span },
    NoRows { name: String },
    Title { span: Span, severity: Severity },
    LikeHeading { span: Span },
    LikeNumber { span: Span, field: String },
    TrailingSeparator { span: Span },
    CurlyQuotes { span: Span },
    AmbiguousQuote { span: Span, is_opening: bool },
    NotWestern { name: String, span: Span },
    Utf8AfterAll { name: String, declared: &'static str, from: Option<Span> },
    LikeTotal { span: Span },
    Column(ColumnProblem),
}

impl From<ColumnProblem> for Problem {
    fn from(problem: ColumnProblem) -> Problem {
        Problem::Column(problem)
    }
}

/// A directive that does not have the form of this example.
pub fn malformed(span: Span, example: &str) -> Diagnostic {
    Diagnostic::error("this directive is malformed").label(span, "here").with_help(format!("write it as `{example}`"))
}

impl From<Problem> for Diagnostic {
    fn from(problem: Problem) -> Diagnostic {
        let error = Diagnostic::error;
        let named_at = |diagnostic: Diagnostic, from: Option<Span>| {
            from.into_iter().fold(diagnostic, |d, span| d.label(span, "named here"))
        };
        match problem {
            Problem::Unreadable { name, error: cause, from } => {
                let cause = cause.to_string();
                named_at(
                    error(format!("cannot read {name}: {}", cause.split(" (os error").next().unwrap_or(&cause))),
                    from,
                )
            }
            Problem::NotText { name, cause, from } => named_at(
                match cause {
                    NotText::TooLarge => error(format!("{name} is too large")).with_note("a file may hold up to 2 GiB"),
                    NotText::Binary(line) => {
                        error(format!("{name} is not a text file")).with_note(format!("{name}:{line} holds a NUL byte"))
                    }
                    NotText::Malformed(encoding, line) => {
                        error(format!("{name}:{line}: this line is not valid {encoding}"))
                            .with_help("save the whole file as UTF-8, or give a table's `:- input` an option such as `[encoding(gbk)]`")
                    }
                },
                from,
            ),
            Problem::IncludeCycle { path, from } => {
                named_at(error(format!("{} includes itself", path.display())), from)
            }
            Problem::HeadNotCallable { span } => error("a clause must start with a predicate".to_owned())
                .label(span, "this names no predicate")
                .with_help("a predicate's name starts with a lower-case letter, or stands in single quotes"),
            Problem::TooManyArguments { span, most } => error(format!("a predicate may have up to {most} arguments"))
                .label(span, "this has more")
                .with_help("put them in a list"),
            Problem::BadDirective { span, example } => malformed(span, example),
            Problem::ModedTable { span } => error("a table can have only one mode, `min` or `max`".to_owned())
.label(span, "any other depends on the order of the answers")
.with_help("keep a path with its cost in one term, as in `:- table route(_, _, min).` over `Cost-Path`"),
Problem::Ignored { span, prologism } => {
                let (what, result, help) = match prologism {
                    Prologism::Conditional => (
                        "conditional compilation is not supported",
                        "every branch is read",
                        "delete the branches that do not apply",
                    ),
                    Prologism::Assertion => {
                        ("a directive cannot change the program", "this is not run", "write the clauses themselves")
                    }
                    Prologism::Expansion => (
                        "term expansion is not supported",
                        "no clause is rewritten by this",
                        "write the clauses that it would make",
                    ),
                    Prologism::End => (
                        "the rest of the file is not read",
                        "this ends it, as in Prolog",
                        "delete this line, or what follows it",
                    ),
                };
                Diagnostic::warning(what).label(span, result).with_help(help)
            }
            Problem::UnknownSlot { slot, span } => {
                Diagnostic::warning(format!("`@({slot})` names no variable of this `#pred`"))
                    .label(span, "so it is shown as it stands")
            }
            Problem::NotFound { name, span } => Diagnostic::warning(format!("there is no file `{name}` to load"))
                .label(span, "named here")
                .with_note("a query that needs a predicate with no clauses is refused, since that file may define it"),
            Problem::TwoModules { name, span, first } => error(format!("two files declare the module `{name}`"))
                .label(span, "this one")
                .label(first, "and this one")
                .with_help("give each its own name"),
            Problem::ClashUnderExtension { span } => {
                error("this module shares the name of a predicate with another, or with the library".to_owned())
                    .label(span, "so it cannot have transactions, abducibles or components")
                    .with_help("rename that predicate")
            }
            Problem::UnevenFrame { span } => {
                error("a predicate and its dual must be two predicates of one arity".to_owned())
                    .label(span, "these are not")
            }
            Problem::TwoSemantics { span } => error("the program asks for both semantics".to_owned())
                .label(span, "an earlier directive chose the other"),
            Problem::RaggedRow { span, found, arity, set_by, is_first } => {
                let fields = |count: usize| counted(count, "field");
                let ragged = error(format!("this row has {}, not {arity}", fields(found)))
                    .label(span, fields(found))
                    .label(set_by, format!("this calls for {}", fields(arity)));
                match (found, arity) {
                    (1, _) if is_first => ragged.with_help("if this line is a title, delete it"),
                    (_, 1) if set_by.file == span.file => ragged.with_help("if the first line is a title, delete it"),
                    _ if found > arity => ragged.with_help("put double quotes round a field that holds the separator"),
                    _ => ragged,
                }
            }
            Problem::BadStep { span } => error("this is not a step".to_owned()).label(span, "here").with_help(
                "the steps are `unfold(p/1, Clause, Literal).`, `define((new(X) :- Body)).`, \
                 `fold(p/1, Clause, new/1).`, `simplify.` and `negate(p/1).`",
            ),
            Problem::DefinedAlready { span } => {
                error("`define` needs a new name".to_owned()).label(span, "this predicate has clauses already")
            }
            Problem::BadQuotes { span } => error("a quoted field does not end where it should".to_owned())
                .label(span, "it starts here")
                .with_help("a quoted field ends with a quote, and writes one inside it twice"),
            Problem::DecimalComma { span } => {
                error("a field could be a number with a decimal comma, or an atom".to_owned())
                    .label(span, "in this row")
                    .with_help("write numbers with a decimal point, and nothing between the thousands")
                    .with_help("or name the columns in `:- input`, and give it the option `[decimal(comma)]`")
            }
            Problem::Title { span, severity } => {
                Diagnostic { severity, ..Diagnostic::error("the first row looks like a title above the header") }
                    .label(span, "only its first field is filled")
                    .with_help("delete a title; if this is the header, name its other columns")
            }
            Problem::LikeHeading { span } => {
                Diagnostic::warning("this row looks like a title or a header, but is read as a fact")
                    .label(span, "it is unlike the rows below")
                    .with_help("`--header` or `[header(true)]` skips one row; delete any others above the data")
            }
            Problem::LikeNumber { span, field } => {
                Diagnostic::warning(format!("`{field}` looks like a number, but is read as an atom"))
                    .label(span, "in this row")
                    .with_help(
                        "write numbers as `-1200.5`: no decimal comma, no unit, and nothing between the thousands",
                    )
            }
            Problem::TrailingSeparator { span } => {
                Diagnostic::warning("every row ends with a separator, so the last argument is `''`")
                    .label(span, "as this one does")
                    .with_help("`:- input(name/Arity, 'file.csv').` drops the empty fields past that arity")
            }
            Problem::CurlyQuotes { span } => {
                Diagnostic::warning("a field starts with a curly quote, which is read as part of it")
                    .label(span, "in this row")
                    .with_help("only a straight `\"` quotes a field")
            }
            Problem::AmbiguousQuote { span, is_opening } => {
                let reading = if is_opening { "read as opening one" } else { "read as an ordinary character" };
                Diagnostic::warning("this quote may or may not open a field of several lines")
                    .label(span, reading)
                    .with_help("save the file as CSV, where a quote has one meaning")
            }
            Problem::NotWestern { name, span } => {
                Diagnostic::warning(format!("{name} is read as Windows-1252, but seems to be in another code page"))
                    .label(span, "this is unlike a Western word")
                    .with_help(
                        "save the file as UTF-8: choose \"CSV UTF-8\" in a spreadsheet, \
                         or for Windows-1251 run `iconv -f cp1251 -t utf-8`",
                    )
                    .with_help("`:- input` also takes an option such as `[encoding(cp1251)]`")
            }
            Problem::Utf8AfterAll { name, declared, from } => named_at(
                Diagnostic::warning(format!("{name} is valid UTF-8, so it is read as that and not as {declared}"))
                    .with_help("delete the `encoding` option"),
                from,
            ),
            Problem::LikeTotal { span } => {
                Diagnostic::warning("the last row looks like a total, but is read as a fact")
                    .label(span, "this row")
                    .with_help("if it is a total, delete it; if not, move it up")
            }
            Problem::Column(problem) => problem.into(),
            Problem::NoRows { name } => error(format!("{name} has no rows, so nothing gives the predicate's arity"))
                .with_help("load it with `:- input(name/Arity, 'file.csv').`"),
        }
    }
}
