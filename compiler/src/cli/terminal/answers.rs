//! Answers in each format.

use std::io;
use std::io::{BufWriter, StdoutLock, Write};

use super::json::write_answer;
use crate::unstable::front::push_full_stop;
use crate::{Answer, Goal, Notation, Truth};
use clap::ValueEnum;
use serde_json::json;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    /// One goal a line
    Text,
    /// One object a line
    Json,
    /// One row an answer, under a header
    Csv,
    /// Only the number of answers
    Count,
    /// One condition for a WHERE clause
    Sql,
}

/// How many answers of each truth value a query has had.
#[derive(Clone, Copy, Default)]
pub struct Counts {
    pub proved: usize,
    pub undefined: usize,
}

impl Counts {
    pub fn total(self) -> usize {
        self.proved + self.undefined
    }
}

pub struct AnswerWriter {
    pub format: Format,
    out: BufWriter<StdoutLock<'static>>,
}

impl AnswerWriter {
    pub fn new(format: Format) -> AnswerWriter {
        AnswerWriter { format, out: BufWriter::with_capacity(1 << 16, io::stdout().lock()) }
    }

    /// Starts a query. In text, `heading` tells it from the others.
    pub fn begin(&mut self, goal: &Goal, heading: Option<&str>) -> io::Result<()> {
        match (self.format, heading) {
            (Format::Text, Some(heading)) => writeln!(self.out, "{heading}"),
            (Format::Csv, _) if goal.variables().len() == 0 => self.row(["answer".to_owned()]),
            (Format::Csv, _) => self.row(goal.variables().map(str::to_owned)),
            _ => Ok(()),
        }
    }

    pub fn answer(&mut self, answer: &Answer) -> io::Result<()> {
        match self.format {
            Format::Text => {
                let mut line = answer.to_string();
                push_full_stop(&mut line);
                writeln!(self.out, "{line}")
            }
            Format::Json => self.out.write_all(b"{").and_then(|()| write_answer(&mut self.out, answer)),
            Format::Csv => self.row(Self::cells(answer)),
            Format::Count | Format::Sql => Ok(()),
        }
    }

    /// Ends a query, whose status has this name.
    pub fn end(&mut self, goal: &Goal, status: &str, counts: Counts) -> io::Result<()> {
        match self.format {
            Format::Text if counts.total() == 0 && status == "complete" => writeln!(self.out, "false.")?,
            Format::Text if counts.total() == 0 && status != "error" => writeln!(self.out, "unknown.")?,
            Format::Json => writeln!(
                self.out,
                "{}",
                json!({"type": "end", "status": status, "answers": counts.total(), "query": goal.text()})
            )?,
            Format::Count => writeln!(self.out, "{}", counts.total())?,
            Format::Text | Format::Csv | Format::Sql => {}
        }
        self.flush()
    }

    pub fn line(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.out, "{text}").and_then(|()| self.flush())
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// One cell for each variable. What else the answer says follows the last of them, after `where`,
    /// so that every row has the width of the header and nothing is lost.
    fn cells(answer: &Answer) -> Vec<String> {
        let text = answer.written(Notation::Program);
        let mut sources = text.bindings.into_iter().peekable();
        let cell = |(variable, value): (&str, crate::Value)| {
            let source =
                sources.next_if(|(name, _)| name == variable).map_or_else(|| variable.to_owned(), |(_, source)| source);
            match value.as_atom().or(value.as_string()) {
                Some(text) => inert(text.to_owned()),
                None if value.is_number() => source,
                None => inert(source),
            }
        };
        let mut cells: Vec<String> = answer.bindings().map(cell).collect();
        let undefined = (answer.truth() == Truth::Undefined).then(|| "undefined".to_owned());
        let provisos: Vec<String> = text.constraints.into_iter().chain(undefined).collect();
        match cells.last_mut() {
            Some(last) if !provisos.is_empty() => *last = inert(format!("{last} where {}", provisos.join(", "))),
            Some(_) => {}
            None => cells.push(if provisos.is_empty() { "true".to_owned() } else { inert(provisos.join(", ")) }),
        }
        cells
    }

    fn row(&mut self, cells: impl IntoIterator<Item = String>) -> io::Result<()> {
        let mut writer = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
        writer.write_record(cells)?;
        self.out.write_all(&writer.into_inner().map_err(csv::IntoInnerError::into_error)?)
    }
}

/// A cell that a spreadsheet does not run as a formula.
fn inert(cell: String) -> String {
    if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) { format!("'{cell}") } else { cell }
}
