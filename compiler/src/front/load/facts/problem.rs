//! What can be wrong with named columns: in their directive, in the header, or in a cell.

use std::path::PathBuf;

use super::header::MOST_ROWS_SEARCHED;
use super::schema::{Column, ColumnType, Misfit};
use crate::front::diagnostic::Diagnostic;
use crate::ir::notation::counted;
use crate::ir::{Span, Symbol};

/// An error or a warning about named columns. `declared` is a column's place in the directive.
#[derive(Debug)]
pub enum ColumnProblem {
    BadColumn { span: Span },
    UnknownType { span: Span },
    BadDateFormat { span: Span },
    DeclaredTwice { span: Span, name: Symbol },
    BadOption { span: Span },
    RepeatedOption { span: Span, name: &'static str },
    UnknownEncoding { span: Span, label: &'static str },
    DecimalWithoutTypes { span: Span },
    NamesWithoutHeader { span: Span },
    TwoSchemas { path: PathBuf, first: Span, second: Span },
    NearlyGiven { given: Symbol, name: Symbol, span: Span },
    NoHeader { name: String, declared: Span },
    Missing { file: String, name: Symbol, declared: Span, span: Span, near: Option<String> },
    FoundTwice { column: Column, first: Span, second: Span },
    BadCell(Box<BadCell>),
    AboveHeader { span: Span },
    SecondHeader { span: Span },
    LikeThousands { span: Span },
    TwoSpellings { first: Span, second: Span },
    TruthValue { span: Span },
    FormulaError { span: Span },
    Invisible { span: Span, character: char },
}

/// The first cell of a column that does not fit it.
#[derive(Debug)]
pub struct BadCell {
    pub span: Span,
    pub text: String,
    pub column: Column,
    pub misfit: Misfit,
    /// Whether its row is labelled as a total.
    pub is_total: bool,
    /// How many later cells do not fit either.
    pub others: usize,
}

impl From<ColumnProblem> for Diagnostic {
    fn from(problem: ColumnProblem) -> Diagnostic {
        match problem {
            ColumnProblem::BadColumn { span } => Diagnostic::error("a column is written as `name: type`")
                .label(span, "this is not")
                .with_help("write the name in lower case or in quotes, as in `id: int` or `'Unit price': number`"),
            ColumnProblem::UnknownType { span } => {
                Diagnostic::error("this is not the type of a column").label(span, "here").with_help(
                    "the types are `atom`, `string`, `int`, `number`, `date`, `date(Format)` and `optional(Type)`",
                )
            }
            ColumnProblem::BadDateFormat { span } => Diagnostic::error("this format does not give a date")
                .label(span, "it needs a year, a month and a day")
                .with_help("write it as for `strptime`, as in `date('%d/%m/%Y')`"),
            ColumnProblem::DeclaredTwice { span, name } => {
                Diagnostic::error(format!("the column `{name}` is declared twice")).label(span, "here")
            }
            ColumnProblem::BadOption { span } => {
                Diagnostic::error("an option of `input` is malformed").label(span, "in this list").with_help(
                    "the options are `header(true)` or `header(false)`, `decimal(comma)` or `decimal(point)`, \
                     and `encoding(Name)`",
                )
            }
            ColumnProblem::RepeatedOption { span, name } => {
                Diagnostic::error(format!("the option `{name}` is given twice")).label(span, "in this list")
            }
            ColumnProblem::UnknownEncoding { span, label } => {
                Diagnostic::error(format!("`{label}` is not a known encoding")).label(span, "named here").with_help(
                    "some are `utf8`, `cp1250` to `cp1258`, `'iso-8859-2'`, `'koi8-r'`, `shift_jis` and `gbk`",
                )
            }
            ColumnProblem::DecimalWithoutTypes { span } => Diagnostic::error("`decimal` needs named columns")
                .label(span, "nothing says which fields are numbers")
                .with_help("write the predicate as in `pay(name: atom, amount: number)`"),
            ColumnProblem::NamesWithoutHeader { span } => Diagnostic::error("named columns need a header")
                .label(span, "this says that there is none")
                .with_help("add a header to the file, or write the predicate as `name/Arity`"),
            ColumnProblem::TwoSchemas { path, first, second } => {
                Diagnostic::error(format!("two directives differ on how to read {}", path.display()))
                    .label(first, "this one")
                    .label(second, "and this one")
                    .with_help("the predicate's one `:- input` without a file says how to read the files given for it")
            }
            ColumnProblem::NearlyGiven { given, name, span } => {
                Diagnostic::warning(format!("facts are given for `{given}`, but none for `{name}`"))
                    .label(span, "so this is false of everything")
                    .with_help(format!("if they are meant for `{name}`, give them under that name"))
            }
            ColumnProblem::NoHeader { name, declared } => {
                Diagnostic::error(format!("{name} has no header")).label(declared, "it should name this column")
            }
            ColumnProblem::Missing { file, name, declared, span, near } => {
                let error = Diagnostic::error(format!("{file} has no column `{name}`"));
                let error = match near {
                    Some(near) => error.label(span, format!("the nearest is `{near}`")),
                    None => {
                        error.label(span, format!("of the first {MOST_ROWS_SEARCHED} rows, this is most like a header"))
                    }
                };
                error.label(declared, "declared here")
            }
            ColumnProblem::FoundTwice { column, first, second } => {
                Diagnostic::error(format!("the header has two columns `{}`", column.name))
                    .label(first, "this one")
                    .label(second, "and this one")
                    .with_help("rename one of them")
            }
            ColumnProblem::BadCell(cell) => bad_cell(*cell),
            ColumnProblem::AboveHeader { span } => Diagnostic::warning("this row looks like data, but is not read")
                .label(span, "it stands above the header")
                .with_help("move it below the header, or delete it"),
            ColumnProblem::SecondHeader { span } => {
                Diagnostic::warning("this row looks like a second header, but is read as a fact")
                    .label(span, "it has the names of the columns")
                    .with_help("give each table a file and an `:- input` of its own")
            }
            ColumnProblem::LikeThousands { span } => Diagnostic::warning("this point may group thousands")
                .label(span, "it is read as a decimal point")
                .with_help("say which it is, by the option `[decimal(point)]` or `[decimal(comma)]`"),
            ColumnProblem::TwoSpellings { first, second } => {
                Diagnostic::warning("a column seems to spell one value in two ways")
                    .label(second, "this is read as one atom")
                    .label(first, "and this as another")
                    .with_help("if they mean the same, spell them alike")
            }
            ColumnProblem::TruthValue { span } => Diagnostic::warning("this cell is a truth value with capitals")
                .label(span, "it is read as it stands, and is neither `true` nor `false`")
                .with_help("save the column in small letters, or declare it a `string` and match its spelling"),
            ColumnProblem::FormulaError { span } => Diagnostic::warning("this cell is a spreadsheet's error")
                .label(span, "it is read as text")
                .with_help("mend the formula, and save the file again"),
            ColumnProblem::Invisible { span, character } => {
                Diagnostic::warning(format!("this cell holds the invisible character U+{:04X}", u32::from(character)))
                    .label(span, "so it differs from text that looks the same")
                    .with_help("type the cell again")
            }
        }
    }
}

/// The error for a value that does not fit a column. `text` shows it.
pub fn misfit_error(text: &str, column: &Column, misfit: Misfit) -> Diagnostic {
    let (what, help) = match misfit {
        Misfit::NotText => ("is not text", "give text or an integer"),
        Misfit::Empty => ("is empty", "`optional(Type)` reads an empty cell as `null`"),
        Misfit::NotANumber => {
            ("is not a number", "write it as `-1200.5`, with no unit; for no value, leave an `optional` cell empty")
        }
        Misfit::DecimalMark => (
            "needs another `decimal` option",
            "`[decimal(comma)]` reads `1.200,5`, and `[decimal(point)]` reads `1,200.5`",
        ),
        Misfit::Fraction => ("is not an integer", "the type `number` allows a fraction"),
        Misfit::Rounded => ("may have lost digits", "save the column with all its digits, and no point or exponent"),
        Misfit::NotADate if column.kind != ColumnType::Date(None) => (
            "is not a date in the declared format",
            "`%d` is the day, `%m` the month, `%Y` the year, and `%y` its last two digits",
        ),
        Misfit::NotADate => ("is not a date", "write it as `2021-04-05`, or give its format, as in `date('%d/%m/%y')`"),
        Misfit::TwoDates => {
            ("can be read as two dates", "give its format, as in `date('%d/%m/%Y')` or `date('%m/%d/%Y')`")
        }
        Misfit::TimeOfDay => ("has a time of day", "a format drops the time, as `date('%Y-%m-%d %H:%M:%S')` does"),
    };
    let subject = if misfit == Misfit::Empty { "a cell".to_owned() } else { format!("`{text}`") };
    Diagnostic::error(format!("{subject} in the column `{}` {what}", column.name)).with_help(help)
}

fn bad_cell(BadCell { span, text, column, misfit, is_total, others }: BadCell) -> Diagnostic {
    let mut error = misfit_error(&text, &column, misfit).label(span, "here").label(column.span, "declared here");
    if is_total {
        error.helps = vec!["this row looks like a total; if it is one, delete it".to_owned()];
    }
    error.notes.extend((others > 0).then(|| format!("the column has {}", counted(others, "more bad cell"))));
    error
}
