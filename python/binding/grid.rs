//! Cuts of grids: once from the caller's arrays, or again and again from copies.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use super::arrays::bytes_of;
use super::grid_weights::Array;
use super::network::require;
use super::solution::PyOptions;
use super::{link, worker};
use crate::comm::Comm;
use crate::model::grid::{Block, Cells, Lattice, Weights};
use crate::{Error, Grid, Options, Result};

/// The fields of `tsdpa._grid_arrays.Arrays`.
#[derive(Clone, FromPyObject)]
pub(super) struct Arrays {
    shape: Vec<usize>,
    periodic: Vec<bool>,
    directed: bool,
    source: Array,
    sink: Array,
    /// Each with weights for the cells that have such a neighbour.
    neighbours: Vec<(Vec<isize>, Array)>,
    mask: Option<Array>,
}

impl Arrays {
    /// The grid, with what `keep` makes of the weights of each block.
    fn lattice<'a, 'b>(
        &'a self,
        keep: impl Fn(Weights<'a>, &Block) -> Weights<'b>,
    ) -> Result<Lattice<'b>> {
        Lattice::shape_fault(&self.shape).map_or(Ok(()), |it| Err(Error::Invalid(it)))?;
        let mut lengths = self.neighbours.iter().map(|it| it.0.len());
        let axes = self.shape.len();
        let fits = self.periodic.len() == axes && lengths.all(|it| it == axes);
        require(fits, "the lengths differ")?;
        let whole = Block::of_shape(&self.shape);
        let kept = |array: &'a Array, block: &Block| Ok(keep(array.weights(block)?, block));
        let neighbours = self.neighbours.iter().map(|(offset, array)| {
            let tails = Lattice::tails_of(&self.shape, &self.periodic, offset);
            Ok((offset.clone(), kept(array, &tails)?))
        });
        Ok(Lattice {
            shape: self.shape.clone(),
            periodic: self.periodic.clone(),
            is_directed: self.directed,
            source: kept(&self.source, &whole)?,
            sink: kept(&self.sink, &whole)?,
            neighbours: neighbours.collect::<Result<_>>()?,
            mask: self.mask.as_ref().map(|it| kept(it, &whole)).transpose()?,
        })
    }

    /// About how many arcs there are.
    fn size(&self) -> usize {
        let ways = 2 * self.neighbours.len() + 1;
        self.shape
            .iter()
            .fold(ways, |it, &size| it.saturating_mul(size))
    }
}

fn cut(grid: &mut Grid, comm: Option<&Comm>, options: &Options) -> Result<Vec<bool>> {
    Ok(match comm {
        Some(comm) => grid.cut_on_ranks(comm, options)?.mask,
        None => grid.cut(options)?.mask,
    })
}

/// Runs `job` on the ranks of `link` if there is one, and otherwise as a job of this `size`.
fn run<T: Send + 'static>(
    (py, link): (Python, Option<&Bound<PyAny>>),
    size: usize,
    job: impl FnOnce(Option<&Comm>) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    match link {
        Some(link) => link::run_on(link, |comm| job(Some(comm))),
        None => worker::run(py, size, move || job(None)),
    }
}

fn bytes<'py>(py: Python<'py>, mask: &[bool]) -> PyResult<Bound<'py, PyByteArray>> {
    bytes_of(py, mask.iter().map(|&it| u8::from(it)))
}

/// A byte for each cell, which is 1 on the source side. All ranks of `link` pass the same.
#[pyfunction]
pub(super) fn grid_cut<'py>(
    py: Python<'py>,
    arrays: Arrays,
    options: &PyOptions,
    link: Option<&Bound<PyAny>>,
) -> PyResult<Bound<'py, PyByteArray>> {
    // The job has a clone, so that the buffers are released here unless it is interrupted.
    let (own, options) = (arrays.clone(), options.0.clone());
    let mask = run((py, link), arrays.size(), move |comm| {
        cut(&mut Grid::of(own.lattice(|it, _| it)?), comm, &options)
    })?;
    bytes(py, &mask)
}

struct State {
    grid: Grid<'static>,
    /// The last cut, unless weights have changed since.
    mask: Option<Arc<Vec<bool>>>,
    was_cut: bool,
}

#[pyclass(name = "Grid", module = "tsdpa._native", frozen)]
pub(super) struct PyGrid {
    /// It is locked only without the GIL. A job that is stopped halfway leaves it sound.
    state: Arc<Mutex<State>>,
    options: Options,
    size: usize,
}

#[pymethods]
impl PyGrid {
    #[new]
    fn new(py: Python, arrays: Arrays, options: &PyOptions) -> PyResult<Self> {
        let own = arrays.clone();
        let grid = worker::run(py, arrays.size(), move || {
            // A view may span far more memory than it shows, or repeat one number.
            let lattice = own.lattice(|it, block| match it.cells().len() > block.cell_count() {
                true => it.copied(block),
                false => it.into_owned(),
            })?;
            lattice.check(&lattice.whole())?;
            Ok(Grid::of(lattice))
        })?;
        Ok(Self {
            state: Arc::new(Mutex::new(State {
                grid,
                mask: None,
                was_cut: false,
            })),
            options: options.0.clone(),
            size: arrays.size(),
        })
    }

    fn cut<'py>(
        &self,
        py: Python<'py>,
        link: Option<&Bound<PyAny>>,
    ) -> PyResult<Bound<'py, PyByteArray>> {
        bytes(py, &self.with_cut(py, link, |_, mask| Ok(mask))?)
    }

    /// The cost of the cut, with every digit.
    fn value(&self, py: Python, link: Option<&Bound<PyAny>>) -> PyResult<String> {
        self.with_cut(py, link, |grid, mask| Ok(grid.cost(&mask)?.to_string()))
    }

    /// `cells` is a flat array of `uint64`. The weights are flat too, with one for each or for all.
    fn set_terminals(&self, py: Python, cells: Array, source: Array, sink: Array) -> PyResult<()> {
        worker::run_here(py, || {
            let Cells::U64(cells) = cells.flat()? else {
                return Err(Error::Invalid("expected cells in 64 bits".into()));
            };
            let cells = crate::support::memory::collect(cells.iter().map(|&it| it as usize));
            let mut state = self.state.lock().unwrap_or_else(PoisonError::into_inner);
            state.mask = None;
            (state.grid).set_cells(&cells, [&source.flat()?, &sink.flat()?])
        })
    }
}

impl PyGrid {
    fn with_cut<T: Send + 'static>(
        &self,
        py: Python,
        link: Option<&Bound<PyAny>>,
        answer: impl FnOnce(&Grid, Arc<Vec<bool>>) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (state, options) = (self.state.clone(), self.options.clone());
        run((py, link), self.size, move |comm| {
            let state = &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
            let is_stale = state.mask.is_none();
            let mask = match &state.mask {
                _ if comm.map_or(is_stale, |comm| comm.any(is_stale)) => None,
                kept => kept.clone(),
            };
            let fresh = || cut(&mut state.grid, comm, &options).map(Arc::new);
            let mask = mask.map_or_else(fresh, Ok)?;
            // Only once, since a new data term would undo it each time.
            if !std::mem::replace(&mut state.was_cut, true) {
                state.grid.prepare_changes();
            }
            state.mask = Some(mask.clone());
            answer(&state.grid, mask)
        })
    }
}
