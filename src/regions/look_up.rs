//! A table that is spread over the ranks.

use std::ops::Range;

use super::map::Owners;
use crate::comm::Comm;
use crate::support::memory;

/// Far enough ahead to hide a cache miss.
const LOOKAHEAD_KEYS: usize = 16;

/// A number for each node.
pub(super) struct Directory {
    /// The nodes that each rank looks after.
    pub ids: Vec<Range<u32>>,
    /// The entries of this rank's nodes.
    pub own: Vec<u32>,
}

impl Directory {
    /// Replaces each key in `lists` by its entry, unless it is a terminal's position. Asking for
    /// `most` in a round bounds the memory that questions and answers take. Collective.
    pub fn look_up<const N: usize>(&self, comm: &Comm, lists: [&mut [u32]; N], most: usize) {
        if self.ids[1..].iter().all(Range::is_empty) {
            // Rank 0 has all entries, and would answer the others one after another.
            let mut whole = memory::zeroed(self.ids[0].len());
            whole[..self.own.len()].copy_from_slice(&self.own);
            comm.broadcast_into(&mut whole);
            lists.into_iter().for_each(|keys| replace(keys, &whole));
        } else {
            lists
                .into_iter()
                .for_each(|keys| self.ask(comm, keys, most));
        }
    }

    fn ask(&self, comm: &Comm, keys: &mut [u32], most: usize) {
        let (owners, own) = (Owners::new(&self.ids), &self.ids[comm.rank()]);
        let rounds = comm.all_reduce(keys.len().div_ceil(most), Ord::max);
        let mut chunks = keys.chunks_mut(most);
        for _ in 0..rounds {
            let chunk = chunks.next().unwrap_or_default();
            let mut questions = vec![Vec::new(); comm.size()];
            for key in chunk.iter_mut() {
                if let Some(rank) = owners.of(*key) {
                    questions[rank].push(std::mem::replace(key, rank as u32));
                }
            }
            let replies = comm.ask(&questions, |asked| {
                let mut entries = Vec::new();
                asked.for_each(|nodes| entries.extend(nodes.iter().map(|it| it - own.start)));
                replace(&mut entries, &self.own);
                entries
            });
            let mut replies = Vec::from_iter(replies.iter().map(|it| it.iter()));
            for key in chunk {
                let reply = replies.get_mut(*key as usize).and_then(Iterator::next);
                *key = *reply.unwrap_or(key);
            }
        }
    }
}

/// Replaces each of `keys` that has an entry in `table`.
fn replace(keys: &mut [u32], table: &[u32]) {
    for index in 0..keys.len() {
        if let Some(&soon) = keys.get(index + LOOKAHEAD_KEYS) {
            memory::prefetch(table, soon as usize);
        }
        keys[index] = *table.get(keys[index] as usize).unwrap_or(&keys[index]);
    }
}
