//! Hands the library's log to the Python logger `tsdpa`.
//!
//! Records wait in a queue until a Python thread delivers them, so no solver waits for the GIL.

use std::sync::{Mutex, MutexGuard, PoisonError};

use log::{Level, Log, Metadata, Record};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;

struct Queue(Mutex<Vec<(Level, String)>>);

static QUEUE: Queue = Queue(Mutex::new(Vec::new()));

impl Queue {
    fn records(&self) -> MutexGuard<'_, Vec<(Level, String)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Log for Queue {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.level() <= log::max_level()
    }

    fn log(&self, record: &Record) {
        let message = record.args().to_string();
        self.records().push((record.level(), message));
    }

    fn flush(&self) {}
}

pub(super) fn start() {
    // It fails only if the module is loaded again, and then the queue is in place.
    log::set_logger(&QUEUE).ok();
}

/// Keeps, from now on, the records that the Python logger's present level lets through.
pub(super) fn follow_level(py: Python) -> PyResult<()> {
    let least = logger(py)?.call_method0(intern!(py, "getEffectiveLevel"))?;
    let least: i64 = least.extract()?;
    let finest = Level::iter().filter(|&it| number(it) >= least).max();
    log::set_max_level(finest.map_or(log::LevelFilter::Off, |it| it.to_level_filter()));
    Ok(())
}

pub(super) fn deliver(py: Python) -> PyResult<()> {
    let records = std::mem::take(&mut *QUEUE.records());
    for (level, message) in records {
        logger(py)?.call_method1("log", (number(level), "%s", message))?;
    }
    Ok(())
}

fn logger(py: Python<'_>) -> PyResult<&Bound<'_, PyAny>> {
    static LOGGER: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let find = || -> PyResult<_> {
        let logging = py.import("logging")?;
        Ok(logging.call_method1("getLogger", ("tsdpa",))?.unbind())
    };
    Ok(LOGGER.get_or_try_init(py, find)?.bind(py))
}

fn number(level: Level) -> i64 {
    match level {
        Level::Error => 40,
        Level::Warn => 30,
        Level::Info => 20,
        Level::Debug => 10,
        Level::Trace => 5,
    }
}
