//! Programs and answers as SQL. `obvert/sql` talks to the databases.

use obvert::unstable::api::{SqlFilter, sql_plan, sql_script, warnings_among};
use obvert::unstable::backend::sql::{Dialect, Member, Parameter, Placeholders, Stage};
use obvert::{Goal, Limits, Program, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::{Failure, warn};
use crate::search::{ask, next};

fn dialect(name: &str) -> PyResult<Dialect> {
    Dialect::named(name).ok_or_else(|| PyValueError::new_err(format!("there is no dialect {name:?}")))
}

fn placeholders(style: &str) -> PyResult<Placeholders> {
    Ok(match style {
        "qmark" => Placeholders::Qmark,
        "named" => Placeholders::Named,
        "format" => Placeholders::Format,
        "dollar" => Placeholders::Dollar,
        _ => return Err(PyValueError::new_err(format!("there is no paramstyle {style:?}"))),
    })
}

pub fn script(py: Python<'_>, program: &Program, name: &str) -> PyResult<String> {
    let dialect = dialect(name)?;
    let (script, remarks) = py.detach(|| sql_script(program, false, dialect)).map_err(Failure::from)?;
    warn(py, &warnings_among(program, &remarks)).map(|()| script)
}

/// Each stage as an object of `obvert.sql._plan`.
pub fn plan<'py>(py: Python<'py>, program: &Program, name: &str, prefix: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let (dialect, classes) = (dialect(name)?, py.import("obvert.sql._plan")?);
    let (plan, remarks) = py.detach(|| sql_plan(program, dialect, prefix)).map_err(Failure::from)?;
    warn(py, &warnings_among(program, &remarks))?;
    let member = |Member { name, columns, known, recent, seed, step, result }| {
        classes.call_method1("Member", (name, columns, known, recent, seed, step, result))
    };
    let stage = |stage: Stage| match stage {
        Stage::Check(complaint, query) => classes.call_method1("Check", (complaint, query)),
        Stage::View(name, statement) => classes.call_method1("View", (name, statement)),
        Stage::Rounds(all) => {
            classes.call_method1("Rounds", (all.into_iter().map(member).collect::<PyResult<Vec<_>>>()?,))
        }
    };
    plan.into_iter().map(stage).collect()
}

pub fn filter<'py>(
    py: Python<'py>,
    program: &Program,
    (goal, values, limits): (&Goal, &[Value], Limits),
    name: &str,
    style: Option<&str>,
) -> PyResult<(String, Vec<Bound<'py, PyAny>>)> {
    let (dialect, style) = (dialect(name)?, style.map(placeholders).transpose()?);
    let ((text, parameters), warnings) = py.detach(|| {
        let (mut filter, mut answers) = (SqlFilter::new(program, goal, dialect)?, ask(goal, values, limits)?);
        while let Some(answer) = next(&mut answers)? {
            filter.add(&answer)?;
        }
        let condition = style.map_or_else(|| (filter.text(), Vec::new()), |style| filter.with_placeholders(style));
        Ok::<_, Failure>((condition, answers.take_warnings()))
    })?;
    warn(py, &warnings)?;
    let value = |parameter: Parameter| match parameter {
        Parameter::Integer(value) => value.into_bound_py_any(py),
        Parameter::Float(value) => value.into_bound_py_any(py),
        Parameter::Text(text) => text.into_bound_py_any(py),
        Parameter::Date(text) => py.import("datetime")?.getattr("date")?.call_method1("fromisoformat", (text,)),
    };
    Ok((text, parameters.into_iter().map(value).collect::<PyResult<_>>()?))
}
