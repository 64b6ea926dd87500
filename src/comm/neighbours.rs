//! The ranks with which one trades messages round after round.

use std::ops::Deref;

use bytemuck::Pod;

use super::spread::worth_of_a_relay;
use super::{Comm, Message};

/// Ascending. Each of them has this rank among its own.
pub(crate) struct Neighbours {
    ranks: Vec<usize>,
    /// So many of the first ranks use a relay. These are all up to the last that has neighbours, if they
    /// have so many that a relay is quicker, and otherwise none. The same on every rank.
    relaying: usize,
}

impl Neighbours {
    /// Collective.
    pub fn new(comm: &Comm, ranks: Vec<usize>) -> Self {
        let own = [ranks.len(), ranks.last().map_or(0, |last| last + 1)];
        let [pairs, span] = comm.all_reduce(own, |a, b| [a[0] + b[0], a[1].max(b[1])]);
        let is_relayed = pairs > worth_of_a_relay(span) * span;
        Self {
            relaying: if is_relayed { span } else { 0 },
            ranks,
        }
    }

    /// Sends each of `batches` to its neighbour, and returns what each sent back. Collective, though
    /// without a relay only the neighbours are waited for.
    pub fn exchange<T: Pod>(&self, comm: &Comm, batches: &[Vec<T>]) -> Vec<Message> {
        if comm.rank() >= self.relaying {
            return comm.exchange(&self.ranks, batches);
        }
        let mut messages = vec![Message::default(); self.ranks.len()];
        let letters = self.ranks.iter().zip(batches).map(|it| (*it.0, &it.1[..]));
        for (from, message) in comm.relay(self.relaying, letters) {
            messages[self.index(from)] = message;
        }
        messages
    }

    /// The place of `rank` among the neighbours.
    pub fn index(&self, rank: usize) -> usize {
        self.ranks.partition_point(|&other| other < rank)
    }
}

impl Deref for Neighbours {
    type Target = [usize];

    fn deref(&self) -> &[usize] {
        &self.ranks
    }
}
