//! Reading a table that is spread over the ranks.

use std::ops::Range;

use crate::comm::Comm;
use crate::regions::partition::Owners;

/// Keys asked for in one round, which bounds the memory that questions and answers take.
const KEYS_IN_A_ROUND: usize = if cfg!(test) { 16 } else { 1 << 18 };

/// Replaces each of `keys` by its entry in a table of which rank r holds the rows `ranges[r]`, this
/// rank as `own_rows`. A key in no range stays as it is. Collective.
pub(super) fn look_up(comm: &Comm, ranges: &[Range<u32>], own_rows: &[u32], keys: &mut [u32]) {
    let owners = Owners::new(ranges);
    let rounds = comm.all_reduce(keys.len().div_ceil(KEYS_IN_A_ROUND), Ord::max);
    let mut chunks = keys.chunks_mut(KEYS_IN_A_ROUND);
    for _ in 0..rounds {
        let chunk = chunks.next().unwrap_or_default();
        let mut questions = vec![Vec::new(); comm.size()];
        let mut askers = Vec::from_iter((0..comm.size()).map(|_| Vec::new()));
        for key in chunk {
            if let Some(rank) = owners.of(*key) {
                questions[rank].push(*key - ranges[rank].start);
                askers[rank].push(key);
            }
        }
        let asked = comm.all_to_all(&questions);
        let answer = |rows: &[u32]| rows.iter().map(|&row| own_rows[row as usize]).collect();
        let answers: Vec<Vec<u32>> = asked.iter().map(|rows| answer(rows.items())).collect();
        for (askers, answers) in askers.into_iter().zip(comm.all_to_all(&answers)) {
            for (key, &entry) in askers.into_iter().zip(answers.items()) {
                *key = entry;
            }
        }
    }
}
