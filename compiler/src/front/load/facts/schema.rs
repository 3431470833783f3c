//! Named columns, their types, and the term that a cell of each type stands for.

use super::{date, numeral};
use crate::ir::{Span, Symbol, Term, TextKind};

/// The columns that a directive names, in the order of the predicate's arguments.
#[derive(Debug)]
pub struct Schema {
    pub columns: Vec<Column>,
    /// What a `decimal` option says.
    pub decimal: Option<Decimal>,
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: Symbol,
    pub kind: ColumnType,
    /// Whether an empty cell is `null`.
    pub is_optional: bool,
    /// Its place in the directive.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColumnType {
    Atom,
    String,
    Int,
    Number,
    /// With its `strptime` format, if it has one.
    Date(Option<&'static str>),
}

/// The mark before a number's fraction. The other one may group thousands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
}

/// Why a cell does not fit its column.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    Empty,
    NotANumber,
    /// It is a number only by a `decimal` option that is not given.
    DecimalMark,
    Fraction,
    /// It is an integer in a form that drops digits, as `1.23457E+11` is.
    Rounded,
    NotADate,
    /// Its day and its month could be swapped.
    TwoDates,
    TimeOfDay,
    /// It is given as a value, of a kind that has no text.
    NotText,
}

impl Schema {
    /// Whether two read any file alike.
    pub fn reads_like(&self, other: &Schema) -> bool {
        let reading = |column: &Column| (column.name, column.kind, column.is_optional);
        self.decimal == other.decimal && self.columns.iter().map(reading).eq(other.columns.iter().map(reading))
    }
}

impl Column {
    pub fn is_numeric(&self) -> bool {
        matches!(self.kind, ColumnType::Int | ColumnType::Number)
    }

    pub fn is_text(&self) -> bool {
        matches!(self.kind, ColumnType::Atom | ColumnType::String)
    }

    /// The term for a cell.
    pub fn read(&self, cell: &[u8], decimal: Option<Decimal>) -> Result<Term, Misfit> {
        let cell = String::from_utf8_lossy(cell);
        let text = if self.is_text() { &cell } else { cell.trim() };
        match self.kind {
            _ if text.is_empty() && self.is_optional => Ok(Term::atom("null")),
            _ if text.is_empty() => Err(Misfit::Empty),
            ColumnType::Atom => Ok(Term::atom(text)),
            ColumnType::String => Ok(Term::Str(Symbol::new(text))),
            ColumnType::Int => numeral::integer(text, decimal),
            ColumnType::Number => numeral::number(text, decimal),
            ColumnType::Date(format) => date::read(text, format),
        }
    }

    /// The term for a value from an application. Text is read as a cell is, and no new name becomes a symbol.
    pub fn admit(&self, value: &Term, decimal: Option<Decimal>) -> Result<Term, Misfit> {
        let kind = if self.kind == ColumnType::Atom { TextKind::Atom } else { TextKind::String };
        match (self.kind, value.text()) {
            (_, Some((TextKind::Atom, "null") | (_, ""))) if self.is_optional => Ok(Term::atom("null")),
            (_, Some((_, ""))) => Err(Misfit::Empty),
            (_, Some((_, text))) if self.is_text() => Ok(Term::transient(kind, text)),
            (ColumnType::Date(Some(_)), Some((_, text))) if let Ok(iso) = date::iso(text) => Ok(iso),
            (_, Some((_, text))) => self.read(text.as_bytes(), decimal),
            (ColumnType::Date(_), None) => date::checked(value),
            (ColumnType::Number, None) if value.is_number() => Ok(value.clone()),
            (ColumnType::Int, None) if let Term::Float(float) = value => {
                numeral::integer(&format!("{:.1}", float.0), None)
                    .and_then(|whole| if float.0.fract() == 0.0 { Ok(whole) } else { Err(Misfit::Fraction) })
            }
            (_, None) if matches!(value, Term::Int(_) | Term::Big(_)) => {
                Ok(if self.is_text() { Term::transient(kind, &format!("{value:?}")) } else { value.clone() })
            }
            _ => Err(if self.is_text() { Misfit::NotText } else { Misfit::NotANumber }),
        }
    }
}
