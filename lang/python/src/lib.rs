//! `idx._native`: runs programs for the Python package, and turns their outputs into plain Python data.

mod integer;
mod output;
mod session;
mod worker;

use idx::embedding;
use pyo3::prelude::*;

#[global_allocator]
static ALLOCATOR: idx::Allocator = idx::Allocator;

#[pyfunction]
fn quoted(text: &str) -> String {
    embedding::quoted(text)
}

#[pyfunction]
fn explain(code: &str) -> Option<String> {
    embedding::explain(code)
}

#[pyfunction]
fn format(py: Python, program: &str) -> PyResult<String> {
    py.detach(|| idx::format(program)).map_err(|error| output::exception(py, &error))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    embedding::on_refusal(worker::survive_refusal);
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("COMMANDS", embedding::COMMANDS)?;
    module.add("CONVERSIONS", embedding::conversions())?;
    module.add("MOST_NODES_DRAWN", embedding::MOST_NODES_DRAWN)?;
    module.add_class::<session::Session>()?;
    module.add_class::<session::Object>()?;
    module.add_class::<output::Tree>()?;
    module.add_function(wrap_pyfunction!(integer::decimal, module)?)?;
    module.add_function(wrap_pyfunction!(integer::parse, module)?)?;
    module.add_function(wrap_pyfunction!(quoted, module)?)?;
    module.add_function(wrap_pyfunction!(explain, module)?)?;
    module.add_function(wrap_pyfunction!(format, module)?)
}
