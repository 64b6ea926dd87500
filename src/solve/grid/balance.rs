//! Moves the borders between blocks until the blocks have about the same work.
//!
//! Every cell costs a few passes. Flow moves where cells of supply and of demand lie side by side, and
//! there a cell costs several times as much. Each rank looks for such places in its own block.

use super::divide::{Sample, Spot};
use crate::comm::Comm;
use crate::model::grid::{Block, Lattice};
use crate::support::sampling;

/// Enough to place a border within a few percent.
const SAMPLES_IN_A_BLOCK: usize = 512;
/// Every rank sorts them all, so with many blocks each gives fewer.
const MOST_SAMPLES: usize = 1 << 13;
/// With fewer, chance would move the borders more than the work does.
const FEWEST_SAMPLES_IN_A_BLOCK: usize = 64;
/// How far along each axis to look for a cell of the other kind.
const REACH: isize = 3;
/// The cost of a cell that has such a neighbour, in cells that have none.
const COST_OF_A_MIXED_CELL: f64 = 8.0;
/// Blocks stay as they are unless the dearest costs this many times the mean.
const MOST_IMBALANCE: f64 = 1.15;

/// Better blocks than `blocks`, if there are any. `lattice` has the terminal weights of this rank's.
/// Collective.
pub(crate) fn balanced(
    comm: &Comm,
    lattice: &Lattice,
    sample: &Sample,
    blocks: &[Block],
) -> Option<Vec<Block>> {
    let samples = SAMPLES_IN_A_BLOCK.min(MOST_SAMPLES / blocks.len());
    if samples < FEWEST_SAMPLES_IN_A_BLOCK {
        return None;
    }
    let own = (blocks.get(comm.rank())).map_or(Vec::new(), |it| spots(lattice, it, samples));
    let cost: f64 = own.iter().map(|it| it.cost).sum();
    let [dearest, all] = comm.all_reduce([cost; 2], |one, other| {
        [one[0].max(other[0]), one[1] + other[1]]
    });
    if !comm.any(dearest * blocks.len() as f64 > MOST_IMBALANCE * all) {
        return None;
    }
    let mut spots = comm.all_gather_joined(&own);
    Some(sample.blocks_for(&lattice.shape, blocks.len(), &mut spots))
}

fn spots(lattice: &Lattice, block: &Block, samples: usize) -> Vec<Spot> {
    let (whole, mut point) = (lattice.whole(), vec![0; lattice.shape.len()]);
    let kind = |point: &[isize]| {
        let takes_part = block.contains(point) && lattice.is_inside_mask(point);
        let weights = || [&lattice.source, &lattice.sink].map(|it| it.estimate(point));
        let [source, sink] = if takes_part { weights() } else { [0.0; 2] };
        i8::from(source > sink) - i8::from(source < sink)
    };
    let cells = sampling::spread(block.cell_count(), samples);
    let each = block.cell_count() as f64 / cells.len() as f64;
    Vec::from_iter(cells.map(|cell| {
        block.locate(cell, &mut point);
        let own = kind(&point);
        let mut steps = (0..point.len()).flat_map(|axis| [(axis, REACH), (axis, -REACH)]);
        let is_mixed = steps.any(|(axis, step)| {
            point[axis] += step;
            let other = kind(&point);
            point[axis] -= step;
            own * other < 0
        });
        Spot {
            cell: whole.number(&point) as u64,
            cost: each * if is_mixed { COST_OF_A_MIXED_CELL } else { 1.0 },
        }
    }))
}
