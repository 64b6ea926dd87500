//! Flows and cuts from the ranks to the output, one bounded piece at a time.

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::io::formats::solution::{ArcAmounts, Piece, SolutionWriter};
use crate::model::amount::Amounts;
use crate::{Network, Result};

/// One rank's part of the lists that were asked for. In rank order, the parts are the lists.
pub(crate) struct Lists<'a> {
    /// This rank's arcs.
    pub part: &'a Network,
    /// The number of arcs that all ranks have read.
    pub all_arcs: u64,
    pub flows: Option<Amounts>,
    pub source_side: Option<Vec<u32>>,
    /// Indices in `part`.
    pub cut_arcs: Option<Vec<u32>>,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Entry {
    tail: u32,
    head: u32,
    amount: u128,
}

impl Lists<'_> {
    /// Writes all ranks' parts through rank 0's `writer`, `piece_items` at a time. Collective.
    pub fn write(
        &self,
        comm: &Comm,
        piece_items: usize,
        mut writer: Option<&mut (dyn SolutionWriter + '_)>,
    ) -> Result<()> {
        let mut write = |piece: Piece| writer.as_mut().map_or(Ok(()), |it| it.write(piece));
        let entry = |(arc, amount): (usize, u128)| Entry {
            tail: self.part.tails[arc],
            head: self.part.heads[arc],
            amount,
        };
        if let Some(flows) = &self.flows {
            stream(
                comm,
                piece_items,
                flows.iter().enumerate().map(entry),
                |piece| in_columns(piece, |arcs| write(Piece::Flows(arcs))),
            )?;
        }
        if let Some(nodes) = &self.source_side {
            let nodes = nodes.iter().copied();
            stream(comm, piece_items, nodes, |nodes| {
                write(Piece::SourceSide(nodes))
            })?;
        }
        if let Some(arcs) = &self.cut_arcs {
            let with_capacity = |&arc: &u32| (arc as usize, self.part.capacities.get(arc as usize));
            stream(
                comm,
                piece_items,
                arcs.iter().map(with_capacity).map(entry),
                |piece| in_columns(piece, |arcs| write(Piece::CutArcs(arcs))),
            )?;
        }
        Ok(())
    }
}

fn in_columns(piece: &[Entry], write: impl FnOnce(ArcAmounts) -> Result<()>) -> Result<()> {
    write(ArcAmounts {
        tails: &Vec::from_iter(piece.iter().map(|entry| entry.tail)),
        heads: &Vec::from_iter(piece.iter().map(|entry| entry.head)),
        amounts: &piece.iter().map(|entry| entry.amount).collect(),
    })
}

/// Calls `write` on rank 0 with every rank's `items` in turn. Short parts are bundled first. A rank sends a
/// piece only when asked, and a short piece is its last. After a failure, rank 0 tells those that wait to stop.
pub(crate) fn stream<T: Pod>(
    comm: &Comm,
    piece_items: usize,
    items: impl ExactSizeIterator<Item = T>,
    mut write: impl FnMut(&[T]) -> Result<()>,
) -> Result<()> {
    let (holders, mut items) = comm.bundle(items, piece_items);
    let mut next_piece = || Vec::from_iter(items.by_ref().take(piece_items));
    let mut result = Ok(());
    if comm.is_root() {
        for rank in holders {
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
                if piece.len() < piece_items {
                    break;
                }
            }
        }
    } else if holders.contains(&comm.rank()) {
        let mut piece = next_piece();
        while comm.receive(0).items::<u8>() == [1] {
            comm.send(0, &piece);
            if piece.len() < piece_items {
                break;
            }
            piece = next_piece();
        }
    }
    comm.agree(result)
}
