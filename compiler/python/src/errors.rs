//! Errors as exceptions, and messages as warnings.

use obvert::{Message, Stop};
use pyo3::prelude::*;

/// Why a call gives no result.
pub enum Failure {
    Obvert(obvert::Error),
    /// A signal handler has raised this.
    Python(PyErr),
}

impl From<obvert::Error> for Failure {
    fn from(error: obvert::Error) -> Failure {
        Failure::Obvert(error)
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Failure {
        Failure::Python(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> PyErr {
        match failure {
            Failure::Python(error) => error,
            Failure::Obvert(error) => {
                Python::attach(|py| exception(py, &error).map_or_else(|other| other, PyErr::from_value))
            }
        }
    }
}

fn exception<'py>(py: Python<'py>, error: &obvert::Error) -> PyResult<Bound<'py, PyAny>> {
    let (class, reason) = match error.stop() {
        None => ("InputError", None),
        Some(Stop::Error { .. }) => ("EvaluationError", None),
        Some(Stop::Time) => ("NoVerdict", Some("timeout")),
        Some(Stop::Memory) => ("NoVerdict", Some("memory")),
        Some(_) => ("NoVerdict", Some("unknown")),
    };
    let place = error.messages().first().and_then(Message::place).map(|place| (&place.file, place.line, place.column));
    let class = py.import("obvert.errors")?.getattr(class)?;
    match reason {
        Some(reason) => class.call1((error.to_string(), place, reason)),
        None => class.call1((error.to_string(), place)),
    }
}

/// Gives each message to Python's `warnings`, as coming from the caller of the package.
pub fn warn(py: Python<'_>, messages: &[impl ToString]) -> PyResult<()> {
    messages.iter().try_for_each(|message| {
        let category = py.import("obvert.errors")?.getattr("RuleWarning")?;
        py.import("warnings")?.call_method1("warn", (message.to_string(), category, 2)).map(drop)
    })
}
