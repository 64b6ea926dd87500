//! Whether ranks gain on a grid, and which block each gets.

use crate::comm::Comm;
use crate::model::grid::{Block, Lattice};
use crate::model::tuning::Ranks;
use crate::support::sampling;

/// Enough cells to tell the axes apart, and too few to cost anything.
const SAMPLES: usize = 1024;
/// Enough to see whether a border would run along a sheet of cells.
const SPOTS_FOR_AN_AXIS: usize = 128;
/// One cell of the scarcer kind counts for at most this many cells with a terminal weight.
const CELLS_FOR_A_SCARCE_ONE: f64 = 4.0;

/// What some cells of a grid show of the whole.
#[derive(Clone, Debug)]
pub(crate) struct Sample {
    /// The cells with no terminal weight, with supply and with demand. Seeds are left out.
    kinds: [f64; 3],
    /// For each axis, the sum of the weights of the arcs that a cut across it crosses, if it passes each
    /// of the cells. It is infinite if some of those arcs are.
    axis_weights: Vec<f64>,
}

/// A sampled cell, and the work of all that it stands for.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Spot {
    pub cell: u64,
    pub cost: f64,
}

impl Sample {
    /// Of the cells of `block`, for which `lattice` has the weights.
    pub fn of(lattice: &Lattice, block: &Block) -> Self {
        let (sheaves, mut point) = (lattice.sheaves(), vec![0; lattice.shape.len()]);
        let (mut cells, mut axis_weights) = (Vec::new(), vec![0.0; point.len()]);
        for cell in sampling::spread(block.cell_count(), SAMPLES) {
            block.locate(cell, &mut point);
            if !lattice.is_inside_mask(&point) {
                continue;
            }
            let mut arcs = 0.0;
            for sheaf in sheaves.iter().filter(|it| it.tails.contains(&point)) {
                let (offset, weights) = &lattice.neighbours[sheaf.offset];
                let weight = weights.estimate(&point).max(0.0);
                arcs += 2.0 * weight;
                for (sum, &step) in axis_weights.iter_mut().zip(offset).filter(|it| *it.1 != 0) {
                    *sum += weight * step.unsigned_abs() as f64;
                }
            }
            let surplus = lattice.source.estimate(&point) - lattice.sink.estimate(&point);
            cells.push((
                usize::from(surplus != 0.0) + usize::from(surplus < 0.0),
                surplus.abs(),
                arcs,
            ));
        }
        // A seed has the heaviest weight of its kind, and more than its arcs carry. However many there
        // are, the flow runs between them, through the other cells.
        let (mut heaviest, mut kinds) = ([0f64; 3], [0.0; 3]);
        (cells.iter()).for_each(|&(kind, size, _)| heaviest[kind] = heaviest[kind].max(size));
        for (kind, size, arcs) in cells {
            kinds[kind] += f64::from(kind == 0 || size < heaviest[kind] || size < arcs);
        }
        Self {
            kinds,
            axis_weights,
        }
    }

    /// The sample of all ranks' `samples`, of a grid with so many `axes`. Collective.
    pub fn joined(comm: &Comm, axes: usize, samples: &[Self]) -> Self {
        let own = samples
            .iter()
            .flat_map(|it| it.kinds.iter().chain(&it.axis_weights));
        let figures = comm.all_gather_joined(&Vec::from_iter(own.copied()));
        let sum = |place: usize| figures.iter().skip(place).step_by(3 + axes).sum();
        Self {
            kinds: [0, 1, 2].map(sum),
            axis_weights: (3..3 + axes).map(sum).collect(),
        }
    }

    /// Whether so many cells have a terminal weight that flow ends near its start. Where most have none,
    /// both kinds must be common for that.
    fn has_a_data_term(&self, least_share: f64) -> bool {
        let [none, supply, demand] = self.kinds;
        let counted = (supply + demand).min(CELLS_FOR_A_SCARCE_ONE * supply.min(demand));
        supply + demand >= none || counted >= least_share * (none + supply + demand)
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
        } else if !self.has_a_data_term(tuning.rich_terminal_arcs) {
            Err("few cells have a terminal weight, so a block can decide little alone")
        } else if self.axis_weights.iter().all(|it| it.is_infinite()) {
            Err("every border would cross infinite arcs")
        } else {
            Ok(useful)
        }
    }

    /// At most `count` blocks that fill a grid of `shape`, with little weight between them.
    pub fn blocks(&self, shape: &[usize], count: usize) -> Vec<Block> {
        self.blocks_for(shape, count, &mut [])
    }

    /// The same, with about the same cost of `spots` in each. Without any, they have the same size.
    pub(super) fn blocks_for(
        &self,
        shape: &[usize],
        count: usize,
        spots: &mut [Spot],
    ) -> Vec<Block> {
        self.halved(shape, count, spots, false)
    }

    /// The same where only the cells that the `spots` stand for have arcs. Each border passes few of them.
    pub(super) fn blocks_through(
        &self,
        shape: &[usize],
        count: usize,
        spots: &mut [Spot],
    ) -> Vec<Block> {
        self.halved(shape, count, spots, true)
    }

    fn halved(
        &self,
        shape: &[usize],
        count: usize,
        spots: &mut [Spot],
        is_sparse: bool,
    ) -> Vec<Block> {
        let (whole, mut blocks) = (Block::of_shape(shape), Vec::new());
        let strides = whole.strides();
        let place =
            |spot: &Spot, axis: usize| spot.cell as isize / strides[axis] % shape[axis] as isize;
        let mut waiting = vec![(whole, count, spots)];
        while let Some((block, count, spots)) = waiting.pop() {
            // A cut across a longer side has fewer cells. Without weights, that alone decides.
            let length = |axis: usize| match is_sparse && !spots.is_empty() {
                true => middle_fifth(spots, |it| place(it, axis)),
                false => block.0[axis].len(),
            };
            let cost =
                |axis: usize| self.axis_weights[axis].clamp(1e-300, 1e300) / length(axis) as f64;
            let axes = (0..shape.len()).filter(|&axis| count > 1 && block.0[axis].len() > 1);
            let costs = axes.map(|axis| (axis, cost(axis)));
            let Some((axis, _)) = costs.min_by(|one, other| one.1.total_cmp(&other.1)) else {
                blocks.push(block);
                continue;
            };
            let (side, fewer) = (block.0[axis].clone(), count / 2);
            spots.sort_by_cached_key(|it| place(it, axis));
            let mut left =
                spots.iter().map(|it| it.cost).sum::<f64>() * fewer as f64 / count as f64;
            let median = spots.iter().find(|spot| {
                left -= spot.cost;
                left < 0.0
            });
            let even = side.start + (side.len() * fewer / count) as isize;
            let middle =
                (median.map_or(even, |it| place(it, axis))).clamp(side.start + 1, side.end - 1);
            let (lower, upper) =
                spots.split_at_mut(spots.partition_point(|it| place(it, axis) < middle));
            for (range, count, spots) in [
                (middle..side.end, count - fewer, upper),
                (side.start..middle, fewer, lower),
            ] {
                let mut half = block.clone();
                half.0[axis] = range;
                waiting.push((half, count, spots));
            }
        }
        blocks
    }
}

/// The planes over which the middle fifth of the `spots` spread, by their `place` along an axis.
fn middle_fifth(spots: &[Spot], place: impl Fn(&Spot) -> isize) -> usize {
    let some = sampling::spread(spots.len(), SPOTS_FOR_AN_AXIS).map(|it| place(&spots[it]));
    let mut places = Vec::from_iter(some);
    places.sort_unstable();
    (places[places.len() * 3 / 5] - places[places.len() * 2 / 5]) as usize + 1
}
