//! The library's errors as the exceptions of `tsdpa._errors`, and its hints as keywords.

use std::any::Any;
use std::io::ErrorKind;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::prelude::*;

use super::memory::Refused;
use crate::Error;
use crate::model::hint::Hint;

pyo3::import_exception!(tsdpa._errors, BadCapacity);
pyo3::import_exception!(tsdpa._errors, InputError);
pyo3::import_exception!(tsdpa._errors, OutOfMemory);
pyo3::import_exception!(tsdpa._errors, SolverError);

pub(crate) const fn keyword(hint: Hint) -> &'static str {
    match hint {
        Hint::Round => "round=DIGITS",
        Hint::Undirected => "undirected=True",
        Hint::UnitCapacities => "capacity=None",
        Hint::Missing => "missing=AMOUNT",
        Hint::NodeCapacities => "node_capacities=",
        Hint::AutoAlgorithm => "algorithm=\"auto\"",
        Hint::PushRelabelAlgorithm => "algorithm=\"h-prf\"",
        Hint::Columns => "columns=",
        Hint::EndColumns => "columns=(TAIL, HEAD[, CAPACITY])",
        Hint::CapacityColumn => "columns=(TAIL, HEAD, CAPACITY)",
        Hint::CapacityAttribute => "columns=(\"source\", \"target\", CAPACITY)",
        Hint::ReverseAttribute => "columns=(\"source\", \"target\", CAPACITY, REVERSE)",
        Hint::NoHdf5 => {
            "the Python package does not read HDF5; pass the arrays that h5py reads from it, \
             or change its format with the command `tsdpa convert`"
        }
    }
}

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match &error {
            // A thread that gets no room for its stack fails with EAGAIN.
            Error::Io { source, .. }
                if [ErrorKind::OutOfMemory, ErrorKind::WouldBlock].contains(&source.kind()) =>
            {
                OutOfMemory::new_err(error.to_string())
            }
            _ if error.is_bad_input() => InputError::new_err(error.to_string()),
            _ => SolverError::new_err(error.to_string()),
        }
    }
}

/// Runs `job`, and makes an error of a panic or of an array that got no memory.
pub(super) fn guarded<T, E: From<Error>>(job: impl FnOnce() -> Result<T, E>) -> Result<T, E> {
    catch_unwind(AssertUnwindSafe(job)).unwrap_or_else(|panic| Err(of_panic(panic).into()))
}

fn of_panic(panic: Box<dyn Any + Send>) -> Error {
    if let Some(refused) = panic.downcast_ref::<Refused>() {
        return refused.error();
    }
    let text = panic.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| panic.downcast_ref::<&str>().copied());
    Error::Failed(format!("internal error: {}", text.unwrap_or("no message")))
}
