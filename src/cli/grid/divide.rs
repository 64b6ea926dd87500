//! Which block of a grid file each rank reads, judged from a few small boxes of it.

use crate::cli::input::InputArgs;
use crate::cli::load::{Load, check_fit};
use crate::comm::Comm;
use crate::io::formats::hdf5::GridFile;
use crate::io::same_file;
use crate::io::slices::{Need, Room};
use crate::model::grid::Block;
use crate::model::network::MAX_NODES_OR_ARCS;
use crate::solve::grid::Sample;
use crate::support::sampling;
use crate::{Options, Result};

/// Each box may cost a chunk of every dataset, so there are few.
const BOXES: usize = 32;
/// The cells along each of a box's last three axes.
const BOX_SIDE: isize = 4;
/// The bytes of a cell's excess and place in the solver's trees, and the most that an offset adds.
const CELL_BYTES: u64 = 20;
const OFFSET_BYTES: u64 = 8;

pub(super) struct Division {
    /// Rank `r` reads `blocks[r]`, if there are so many.
    pub blocks: Vec<Block>,
    /// Why there is only one, on several ranks.
    pub reason: Option<String>,
    /// Whether the arrays take so much of the memory that reading them twice is the lesser cost.
    pub is_tight: bool,
    /// If the blocks are for speed alone, what they were chosen from. They may then be moved, or given
    /// up. Otherwise no rank may hold the whole grid.
    pub optional: Option<Sample>,
    pub root_bytes: u64,
}

impl Division {
    /// `obstacle` is an option that needs the whole grid on rank 0. Fails if the grid cannot fit.
    /// Collective.
    pub fn of(
        comm: &Comm,
        (file, input): (Option<&GridFile>, &InputArgs),
        (load, obstacle): (Option<Load>, Option<String>),
        options: &Options,
    ) -> Result<Self> {
        let unseen = comm
            .all_gather(u8::from(file.is_none()))
            .iter()
            .position(|&it| it != 0);
        let unseen = unseen.or_else(|| same_file::first_to_differ(comm, &input.network));
        let unseen =
            unseen.map(|rank| format!("rank {rank} does not see the file that rank 0 sees"));
        let obstacle = obstacle.map(|it| format!("{it} needs the whole grid on rank 0"));
        let (is_asked, obstacle) = (load == Some(Load::Distributed), obstacle.or(unseen));
        if let Some(cause) = obstacle.as_ref().filter(|_| is_asked) {
            return comm.agree(Err(
                input.error(format!("{cause}; leave out --load distributed"))
            ));
        }

        let own = file.filter(|_| comm.is_root());
        let shape = comm.broadcast(own.map_or(&[][..], |it| &it.outline().shape));
        let sizes = own.map(|it| [array_bytes(it), it.outline().neighbours.len() as u64]);
        let [arrays, offsets] = comm.broadcast(sizes.as_slice())[0];
        let (cells, room) = (shape.iter().product::<usize>(), Room::of(comm));
        let bytes = |each: u64| (cells as u64).saturating_mul(each);
        let need = Need {
            least_bytes: bytes(CELL_BYTES).max(arrays),
            likely_bytes: bytes(CELL_BYTES + offsets * OFFSET_BYTES).saturating_add(arrays),
        };
        let must_share = cells > MAX_NODES_OR_ARCS
            || need.likely_bytes > room.root_bytes && room.shared_bytes > room.root_bytes;

        let obstacle =
            obstacle.or((load == Some(Load::Root)).then(|| "rank 0 reads it all".into()));
        let whole = || vec![Block::of_shape(&shape)];
        let mut optional = None;
        let (blocks, reason) = match (file, obstacle) {
            _ if comm.size() == 1 => (whole(), None),
            (Some(file), None) => {
                let sample = sample(comm, file)?;
                match sample.useful_ranks(cells, comm.size(), &options.tuning.ranks) {
                    _ if is_asked || must_share => (sample.blocks(&shape, comm.size()), None),
                    Ok(count) => (optional.insert(sample).blocks(&shape, count), None),
                    Err(why) => (whole(), Some(format!("one core is faster, as {why}"))),
                }
            }
            (_, obstacle) => (whole(), obstacle),
        };
        comm.agree(check_fit(need, room, blocks.len() > 1))?;
        Ok(Self {
            blocks,
            reason,
            optional,
            root_bytes: room.root_bytes,
            is_tight: arrays > room.root_bytes / 100,
        })
    }
}

fn array_bytes(file: &GridFile) -> u64 {
    (file.datasets().iter()).fold(0, |sum, it| sum.saturating_add(it.2))
}

/// What boxes all over the grid show. The ranks share them out. Collective.
pub(super) fn sample(comm: &Comm, file: &GridFile) -> Result<Sample> {
    let (whole, axes) = (file.outline().whole(), file.outline().shape.len());
    let (mut samples, mut corner) = (Vec::new(), vec![0; axes]);
    let corners = sampling::spread(whole.cell_count(), BOXES);
    let mut own = corners.skip(comm.rank()).step_by(comm.size());
    comm.agree(own.try_for_each(|cell| {
        whole.locate(cell, &mut corner);
        let side = |axis: usize| if axis + 3 >= axes { BOX_SIDE } else { 1 };
        let ranges = corner
            .iter()
            .enumerate()
            .map(|(axis, &it)| it..it + side(axis));
        let block = Block(ranges.collect()).within(&whole);
        let lattice = file.read(&block, &block)?;
        samples.push(Sample::of(&lattice, &block));
        Ok(())
    }))?;
    Ok(Sample::joined(comm, axes, &samples))
}
