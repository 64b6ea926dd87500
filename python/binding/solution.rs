//! The options of a solve and its answer, as Python holds them.

use std::time::Duration;

use clap::ValueEnum;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyInt};

use super::arrays::bytes_of;
use crate::model::amount::INFINITE;
use crate::model::error::quoted;
use crate::{Error, Limits, Options, Quantity, Result, Solution};

/// A double holds every integer up to this, and every power of ten up to the next, exactly.
const EXACT_UNITS: u128 = 1 << 53;
const EXACT_DECIMALS: u32 = 22;

#[pyclass(name = "Options", module = "tsdpa._native", frozen)]
pub(super) struct PyOptions(pub Options, pub Limits);

#[pymethods]
impl PyOptions {
    #[new]
    fn new(algorithm: &str, threads: usize, flows: bool, cut: Option<&str>) -> PyResult<Self> {
        let options = Options {
            algorithm: choice("algorithm", algorithm)?,
            cut: cut.map(|side| choice("cut", side)).transpose()?,
            threads,
            flows,
            ..Options::default()
        };
        Ok(Self(options, Limits::default()))
    }

    /// The same options with a time limit in seconds, and a gap.
    fn within(&self, seconds: Option<f64>, gap: Option<f64>) -> Self {
        let time = seconds.map(|it| Duration::try_from_secs_f64(it).unwrap_or(Duration::MAX));
        Self(self.0.clone(), Limits { time, gap })
    }
}

fn choice<T: ValueEnum>(keyword: &str, name: &str) -> Result<T> {
    T::from_str(name, false).map_err(|_| {
        let values = T::value_variants().iter().filter_map(T::to_possible_value);
        let names = Vec::from_iter(values.map(|it| it.get_name().to_owned())).join(", ");
        let name = quoted(name);
        Error::Invalid(format!("{keyword}= is {name}, but must be one of {names}"))
    })
}

type Bytes<'py> = Bound<'py, PyByteArray>;

#[pyclass(name = "Solution", module = "tsdpa._native", frozen)]
pub(super) struct PySolution(pub Solution);

#[pymethods]
impl PySolution {
    /// In units of ten to the power minus `decimals`; None if it is unbounded.
    #[getter]
    fn value<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let int = py.get_type::<PyInt>();
        match (&self.0.sum, self.0.value) {
            (_, INFINITE) => Ok(None),
            (Some(sum), _) => int.call1((sum.units().0.to_string(),)).map(Some),
            (None, units) => int.call1((units,)).map(Some),
        }
    }

    /// A lower bound in the same units, if the solve stopped early. `value` is then an upper one.
    #[getter]
    fn lower(&self) -> Option<u128> {
        self.0.lower
    }

    #[getter]
    fn decimals(&self) -> u32 {
        let sum = self.0.sum.as_ref();
        sum.map_or(self.0.decimals, |sum| sum.units().1)
    }

    #[getter]
    fn algorithm(&self) -> String {
        self.0.statistics.algorithm.to_string()
    }

    #[getter]
    fn reason(&self) -> Option<&str> {
        self.0.statistics.reason.as_deref()
    }

    #[getter]
    fn ranks(&self) -> usize {
        self.0.statistics.ranks
    }

    #[getter]
    fn seconds(&self) -> f64 {
        self.0.statistics.seconds.solve
    }

    /// A byte for each node, the cut's arcs in 32 bits, and its nodes likewise.
    fn cut<'py>(&self, py: Python<'py>) -> PyResult<Option<[Bytes<'py>; 3]>> {
        let Some(cut) = &self.0.cut else {
            return Ok(None);
        };
        Ok(Some([
            bytes_of(py, cut.source_side.iter().map(|&it| u8::from(it)))?,
            bytes_of(py, cut.arcs.iter().copied())?,
            bytes_of(py, cut.nodes.iter().copied())?,
        ]))
    }

    /// The flows in the units of the value, each as its low and its high 64 bits.
    fn flows<'py>(&self, py: Python<'py>) -> PyResult<Option<Bytes<'py>>> {
        let halves = |flow: u128| [flow as u64, (flow >> 64) as u64];
        let flows = self.0.flows.as_ref();
        (flows.map(|it| bytes_of(py, it.iter().map(halves)))).transpose()
    }

    /// The same as signed 64-bit numbers; None also if they do not fit.
    fn flows_in_64_bits<'py>(&self, py: Python<'py>) -> PyResult<Option<Bytes<'py>>> {
        let flows = self.0.flows.as_ref().map(|it| it.iter());
        let flows = flows.filter(|it| it.clone().all(|flow| i64::try_from(flow).is_ok()));
        let bytes = flows.map(|it| bytes_of(py, it.map(|flow| flow as i64)));
        bytes.transpose()
    }

    /// The double nearest to each flow.
    fn flows_as_floats<'py>(&self, py: Python<'py>) -> PyResult<Option<Bytes<'py>>> {
        let decimals = self.0.decimals;
        let scale = 10u128.pow(decimals.min(EXACT_DECIMALS)) as f64;
        let nearest = |units| match units {
            0 => 0.0,
            ..=EXACT_UNITS if decimals <= EXACT_DECIMALS => units as u64 as f64 / scale,
            _ => Quantity::scaled(units, decimals).to_f64(),
        };
        let flows = self.0.flows.as_ref();
        (flows.map(|it| bytes_of(py, it.iter().map(nearest)))).transpose()
    }
}
