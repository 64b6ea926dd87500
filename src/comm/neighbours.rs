//! The ranks with which one trades messages round after round.

use std::ops::Deref;

use bytemuck::Pod;

use super::{Comm, Message};

/// A step of a relay takes as long as this many messages that do not wait for one another.
const MESSAGES_IN_A_STEP: usize = 4;

/// Ascending. Each of them has this rank among its own.
pub(crate) struct Neighbours {
    ranks: Vec<usize>,
    /// Whether ranks have so many neighbours that a relay is quicker. The same on every rank.
    is_relayed: bool,
}

impl Neighbours {
    /// Collective.
    pub fn new(comm: &Comm, ranks: Vec<usize>) -> Self {
        let steps = comm.size().next_power_of_two().ilog2() as usize;
        Self {
            is_relayed: comm.sum(ranks.len()) > MESSAGES_IN_A_STEP * steps * comm.size(),
            ranks,
        }
    }

    /// Sends each of `batches` to its neighbour, and returns what each sent back. Collective, though
    /// without a relay only the neighbours are waited for.
    pub fn exchange<T: Pod>(&self, comm: &Comm, batches: &[Vec<T>]) -> Vec<Message> {
        if !self.is_relayed {
            return comm.exchange(&self.ranks, batches);
        }
        let mut messages = vec![Message::default(); self.ranks.len()];
        for (from, message) in comm.relay(self.ranks.iter().copied().zip(batches)) {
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
