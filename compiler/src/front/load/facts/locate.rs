//! Finding the place of a cell by reading its file again, so that loading need not keep the place of every row.

use std::ops::Range;
use std::sync::Arc;

use super::field;
use super::rows::{Field, Rows, field_range};
use super::schema::Schema;
use crate::front::diagnostic::Sources;
use crate::ir::{Functor, Span, Term};

/// How a CSV or TSV file was read.
#[derive(Debug)]
pub struct TableFile {
    /// The predicate that its rows were read for, by the name that it had then.
    pub functor: Functor,
    file: u32,
    separator: u8,
    declared_width: Option<usize>,
    /// No row before this offset is a fact.
    pub(super) start: usize,
    /// Its named columns, and the place of each in a row.
    pub(super) columns: Option<(Arc<Schema>, Vec<usize>)>,
}

impl TableFile {
    pub(super) fn new(functor: Functor, file: u32, separator: u8, declared_width: Option<usize>) -> TableFile {
        TableFile { functor, file, separator, declared_width, start: 0, columns: None }
    }

    pub(super) fn span(&self, bytes: Range<usize>) -> Span {
        Span { file: self.file, start: bytes.start as u32, end: bytes.end as u32 }
    }

    /// The field at a place in the row that starts at this offset, and has `width` of them.
    pub(super) fn cell(&self, text: &str, row: usize, width: usize, place: usize) -> Span {
        self.span(field_range(text, self.separator, row, width, place))
    }

    /// The cell of one argument, in the first row that gives a fact with these arguments.
    pub fn find(&self, sources: &Sources, args: &[Term], argument: usize) -> Option<Span> {
        if args.len() != self.functor.arity {
            return None;
        }
        let text = sources.text(self.file);
        let (mut rows, mut fields) = (Rows::new(text, self.separator, self.declared_width), Vec::new());
        while let Some(line) = rows.read_past_bad_quotes(&mut fields) {
            let agrees = |argument: usize| self.term(&fields, argument).as_ref() == args.get(argument);
            if line.start >= self.start && agrees(argument) && (0..args.len()).all(agrees) {
                return Some(self.cell(text, line.start, fields.len(), self.place(argument)));
            }
        }
        None
    }

    fn place(&self, argument: usize) -> usize {
        self.columns.as_ref().map_or(argument, |(_, places)| places[argument])
    }

    fn term(&self, fields: &[Field], argument: usize) -> Option<Term> {
        let cell = fields.get(self.place(argument))?;
        match &self.columns {
            Some((schema, _)) => schema.columns[argument].read(cell, schema.decimal).ok(),
            None => Some(field::term(cell)),
        }
    }
}
