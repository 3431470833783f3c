//! A program that has been read, and what can be made of it.

use std::fmt;
use std::sync::Arc;

use super::error::Diagnostics;
use super::{Compilation, Engine, Error, Message, Value};
use crate::front::diagnostic::Diagnostic;
use crate::front::load::{Column, misfit_error};
use crate::front::lower::Unextendable;
use crate::front::{Loaded, Lowered};
use crate::ir::notation::{counted, indicator, quoted};
use crate::ir::{self, Functor, MOST_ARGUMENTS, Semantics, Term};

/// A logic program without errors. It never changes, so threads can share it, and a clone costs nothing.
#[derive(Clone)]
pub struct Program(pub(super) Arc<Contents>);

pub(super) struct Contents {
    pub lowered: Lowered,
    /// With its own queries.
    pub normal: ir::Program,
    pub loaded: Loaded,
    pub report: Diagnostics,
    pub engine: Engine,
}

impl Program {
    pub(super) fn new(lowered: Lowered, mut loaded: Loaded, engine: Engine) -> Result<Program, Error> {
        let (diagnostics, sources) = (std::mem::take(&mut loaded.diagnostics), loaded.sources.clone());
        let Some(normal) = loaded.program.take() else { return Err(Error::refusal(diagnostics, sources)) };
        Ok(Program(Arc::new(Contents {
            lowered,
            normal,
            loaded,
            report: Diagnostics::new(diagnostics, sources),
            engine,
        })))
    }

    /// What is probably a mistake in it.
    pub fn warnings(&self) -> &[Message] {
        self.0.report.messages()
    }

    /// What its loops mean.
    pub fn semantics(&self) -> Semantics {
        self.0.normal.semantics
    }

    /// This program with a fact `name(..)` for each row. The values must be ground, and the rows of one length.
    /// Where an `:- input` directive gives the columns types, the values are read by those.
    ///
    /// The two programs share all that they can. Goals that were prepared on this one do not see the new facts.
    pub fn with_facts<R: IntoIterator<Item: Into<Value>>>(
        &self,
        name: &str,
        rows: impl IntoIterator<Item = R>,
    ) -> Result<Program, Error> {
        let rows: Vec<Vec<Value>> = rows.into_iter().map(|row| row.into_iter().map(Into::into).collect()).collect();
        let Some(arity) = rows.first().map(Vec::len) else { return Ok(self.clone()) };
        let functor = Functor::new(name, arity);
        if let Some(place) = rows.iter().position(|row| row.len() != arity) {
            let found = counted(rows[place].len(), "value");
            let why = format!("row {} of `{name}` has {found}, but the first has {arity}", place + 1);
            return Err(Error::misuse(Diagnostic::error(why)));
        } else if arity > MOST_ARGUMENTS {
            let why = format!("{} has more than {MOST_ARGUMENTS} arguments", quoted(functor));
            return Err(Error::misuse(Diagnostic::error(why)));
        }
        let row = |(row, number): (&Vec<Value>, usize)| self.admitted_row(functor, row, number);
        let rows = rows.iter().zip(1..).map(row).collect::<Result<_, Error>>()?;
        let lowered = self.0.lowered.with_facts(functor, rows).map_err(|why| {
            if let Unextendable::Committed = why {
                let error = Diagnostic::error(format!("{} can take no more facts", quoted(functor)));
                return Error::misuse(error.with_note("a cut was read by the clauses that it has"));
            }
            let error = Diagnostic::error(format!("{} is no predicate of the program's own", quoted(functor)));
            Error::misuse(error.with_help(format!("declare `:- dynamic {}.` there", indicator(functor))))
        })?;
        let loaded = lowered.with_own_queries();
        Program::new(lowered, loaded, self.0.engine)
    }

    /// Gives each pure predicate a dual, as `obvert compile` does.
    pub fn compile(&self) -> Result<Compilation, Error> {
        Ok(Compilation::new(self.0.normal.clone(), &self.0.loaded))
    }

    /// The terms for a row from outside, read by the types of the predicate's columns if it has them.
    fn admitted_row(&self, functor: Functor, row: &[Value], number: usize) -> Result<Vec<Term>, Error> {
        let Some(schema) = self.0.lowered.schema(functor) else {
            return row.iter().map(|value| self.admitted(value)).collect();
        };
        let typed = |(value, column): (&Value, &_)| {
            let term = Column::admit(column, &value.0, schema.decimal).map_err(|misfit| {
                let text = value.0.text().map_or_else(|| value.to_string(), |(_, text)| text.to_owned());
                Error::misuse(
                    misfit_error(&text, column, misfit)
                        .with_note(format!("it is in row {number} of {}", quoted(functor))),
                )
            })?;
            self.admitted(&Value(term))
        };
        row.iter().zip(&schema.columns).map(typed).collect()
    }

    /// The term for a value from outside. It has a symbol for each name that means something here.
    pub(super) fn admitted(&self, Value(term): &Value) -> Result<Term, Error> {
        if !term.is_ground() {
            return Err(Error::misuse(Diagnostic::error("a value that is given must not hold a variable")));
        }
        Ok(term.with_symbols(&|name| self.0.lowered.vocabulary().has(name)))
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("warnings", &self.warnings()).finish_non_exhaustive()
    }
}
