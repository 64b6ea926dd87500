//! Closures, parametric cuts, densest subgraphs and total variation. Fractions go out as text.

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList};

use super::arrays::{self, Texts};
use super::errors::{BadCapacity, guarded};
use super::network::PyNetwork;
use super::solution::PyOptions;
use super::worker;
use crate::apps::cuts::refuse_node_limits;
use crate::apps::parametric::closure::{self as items, Closure};
use crate::apps::parametric::variation::{self, GUESSING_STEPS, Image};
use crate::apps::parametric::{densest as dense, network, slope as cone};
use crate::comm::{Comm, first_cause, run_threads};
use crate::model::decimal::Decimal;
use crate::model::needs::{Needs, Pattern};
use crate::model::network::{MAX_NODES_OR_ARCS, too_many};
use crate::model::quantity::BadNumber;
use crate::model::ratio::Ratio;
use crate::model::signed::{Signed, Unfit};
use crate::model::tuning::OneCore;
use crate::support::{interrupt, memory};
use crate::{Error, Quantity, Result};

/// The numbers of an array of `int64`, `float32` or `float64`, or of a list of texts.
fn signed(part: &Bound<PyAny>, round: Option<u32>) -> PyResult<Signed> {
    type Read = std::result::Result<Signed, (usize, Unfit)>;
    fn of_floats<F: Copy + Into<f64> + std::fmt::LowerExp>(
        floats: Vec<F>,
        size: fn(F) -> F,
        exact: fn(F) -> std::result::Result<Decimal, BadNumber>,
        round: Option<u32>,
    ) -> Read {
        Signed::of_floats(&floats, |float| match round {
            None => exact(size(float)).ok(),
            _ => Some(
                Quantity::of_float(size(float), exact(size(float)), round)
                    .ok()?
                    .into(),
            ),
        })
    }
    fn of_texts(texts: Texts, round: Option<u32>) -> Read {
        let mut numbers = Signed::default();
        for (place, text) in texts.into_strings().iter().enumerate() {
            interrupt::check();
            let size = text.strip_prefix('-');
            let pushed = match Quantity::parse(size.unwrap_or(text).as_bytes(), round) {
                Ok(quantity) => numbers.push((size.is_some(), quantity)),
                Err(BadNumber::Malformed | BadNumber::Negative) => Err(Unfit::NotFinite),
                Err(_) => Err(Unfit::TooFarApart),
            };
            pushed.map_err(|why| (place, why))?;
        }
        Ok(numbers)
    }
    let (py, count) = (part.py(), part.len()?);
    let read = if count > MAX_NODES_OR_ARCS {
        return Err(Error::Invalid(too_many("nodes")).into());
    } else if count == 0 {
        Ok(Signed::default())
    } else if part.is_instance_of::<PyList>() {
        let texts = part.extract()?;
        worker::run(py, count, move || Ok(of_texts(texts, round)))?
    } else if let Some(floats) = arrays::copy_of(part)? {
        worker::run(py, count, move || {
            Ok(of_floats(floats, f64::abs, Decimal::from_f64, round))
        })?
    } else if let Some(floats) = arrays::copy_of(part)? {
        worker::run(py, count, move || {
            Ok(of_floats(floats, f32::abs, Decimal::from_f32, round))
        })?
    } else {
        Ok(Signed::of_integers(
            arrays::copy_of(part)?.unwrap_or_default(),
        ))
    };
    let read = read.map_err(|(place, why)| BadCapacity::new_err((place, why.to_string())))?;
    require(
        read.len() == count,
        "expected a contiguous array of 64-bit numbers",
    )?;
    Ok(read)
}

fn require(holds: bool, cause: &str) -> Result<()> {
    holds
        .then_some(())
        .ok_or_else(|| Error::Invalid(cause.into()))
}

/// Runs `job` on the threads of `options`, and returns what rank 0 found.
fn on_threads<T: Send + 'static>(
    py: Python,
    options: &PyOptions,
    job: impl Fn(&Comm, &OneCore) -> Result<T> + Send + Sync + 'static,
) -> PyResult<T> {
    let threads = options.0.threads;
    worker::run(py, usize::MAX, move || {
        first_cause(run_threads(threads, |comm| job(comm, &OneCore::default()))?)
    })
}

#[pyfunction]
pub(super) fn slope(
    angles: Vec<(f64, f64)>,
    block: [f64; 3],
    benches: usize,
) -> PyResult<Vec<Vec<isize>>> {
    guarded(|| Ok(cone::offsets(&angles, block, benches)?))
}

/// `needs` has offsets in a box of `shape` or, without a shape, the items and what they need.
/// Returns the first factor of each item, and the value at each factor.
#[pyfunction]
pub(super) fn closure<'py>(
    values: Bound<'py, PyAny>,
    shape: Option<Vec<usize>>,
    needs: Bound<PyAny>,
    factors: Vec<(i128, i128)>,
    options: &PyOptions,
    round: Option<u32>,
) -> PyResult<(Bound<'py, PyByteArray>, Vec<String>)> {
    let (py, values) = (values.py(), signed(&values, round)?);
    let needs = if let Some(shape) = shape {
        let offsets: Vec<Vec<isize>> = needs.extract()?;
        let fits = !shape.is_empty() && offsets.iter().all(|it| it.len() == shape.len());
        require(
            fits && shape.iter().product::<usize>() == values.len(),
            "the shapes differ",
        )?;
        Needs::Pattern(Pattern::new(shape, offsets))
    } else {
        let [items, needed] = [0, 1].map(|end| arrays::nodes(&needs.get_item(end)?, values.len()));
        let ((items, _), (needed, _)) =
            (items?.zip(needed?)).ok_or(Error::Invalid("no such item".into()))?;
        let pairs = items.into_iter().zip(needed).map(Into::into);
        Needs::Listed(guarded(|| PyResult::Ok(memory::collect(pairs)))?)
    };
    require(
        factors.iter().all(|it| it.1 > 0),
        "a denominator is not positive",
    )?;
    let problem = Closure {
        values,
        needs,
        factors: factors.iter().map(|it| Ratio::new(it.0, it.1)).collect(),
    };
    let (first, values) = on_threads(py, options, move |comm, tuning| {
        let first = items::choose(comm, comm.is_root().then_some(&problem), tuning)?;
        let pits = items::pits(&problem.values, &first, problem.factors.len());
        let pits = pits.iter().zip(&problem.factors);
        let values = pits.map(|(pit, &at)| pit.value(at, problem.values.decimals).to_string());
        Ok((first, values.collect()))
    })?;
    Ok((arrays::bytes_of(py, first.into_iter())?, values))
}

/// Returns, for each node, 0 if it is on the source side at 0, or else one more than the index of
/// the corner above which it is, or -1. Each corner has its parameter, its value and its slope.
#[pyfunction]
pub(super) fn parametric_cut<'py>(
    network: &PyNetwork,
    options: &PyOptions,
    nodes: Vec<u32>,
    slopes: Bound<'py, PyAny>,
    round: Option<u32>,
) -> PyResult<(Bound<'py, PyByteArray>, Vec<[String; 3]>)> {
    let (py, network, slopes) = (slopes.py(), network.finished()?, signed(&slopes, round)?);
    let count = network.node_count();
    require(
        nodes.iter().all(|&it| (it as usize) < count),
        "no such node",
    )?;
    require(slopes.iter().all(|it| it >= 0), "a slope is negative")?;
    let (joins, corners) = on_threads(py, options, move |comm, tuning| {
        let slopes = comm.is_root().then(|| slopes.scattered(&nodes, count));
        let problem = slopes.as_ref().map(|slopes| (&*network, slopes));
        let Some(curve) = network::curve(comm, problem, tuning)? else {
            return Ok(Default::default());
        };
        let mut joins = memory::filled(count, -1i32);
        let groups = curve.corners.iter().map(|it| &it.nodes);
        for (nodes, index) in [&curve.start].into_iter().chain(groups).zip(0..) {
            nodes.iter().for_each(|&node| joins[node as usize] = index);
        }
        let texts = |it: network::Corner| [it.at, it.value, it.slope].map(|it| it.to_string());
        Ok((joins, curve.corners.into_iter().map(texts).collect()))
    })?;
    Ok((arrays::bytes_of(py, joins.into_iter())?, corners))
}

#[pyfunction]
pub(super) fn densest(py: Python, network: &PyNetwork) -> PyResult<(String, Vec<u32>)> {
    let network = network.finished()?;
    worker::run(py, network.arc_count(), move || {
        refuse_node_limits(&network, "a densest subgraph")?;
        let (density, nodes) = dense::densest(&network, &OneCore::default())?;
        Ok((density.to_string(), nodes))
    })
}

/// `weight` holds one number, which is not rounded.
#[pyfunction]
pub(super) fn total_variation<'py>(
    levels: Bound<'py, PyAny>,
    shape: Vec<usize>,
    weight: Bound<PyAny>,
    options: &PyOptions,
    round: Option<u32>,
) -> PyResult<Bound<'py, PyByteArray>> {
    let (py, mut levels) = (levels.py(), signed(&levels, round)?);
    let refusal = |why: &dyn std::fmt::Display| Error::Invalid(format!("the weight {why}"));
    let mut weight = signed(&weight, None).map_err(|_| refusal(&"has too many digits"))?;
    require(
        weight.len() == 1 && weight.get(0) >= 0,
        "the weight is negative",
    )?;
    require(
        shape.iter().product::<usize>() == levels.len(),
        "the shapes differ",
    )?;
    let image = worker::run(py, levels.len(), move || {
        let rescaled = levels.rescale(weight.decimals);
        (rescaled.and_then(|()| weight.rescale(levels.decimals))).map_err(|why| refusal(&why))?;
        let weight = weight.get(0) as u128;
        Ok(Image {
            shape,
            levels,
            weight,
        })
    })?;
    let smooth = on_threads(py, options, move |comm, tuning| {
        variation::smooth(
            comm,
            comm.is_root().then_some(&image),
            GUESSING_STEPS,
            tuning,
        )
    })?;
    arrays::bytes_of(py, smooth.into_iter())
}
