//! Messages between ranks: one small trait, three back ends, and collectives written once.
//!
//! Messages from one rank to another arrive in the order they were sent, and every receive names
//! its sender. A distributed algorithm is therefore deterministic, on any back end.

mod bundle;
mod collective;
mod local;
mod message;
#[cfg(not(python))]
pub(crate) mod mpi;
mod neighbours;
mod spread;
#[cfg(test)]
mod tests;

use std::cell::Cell;
use std::time::Instant;

use bytemuck::Pod;

pub(crate) use self::collective::first_cause;
pub(crate) use self::local::{Link, run_simulated, run_threads};
pub(crate) use self::message::Message;
#[cfg(not(python))]
pub(crate) use self::mpi::{Communicator, api as mpi_api, run_on};
pub(crate) use self::neighbours::Neighbours;
pub(crate) use self::spread::split;

/// What a back end provides.
pub(crate) trait Transport {
    /// Sends `bytes`. It may wait until `to` receives them.
    fn send(&self, to: usize, bytes: &[u8]);
    /// Sends a copy of `bytes` without waiting for `to`.
    fn post(&self, to: usize, bytes: &[u8]);
    /// Waits for the next message from `from`.
    fn receive(&self, from: usize) -> Message;
    /// Whether the next message from `from` is here.
    fn has_arrived(&self, from: usize) -> bool;
    /// Sends each of `sends` to its rank and fills each of `places` from its rank, all at once.
    fn swap(&self, sends: &[(usize, &[u8])], places: Vec<(usize, &mut [u8])>);
    /// This rank's virtual clock, if it has one.
    fn virtual_seconds(&self) -> Option<f64> {
        None
    }
    fn has_a_process_per_rank(&self) -> bool {
        false
    }
}

/// One rank's connection to the others.
pub(crate) struct Comm<'a> {
    /// `None` for a rank that is alone.
    transport: Option<&'a dyn Transport>,
    rank: usize,
    size: Cell<usize>,
    start: Instant,
    messages_and_bytes: Cell<[u64; 2]>,
}

impl<'a> Comm<'a> {
    pub fn new(transport: Option<&'a dyn Transport>, rank: usize, size: usize) -> Self {
        Self {
            transport,
            rank,
            size: size.into(),
            start: Instant::now(),
            messages_and_bytes: Cell::default(),
        }
    }

    /// A job of one rank.
    pub fn alone() -> Self {
        Self::new(None, 0, 1)
    }

    pub fn rank(&self) -> usize {
        self.rank
    }

    pub fn size(&self) -> usize {
        self.size.get()
    }

    /// Lets the first `size` ranks take `steps` as if there were no others. The others get `None` at
    /// once. This sends nothing.
    pub fn among_first<T>(&self, size: usize, steps: impl FnOnce() -> T) -> Option<T> {
        let all = self.size.replace(size.min(self.size()));
        let result = (self.rank < size).then(steps);
        self.size.set(all);
        result
    }

    pub fn is_root(&self) -> bool {
        self.rank == 0
    }

    pub fn is_simulated(&self) -> bool {
        self.virtual_seconds().is_some()
    }

    pub fn has_a_process_per_rank(&self) -> bool {
        self.transport.is_none_or(Transport::has_a_process_per_rank)
    }

    /// Seconds since this rank started. Time everything by this clock: it is virtual in a
    /// simulation.
    pub fn now(&self) -> f64 {
        self.virtual_seconds()
            .unwrap_or_else(|| self.start.elapsed().as_secs_f64())
    }

    /// What this rank has sent so far.
    pub fn messages_and_bytes(&self) -> [u64; 2] {
        self.messages_and_bytes.get()
    }

    /// Sends `items` to another rank without copying them first. It may wait until they are
    /// received, so two ranks must not `send` to each other at once.
    pub fn send<T: Pod>(&self, to: usize, items: &[T]) {
        self.count(size_of_val(items));
        self.link_to(to).send(to, bytemuck::cast_slice(items));
    }

    /// Sends a copy of `items` to another rank, and never waits for it.
    pub fn post<T: Pod>(&self, to: usize, items: &[T]) {
        self.count(size_of_val(items));
        self.link_to(to).post(to, bytemuck::cast_slice(items));
    }

    /// Waits for the next message from another rank.
    pub fn receive(&self, from: usize) -> Message {
        crate::support::interrupt::check();
        self.link_to(from).receive(from)
    }

    /// Whether the next message from another rank is here. That rank must be bound to send one
    /// without hearing more from this one, because a simulation lets it run until it has.
    ///
    /// The answer depends on timing, so it may decide who does some work, but never a result.
    pub fn has_arrived(&self, from: usize) -> bool {
        self.link_to(from).has_arrived(from)
    }

    /// Sends each of `sends` to its rank and fills each of `places` from its rank, which may be this
    /// one. Both ends know the length, so nothing is copied on the way, and nothing empty is sent.
    pub fn swap<T: Pod>(&self, sends: &[(usize, &[T])], places: Vec<(usize, &mut [T])>) {
        crate::support::interrupt::check();
        let (mut own, mut outgoing, mut incoming) = (&[][..], Vec::new(), Vec::new());
        for &(to, items) in sends {
            if to == self.rank {
                own = items;
            } else if !items.is_empty() {
                self.count(size_of_val(items));
                outgoing.push((to, bytemuck::cast_slice(items)));
            }
        }
        let mut own_place = None;
        for (from, place) in places {
            if from == self.rank {
                own_place = Some(place);
            } else if !place.is_empty() {
                incoming.push((from, bytemuck::cast_slice_mut(place)));
            }
        }
        // Each rank starts with the next one, so that they do not all send to one at once.
        outgoing.sort_by_key(|&(to, _)| (to + self.size() - self.rank) % self.size());
        incoming.sort_by_key(|&(from, _)| (self.rank + self.size() - from) % self.size());
        if let Some(place) = own_place {
            place.copy_from_slice(own);
        }
        if let Some(transport) = self.transport {
            transport.swap(&outgoing, incoming);
        }
    }

    fn virtual_seconds(&self) -> Option<f64> {
        self.transport?.virtual_seconds()
    }

    fn count(&self, new_bytes: usize) {
        let [messages, bytes] = self.messages_and_bytes.get();
        self.messages_and_bytes
            .set([messages + 1, bytes + new_bytes as u64]);
    }

    fn link_to(&self, other: usize) -> &dyn Transport {
        match self.transport {
            Some(transport) if other != self.rank && other < self.size() => transport,
            _ => panic!("rank {} has no link to rank {other}", self.rank),
        }
    }
}
