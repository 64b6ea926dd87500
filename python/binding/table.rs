//! A pandas table, read by the rules for its CSV file.

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::arrays::Texts;
use super::network::{PyNetwork, Reading, require};
use super::{arrays, worker};
use crate::io::formats::frame::{self, Coded, Frame};

/// The roles of a table's columns.
#[pyclass(name = "Table", module = "tsdpa._native")]
pub(super) struct PyTable {
    /// Until the rows have been read.
    frame: Option<Frame>,
    /// The places of the tails and the heads.
    #[pyo3(get)]
    ends: [usize; 2],
    /// The places of the numbers for the way there and the way back.
    #[pyo3(get)]
    amounts: [Option<usize>; 2],
    /// Whether those numbers are the capacities.
    #[pyo3(get)]
    has_capacities: bool,
    /// The places of the columns that `arcs` needs; none if each row is one arc.
    #[pyo3(get)]
    deciding: Vec<usize>,
}

#[pymethods]
impl PyTable {
    /// `start` is the header and the first rows, as CSV.
    #[new]
    fn new(py: Python, start: &str, reading: Reading) -> PyResult<Self> {
        let options = reading.options()?;
        let frame = worker::run_here(py, || Frame::open(start, options))?;
        Ok(Self {
            ends: frame.ends,
            amounts: frame.amounts(),
            has_capacities: frame.has_capacities(),
            deciding: frame.deciding(),
            frame: Some(frame),
        })
    }

    /// How many rows `start` should hold.
    #[staticmethod]
    fn first_rows() -> usize {
        frame::FIRST_ROWS
    }

    /// The places of the tails and the heads, if the header in `start` names them.
    #[staticmethod]
    fn find_ends(py: Python, start: &str) -> PyResult<Option<[usize; 2]>> {
        worker::run_here(py, || frame::find_ends(start))
    }

    /// The number in each of a column's `texts`, spelt plainly; None where one is missing.
    #[staticmethod]
    fn numbers(py: Python, texts: Texts) -> PyResult<Vec<Option<String>>> {
        worker::run(py, texts.len(), move || {
            frame::numbers(&texts.into_strings())
        })
    }

    /// Warns of names of nodes that a person would take for one.
    #[staticmethod]
    fn review_names(py: Python, names: Texts) -> PyResult<()> {
        worker::run(py, names.len(), move || {
            frame::review_names(names.into_strings());
            Ok(())
        })
    }

    /// The arcs that the rows make, without capacities; each arc's origin, in 32 bits; and whether
    /// every row is an edge, which then is listed once.
    ///
    /// `rows` has an arc for each row. `columns` are the deciding ones, each as its distinct texts
    /// and the index of each row's text. An origin is twice the row, plus 1 if the capacity is that
    /// of the way back.
    fn arcs<'py>(
        &mut self,
        py: Python<'py>,
        rows: &PyNetwork,
        columns: Vec<(Vec<String>, Bound<PyAny>)>,
    ) -> PyResult<(PyNetwork, Bound<'py, PyByteArray>, bool)> {
        let (rows, mut coded) = (rows.0.clone(), Vec::new());
        require(columns.len() == self.deciding.len(), "a column is missing")?;
        for (&place, (texts, codes)) in self.deciding.iter().zip(columns) {
            let codes = arrays::nodes(&codes, texts.len())?.unwrap_or_default().0;
            require(codes.len() == rows.arc_count(), "a row has no text")?;
            coded.push(Coded {
                place,
                texts,
                codes,
            });
        }
        let frame = self.frame.take().expect("the rows are read once");
        let made = worker::run(py, rows.arc_count(), move || frame.arcs(&rows, &coded))?;
        let origins = arrays::bytes_of(py, made.origins.into_iter())?;
        Ok((PyNetwork(made.network.into()), origins, made.is_undirected))
    }
}
