//! Noticing the rows that fit their named columns, but probably not as their author meant.

use super::blocks::Block;
use super::header::Header;
use super::numeral::could_group_thousands;
use super::problem::ColumnProblem;
use super::rows::{Field, fields_of};
use super::schema::{Column, ColumnType, Schema};
use super::spelling::Spellings;
use super::total::{Sum, is_total};
use crate::front::load::Problem;
use crate::ir::{Span, Term};

/// What a spreadsheet writes for a formula that has no value.
const FORMULA_ERRORS: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

/// Whether a character has no width and no part in any spelling. Joiners do, in Persian and in emoji.
fn is_invisible(c: char) -> bool {
    (c.is_control() && !c.is_whitespace())
        || matches!(c, '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' | '\u{feff}')
}

/// What the rows have been like. It keeps the first case of each kind.
pub struct Doubts<'a> {
    schema: &'a Schema,
    header: &'a Header,
    /// The place in a row of each declared column.
    places: &'a [usize],
    sums: Vec<Sum>,
    spellings: Vec<Spellings>,
    rows: usize,
    last: Span,
    skipped: Option<Span>,
    second_header: Option<Span>,
    /// A number such as `1.200`.
    grouped: Option<Span>,
    /// Whether the options, or a number such as `1.2`, say what a point means.
    is_point_known: bool,
    curly: Option<Span>,
    formula: Option<Span>,
    /// `TRUE` or `FALSE`, as a spreadsheet saves `true` and `false`.
    truth_value: Option<Span>,
    invisible: Option<(Span, char)>,
}

fn filled(fields: &[Field]) -> usize {
    fields.iter().filter(|field| !field.is_empty()).count()
}

impl<'a> Doubts<'a> {
    pub fn new(schema: &'a Schema, header: &'a Header, places: &'a [usize]) -> Doubts<'a> {
        Doubts {
            schema,
            header,
            places,
            sums: vec![Sum::default(); places.len()],
            spellings: vec![Spellings::default(); places.len()],
            rows: 0,
            last: Span::default(),
            skipped: None,
            second_header: None,
            grouped: None,
            is_point_known: schema.decimal.is_some(),
            curly: None,
            formula: None,
            truth_value: None,
            invisible: None,
        }
    }

    /// Takes in a row above the header. Sorting a whole sheet leaves data there.
    pub fn row_above(&mut self, fields: &[Field], span: Span) {
        if !self.header.widths().contains(&fields.len()) || filled(fields) == 0 {
            return;
        }
        let mut cells = self.schema.columns.iter().zip(self.places.iter().map(|place| &fields[*place]));
        let fits = cells.clone().all(|(column, cell)| column.read(cell, self.schema.decimal).is_ok());
        // Any title fits a column of text.
        let is_unlike_title = cells.any(|(column, cell)| !column.is_text() && !cell.is_empty())
            || filled(fields) > 1
            || (self.header.filled() == 1 && !fields.iter().any(|field| field.contains(&b' ')));
        if fits && is_unlike_title {
            self.skipped.get_or_insert(span);
        }
    }

    /// Takes in a row below the header. Files that were joined have a header each.
    pub fn row(&mut self, fields: &[Field], span: Span) {
        (self.rows, self.last) = (self.rows + 1, span);
        let names = |field: &Field, place: usize| field.eq_ignore_ascii_case(self.header.names[place].as_bytes());
        let is_header = match *self.places {
            // One word may well be a value in another column.
            [only] if filled(fields) <= self.header.filled() => names(&fields[only], only),
            _ => self.places.iter().all(|place| fields.iter().any(|field| names(field, *place))),
        };
        if is_header {
            self.second_header.get_or_insert(span);
        }
    }

    /// Whether no row of a block can be a second header.
    pub fn has_no_header(&self, block: &Block) -> bool {
        let is_name = |field: &[u8]| {
            self.places.iter().any(|place| field.eq_ignore_ascii_case(self.header.names[*place].as_bytes()))
        };
        let is_number = |place: &usize| self.header.names[*place].parse::<i64>().is_ok();
        !self.places.iter().any(is_number) && !block.texts.keys().any(|(_, field)| is_name(field))
    }

    /// Takes in the rows of a block, and its integers.
    pub fn block(&mut self, block: &Block) {
        self.rows += block.rows;
        self.sums
            .iter_mut()
            .zip(&block.integers)
            .for_each(|(sum, integers)| sum.add(integers.sum as f64, integers.terms));
    }

    /// Takes in the last cell of an argument so many more times.
    pub fn repeat(&mut self, argument: usize, times: usize) {
        self.sums[argument].repeat(times);
    }

    /// Takes in a cell of that row which fits its column. Text is taken in only where it first occurs.
    pub fn cell(&mut self, argument: usize, cell: &[u8], term: &Term, span: impl Fn() -> Span) {
        let column = &self.schema.columns[argument];
        if column.is_numeric() {
            self.sums[argument].push(term);
            if !self.is_point_known && cell.contains(&b'.') {
                self.point(column, &String::from_utf8_lossy(cell), span);
            }
        } else if column.is_text() && !cell.is_empty() {
            let text = String::from_utf8_lossy(cell);
            self.text(&text, &span);
            if column.kind == ColumnType::Atom {
                if matches!(&*text, "TRUE" | "FALSE" | "True" | "False") {
                    self.truth_value.get_or_insert_with(&span);
                }
                self.spellings[argument].push(&text, span);
            }
        }
    }

    fn point(&mut self, column: &Column, text: &str, span: impl Fn() -> Span) {
        if !could_group_thousands(text.trim()) {
            self.is_point_known = true;
        } else if self.header.separator != b',' || column.kind == ColumnType::Int {
            // Where points group thousands, commas are decimal, and so do not separate fields.
            self.grouped.get_or_insert_with(span);
        }
    }

    fn text(&mut self, text: &str, span: impl Fn() -> Span) {
        if text.starts_with('“') {
            self.curly.get_or_insert_with(&span);
        }
        if FORMULA_ERRORS.contains(&text) {
            self.formula.get_or_insert_with(&span);
        }
        if let Some(character) = text.chars().find(|c| is_invisible(*c)) {
            self.invisible.get_or_insert_with(|| (span(), character));
        }
    }

    /// The warnings about the file with this text.
    pub fn warnings(self, text: &str) -> Vec<Problem> {
        let last = fields_of(text, self.last, self.header.separator);
        let of_columns = [
            self.skipped.map(|span| ColumnProblem::AboveHeader { span }),
            self.second_header.map(|span| ColumnProblem::SecondHeader { span }),
            self.grouped.filter(|_| !self.is_point_known).map(|span| ColumnProblem::LikeThousands { span }),
            self.spellings
                .iter()
                .find_map(Spellings::twins)
                .map(|[first, second]| ColumnProblem::TwoSpellings { first, second }),
            self.truth_value.map(|span| ColumnProblem::TruthValue { span }),
            self.formula.map(|span| ColumnProblem::FormulaError { span }),
            self.invisible.map(|(span, character)| ColumnProblem::Invisible { span, character }),
        ];
        let of_any_table = [
            self.curly.map(|span| Problem::CurlyQuotes { span }),
            (self.rows > 1 && is_total(&last, &self.sums)).then_some(Problem::LikeTotal { span: self.last }),
        ];
        of_columns.into_iter().flatten().map(Problem::from).chain(of_any_table.into_iter().flatten()).collect()
    }
}
