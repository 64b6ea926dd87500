//! Moves pieces from the ranks that have more than their share to those that have less.

use std::cmp::Reverse;

use bytemuck::{Pod, bytes_of, cast_slice};

use super::piece::Piece;
use crate::comm::Comm;

/// Returns the size of a fair share. Collective.
pub(super) fn even_out(comm: &Comm, pieces: &mut Vec<Piece>) -> u64 {
    let loads = comm.all_gather(pieces.iter().map(Piece::size).sum::<u64>());
    let fair = loads.iter().sum::<u64>().div_ceil(loads.len() as u64);
    let mut owed = debts(&loads, fair, comm.rank());
    let mut batches = vec![Vec::new(); comm.size()];
    // The largest piece stays. Each other goes where most is owed, if that brings the debt nearer 0.
    pieces.sort_by_key(|piece| Reverse(piece.size()));
    let mut is_largest = true;
    pieces.retain(|piece| {
        let most = owed.iter_mut().max_by_key(|debt| debt.1);
        match most.filter(|debt| 2 * debt.1 > piece.size()) {
            _ if std::mem::take(&mut is_largest) => true,
            Some((rank, debt)) => {
                *debt = debt.saturating_sub(piece.size());
                pack(piece, &mut batches[*rank]);
                false
            }
            None => true,
        }
    });
    for (_, message) in comm.deliver(&batches) {
        let mut bytes = message.items();
        while !bytes.is_empty() {
            pieces.push(unpack(&mut bytes));
        }
    }
    fair
}

/// What `rank` should give to each other rank, when surpluses fill shortfalls in the order of ranks.
fn debts(loads: &[u64], fair: u64, rank: usize) -> Vec<(usize, u64)> {
    let surplus = |load: &u64| load.saturating_sub(fair);
    let start: u64 = loads[..rank].iter().map(surplus).sum();
    let (end, mut filled) = (start + surplus(&loads[rank]), 0);
    let debts = loads.iter().map(|&load| {
        let before = filled;
        filled += fair.saturating_sub(load);
        filled.min(end).saturating_sub(before.max(start))
    });
    debts.enumerate().filter(|debt| debt.1 > 0).collect()
}

/// Every list fills a multiple of 16 bytes, so each can be read in place.
fn pack(piece: &Piece, bytes: &mut Vec<u8>) {
    let lengths = [
        piece.nodes.len(),
        piece.links.len(),
        piece.capacities.len(),
        0,
    ];
    bytes.extend_from_slice(bytes_of(&lengths.map(|it| it as u32)));
    bytes.extend_from_slice(bytes_of(&piece.header));
    bytes.extend_from_slice(cast_slice(&piece.nodes));
    bytes.extend_from_slice(cast_slice(&piece.links));
    bytes.extend_from_slice(cast_slice(&piece.capacities));
}

fn unpack(bytes: &mut &[u8]) -> Piece {
    fn take<'a, T: Pod>(bytes: &mut &'a [u8], count: u32) -> &'a [T] {
        let own;
        (own, *bytes) = bytes.split_at(count as usize * size_of::<T>());
        cast_slice(own)
    }
    let lengths: &[u32] = take(bytes, 4);
    Piece {
        header: take(bytes, 1)[0],
        nodes: take(bytes, lengths[0]).to_vec(),
        links: take(bytes, lengths[1]).to_vec(),
        capacities: take(bytes, lengths[2]).to_vec(),
    }
}
