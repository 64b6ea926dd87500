//! [`Incremental`] as Python holds it.

use std::sync::{Arc, Mutex};

use pyo3::prelude::*;

use super::network::{PyNetwork, require};
use super::solution::{PyOptions, PySolution};
use super::{arrays, worker};
use crate::{Error, Incremental, Network, NodeId, Quantity, Result, Solution};

#[pyclass(name = "Incremental", module = "tsdpa._native", frozen)]
pub(super) struct PyIncremental {
    unchanged: Arc<Network>,
    /// Poisoned if a job was stopped halfway. It is locked only without the GIL.
    state: Arc<Mutex<Incremental>>,
}

#[pymethods]
impl PyIncremental {
    #[new]
    fn new(py: Python, network: &PyNetwork) -> PyResult<Self> {
        let (unchanged, network) = (network.finished()?, network.finished()?);
        let job = move || Incremental::new(&network);
        let state = Arc::new(Mutex::new(worker::run(py, unchanged.arc_count(), job)?));
        Ok(Self { unchanged, state })
    }

    /// `capacities` is an array or a list. If `is_two_way`, each change is made for its opposite too.
    fn set_capacities(
        &self,
        tails: Vec<u32>,
        heads: Vec<u32>,
        capacities: Bound<PyAny>,
        round: Option<u32>,
        is_two_way: bool,
    ) -> PyResult<()> {
        let (py, count) = (capacities.py(), self.unchanged.node_count());
        let column = arrays::capacities(&[capacities], round)?;
        require(
            [tails.len(), heads.len()] == [column.amounts.len(); 2],
            "expected one capacity for each pair",
        )?;
        require(
            tails
                .iter()
                .chain(&heads)
                .all(|&node| (node as usize) < count),
            "no such node",
        )?;
        let mut changes = Vec::new();
        for ((tail, head), units) in tails.into_iter().zip(heads).zip(column.amounts.iter()) {
            let capacity = Quantity::scaled(units, column.decimals);
            changes.push((tail, head, capacity));
            changes.extend(is_two_way.then_some((head, tail, capacity)));
        }
        // More decimal places may cost a fresh solve.
        let is_long = column.decimals > self.unchanged.decimals;
        let job = move |it: &mut Incremental| it.set_by_index(&changes);
        match is_long {
            true => self.long(py, job),
            false => self.short(py, job),
        }
    }

    fn fail_node(&self, py: Python, node: u32) -> PyResult<()> {
        let node = self.id(node)?;
        self.short(py, |it| it.fail_node(node))
    }

    fn reset(&self, py: Python) -> PyResult<()> {
        self.short(py, |it| {
            it.reset();
            Ok(())
        })
    }

    /// A solution that holds the value alone.
    fn value(&self, py: Python) -> PyResult<PySolution> {
        let value = self.long(py, Incremental::value)?;
        let decimals = value.decimals();
        Ok(PySolution(Solution {
            value: value.units_at(decimals).expect("it has these places"),
            decimals,
            ..Solution::default()
        }))
    }

    /// A network with the arcs that there are now, whose capacities may be old, and the solution.
    fn solve(&self, py: Python, options: &PyOptions) -> PyResult<(PyNetwork, PySolution)> {
        let (options, unchanged) = (options.0.clone(), self.unchanged.clone());
        self.long(py, move |it| {
            let solution = PySolution(it.solve(&options)?);
            let has_new_arcs = it.arcs_held() != unchanged.arc_count();
            let network = if has_new_arcs {
                Arc::new(it.network())
            } else {
                unchanged
            };
            Ok((PyNetwork(network), solution))
        })
    }
}

impl PyIncremental {
    fn id(&self, node: u32) -> Result<NodeId> {
        let is_node = (node as usize) < self.unchanged.node_count();
        require(is_node, "no such node").map(|()| self.unchanged.ids.id(node))
    }

    fn short<T: Send>(
        &self,
        py: Python,
        job: impl FnOnce(&mut Incremental) -> Result<T> + Send,
    ) -> PyResult<T> {
        worker::run_here(py, || locked(&self.state, job))
    }

    fn long<T: Send + 'static>(
        &self,
        py: Python,
        job: impl FnOnce(&mut Incremental) -> Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let state = self.state.clone();
        worker::run(py, self.unchanged.arc_count(), move || locked(&state, job))
    }
}

fn locked<T>(
    state: &Mutex<Incremental>,
    job: impl FnOnce(&mut Incremental) -> Result<T>,
) -> Result<T> {
    let broken = "an earlier call of this Incremental was stopped halfway; make a new one";
    job(&mut *state.lock().map_err(|_| Error::Failed(broken.into()))?)
}
