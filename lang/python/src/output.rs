//! Outputs and errors as plain Python data. `_outputs.py` makes the package's values of them.

use crate::{integer, worker};
use idx::{Count, Output, Term, embedding};
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyTuple};
use std::sync::Arc;

/// The status with which `idx` exits at a limit.
const LIMIT_STATUS: u8 = 3;

/// The name of the output's kind, then its fields.
pub fn fields(py: Python<'_>, output: Output) -> PyResult<Bound<'_, PyTuple>> {
    let held = |trees: Vec<idx::Tree>| Vec::from_iter(trees.into_iter().map(|tree| Tree(Arc::new(tree))));
    match output {
        Output::Counts { parameters, ranges, terms, .. } => {
            let names = Vec::from_iter(ranges.iter().map(|&at| &parameters[at]));
            ("counts", names, rows(py, &ranges, &terms)?).into_pyobject(py)
        }
        Output::Fraction { numerator, denominator, .. } => {
            ("fraction", integer::signed(py, &numerator)?, integer::signed(py, &denominator)?).into_pyobject(py)
        }
        Output::Words { words, is_cut, .. } => ("words", words, is_cut).into_pyobject(py),
        Output::Trees { trees, is_cut, .. } => ("trees", held(trees), is_cut).into_pyobject(py),
        Output::Parses { count: all, trees, .. } => ("parses", count(py, &all)?, held(trees)).into_pyobject(py),
        Output::Truth(holds) => ("truth", holds).into_pyobject(py),
        Output::Proof { from, .. } => ("proof", from).into_pyobject(py),
        Output::Formula { text, latex, json, .. } => ("formula", text, latex, json).into_pyobject(py),
        Output::Trace { moves, .. } => {
            ("trace", Vec::from_iter(moves.into_iter().map(|each| (each.configuration, each.rule)))).into_pyobject(py)
        }
        Output::Illustrated { text, format, illustration } => {
            ("illustrated", text, format, illustration).into_pyobject(py)
        }
        Output::Text { format, text, .. } => ("text", text, format).into_pyobject(py),
        Output::Warning { code, text, coloured, .. } => ("warning", code, text, coloured).into_pyobject(py),
        Output::Note { text, .. } => ("note", text).into_pyobject(py),
        _ => Err(PyNotImplementedError::new_err("this result has no form in Python")),
    }
}

/// The values of the ranges at its first count, and its counts.
type Row<'py> = (Vec<i64>, Vec<Bound<'py, PyAny>>);

/// A row for each value of all the ranges but the last.
fn rows<'py>(py: Python<'py>, ranges: &[usize], terms: &[Term]) -> PyResult<Vec<Row<'py>>> {
    let axis = ranges.last().copied().unwrap_or(0);
    let row = |row: &[Term]| {
        let counts = row.iter().map(|term| py.check_signals().and_then(|()| count(py, &term.count)));
        Ok((ranges.iter().map(|&at| row[0].arguments[at]).collect(), counts.collect::<PyResult<_>>()?))
    };
    terms.chunk_by(|first, second| first.arguments[..axis] == second.arguments[..axis]).map(row).collect()
}

fn count<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    match count {
        Count::Finite(value) => integer::signed(py, value),
        Count::Infinite => Ok(PyFloat::new(py, f64::INFINITY).into_any()),
        _ => Err(PyNotImplementedError::new_err("this count has no form in Python")),
    }
}

pub fn exception(py: Python, error: &idx::Error) -> PyErr {
    let class = if error.exit_status() == LIMIT_STATUS { "LimitError" } else { "Error" };
    raised(py, class, (error.code(), &error.to_string(), error.coloured()))
}

/// One of the package's exceptions, from its code, its message, and that in colour.
pub fn raised(py: Python, class: &str, arguments: (&str, &str, &str)) -> PyErr {
    let made = py.import("idx._errors").and_then(|errors| errors.getattr(class)?.call1(arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

#[pyclass(frozen, module = "idx._native")]
pub struct Tree(Arc<idx::Tree>);

#[pymethods]
impl Tree {
    #[getter]
    fn word(&self) -> &str {
        self.0.word()
    }

    #[getter]
    fn rank<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.0.rank().map(|rank| integer::natural(py, rank)).transpose()
    }

    #[getter]
    fn size(&self) -> usize {
        self.0.size()
    }

    /// In pre-order, each with its depth, its label, whether it is a letter, and its values.
    fn nodes(&self) -> Vec<(usize, &str, bool, &str)> {
        let (mut nodes, mut pending) = (Vec::new(), vec![(0, self.0.root())]);
        while let Some((depth, node)) = pending.pop() {
            nodes.push((depth, node.label(), node.is_terminal(), node.values()));
            let siblings = pending.len();
            pending.extend(node.children().map(|child| (depth + 1, child)));
            pending[siblings..].reverse();
        }
        nodes
    }

    fn text(&self, py: Python) -> PyResult<String> {
        let tree = self.0.clone();
        worker::call(py, move || embedding::tree_text(&tree))
    }

    fn svg(&self, py: Python) -> PyResult<String> {
        let tree = self.0.clone();
        worker::call(py, move || embedding::tree_svg(&tree))
    }
}
