//! Ranks as the processes of an mpi4py communicator.
//!
//! Messages go through `tsdpa._link.Link`, so the extension links to no MPI library and works with
//! whichever mpi4py has loaded.

use std::panic::resume_unwind;

use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use super::network::PyNetwork;
use super::solution::{PyOptions, PySolution};
use super::worker;
use crate::comm::{Comm, Message, Transport};

/// Solves rank 0's `network` on all ranks of `link`. Rank 0 gets the solution.
#[pyfunction]
pub(super) fn solve_on(
    link: &Bound<PyAny>,
    network: Option<&PyNetwork>,
    options: &PyOptions,
) -> PyResult<Option<PySolution>> {
    let network = network.map(PyNetwork::of_any_span).transpose()?;
    let job = |comm: &Comm| {
        let job = crate::solve::Job {
            limits: options.1,
            ..Default::default()
        };
        crate::solve::on_any_span(comm, network.as_deref(), &options.0, job)
    };
    Ok(run_on(link, job)?.map(PySolution))
}

/// Runs `job` as one of the ranks of `link`.
///
/// An error is one that all ranks share, and the ranks may go on. After a panic or a failure of the
/// link they may not: `Link.abort` is called.
pub(super) fn run_on<T: Send>(
    link: &Bound<PyAny>,
    job: impl FnOnce(&Comm) -> crate::Result<T> + Send,
) -> PyResult<T> {
    let rank: usize = link.getattr("rank")?.extract()?;
    let size: usize = link.getattr("size")?.extract()?;
    let transport = Link(link.clone().unbind());
    let job = || Ok(job(&Comm::new(Some(&transport), rank, size)));
    match worker::run_here(link.py(), job) {
        Ok(result) => Ok(result?),
        Err(error) => {
            link.call_method1("abort", (error.to_string(),))?;
            Err(error)
        }
    }
}

struct Link(Py<PyAny>);

impl Link {
    /// A transport cannot return an error, so an exception unwinds the solve.
    fn with<T>(&self, call: impl FnOnce(&Bound<PyAny>) -> PyResult<T>) -> T {
        let result = Python::attach(|py| call(self.0.bind(py)).map_err(|it| it.to_string()));
        result.unwrap_or_else(|message| resume_unwind(Box::new(message)))
    }

    fn start(&self, to: usize, bytes: &[u8], is_awaited: bool) {
        self.with(|link| {
            let message = PyBytes::new(link.py(), bytes);
            link.call_method1("start", (to, message, is_awaited))
                .map(drop)
        });
    }

    fn finish_awaited(&self) {
        self.with(|link| link.call_method0("finish_awaited").map(drop));
    }

    fn take<T>(&self, from: usize, unpack: impl FnOnce(&[u8]) -> T) -> T {
        self.with(|link| {
            let message = link.call_method1("receive", (from,))?;
            // SAFETY: nobody else holds this new array, and `unpack` runs no Python code.
            Ok(unpack(unsafe { message.cast::<PyByteArray>()?.as_bytes() }))
        })
    }
}

impl Transport for Link {
    fn send(&self, to: usize, bytes: &[u8]) {
        self.start(to, bytes, true);
        self.finish_awaited();
    }

    fn post(&self, to: usize, bytes: &[u8]) {
        self.start(to, bytes, false);
    }

    fn receive(&self, from: usize) -> Message {
        self.take(from, Message::copy_of)
    }

    fn has_arrived(&self, from: usize) -> bool {
        self.with(|link| link.call_method1("has_arrived", (from,))?.extract())
    }

    fn swap(&self, sends: &[(usize, &[u8])], places: Vec<(usize, &mut [u8])>) {
        for &(to, bytes) in sends {
            self.start(to, bytes, true);
        }
        for (from, place) in places {
            self.take(from, |bytes| place.copy_from_slice(bytes));
        }
        self.finish_awaited();
    }

    fn has_a_process_per_rank(&self) -> bool {
        true
    }
}
