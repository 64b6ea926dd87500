//! Tells the person who waits how far a long run has come.
//!
//! Solvers only leave notes here, which a thread of the binary shows now and then. Until the binary
//! calls [`keep_notes`], a note costs one load and is dropped, so a program that uses the library
//! sees no output, no thread and no lock.

#[cfg(not(python))]
mod display;
#[cfg(debug_assertions)]
mod fault;

use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

#[cfg(not(python))]
pub(crate) use self::display::{close, line, show, suspend};
#[cfg(debug_assertions)]
pub(crate) use self::fault::{inject_fault, injected_memory_bytes};
use crate::model::statistics::Phase;
use crate::{Algorithm, Quantity};

/// The phase in which results are printed, perhaps to the terminal that shows the bar.
const WRITE: &str = "write";

static KEEPS_NOTES: AtomicBool = AtomicBool::new(false);
static STATUS: Mutex<Status> = Mutex::new(Status::UNKNOWN);

/// The latest notes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub phase: Option<&'static str>,
    pub bounds: Option<Bounds>,
    pub engine: Option<Algorithm>,
    pub count: Option<Count>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    lower: Quantity,
    upper: Quantity,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Count {
    things: &'static str,
    done: u64,
    total: u64,
}

/// Notes that rank 0 has begun the phase `name`. Begin `"write"` before printing results.
pub(crate) fn phase(name: &'static str) {
    if KEEPS_NOTES.load(Relaxed) && lock(&STATUS).enter(name) {
        log::trace!("phase: {name}");
        if name == WRITE {
            #[cfg(not(python))]
            display::erase();
        }
    }
}

/// Notes that the value is known to lie from `lower` to `upper`.
pub(crate) fn bounds(lower: Quantity, upper: Quantity) {
    if KEEPS_NOTES.load(Relaxed) {
        let mut status = lock(&STATUS);
        if status.count.is_none() {
            status.bounds = Some(Bounds { lower, upper });
        }
    }
}

/// Notes what is at work until the phase ends.
pub(crate) fn engine(algorithm: Algorithm) {
    if KEEPS_NOTES.load(Relaxed) {
        let mut status = lock(&STATUS);
        status.engine = status.count.is_none().then_some(algorithm);
    }
}

/// Notes that `done` of `total` `things` are finished. Cheap enough to call for each one.
///
/// Each thing may take a solve of its own, so phases and bounds are ignored until all are done or
/// writing begins.
pub(crate) fn count(things: &'static str, done: u64, total: u64) {
    if KEEPS_NOTES.load(Relaxed) {
        let count = Count {
            things,
            done,
            total,
        };
        *lock(&STATUS) = Status {
            count: (done < total).then_some(count),
            ..Status::UNKNOWN
        };
    }
}

/// Keeps the notes from now on, for [`status`] and [`show`].
pub(crate) fn keep_notes() {
    KEEPS_NOTES.store(true, Relaxed);
}

pub(crate) fn keeps_notes() -> bool {
    KEEPS_NOTES.load(Relaxed)
}

pub(crate) fn status() -> Status {
    *lock(&STATUS)
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Status {
    const UNKNOWN: Self = Self {
        phase: None,
        bounds: None,
        engine: None,
        count: None,
    };

    /// Returns whether the phase has changed.
    fn enter(&mut self, name: &'static str) -> bool {
        if self.phase == Some(name) || (self.count.is_some() && name != WRITE) {
            return false;
        }
        (self.phase, self.count, self.engine) = (Some(name), None, None);
        // Every solve starts here, and the bounds of the last one do not hold for the next.
        if name == Phase::Partition.name() {
            self.bounds = None;
        }
        true
    }

    /// How much is done, from 0 to 1: of the count, or else of the upper bound.
    fn fraction(&self) -> Option<f64> {
        let (part, whole) = match (self.count, self.bounds) {
            (Some(count), _) => (count.done as f64, count.total as f64),
            (None, Some(bounds)) => (bounds.lower.to_f64(), bounds.upper.to_f64()),
            (None, None) => return None,
        };
        (whole > 0.0 && whole.is_finite()).then(|| (part / whole).min(1.0))
    }
}

impl fmt::Display for Status {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = [
            self.phase.map(String::from),
            self.count.map(|count| count.to_string()),
            self.bounds.map(|bounds| bounds.to_string()),
            self.engine.map(|engine| format!("{engine} is running")),
        ];
        formatter.write_str(&Vec::from_iter(parts.into_iter().flatten()).join("; "))
    }
}

impl fmt::Display for Bounds {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { lower, upper } = self;
        if lower == upper {
            write!(formatter, "the value is {lower}")
        } else if upper.is_unbounded() {
            write!(formatter, "the value is at least {lower}")
        } else {
            write!(formatter, "the value lies from {lower} to {upper}")
        }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} of {} {}", self.done, self.total, self.things)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_library_keeps_no_notes() {
        phase("read");
        bounds(1.into(), 2.into());
        count("arcs", 1, 2);
        assert_eq!(status().to_string(), "");
    }

    #[test]
    fn bounds_last_until_the_next_solve() {
        let mut status = Status::UNKNOWN;
        status.enter("stage 1");
        let (lower, upper) = (Quantity::scaled(25, 1), Quantity::from(10));
        status.bounds = Some(Bounds { lower, upper });
        status.enter("stage 2");
        assert_eq!(status.to_string(), "stage 2; the value lies from 2.5 to 10");
        assert_eq!(status.fraction(), Some(0.25));
        status.enter(Phase::Partition.name());
        assert_eq!(status.to_string(), "partition");
        assert_eq!(status.fraction(), None);
    }

    #[test]
    fn a_count_outlasts_every_phase_but_writing() {
        let mut status = Status::UNKNOWN;
        status.count = Some(Count {
            things: "scenarios",
            done: 3,
            total: 4,
        });
        status.enter("stage 1");
        assert_eq!(status.to_string(), "3 of 4 scenarios");
        assert_eq!(status.fraction(), Some(0.75));
        status.enter(WRITE);
        assert_eq!(status.to_string(), WRITE);
    }
}
