//! Whether ranks gain on a grid, and which block each gets.

use crate::model::grid::{Block, Lattice};
use crate::model::tuning::Ranks;
use crate::support::sampling;

/// Enough cells to tell the axes apart, and too few to cost anything.
const SAMPLES: usize = 1024;
/// One cell of the scarcer kind counts for at most this many cells with a terminal weight.
const CELLS_FOR_A_SCARCE_ONE: u32 = 4;

/// What some cells of a grid show of the whole.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    /// The share of the cells whose two terminal weights differ. Where most have none, flow can end
    /// near its start only if both kinds are common, so this is at most a few times the scarcer's.
    pub terminal_share: f64,
    /// For each axis, the mean weight of the arcs that a cut across it crosses, for one cell of the
    /// cut. It is infinite if some of those arcs are.
    pub axis_weights: Vec<f64>,
}

impl Sample {
    /// Of the cells of `block`, for which `lattice` has the weights.
    pub fn of(lattice: &Lattice, block: &Block) -> Self {
        let (sheaves, mut point) = (lattice.sheaves(), vec![0; lattice.shape.len()]);
        let (mut inside, mut kinds, mut axis_weights) = (0, [0, 0], vec![0.0; point.len()]);
        for cell in sampling::spread(block.cell_count(), SAMPLES) {
            block.locate(cell, &mut point);
            if !lattice.is_inside_mask(&point) {
                continue;
            }
            inside += 1;
            let [source, sink] = [&lattice.source, &lattice.sink].map(|it| it.estimate(&point));
            kinds[usize::from(source < sink)] += u32::from(source != sink);
            for sheaf in sheaves.iter().filter(|it| it.tails.contains(&point)) {
                let (offset, weights) = &lattice.neighbours[sheaf.offset];
                for (sum, &step) in axis_weights.iter_mut().zip(offset).filter(|it| *it.1 != 0) {
                    *sum += weights.estimate(&point).max(0.0) * step.unsigned_abs() as f64;
                }
            }
        }
        let with_terminals = match kinds[0] + kinds[1] {
            both if 2 * both > inside => both,
            both => both.min(CELLS_FOR_A_SCARCE_ONE * kinds[0].min(kinds[1])),
        };
        let count = f64::from(inside.max(1));
        Self {
            terminal_share: f64::from(with_terminals) / count,
            axis_weights: axis_weights.iter().map(|it| it / count).collect(),
        }
    }

    /// How many of `ranks` should get a block of a grid of `cells`, or why one core is faster.
    pub fn useful_ranks(
        &self,
        cells: usize,
        ranks: usize,
        tuning: &Ranks,
    ) -> Result<usize, &'static str> {
        let useful = ranks.min(cells / tuning.fewest_cells_in_a_block);
        if useful < 2 {
            Err("the grid is too small to share out")
        } else if self.terminal_share < tuning.rich_terminal_arcs {
            Err("few cells have a terminal weight, so a block can decide little alone")
        } else if self.axis_weights.iter().all(|it| it.is_infinite()) {
            Err("every border would cross infinite arcs")
        } else {
            Ok(useful)
        }
    }

    /// At most `count` blocks that fill a grid of `shape`, with little weight between them.
    pub fn blocks(&self, shape: &[usize], count: usize) -> Vec<Block> {
        let mut blocks = Vec::new();
        self.bisect(Block::of_shape(shape), count, &mut blocks);
        blocks
    }

    fn bisect(&self, block: Block, count: usize, blocks: &mut Vec<Block>) {
        // A cut across a longer side has fewer cells. Without weights, that alone decides.
        let cost = |&axis: &usize| {
            self.axis_weights[axis].clamp(1e-300, 1e300) / block.0[axis].len() as f64
        };
        let axes = (0..block.0.len()).filter(|&axis| count > 1 && block.0[axis].len() > 1);
        let Some(axis) = axes.min_by(|one, other| cost(one).total_cmp(&cost(other))) else {
            return blocks.push(block);
        };
        let (side, fewer) = (block.0[axis].clone(), count / 2);
        let middle = side.start + (side.len() * fewer / count).max(1) as isize;
        for (range, count) in [
            (side.start..middle, fewer),
            (middle..side.end, count - fewer),
        ] {
            let mut half = block.clone();
            half.0[axis] = range;
            self.bisect(half, count, blocks);
        }
    }
}
