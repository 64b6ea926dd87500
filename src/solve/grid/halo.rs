//! A number for each cell of other blocks that is next to a rank's own.

use crate::comm::Comm;
use crate::model::grid::{Block, Lattice};

pub(super) struct Halo(Vec<(Block, Vec<u32>)>);

impl Halo {
    /// Tells the neighbours the `number` of each own cell that they are next to. Rank `r` has
    /// `blocks[r]`, if there are so many. Collective.
    pub fn exchange(
        comm: &Comm,
        lattice: &Lattice,
        blocks: &[Block],
        number: impl Fn(usize) -> u32,
    ) -> Self {
        let Some(own) = blocks.get(comm.rank()).filter(|_| blocks.len() > 1) else {
            return Self(Vec::new());
        };
        // Both ends work out the same boxes, so no rank hears of another that it does not touch.
        let (sheaves, mut told, mut heard) = (lattice.sheaves(), Vec::new(), Vec::new());
        for (rank, other) in blocks.iter().enumerate().filter(|it| it.0 != comm.rank()) {
            let touching = |near: &Block, far: &Block| {
                let sides = sheaves
                    .iter()
                    .flat_map(|it| [1, -1].map(|sign| far.moved(&it.shift, sign).within(near)));
                sides
                    .filter(|it| !it.is_empty())
                    .reduce(|one, other| one.around(&other))
            };
            if let Some((near, far)) = touching(own, other).zip(touching(other, own)) {
                let mut numbers = Vec::with_capacity(near.cell_count());
                near.for_each_run(|point, length| {
                    numbers.extend((own.number(point)..).take(length).map(&number))
                });
                told.push((rank, numbers));
                heard.push((far.clone(), vec![0; far.cell_count()]));
            }
        }
        let sends = Vec::from_iter(told.iter().map(|(rank, it)| (*rank, &it[..])));
        let places = told
            .iter()
            .zip(&mut heard)
            .map(|(told, heard)| (told.0, &mut heard.1[..]));
        comm.swap(&sends, places.collect());
        Self(heard)
    }

    pub fn at(&self, point: &[isize]) -> u32 {
        let found = self.0.iter().find(|it| it.0.contains(point));
        let (block, numbers) = found.expect("the halo has every neighbour");
        numbers[block.number(point)]
    }
}
