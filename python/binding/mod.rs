//! The extension module `tsdpa._native`, which `python/tsdpa/_native.pyi` describes.
//!
//! The Python sources turn the caller's graph into arrays, and its names into nodes counted from 0.
//! This half turns the arrays into a [`Network`](crate::Network), and takes the command's path
//! from there.

#![warn(unused)]

mod arrays;
mod cuts;
mod errors;
mod grid;
mod grid_weights;
mod incremental;
mod link;
mod logging;
mod memory;
mod network;
mod parametric;
mod solution;
mod table;
mod worker;

use pyo3::prelude::*;

pub(crate) use self::errors::keyword;
pub(crate) use self::memory::or_unwind;
pub(crate) use self::worker::{in_this_job, stop_if_asked};

// Arcs are read in place, which is safe only while no other Python thread runs.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    logging::start();
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<grid::PyGrid>()?;
    module.add_class::<grid_weights::PyNumbers>()?;
    module.add_class::<incremental::PyIncremental>()?;
    module.add_class::<network::PyNetwork>()?;
    module.add_class::<solution::PyOptions>()?;
    module.add_class::<solution::PySolution>()?;
    module.add_class::<table::PyTable>()?;
    module.add_function(wrap_pyfunction!(cuts::bottlenecks, module)?)?;
    module.add_function(wrap_pyfunction!(cuts::cut_tree, module)?)?;
    module.add_function(wrap_pyfunction!(cuts::feasible, module)?)?;
    module.add_function(wrap_pyfunction!(cuts::global_cut, module)?)?;
    module.add_function(wrap_pyfunction!(cuts::pair_values, module)?)?;
    module.add_function(wrap_pyfunction!(grid::grid_cut, module)?)?;
    module.add_function(wrap_pyfunction!(parametric::closure, module)?)?;
    module.add_function(wrap_pyfunction!(parametric::densest, module)?)?;
    module.add_function(wrap_pyfunction!(parametric::parametric_cut, module)?)?;
    module.add_function(wrap_pyfunction!(parametric::slope, module)?)?;
    module.add_function(wrap_pyfunction!(parametric::total_variation, module)?)?;
    module.add_function(wrap_pyfunction!(link::solve_on, module)?)
}
