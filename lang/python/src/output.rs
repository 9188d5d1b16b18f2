//! Outputs and errors as plain Python data. `_outputs.py` makes the package's values of them.

use crate::{integer, memory, worker};
use idx::{Count, Output, Term, embedding};
use pyo3::exceptions::PyNotImplementedError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyList, PyString, PyTuple};
use std::sync::Arc;

/// The status with which `idx` exits at a limit.
const LIMIT_STATUS: u8 = 3;

/// Unlike PyO3's own conversion, it fails if Python has no room.
pub fn text(py: Python<'_>, text: impl AsRef<str>) -> PyResult<Bound<'_, PyString>> {
    PyString::from_bytes(py, text.as_ref().as_bytes())
}

/// Python holds the items as they come, so no vector of their number is needed.
fn list<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    items: impl IntoIterator<Item = PyResult<T>>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for item in items {
        py.check_signals().and_then(|()| memory::check(py)).and_then(|()| list.append(item?))?;
    }
    Ok(list)
}

/// The name of the output's kind, then its fields.
pub fn fields(py: Python<'_>, output: Output) -> PyResult<Bound<'_, PyTuple>> {
    let held = |trees: Vec<idx::Tree>| list(py, trees.into_iter().map(|tree| Ok(Tree(Arc::new(tree)))));
    let string = |string: String| text(py, string);
    match output {
        Output::Counts { parameters, ranges, terms, .. } => {
            let names = Vec::from_iter(ranges.iter().map(|&at| &parameters[at]));
            ("counts", names, rows(py, &ranges, &terms)?).into_pyobject(py)
        }
        Output::Fraction { numerator, denominator, .. } => {
            ("fraction", integer::signed(py, &numerator)?, integer::signed(py, &denominator)?).into_pyobject(py)
        }
        Output::Words { words, is_cut, .. } => {
            ("words", list(py, words.into_iter().map(string))?, is_cut).into_pyobject(py)
        }
        Output::Trees { trees, is_cut, .. } => ("trees", held(trees)?, is_cut).into_pyobject(py),
        Output::Parses { count: all, trees, .. } => ("parses", count(py, &all)?, held(trees)?).into_pyobject(py),
        Output::Truth(holds) => ("truth", holds).into_pyobject(py),
        Output::Proof { from, .. } => ("proof", from).into_pyobject(py),
        Output::Formula { text, latex, json, .. } => {
            ("formula", string(text)?, string(latex)?, string(json)?).into_pyobject(py)
        }
        Output::Trace { moves, .. } => {
            let moves = moves.into_iter().map(|each| Ok((string(each.configuration)?, string(each.rule)?)));
            ("trace", list(py, moves)?).into_pyobject(py)
        }
        Output::Pairs { pairs, .. } => {
            let pairs = pairs.into_iter().map(|pair| {
                let (position, step) = (integer::natural(py, &pair.position)?, integer::natural(py, &pair.step)?);
                let (letter, configuration, rule) =
                    (string(pair.letter)?, string(pair.configuration)?, string(pair.rule)?);
                Ok((position, letter, step, configuration, rule, Tree(Arc::new(pair.tree)), pair.is_abridged))
            });
            ("pairs", list(py, pairs)?).into_pyobject(py)
        }
        Output::Illustrated { text, format, illustration } => {
            ("illustrated", string(text)?, format, string(illustration)?).into_pyobject(py)
        }
        Output::Text { format, text, .. } => ("text", string(text)?, format).into_pyobject(py),
        Output::Warning { code, text, coloured, .. } => {
            ("warning", code, string(text)?, string(coloured)?).into_pyobject(py)
        }
        Output::Note { text, .. } => ("note", string(text)?).into_pyobject(py),
        _ => Err(PyNotImplementedError::new_err("this result has no form in Python")),
    }
}

/// A row for each value of all the ranges but the last: the values of the ranges at its first count, and its counts.
fn rows<'py>(py: Python<'py>, ranges: &[usize], terms: &[Term]) -> PyResult<Bound<'py, PyList>> {
    let axis = ranges.last().copied().unwrap_or(0);
    let row = |row: &[Term]| {
        let start = Vec::from_iter(ranges.iter().map(|&at| row[0].arguments[at]));
        Ok((start, list(py, row.iter().map(|term| count(py, &term.count)))?))
    };
    list(py, terms.chunk_by(|first, second| first.arguments[..axis] == second.arguments[..axis]).map(row))
}

fn count<'py>(py: Python<'py>, count: &Count) -> PyResult<Bound<'py, PyAny>> {
    match count {
        Count::Finite(value) => integer::signed(py, value),
        Count::Fraction { numerator, denominator, .. } => {
            let parts = (integer::signed(py, numerator)?, integer::signed(py, denominator)?);
            py.import("fractions")?.getattr("Fraction")?.call1(parts)
        }
        Count::Infinite => Ok(PyFloat::new(py, f64::INFINITY).into_any()),
        _ => Err(PyNotImplementedError::new_err("this count has no form in Python")),
    }
}

/// An error with its message. A worker writes that, since it may be long.
pub struct Failure(idx::Error, String);

impl Failure {
    pub fn new(error: idx::Error) -> Failure {
        let message = error.to_string();
        Failure(error, message)
    }

    pub fn exception(&self, py: Python) -> PyErr {
        let Failure(error, message) = self;
        let class = if error.exit_status() == LIMIT_STATUS { "LimitError" } else { "Error" };
        raised(py, class, (error.code(), message, error.coloured()))
    }
}

/// One of the package's exceptions, from its code, its message, and that in colour.
pub fn raised(py: Python, class: &str, arguments: (&str, &str, &str)) -> PyErr {
    let made = memory::building(|| py.import("idx._errors")?.getattr(class)?.call1(arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}

#[pyclass(frozen, module = "idx._native")]
pub struct Tree(Arc<idx::Tree>);

#[pymethods]
impl Tree {
    #[getter]
    fn word<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        text(py, self.0.word())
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
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let mut pending = memory::room(self.0.size())?;
        pending.push((0, self.0.root()));
        let nodes = std::iter::from_fn(|| {
            let (depth, node) = pending.pop()?;
            let siblings = pending.len();
            pending.extend(node.children().map(|child| (depth + 1, child)));
            pending[siblings..].reverse();
            Some((depth, node))
        });
        let fields = nodes
            .map(|(depth, node)| Ok((depth, text(py, node.label())?, node.is_terminal(), text(py, node.values())?)));
        memory::building(|| list(py, fields))
    }

    fn text<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        let tree = self.0.clone();
        text(py, worker::call(py, move || embedding::tree_text(&tree))?)
    }

    fn svg<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyString>> {
        let tree = self.0.clone();
        text(py, worker::call(py, move || embedding::tree_svg(&tree))?)
    }
}
