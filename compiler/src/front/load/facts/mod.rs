//! Facts from CSV and TSV files.

mod blocks;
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
use crate::ir::{Functor, Span, Symbol, Term, Value};
use blocks::{Block, FIRST_ROWS, Use};
use field::Atoms;
use rows::{Ambiguity, BadQuote, Rows, row_range};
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

    /// Notes the place of the fact that some cells end with, if places are kept.
    #[inline]
    fn place_row(&mut self, functor: Functor, span: Span, cells: &[Value]) {
        if let Some(places) = &mut self.places {
            places.push(
                Term::apply(functor.name, self.unit.constants.terms(&cells[cells.len() - functor.arity..])),
                span,
            );
        }
    }

    /// Adds the rows of a file to a predicate that is declared.
    fn add_rows(&mut self, functor: Functor, cells: Vec<Value>) -> Result<(), Problem> {
        if !cells.is_empty() {
            let (definition, constants) = self.declare_with_constants(functor, Span::default())?;
            definition.rows_from_files += cells.len() / functor.arity;
            definition.table(functor.arity, Arc::make_mut(constants)).push_all(cells);
        }
        Ok(())
    }

    /// The blocks for the middle of a file, if they can stand in for its rows. Then those go on after them.
    fn blocks<'a>(
        &self,
        (rows, cells): (&mut Rows, &mut Vec<Value>),
        text: &'a str,
        separator: u8,
        uses: &[Option<Use>],
        fits: impl Fn(&Block) -> bool,
    ) -> Vec<Block<'a>> {
        let found = self.places.is_none().then(|| blocks::blocks(text, rows.position(), separator, uses)).flatten();
        let Some((blocks, end)) = found.filter(|(blocks, _)| blocks.iter().all(&fits)) else { return Vec::new() };
        rows.seek(end);
        cells.reserve_exact(
            (blocks.iter().map(|block| block.rows).sum::<usize>() + FIRST_ROWS) * uses.iter().flatten().count(),
        );
        blocks
    }

    /// Reads a table whose columns are the arguments, in order.
    fn rows(&mut self, input: &Input, file: u32) -> Result<(), Problem> {
        let text = self.sources.text(file).clone();
        let declared = separator::declared(&text);
        let separator = declared.unwrap_or_else(|| separator::likely(input, &text));
        let at = |start: usize, length: usize| Span { file, start: start as u32, end: (start + length) as u32 };
        let bad_quotes = |BadQuote(quote)| Problem::BadQuotes { span: at(quote, 1) };
        let (mut rows, mut record) = (Rows::new(&text, separator, input.arity), Vec::new());
        let (mut atoms, mut survey, mut cells): (Atoms, Survey, Vec<Value>) = Default::default();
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
            if is_first && input.has_header {
                continue;
            }
            survey.begin_row(arity, span);
            let constants = Arc::make_mut(&mut self.unit.constants);
            for (column, field) in fields().take(arity).enumerate() {
                let (value, is_number) = atoms.value(field, constants);
                survey.field(column, field, is_number, || span);
                cells.push(value);
            }
            self.place_row(Functor { name: input.name, arity }, span, &cells);
            if cells.len() == FIRST_ROWS * arity && title.is_none() {
                let uses: Vec<Option<Use>> =
                    (0..arity).map(|argument| Some(Use { argument, is_numeric: true })).collect();
                let fits = |block: &Block| {
                    separator == b',' || !block.texts.keys().any(|(_, field)| field::has_decimal_comma(field))
                };
                for block in self.blocks((&mut rows, &mut cells), &text, separator, &uses, fits) {
                    let constants = Arc::make_mut(&mut self.unit.constants);
                    let values: Vec<(Value, bool)> =
                        block.texts.keys().map(|(_, field)| atoms.value(field, constants)).collect();
                    let row = |start: usize| at(start, row_range(&text, separator, start).len());
                    survey.block(&block, values.iter().map(|(_, is_number)| *is_number), row);
                    block.append_to(&mut cells, &values.into_iter().map(|(value, _)| value).collect::<Vec<Value>>());
                }
            }
        }
        if let Some((arity, first_row)) = first {
            self.add_rows(Functor::new(input.name, arity), cells)?;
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
