//! Facts from CSV and TSV files.

mod field;
mod rows;
mod separator;
mod survey;

use std::path::Path;
use std::sync::Arc;

use super::{Loader, Problem};
use crate::front::diagnostic::Severity;
use crate::ir::{Functor, Span, Symbol, Term, Value};
use field::Atoms;
use rows::{Ambiguity, BadQuote, Rows};
use survey::Survey;

/// A request to load a file of rows.
pub struct Input<'a> {
    /// The predicate's name.
    pub name: Symbol,
    /// Its arity, unless the first row is to give it.
    pub arity: Option<usize>,
    /// The file.
    pub path: &'a Path,
    /// Whether its first row names the columns.
    pub has_header: bool,
    /// The directive that asks for it.
    pub from: Option<Span>,
}

impl Loader<'_> {
    /// Adds each row of a file as a fact.
    pub fn facts(&mut self, input: &Input) {
        if let Some(Err(problem)) = self.source(input.path, input.from).map(|file| self.rows(input, file)) {
            self.report(problem);
        }
    }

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
                let (definition, constants) = self.declare_with_constants(Functor { name: input.name, arity }, span)?;
                let constants = Arc::make_mut(constants);
                let table = definition.table(arity, constants);
                row.clear();
                survey.begin_row(arity, span);
                for (column, field) in fields().take(arity).enumerate() {
                    let (value, is_number) = atoms.value(field, constants);
                    survey.field(column, field, is_number, span);
                    row.push(value);
                }
                table.insert(&row);
                if let Some(places) = &mut self.places {
                    places.push(Term::apply(input.name, self.unit.constants.terms(&row)), span);
                }
            }
        }
        if let Some(Ambiguity { at: quote, is_opening }) = rows.ambiguity {
            self.report(Problem::AmbiguousQuote { span: at(quote, 1), is_opening });
        }
        survey.warnings(input.arity.is_some()).into_iter().for_each(|warning| self.report(warning));
        match (first, input.arity, input.from) {
            (None, Some(arity), Some(span)) => self.declare(Functor::new(input.name, arity), span).map(drop),
            (None, ..) => Err(Problem::NoRows { name: self.sources.name(file).to_owned() }),
            _ => Ok(()),
        }
    }
}
