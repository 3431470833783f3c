//! Between Python's values and terms.

use num_bigint::BigInt;
use obvert::Value;
use obvert::unstable::api::value_of;
use obvert::unstable::ir::answer::AnswerText;
use obvert_runtime::unstable::{Region, Symbol, Term, TextKind, deep, evaluate};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString, PyTuple};

/// The deepest that a value may nest, and its most parts. A list can hold itself, or the same list over and over.
const DEEPEST: usize = 10_000;
const MOST_NODES: usize = 4_000_000;
/// So many bytes of text count as a part.
const NODE_BYTES: usize = 32;

pub fn from_python(object: &Bound<'_, PyAny>) -> PyResult<Value> {
    term(object, DEEPEST, &mut { MOST_NODES }).map(value_of)
}

fn spend(nodes: &mut usize, count: usize) -> PyResult<()> {
    *nodes =
        nodes.checked_sub(count).ok_or_else(|| PyValueError::new_err("the value is too large, or holds itself"))?;
    Ok(())
}

fn term(object: &Bound<'_, PyAny>, depth: usize, nodes: &mut usize) -> PyResult<Term> {
    let bytes = match object.cast::<PyString>() {
        Ok(text) => text.to_str()?.len(),
        Err(_) if object.is_instance_of::<PyInt>() && object.extract::<i64>().is_err() => {
            object.py().get_type::<PyInt>().call_method1("bit_length", (object,))?.extract::<usize>()? / 8
        }
        Err(_) => 0,
    };
    spend(nodes, if depth == 0 { usize::MAX } else { 1 + bytes / NODE_BYTES })?;
    let mut each = |items: &Bound<'_, PyAny>| {
        items.try_iter()?.map(|item| deep(|| term(&item?, depth - 1, nodes))).collect::<PyResult<Vec<Term>>>()
    };
    Ok(if let Ok(text) = object.cast::<PyString>() {
        Term::transient(TextKind::Atom, text.to_str()?)
    } else if object.is_none() {
        Term::atom("null")
    } else if let Ok(truth) = object.cast::<PyBool>() {
        Term::atom(if truth.is_true() { "true" } else { "false" })
    } else if object.is_instance_of::<PyInt>() {
        object.extract().map(Term::Int).or_else(|_| large_integer(object))?
    } else if let Ok(float) = object.cast::<PyFloat>() {
        Term::float(
            Some(float.value())
                .filter(|value| value.is_finite())
                .ok_or_else(|| PyValueError::new_err("a float must be finite"))?,
        )
    } else if object.is_instance_of::<PyList>() || object.is_instance_of::<PyTuple>() {
        Term::list(each(object)?, Term::nil())
    } else {
        let (kind, name, args): (String, String, Bound<'_, PyAny>) =
            helper(object.py(), "parts")?.call1((object,))?.extract()?;
        match kind.as_str() {
            "string" => spend(nodes, name.len() / NODE_BYTES).map(|()| Term::transient(TextKind::String, &name))?,
            "number" => {
                let number = evaluate(&Term::apply(name.as_str(), each(&args)?))
                    .ok()
                    .flatten()
                    .and_then(|value| value.into_term().ok());
                number.ok_or_else(|| PyValueError::new_err("the number is too large"))?
            }
            _ => Term::apply(name.as_str(), each(&args)?),
        }
    })
}

/// Through hexadecimal, since Python limits the digits of a decimal.
fn large_integer(object: &Bound<'_, PyAny>) -> PyResult<Term> {
    let digits: String = object.py().get_type::<PyInt>().call_method1("__format__", (object, "x"))?.extract()?;
    BigInt::parse_bytes(digits.as_bytes(), 16).map(Term::integer).ok_or_else(|| PyValueError::new_err("not an integer"))
}

fn helper<'py>(py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyAny>> {
    py.import("obvert.values")?.getattr(name)
}

/// A term whose variables have these names.
fn to_python<'py>(py: Python<'py>, term: &Term, names: &[Symbol]) -> PyResult<Bound<'py, PyAny>> {
    let each = |terms: Vec<&Term>| {
        terms.into_iter().map(|term| deep(|| to_python(py, term, names))).collect::<PyResult<Vec<_>>>()
    };
    let compound =
        |name: &str, args: Vec<Bound<'py, PyAny>>| helper(py, "compound")?.call1((name, PyTuple::new(py, args)?));
    match (term, term.list_items(), term.text()) {
        (_, (items, tail), _) if tail.is_nil() => Ok(PyList::new(py, each(items)?)?.into_any()),
        (_, (items, tail), _) if !items.is_empty() => each(items)?
            .into_iter()
            .try_rfold(deep(|| to_python(py, tail, names))?, |rest, item| compound("[|]", vec![item, rest])),
        (.., Some((TextKind::Atom, name))) => Ok(PyString::new(py, name).into_any()),
        (.., Some((TextKind::String, text))) => helper(py, "String")?.call1((text,)),
        (Term::Var(var), ..) => helper(py, "Variable")?.call1((names[var.index()].as_str(),)),
        (Term::Int(value), ..) => Ok(value.into_pyobject(py)?.into_any()),
        (Term::Big(value), ..) => py.get_type::<PyInt>().call1((value.to_str_radix(16), 16)),
        (Term::Float(value), ..) => Ok(PyFloat::new(py, value.0).into_any()),
        _ if let Some(parts) = term.as_fraction() => {
            helper(py, "Fraction")?.call1(PyTuple::new(py, each(parts.iter().collect())?)?)
        }
        _ => compound(term.name().map_or("", Symbol::as_str), each(term.args().iter().collect())?),
    }
}

/// The value of each variable of an answer.
pub fn bindings<'py>(py: Python<'py>, region: &Region, variables: &[Symbol]) -> PyResult<Bound<'py, PyDict>> {
    let ((_, names), values) = (AnswerText::names(region, variables), PyDict::new(py));
    for (variable, term) in variables.iter().zip(&region.pattern) {
        values.set_item(variable.as_str(), to_python(py, term, &names)?)?;
    }
    Ok(values)
}
