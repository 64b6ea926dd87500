//! Ranks as MPI processes. No other file names the `mpi` crate.
//!
//! MPI counts are 32-bit, so a message travels in pieces. One shorter than a piece is a single MPI
//! message; a longer one is announced by its length, under a tag of its own.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::{Duration, Instant};

use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
pub(crate) use mpi::traits::Communicator;
use mpi::traits::{Destination, Equivalence, Source};

use super::{Comm, Message, Transport};
use crate::{Error, Result};

/// This module's part of the public interface.
pub(crate) mod api {
    /// The release of rsmpi whose communicators [`solve_on`](crate::solve_on) takes.
    pub use ::mpi;
}

const DATA_TAG: i32 = 1;
const LENGTH_TAG: i32 = 2;
/// Well below 2^31, and large enough that the extra messages cost nothing.
const PIECE_BYTES: usize = 256 << 20;
/// After this long a waiting rank naps between polls, and leaves its core to ranks with work.
const SPIN: Duration = Duration::from_millis(2);
/// Adds at most a few percent to a wait that has already lasted [`SPIN`].
const NAP: Duration = Duration::from_micros(50);

/// Starts MPI and runs `job` on this process's rank. A panic aborts the whole job.
pub(crate) fn run_mpi<T>(job: impl FnOnce(&Comm) -> T) -> Result<T> {
    let universe =
        mpi::initialize().ok_or_else(|| Error::Failed("MPI is already started".into()))?;
    Ok(run_on(&universe.world(), job))
}

/// Runs `job` on a private copy of `communicator`. A panic aborts the whole job.
pub(crate) fn run_on<T>(communicator: &impl Communicator, job: impl FnOnce(&Comm) -> T) -> T {
    let piece_bytes = std::env::var("TSDPA_PIECE_BYTES").ok();
    let piece_bytes = piece_bytes.and_then(|text| text.parse().ok());
    let transport = Mpi {
        world: communicator.duplicate(),
        piece_bytes: piece_bytes.unwrap_or(PIECE_BYTES).clamp(1, PIECE_BYTES),
        in_flight: RefCell::default(),
    };
    let (rank, size) = (transport.world.rank(), transport.world.size());
    let comm = Comm::new(Some(&transport), rank as usize, size as usize);
    // Unwinding further would finalize MPI, which waits for ranks that are waiting for this one.
    let result = catch_unwind(AssertUnwindSafe(|| job(&comm)));
    result.unwrap_or_else(|_| transport.world.abort(1))
}

struct Mpi {
    world: SimpleCommunicator,
    piece_bytes: usize,
    in_flight: RefCell<Vec<Posted>>,
}

/// A send in progress, with the bytes that MPI is reading.
struct Posted {
    request: Request<'static, [u8], StaticScope>,
    _bytes: Vec<u8>,
}

impl Mpi {
    fn in_pieces(&self, bytes: &[u8], send: impl Fn(&[u8], i32)) {
        if bytes.len() <= self.piece_bytes {
            return send(bytes, DATA_TAG);
        }
        let lengths = [bytes.len() as u64, self.piece_bytes as u64];
        send(bytemuck::cast_slice(&lengths), LENGTH_TAG);
        for piece in bytes.chunks(self.piece_bytes) {
            send(piece, DATA_TAG);
        }
    }

    fn release_finished_sends(&self) {
        let unfinished = |Posted { request, _bytes }| {
            let request = request.test().err()?;
            Some(Posted { request, _bytes })
        };
        let in_flight = self.in_flight.take().into_iter();
        self.in_flight
            .replace(in_flight.filter_map(unfinished).collect());
    }
}

impl Transport for Mpi {
    fn send(&self, to: usize, bytes: &[u8]) {
        let process = self.world.process_at_rank(to as i32);
        self.in_pieces(bytes, |piece, tag| process.send_with_tag(piece, tag));
    }

    fn post(&self, to: usize, bytes: &[u8]) {
        let process = self.world.process_at_rank(to as i32);
        self.in_pieces(bytes, |piece, tag| {
            let bytes = piece.to_vec();
            // SAFETY: `Posted` keeps the allocation, unchanged, until the request has completed.
            let view = unsafe { std::slice::from_raw_parts(bytes.as_ptr(), bytes.len()) };
            let request = process.immediate_send_with_tag(StaticScope, view, tag);
            self.in_flight.borrow_mut().push(Posted {
                request,
                _bytes: bytes,
            });
        });
    }

    fn receive(&self, from: usize) -> Message {
        let process = self.world.process_at_rank(from as i32);
        let start = Instant::now();
        let (first, status) = loop {
            match process.immediate_matched_probe() {
                Some(found) => break found,
                None if start.elapsed() > SPIN => std::thread::sleep(NAP),
                None => {}
            }
        };
        let mut message = Message::zeroed(status.count(u8::equivalent_datatype()) as usize);
        first.matched_receive_into(message.items_mut::<u8>());
        if status.tag() == LENGTH_TAG {
            let [bytes, piece_bytes] = message.items::<[u64; 2]>()[0];
            message = Message::zeroed(bytes as usize);
            for piece in message.items_mut::<u8>().chunks_mut(piece_bytes as usize) {
                process.receive_into_with_tag(piece, DATA_TAG);
            }
        }
        self.release_finished_sends();
        message
    }

    fn has_a_process_per_rank(&self) -> bool {
        true
    }
}

impl Drop for Mpi {
    fn drop(&mut self) {
        for Posted { request, _bytes } in self.in_flight.take() {
            request.wait_without_status();
        }
    }
}
