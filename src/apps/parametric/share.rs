//! Moves pieces from the ranks that have more than their share to those that have less.

use std::cmp::Reverse;

use bytemuck::{Pod, bytes_of, cast_slice};

use super::piece::Piece;
use crate::Result;
use crate::comm::Comm;

/// A piece is large if a rank's share holds fewer than this many such.
const PIECES_FOR_A_SHARE: u64 = 4;
/// Every list of a message fills a multiple of this many bytes, so each can be read in place.
const ALIGNMENT: usize = 16;

/// A problem that any rank can take.
pub(super) trait Parcel: Sized {
    /// A measure of the work that it holds.
    fn size(&self) -> u64;
    fn pack(&self, bytes: &mut Vec<u8>);
    fn unpack(bytes: &mut &[u8]) -> Self;
}

/// Shares the `pieces` of all ranks, and has the large ones divided, until each rank has a fair share
/// of small ones. Collective.
pub(super) fn divide_the_large<P: Parcel>(
    comm: &Comm,
    pieces: &mut Vec<P>,
    mut divide: impl FnMut(P, &mut Vec<P>) -> Result<()>,
) -> Result<()> {
    while comm.size() > 1 {
        let small = (even_out(comm, pieces) / PIECES_FOR_A_SHARE).max(1);
        let large = Vec::from_iter(pieces.extract_if(.., |piece| piece.size() > small));
        if !comm.any(!large.is_empty()) {
            break;
        }
        comm.agree(large.into_iter().try_for_each(|it| divide(it, pieces)))?;
    }
    Ok(())
}

/// Returns the size of a fair share. Collective.
fn even_out<P: Parcel>(comm: &Comm, pieces: &mut Vec<P>) -> u64 {
    let loads = comm.all_gather(pieces.iter().map(P::size).sum::<u64>());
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
                piece.pack(&mut batches[*rank]);
                false
            }
            None => true,
        }
    });
    for (_, message) in comm.deliver(&batches) {
        let mut bytes = message.items();
        while !bytes.is_empty() {
            pieces.push(P::unpack(&mut bytes));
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

pub(super) fn put(bytes: &mut Vec<u8>, list: &[u8]) {
    bytes.extend_from_slice(list);
    bytes.resize(bytes.len().next_multiple_of(ALIGNMENT), 0);
}

pub(super) fn take<'a, T: Pod>(bytes: &mut &'a [u8], count: u32) -> &'a [T] {
    let length = count as usize * size_of::<T>();
    let own;
    (own, *bytes) = bytes.split_at(length.next_multiple_of(ALIGNMENT));
    cast_slice(&own[..length])
}

impl Parcel for Piece {
    fn size(&self) -> u64 {
        (self.nodes.len() + self.links.len()) as u64
    }

    fn pack(&self, bytes: &mut Vec<u8>) {
        let lengths = [self.nodes.len(), self.links.len(), self.capacities.len()];
        put(bytes, bytes_of(&lengths.map(|it| it as u32)));
        put(bytes, bytes_of(&self.header));
        put(bytes, cast_slice(&self.nodes));
        put(bytes, cast_slice(&self.links));
        put(bytes, cast_slice(&self.capacities));
    }

    fn unpack(bytes: &mut &[u8]) -> Self {
        let lengths: &[u32] = take(bytes, 3);
        Self {
            header: take(bytes, 1)[0],
            nodes: take(bytes, lengths[0]).to_vec(),
            links: take(bytes, lengths[1]).to_vec(),
            capacities: take(bytes, lengths[2]).to_vec(),
        }
    }
}
