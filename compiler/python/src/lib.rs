//! The native part of the Python package. `obvert/_native.pyi` has its types, and `obvert/program.py` what users call.

mod errors;
mod program;
mod search;
mod sql;
mod values;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `obvert` command, and gives its exit status.
#[pyfunction]
fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| obvert::cli::main(arguments))
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<program::Program>()?;
    module.add_class::<search::Answers>()?;
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
