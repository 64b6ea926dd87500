//! Messages between MPI processes.
//!
//! MPI counts are 32-bit, so a message travels in pieces. One that fits a piece is a single MPI
//! message; a longer one is announced by its length, under a tag of its own.

use std::cell::RefCell;
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::point_to_point::{Message as Probed, Status};
use mpi::request::{Request, StaticScope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Source};

use crate::comm::{Comm, Message, Transport};

const DATA_TAG: i32 = 1;
const LENGTH_TAG: i32 = 2;
/// Well below 2^31, and large enough that the extra messages cost nothing.
const PIECE_BYTES: usize = 256 << 20;
/// A nap lasts this fraction of the wait so far, which bounds the time that napping can lose.
const NAPS_PER_WAIT: u32 = 64;
/// The system rounds a shorter sleep up to about this.
const SHORTEST_NAP: Duration = Duration::from_micros(50);
/// Ranks that wake this seldom cost next to nothing, and a short solve that follows a long read
/// still starts promptly.
const LONGEST_NAP: Duration = Duration::from_micros(500);

/// One rank's end of a private communicator. [`Mpi::leave`] must be called before it is dropped.
pub(super) struct Mpi {
    world: SimpleCommunicator,
    piece_bytes: usize,
    in_flight: RefCell<Vec<Posted>>,
}

/// A send in progress, with the bytes that MPI is reading.
struct Posted {
    request: Request<'static, [u8], StaticScope>,
    bytes: Vec<u8>,
}

impl Mpi {
    /// Collective.
    pub fn new(communicator: &impl Communicator) -> Self {
        let piece_bytes = std::env::var("TSDPA_PIECE_BYTES").ok();
        let piece_bytes = piece_bytes.and_then(|text| text.parse().ok());
        Self {
            world: communicator.duplicate(),
            piece_bytes: piece_bytes.unwrap_or(PIECE_BYTES).clamp(1, PIECE_BYTES),
            in_flight: RefCell::default(),
        }
    }

    pub fn comm(&self) -> Comm<'_> {
        let (rank, size) = (self.world.rank(), self.world.size());
        Comm::new(Some(self), rank as usize, size as usize)
    }

    /// Waits until every rank has left, and returns the least of their `votes`. `while_waiting`
    /// is told again and again how long that has taken so far.
    ///
    /// The vote is an MPI collective, which no receive can mistake for a message. Messages that
    /// nobody asked for are dropped meanwhile, so that their senders can leave too. Votes are
    /// signed because MPICH 4.0 takes the minimum of unsigned numbers as if they were.
    pub fn leave(&self, vote: i64, while_waiting: impl Fn(Duration)) -> i64 {
        let start = Instant::now();
        let idle = || {
            while let Some(unwanted) = self.world.any_process().immediate_matched_probe() {
                take(unwanted);
            }
            while_waiting(start.elapsed());
        };
        self.wait_for(|| {
            idle();
            (!self.is_sending()).then_some(())
        });
        let mut least = vote;
        mpi::request::scope(|scope| {
            let (world, min) = (&self.world, SystemOperation::min());
            let mut pending = Some(world.immediate_all_reduce_into(scope, &vote, &mut least, min));
            self.wait_for(|| {
                idle();
                pending = pending.take()?.test().err();
                pending.is_none().then_some(())
            });
        });
        least
    }

    pub fn barrier(&self) {
        self.world.barrier();
    }

    /// Ends every rank of the job with the exit code `code`.
    pub fn abort(&self, code: u8) -> ! {
        // A launcher drops whatever it has not yet read from this rank's standard error.
        std::thread::sleep(Duration::from_millis(200));
        self.world.abort(code.into())
    }

    /// Polls until `poll` finds something. MPI's own waiting would spin, and starve the ranks
    /// that have work wherever they share cores.
    fn wait_for<T>(&self, mut poll: impl FnMut() -> Option<T>) -> T {
        let start = Instant::now();
        loop {
            if let Some(found) = poll() {
                return found;
            }
            let nap = start.elapsed() / NAPS_PER_WAIT;
            // Posted bytes may move only while this rank is inside MPI.
            if nap < SHORTEST_NAP || self.is_sending() {
                std::thread::yield_now();
            } else {
                std::thread::sleep(nap.min(LONGEST_NAP));
            }
        }
    }

    /// Frees the buffers of posted sends that have finished, and tells whether any are left.
    fn is_sending(&self) -> bool {
        let unfinished = |Posted { request, bytes }| {
            let request = request.test().err()?;
            Some(Posted { request, bytes })
        };
        let in_flight = self.in_flight.take().into_iter();
        self.in_flight
            .replace(in_flight.filter_map(unfinished).collect());
        !self.in_flight.borrow().is_empty()
    }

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
}

fn bytes_of(status: Status) -> usize {
    status.count(u8::equivalent_datatype()) as usize
}

fn take((probed, status): (Probed, Status)) -> Message {
    let mut message = Message::zeroed(bytes_of(status));
    probed.matched_receive_into(message.items_mut::<u8>());
    message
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
            self.in_flight.borrow_mut().push(Posted { request, bytes });
        });
    }

    fn receive(&self, from: usize) -> Message {
        let process = self.world.process_at_rank(from as i32);
        let (first, status) = self.wait_for(|| process.immediate_matched_probe());
        let mut message = take((first, status));
        if status.tag() == LENGTH_TAG {
            let [bytes, piece_bytes] = message.items::<[u64; 2]>()[0];
            message = Message::zeroed(bytes as usize);
            for piece in message.items_mut::<u8>().chunks_mut(piece_bytes as usize) {
                process.receive_into_with_tag(piece, DATA_TAG);
            }
        }
        self.is_sending();
        message
    }

    fn has_arrived(&self, from: usize) -> bool {
        let process = self.world.process_at_rank(from as i32);
        // A probe may look at the network only after it has given its answer.
        (0..2).any(|_| process.immediate_probe().is_some())
    }

    fn swap(&self, sends: &[(usize, &[u8])], places: Vec<(usize, &mut [u8])>) {
        mpi::request::scope(|scope| {
            let pieces = sends.iter().flat_map(|&(to, bytes)| {
                let process = self.world.process_at_rank(to as i32);
                let send = move |piece| process.immediate_send_with_tag(scope, piece, DATA_TAG);
                bytes.chunks(self.piece_bytes).map(send)
            });
            let requests: Vec<_> = pieces.collect();
            for (from, mut place) in places {
                let process = self.world.process_at_rank(from as i32);
                while !place.is_empty() {
                    // Bytes that are being sent may move only while this rank is inside MPI.
                    let (probed, status) = self.wait_for(|| {
                        let mut found = process.immediate_matched_probe();
                        while found.is_none() && !requests.is_empty() {
                            std::thread::yield_now();
                            found = process.immediate_matched_probe();
                        }
                        found
                    });
                    let (piece, rest) = place.split_at_mut(bytes_of(status));
                    probed.matched_receive_into(piece);
                    place = rest;
                }
            }
            for mut request in requests {
                while let Err(pending) = request.test() {
                    request = pending;
                    std::thread::yield_now();
                }
            }
        });
    }

    fn has_a_process_per_rank(&self) -> bool {
        true
    }
}
