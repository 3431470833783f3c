//! Reading a table by the names and types of its columns.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::blocks::{FIRST_ROWS, Occurrence, Use};
use super::doubts::Doubts;
use super::header::Header;
use super::locate::TableFile;
use super::problem::{BadCell, ColumnProblem};
use super::rows::{Ambiguity, BadQuote, Field, Rows, fields_of, is_blank, row_range};
use super::schema::{Column, Misfit, Schema};
use super::{Input, separator, total};
use crate::front::load::{Loader, Problem};
use crate::ir::{Functor, Numbering, Span, Term, Value};

/// A declared column, while its cells are read.
struct Reader<'a> {
    column: &'a Column,
    /// Its place in a row.
    place: usize,
    /// The values of the cells that are not numbers, which tend to recur.
    seen: FxHashMap<Box<[u8]>, Value>,
    /// The first cell that does not fit. It counts the others.
    bad: Option<BadCell>,
}

impl Reader<'_> {
    /// The value of a cell. `on_read` gets its term, unless the value was remembered.
    fn value(
        &mut self,
        cell: &[u8],
        schema: &Schema,
        constants: &mut Numbering,
        on_read: impl FnOnce(&Term),
    ) -> Result<Value, Misfit> {
        if let Some(value) = self.seen.get(cell) {
            return Ok(*value);
        }
        let term = self.column.read(cell, schema.decimal)?;
        on_read(&term);
        let value = constants.value(&term);
        if !self.column.is_numeric() {
            self.seen.insert(cell.into(), value);
        }
        Ok(value)
    }

    fn refuse(&mut self, misfit: Misfit, fields: &[Field], span: impl FnOnce() -> Span) {
        match &mut self.bad {
            Some(first) => first.others += 1,
            None => {
                let text = String::from_utf8_lossy(&fields[self.place]).into_owned();
                let is_total = total::is_labelled(fields);
                self.bad = Some(BadCell { span: span(), text, column: *self.column, misfit, is_total, others: 0 });
            }
        }
    }
}

impl Loader<'_> {
    /// Adds each row below the header as a fact.
    pub(super) fn named_rows(&mut self, input: &Input, schema: &Arc<Schema>, file: u32) -> Result<(), Problem> {
        let text = self.sources.text(file).clone();
        let functor = Functor::new(input.name, schema.columns.len());
        self.declare(functor, input.from.unwrap_or(Span { file, start: 0, end: 0 }))?;
        let separators = separator::possible(input, &text, schema.decimal);
        let Some(header) = Header::find(&text, &separators, &schema.columns) else {
            let name = self.sources.name(file).to_owned();
            return Err(ColumnProblem::NoHeader { name, declared: schema.columns[0].span }.into());
        };
        let mut table = TableFile::new(functor, file, header.separator, None);
        let Some(places) = self.column_places(&header, schema, &table, &text) else { return Ok(()) };
        let reader =
            |(column, place): (_, &usize)| Reader { column, place: *place, seen: FxHashMap::default(), bad: None };
        let mut readers = schema.columns.iter().zip(&places).map(reader).collect_vec();
        let mut doubts = Doubts::new(schema, &header, &places);

        let (mut rows, mut fields, mut cells) = (Rows::new(&text, header.separator, None), Vec::new(), Vec::new());
        while let Some(line) = rows.read_past_bad_quotes(&mut fields).filter(|line| *line != header.line) {
            if line.start > 0 || separator::declared(&text).is_none() {
                doubts.row_above(&fields, table.span(line));
            }
        }
        let bad_quotes = |BadQuote(quote)| Problem::BadQuotes { span: table.span(quote..quote + 1) };
        let (mut widths, mut set_by) = (header.widths(), table.span(header.line.clone()));
        while let Some(line) = rows.read(&mut fields).map_err(bad_quotes)? {
            if is_blank(&fields, &text[line.clone()]) {
                continue;
            }
            // Even an empty field too many is refused: `al,1,200,` has one, under `name,amount,note`.
            let (span, found) = (table.span(line.clone()), fields.len());
            if !widths.contains(&found) {
                let arity = found.clamp(widths.start, widths.end - 1);
                return Err(Problem::RaggedRow { span, found, arity, set_by, is_first: false });
            } else if widths.len() > 1 {
                (widths, set_by) = (found..found + 1, span);
            }
            doubts.row(&fields, span);
            let constants = Arc::make_mut(&mut self.unit.constants);
            for (argument, reader) in readers.iter_mut().enumerate() {
                let place = reader.place;
                let cell = || table.cell(&text, line.start, found, place);
                let on_read = |term: &Term| doubts.cell(argument, &fields[place], term, cell);
                let value = reader.value(&fields[place], schema, constants, on_read);
                if let Err(misfit) = value {
                    reader.refuse(misfit, &fields, cell);
                }
                // After a bad cell the program is refused, so any value will do.
                cells.push(value.unwrap_or_default());
            }
            self.place_row(functor, span, &cells);
            if cells.len() != FIRST_ROWS * functor.arity || !places.iter().all_unique() {
                continue;
            }
            let usage = |place: usize| {
                let argument = places.iter().position(|own| *own == place)?;
                Some(Use { argument, is_numeric: schema.columns[argument].is_numeric() })
            };
            let uses = (0..found).map(usage).collect_vec();
            for block in self
                .blocks((&mut rows, &mut cells), &text, header.separator, &uses, |block| doubts.has_no_header(block))
            {
                doubts.block(&block);
                let constants = Arc::make_mut(&mut self.unit.constants);
                let value = |((argument, field), own): (&(usize, Field), &Occurrence)| {
                    let (reader, place) = (&mut readers[*argument], places[*argument]);
                    let cell = || table.cell(&text, own.row_start, found, place);
                    let value =
                        reader.value(field, schema, constants, |term| doubts.cell(*argument, field, term, cell));
                    doubts.repeat(*argument, own.count - 1);
                    if let Err(misfit) = value {
                        let row = table.span(row_range(&text, header.separator, own.row_start));
                        reader.refuse(misfit, &fields_of(&text, row, header.separator), cell);
                        reader.bad.iter_mut().for_each(|first| first.others += own.count - 1);
                    }
                    value.unwrap_or_default()
                };
                let values = block.texts.iter().map(value).collect_vec();
                block.append_to(&mut cells, &values);
            }
        }
        self.add_rows(functor, cells)?;
        if let Some(Ambiguity { at, is_opening }) = rows.ambiguity {
            self.report(Problem::AmbiguousQuote { span: table.span(at..at + 1), is_opening });
        }
        let errors =
            readers.into_iter().filter_map(|reader| reader.bad).map(|bad| ColumnProblem::BadCell(Box::new(bad)));
        let errors = errors.map(Problem::from).collect_vec();
        let problems = if errors.is_empty() { doubts.warnings(&text) } else { errors };
        problems.into_iter().for_each(|problem| self.report(problem));
        (table.start, table.columns) = (header.line.end, Some((schema.clone(), places)));
        self.tables.push(table);
        Ok(())
    }

    /// The place of each declared column in a row, unless one has none or several. That is reported.
    fn column_places(&mut self, header: &Header, schema: &Schema, table: &TableFile, text: &str) -> Option<Vec<usize>> {
        let found = schema.columns.iter().map(|column| header.places(column.name.as_str())).collect_vec();
        let taken = found.concat();
        let cell = |place: usize| table.cell(text, header.line.start, header.names.len(), place);
        for (column, places) in schema.columns.iter().copied().zip(&found) {
            let problem = match places[..] {
                [_] => continue,
                [first, second, ..] => ColumnProblem::FoundTwice { column, first: cell(first), second: cell(second) },
                [] => {
                    let near = header.nearest(column.name.as_str(), &taken);
                    let span = near.map_or(table.span(header.line.clone()), cell);
                    let (file, near) = (self.sources.name(span.file).into(), near.map(|at| header.names[at].clone()));
                    ColumnProblem::Missing { file, name: column.name, declared: column.span, span, near }
                }
            };
            self.report(problem.into());
        }
        found.iter().all(|places| places.len() == 1).then_some(taken)
    }
}
