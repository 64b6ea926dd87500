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
    /// Replaces each of `keys` by its entry. Asking for `most` in a round bounds the memory that
    /// questions and answers take. Collective.
    pub fn look_up(&self, comm: &Comm, keys: &mut [u32], most: usize) {
        let (owners, own) = (Owners::new(&self.ids), &self.ids[comm.rank()]);
        let has_all = self.ids.iter().all(|ids| ids == own || ids.is_empty());
        let asked = if has_all { 0 } else { keys.len() };
        for index in asked..keys.len() {
            if let Some(&soon) = keys.get(index + LOOKAHEAD_KEYS) {
                memory::prefetch(&self.own, soon as usize);
            }
            keys[index] = self.own[keys[index] as usize];
        }
        let mut chunks = keys[..asked].chunks_mut(most);
        for _ in 0..comm.all_reduce(asked.div_ceil(most), Ord::max) {
            let chunk = chunks.next().unwrap_or_default();
            let mut questions = vec![Vec::new(); comm.size()];
            for key in chunk.iter_mut() {
                let rank = owners.of(*key).expect("some rank looks after each node");
                questions[rank].push(std::mem::replace(key, rank as u32));
            }
            let entry = |&node: &u32| self.own[(node - own.start) as usize];
            let replies = comm.ask(&questions, |asked| {
                let mut entries = Vec::new();
                asked.for_each(|nodes| entries.extend(nodes.iter().map(entry)));
                entries
            });
            let mut next = vec![0; comm.size()];
            for key in chunk {
                let rank = *key as usize;
                (*key, next[rank]) = (replies[rank][next[rank]], next[rank] + 1);
            }
        }
    }
}
