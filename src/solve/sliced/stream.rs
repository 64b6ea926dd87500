//! Flows and cuts from the ranks to the output, one bounded piece at a time.

use bytemuck::{Pod, Zeroable};

use crate::Result;
use crate::comm::Comm;
use crate::io::formats::solution::{ArcAmounts, Piece, SolutionWriter};
use crate::model::amount::{Amount, Amounts};

/// Large enough that asking for each piece costs nothing, and a few megabytes at most.
const PIECE_ITEMS: usize = if cfg!(test) { 5 } else { 1 << 17 };

/// Arcs of one slice, by the indices of their ends, with an amount for each.
pub(super) struct ArcList {
    pub tails: Vec<u32>,
    pub heads: Vec<u32>,
    pub amounts: Amounts,
}

/// One rank's part of the lists that were asked for. In rank order, the parts are the lists.
#[derive(Default)]
pub(crate) struct Lists {
    pub(super) flows: Option<ArcList>,
    pub(super) source_side: Option<Vec<u32>>,
    pub(super) cut_arcs: Option<ArcList>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Entry {
    tail: u32,
    head: u32,
    amount: u128,
}

impl ArcList {
    pub fn new<C: Amount>(tails: Vec<u32>, heads: Vec<u32>, amounts: Vec<C>) -> Self {
        Self {
            tails,
            heads,
            amounts: C::store(amounts),
        }
    }

    fn stream(&self, comm: &Comm, mut write: impl FnMut(ArcAmounts) -> Result<()>) -> Result<()> {
        let arcs = self.tails.iter().zip(&self.heads).zip(self.amounts.iter());
        let entries = arcs.map(|((&tail, &head), amount)| Entry { tail, head, amount });
        stream(comm, entries, |piece| {
            write(ArcAmounts {
                tails: &Vec::from_iter(piece.iter().map(|entry| entry.tail)),
                heads: &Vec::from_iter(piece.iter().map(|entry| entry.head)),
                amounts: &piece.iter().map(|entry| entry.amount).collect(),
            })
        })
    }
}

impl Lists {
    /// Writes all ranks' parts through rank 0's `writer`. Collective.
    pub fn write(
        &self,
        comm: &Comm,
        mut writer: Option<&mut (dyn SolutionWriter + '_)>,
    ) -> Result<()> {
        let mut write = |piece: Piece| writer.as_mut().map_or(Ok(()), |it| it.write(piece));
        if let Some(flows) = &self.flows {
            flows.stream(comm, |arcs| write(Piece::Flows(arcs)))?;
        }
        if let Some(nodes) = &self.source_side {
            let nodes = nodes.iter().copied();
            stream(comm, nodes, |nodes| write(Piece::SourceSide(nodes)))?;
        }
        if let Some(arcs) = &self.cut_arcs {
            arcs.stream(comm, |arcs| write(Piece::CutArcs(arcs)))?;
        }
        Ok(())
    }
}

/// Calls `write` on rank 0 with every rank's `items` in turn. A rank sends a piece only when asked,
/// and a short piece is its last. After a failure, rank 0 tells those that wait to stop.
fn stream<T: Pod>(
    comm: &Comm,
    mut items: impl Iterator<Item = T>,
    mut write: impl FnMut(&[T]) -> Result<()>,
) -> Result<()> {
    let mut next_piece = || Vec::from_iter(items.by_ref().take(PIECE_ITEMS));
    let mut result = Ok(());
    if comm.is_root() {
        for rank in 0..comm.size() {
            loop {
                if rank > 0 {
                    comm.send(rank, &[u8::from(result.is_ok())]);
                }
                if result.is_err() {
                    break;
                }
                let piece = match rank {
                    0 => next_piece(),
                    _ => comm.receive(rank).to_vec(),
                };
                result = write(&piece);
                if piece.len() < PIECE_ITEMS {
                    break;
                }
            }
        }
    } else {
        let mut piece = next_piece();
        while comm.receive(0).items::<u8>() == [1] {
            comm.send(0, &piece);
            if piece.len() < PIECE_ITEMS {
                break;
            }
            piece = next_piece();
        }
    }
    comm.agree(result)
}
