//! Numbers the open cells region by region, so that their arcs go straight to the ranks that solve them.
//!
//! They lie in sheets along the borders of the blocks, and a few blocks may have most of them. So the grid
//! is divided anew, into boxes that have equally many, and whose borders cross those sheets.

use super::FIRST_CELL;
use crate::model::grid::{Block, Lattice};
use crate::regions::Groups;
use crate::run::Run;
use crate::solve::drive::settled::Settled;
use crate::solve::grid::divide::{Sample, Spot};
use crate::support::sampling;

/// The boxes then differ by about a tenth.
const SAMPLES_IN_A_BOX: usize = 64;
/// Every rank sorts them all, so with many boxes each gets fewer, down to a least number.
const MOST_SAMPLES: usize = 1 << 14;
const FEWEST_SAMPLES_IN_A_BOX: usize = 8;

/// The node of each of the `open` cells of this rank's `block`, which are among `all`. Fills in the
/// regions of the `plan`. Collective.
pub(super) fn nodes(
    run: &Run,
    (lattice, block): (&Lattice, &Block),
    (open, all): (&[u32], u64),
    plan: &mut Settled,
) -> Vec<u32> {
    let (count, mut nodes) = match plan.pieces(&run.options.tuning.ranks) {
        1 => (1, vec![0; open.len()]),
        count => (count, boxes(run, (lattice, block), (open, all), count)),
    };
    let groups = Groups::count(run.comm, count, nodes.iter().map(|&it| (it, 1)));
    let (ranges, mut seats) = groups.deal(plan.ranges.len());
    nodes
        .iter_mut()
        .for_each(|it| *it = FIRST_CELL + seats.next(*it));
    plan.ranges = Vec::from_iter(
        ranges
            .iter()
            .map(|it| FIRST_CELL + it.start..FIRST_CELL + it.end),
    );
    nodes
}

/// For each `open` cell, which of `count` boxes it lies in. Collective.
fn boxes(
    run: &Run,
    (lattice, block): (&Lattice, &Block),
    (open, all): (&[u32], u64),
    count: usize,
) -> Vec<u32> {
    let (comm, whole, mut point) = (run.comm, lattice.whole(), vec![0; lattice.shape.len()]);
    let samples = count * (MOST_SAMPLES / count).clamp(FEWEST_SAMPLES_IN_A_BOX, SAMPLES_IN_A_BOX);
    let own = sampling::spread(
        open.len(),
        (open.len() as u64 * samples as u64).div_ceil(all) as usize,
    );
    let cost = open.len() as f64 / own.len() as f64;
    let own = Vec::from_iter(own.map(|place| {
        block.locate(open[place] as usize, &mut point);
        let cell = whole.number(&point) as u64;
        Spot { cell, cost }
    }));
    let mut spots = comm.all_gather_joined(&own);
    let own = (!open.is_empty()).then(|| Sample::of(lattice, block));
    let sample = Sample::joined(comm, point.len(), own.as_slice());
    let boxes = sample.blocks_through(&lattice.shape, count, &mut spots);

    let mut near = Vec::from_iter(
        boxes
            .iter()
            .zip(0..)
            .filter(|it| !it.0.within(block).is_empty()),
    );
    Vec::from_iter(open.iter().map(|&cell| {
        block.locate(cell as usize, &mut point);
        let place = near.iter().position(|it| it.0.contains(&point));
        // The next cell most likely lies in the same box.
        near.swap(0, place.expect("the boxes fill the grid"));
        near[0].1
    }))
}
