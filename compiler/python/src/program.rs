//! A loaded program.

use std::path::PathBuf;
use std::time::Duration;

use obvert::unstable::api::{Resident, with_places};
use obvert::{Goal, Header, Limits, Semantics, Truth, Value};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use crate::errors::{Failure, warn};
use crate::search::{Answers, ask, interruptible, next};
use crate::sql;
use crate::values::{bindings, from_python};

/// About how many steps an explanation shows.
const STEPS: usize = 200;

/// A verdict, its counter-example, the size up to which there is none, and its text.
type Finding<'py> = (&'static str, Option<Bound<'py, PyDict>>, Option<usize>, String);

#[pyclass(frozen, module = "obvert._native")]
pub struct Program {
    resident: Resident,
    memory: Option<usize>,
}

/// The names of some keyword arguments, and their values.
fn arguments(values: &Bound<'_, PyDict>) -> PyResult<(Vec<PyBackedStr>, Vec<Value>)> {
    values
        .items()
        .iter()
        .map(|item| {
            item.extract::<(PyBackedStr, Bound<'_, PyAny>)>().and_then(|(name, value)| Ok((name, from_python(&value)?)))
        })
        .collect()
}

impl Program {
    fn limits(&self, timeout: Option<f64>) -> PyResult<Limits> {
        let limits = self.memory.map_or(Limits::default(), |bytes| Limits::default().with_memory(bytes));
        match timeout {
            None => Ok(limits),
            Some(seconds) if seconds > 0.0 => {
                Ok(limits.with_time(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)))
            }
            Some(_) => Err(PyValueError::new_err("a timeout is a positive number of seconds")),
        }
    }

    /// Compiles a goal, and gives its warnings. The caller does not hold the interpreter's lock.
    fn goal(&self, text: &str, names: &[PyBackedStr], limits: Limits) -> Result<Goal, Failure> {
        let goal = self.resident.goal(text, &names.iter().map(|name| &**name).collect::<Vec<&str>>(), limits)?;
        if !goal.warnings().is_empty() {
            Python::attach(|py| warn(py, goal.warnings()))?;
        }
        Ok(goal)
    }
}

#[pymethods]
impl Program {
    /// Reads source files, then texts with their names, then tables with their predicates.
    #[new]
    fn new(
        py: Python<'_>,
        files: Vec<PathBuf>,
        texts: Vec<(String, String)>,
        tables: Vec<(String, PathBuf, bool)>,
        completion: bool,
        memory: Option<usize>,
    ) -> PyResult<Program> {
        let mut builder = files.into_iter().fold(with_places(obvert::Program::builder()), obvert::Builder::file);
        builder = texts.into_iter().fold(builder, |builder, (name, text)| builder.text(name, text));
        for (name, path, has_header) in tables {
            builder = builder.table(name, path, if has_header { Header::Present } else { Header::Absent });
        }
        if completion {
            builder = builder.semantics(Semantics::Completion);
        }
        let program = py.detach(|| builder.build(&obvert::cli::Disk)).map_err(Failure::from)?;
        warn(py, program.warnings())?;
        Ok(Program { resident: program.into(), memory })
    }

    fn with_facts(&self, py: Python<'_>, name: &str, rows: Vec<Vec<Bound<'_, PyAny>>>) -> PyResult<Program> {
        let rows =
            rows.iter().map(|row| row.iter().map(from_python).collect()).collect::<PyResult<Vec<Vec<Value>>>>()?;
        if let Some(arity) = rows.first().map(Vec::len).filter(|arity| !self.resident.mentions(name, *arity)) {
            warn(py, &[format!("the program does not use `{name}/{arity}`, so these facts change no rule")])?;
        }
        let program = py.detach(|| self.resident.program.with_facts(name, rows)).map_err(Failure::from)?;
        Ok(Program { resident: program.into(), memory: self.memory })
    }

    /// `None` if the goal is undefined.
    fn holds(
        &self,
        py: Python<'_>,
        text: &str,
        values: &Bound<'_, PyDict>,
        timeout: Option<f64>,
    ) -> PyResult<Option<bool>> {
        let ((names, values), limits) = (arguments(values)?, self.limits(timeout)?);
        let (verdict, warnings) = py.detach(|| {
            let (mut answers, mut verdict) = (ask(&self.goal(text, &names, limits)?, &values, limits)?, Some(false));
            while let Some(answer) = next(&mut answers)? {
                verdict = (answer.truth() == Truth::True).then_some(true);
                if verdict.is_some() {
                    break;
                }
            }
            Ok::<_, Failure>((verdict, answers.take_warnings()))
        })?;
        warn(py, &warnings).map(|()| verdict)
    }

    fn query(&self, py: Python<'_>, text: &str, values: &Bound<'_, PyDict>, timeout: Option<f64>) -> PyResult<Answers> {
        let ((names, values), limits) = (arguments(values)?, self.limits(timeout)?);
        Ok(py.detach(|| Ok::<_, Failure>(Answers::from(ask(&self.goal(text, &names, limits)?, &values, limits)?)))?)
    }

    fn explain(
        &self,
        py: Python<'_>,
        text: &str,
        values: &Bound<'_, PyDict>,
        timeout: Option<f64>,
    ) -> PyResult<String> {
        let (names, values) = arguments(values)?;
        let limits = self.limits(timeout)?;
        py.detach(|| self.goal(text, &names, limits))?;
        let given: Vec<(&str, Value)> = names.iter().map(|name| &**name).zip(values).collect();
        interruptible(py, limits, |budget| self.resident.explain(text, &given, STEPS, budget))
    }

    fn prove<'py>(
        &self,
        py: Python<'py>,
        text: &str,
        values: &Bound<'_, PyDict>,
        timeout: Option<f64>,
        trace: bool,
    ) -> PyResult<Finding<'py>> {
        let (names, values) = arguments(values)?;
        let limits = self.limits(timeout)?;
        py.detach(|| self.goal(text, &names, limits))?;
        let given: Vec<(&str, Value)> = names.iter().map(|name| &**name).zip(values).collect();
        let (summary, text) = interruptible(py, limits, |budget| self.resident.prove(text, &given, trace, budget))?;
        let example = summary.example.as_ref().zip(summary.claim.as_ref()).filter(|_| summary.size.is_none());
        let example = example.map(|(region, claim)| bindings(py, region, &claim.variables)).transpose()?;
        Ok((summary.word, example, summary.size, text))
    }

    /// The positive program: as source, or as a module of SWI-Prolog's with this name.
    fn compile(&self, py: Python<'_>, module: Option<&str>) -> PyResult<String> {
        let text = py.detach(|| match module {
            Some(name) => Ok(self.resident.export(name)),
            None => self.resident.program.compile().map(|compilation| compilation.to_string()),
        });
        Ok(text.map_err(Failure::from)?)
    }

    /// The statements that create its views.
    fn sql_script(&self, py: Python<'_>, dialect: &str) -> PyResult<String> {
        sql::script(py, &self.resident.program, dialect)
    }

    fn sql_plan<'py>(&self, py: Python<'py>, dialect: &str, prefix: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
        sql::plan(py, &self.resident.program, dialect, prefix)
    }

    /// The answers as a condition, and the values for its placeholders.
    fn sql_filter<'py>(
        &self,
        py: Python<'py>,
        text: &str,
        values: &Bound<'_, PyDict>,
        timeout: Option<f64>,
        dialect: &str,
        style: Option<&str>,
    ) -> PyResult<(String, Vec<Bound<'py, PyAny>>)> {
        let ((names, values), limits) = (arguments(values)?, self.limits(timeout)?);
        let goal = py.detach(|| self.goal(text, &names, limits))?;
        sql::filter(py, &self.resident.program, (&goal, &values, limits), dialect, style)
    }
}
