//! Facts from CSV and TSV files.

mod date;
mod doubts;
mod field;
mod header;
mod locate;
mod named;
mod numeral;
mod problem;
mod rows;
mod schema;
mod separator;
mod spelling;
mod survey;
mod total;

use std::path::Path;
use std::sync::Arc;

use encoding_rs::Encoding;

pub(super) use date::is_date_format;
pub use field::term as field_term;
pub use locate::TableFile;
pub(super) use problem::ColumnProblem;
pub use problem::misfit_error;
pub use schema::{Column, ColumnType, Decimal, Schema};

use super::{Loader, Problem};
use crate::front::diagnostic::Severity;
use crate::ir::{Functor, Numbering, Span, Symbol, Term, Value};
use field::Atoms;
use rows::{Ambiguity, BadQuote, Rows};
use survey::Survey;

/// A request to load a file of rows.
pub(super) struct Input<'a> {
    /// The predicate's name.
    pub name: Symbol,
    /// Its arity, unless the first row is to give it.
    pub arity: Option<usize>,
    /// The file.
    pub path: &'a Path,
    /// Whether its first row names the columns.
    pub has_header: bool,
    /// Its named columns, if it has them. Then the header is looked for.
    pub schema: Option<Arc<Schema>>,
    /// Its encoding, if that is declared.
    pub encoding: Option<&'static Encoding>,
    /// The directive that asks for it.
    pub from: Option<Span>,
}

impl Loader<'_> {
    /// Adds each row of a file as a fact.
    pub(super) fn facts(&mut self, input: &Input) {
        let Some(file) = self.encoded_source(input.path, input.encoding, input.from) else { return };
        let outcome = match &input.schema {
            Some(schema) => self.named_rows(input, schema, file),
            None => self.rows(input, file),
        };
        outcome.unwrap_or_else(|problem| self.report(problem));
    }

    /// Adds the fact whose values `fill` puts in `row`.
    #[inline]
    fn add_row(
        &mut self,
        functor: Functor,
        span: Span,
        row: &mut Vec<Value>,
        fill: impl FnOnce(&mut Vec<Value>, &mut Numbering),
    ) -> Result<(), Problem> {
        let (definition, constants) = self.declare_with_constants(functor, span)?;
        let constants = Arc::make_mut(constants);
        definition.rows_from_files += 1;
        let table = definition.table(functor.arity, constants);
        row.clear();
        fill(row, constants);
        table.push(row);
        if let Some(places) = &mut self.places {
            places.push(Term::apply(functor.name, self.unit.constants.terms(row)), span);
        }
        Ok(())
    }

    /// Reads a table whose columns are the arguments, in order.
    fn rows(&mut self, input: &Input, file: u32) -> Result<(), Problem> {
        let text = self.sources.text(file).clone();
        let declared = separator::declared(&text);
        let separator = declared.unwrap_or_else(|| separator::likely(input, &text));
        let at = |start: usize, length: usize| Span { file, start: start as u32, end: (start + length) as u32 };
        let bad_quotes = |BadQuote(quote)| Problem::BadQuotes { span: at(quote, 1) };
        let (mut rows, mut record) = (Rows::new(&text, separator, input.arity), Vec::new());
        let (mut atoms, mut survey, mut row): (Atoms, Survey, Vec<Value>) = Default::default();
        let mut first: Option<(usize, Span)> = None;
        // A spreadsheet pads a title to the width of the table.
        let mut title: Option<Span> = None;
        while let Some(line) = rows.read(&mut record).map_err(bad_quotes)? {
            let (start, span) = (line.start, at(line.start, line.len()));
            let fields = || record.iter().map(|field| &**field);
            let filled = record.len() - fields().rev().take_while(|field| field.is_empty()).count();
            if (filled == 0 && !text[line].contains('"')) || (start == 0 && declared.is_some()) {
                continue;
            }
            let is_first = first.is_none();
            let (arity, first_row) = *first.get_or_insert((input.arity.unwrap_or(record.len()), span));
            if record.len() != arity && !(input.arity.is_some() && (filled..record.len()).contains(&arity)) {
                let set_by = input.from.unwrap_or(first_row);
                return Err(Problem::RaggedRow { span, found: record.len(), arity, set_by, is_first });
            }
            if is_first {
                self.declare(Functor::new(input.name, arity), input.from.unwrap_or(span))?;
                title = (filled == 1 && arity > 1).then_some(span);
            } else if let Some(span) = title.take_if(|_| filled > 1)
                && fields().take(arity).all(field::is_name)
            {
                // One word before one empty field may well be a header.
                let is_sure = arity > 2 || self.sources.snippet(span).trim().contains(' ');
                match input.has_header {
                    true if is_sure => return Err(Problem::Title { span, severity: Severity::Error }),
                    true => self.report(Problem::Title { span, severity: Severity::Warning }),
                    false => self.report(Problem::LikeHeading { span }),
                }
            }
            if separator != b',' && fields().any(field::has_decimal_comma) {
                return Err(Problem::DecimalComma { span });
            }
            if !(is_first && input.has_header) {
                survey.begin_row(arity, span);
                self.add_row(Functor { name: input.name, arity }, span, &mut row, |row, constants| {
                    for (column, field) in fields().take(arity).enumerate() {
                        let (value, is_number) = atoms.value(field, constants);
                        survey.field(column, field, is_number, span);
                        row.push(value);
                    }
                })?;
            }
        }
        if let Some((arity, first_row)) = first {
            let mut table = TableFile::new(Functor::new(input.name, arity), file, separator, input.arity);
            table.start = if input.has_header { first_row.end } else { first_row.start } as usize;
            self.tables.push(table);
        }
        if let Some(Ambiguity { at: quote, is_opening }) = rows.ambiguity {
            self.report(Problem::AmbiguousQuote { span: at(quote, 1), is_opening });
        }
        survey.warnings(&text, separator, input.arity.is_some()).into_iter().for_each(|warning| self.report(warning));
        match (first, input.arity, input.from) {
            (None, Some(arity), Some(span)) => self.declare(Functor::new(input.name, arity), span).map(drop),
            (None, ..) => Err(Problem::NoRows { name: self.sources.name(file).to_owned() }),
            _ => Ok(()),
        }
    }
}
