//! Answers in each format.

use std::io;
use std::io::{BufWriter, StdoutLock, Write};

use clap::ValueEnum;
use obvert::unstable::front::{Operators, push_full_stop};
use obvert::unstable::ir::answer::AnswerText;
use obvert_runtime::Truth;
use obvert_runtime::unstable::{Region, Symbol, Term};
use serde_json::{Map, Value, json};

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

pub struct Answers<'a> {
    pub format: Format,
    out: BufWriter<StdoutLock<'static>>,
    operators: &'a Operators,
    /// Those that any program that reads our output knows.
    portable: Operators,
    variables: &'a [Symbol],
}

impl<'a> Answers<'a> {
    pub fn new(format: Format, operators: &'a Operators) -> Answers<'a> {
        Answers {
            format,
            out: BufWriter::with_capacity(1 << 16, io::stdout().lock()),
            operators,
            portable: Operators::portable(),
            variables: &[],
        }
    }

    /// Starts a query. In text, `heading` tells it from the others.
    pub fn begin(&mut self, variables: &'a [Symbol], heading: Option<&str>) -> io::Result<()> {
        self.variables = variables;
        match (self.format, heading) {
            (Format::Text, Some(heading)) => writeln!(self.out, "{heading}"),
            (Format::Csv, _) if variables.is_empty() => self.row(["answer".to_owned()]),
            (Format::Csv, _) => self.row(variables.iter().map(Symbol::to_string)),
            _ => Ok(()),
        }
    }

    pub fn answer(&mut self, region: &Region, truth: Truth) -> io::Result<()> {
        match self.format {
            Format::Text => {
                let mut line = AnswerText::with_truth(region, truth, self.variables, self.operators);
                push_full_stop(&mut line);
                writeln!(self.out, "{line}")
            }
            Format::Json => {
                let text = AnswerText::new(region, self.variables, (&self.portable, self.operators), 1200);
                let bindings: Map<String, Value> =
                    text.bindings.into_iter().map(|(name, value)| (name.to_string(), value.into())).collect();
                let truth = if truth == Truth::True { "true" } else { "undefined" };
                writeln!(
                    self.out,
                    "{}",
                    json!({"type": "answer", "truth": truth, "bindings": bindings, "constraints": text.constraints})
                )
            }
            Format::Csv => self.row(self.cells(region, truth)),
            Format::Count => Ok(()),
        }
    }

    /// Ends the query with this text, whose status has this name.
    pub fn end(&mut self, query: &str, status: &str, counts: Counts) -> io::Result<()> {
        match self.format {
            Format::Text if counts.total() == 0 && status == "complete" => writeln!(self.out, "false.")?,
            Format::Text if counts.total() == 0 && status != "error" => writeln!(self.out, "unknown.")?,
            Format::Json => writeln!(
                self.out,
                "{}",
                json!({"type": "end", "status": status, "answers": counts.total(), "query": query})
            )?,
            Format::Count => writeln!(self.out, "{}", counts.total())?,
            Format::Text | Format::Csv => {}
        }
        self.flush()
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// One cell for each variable. What else the answer says follows the last of them, after `where`,
    /// so that every row has the width of the header and nothing is lost.
    fn cells(&self, region: &Region, truth: Truth) -> Vec<String> {
        let text = AnswerText::new(region, self.variables, (self.operators, self.operators), 1200);
        let mut values = text.bindings.into_iter().peekable();
        let cell = |(variable, value): (&Symbol, &Term)| {
            let source =
                values.next_if(|(name, _)| name == variable).map_or_else(|| variable.to_string(), |(_, source)| source);
            match value {
                Term::Atom(name) | Term::Str(name) => inert(name.to_string()),
                _ if value.is_number() => source,
                _ => inert(source),
            }
        };
        let mut cells: Vec<String> = self.variables.iter().zip(&region.pattern).map(cell).collect();
        let provisos: Vec<String> =
            text.constraints.into_iter().chain((truth == Truth::Undefined).then(|| "undefined".to_owned())).collect();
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
