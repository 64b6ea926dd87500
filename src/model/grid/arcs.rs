//! A grid as a list of arcs, for whatever cannot work on its arrays.

use super::{Block, Cells, Lattice, Weights, step, tuple};
use crate::model::decimal::{Decimal, POWERS_OF_TEN};
use crate::model::network::{AmountColumn, MAX_NODES_OR_ARCS, NodeIds};
use crate::model::sum::Sum;
use crate::support::memory;
use crate::{Error, Network, Result};

/// Gets the ends of an arc, and where its weight is.
type Visit<'a> = dyn FnMut([u32; 2], &Weights, &[isize]) + 'a;

impl Lattice<'_> {
    /// The network of this whole grid, and by how much each of its cuts costs more than the grid's.
    ///
    /// The cells are its first nodes, and the source and the sink its last two. The arcs of the
    /// source come first, then those of the sink, and then those of each offset. An arc of weight 0
    /// is left out. A negative terminal weight becomes an arc of the other terminal. A cell outside
    /// the mask has only an arc of 1 to the sink, which carries nothing and keeps it on that side.
    /// Given `round`, the weights keep so many decimal places.
    pub fn to_network(&self, round: Option<u32>) -> Result<(Network, Sum)> {
        let (whole, sheaves) = (self.whole(), self.sheaves());
        let (cells, ways) = (whole.cell_count(), if self.is_directed { 1 } else { 2 });
        self.check_size_as_arcs()?;
        self.check(&whole)?;
        let (source, sink) = (cells as u32, cells as u32 + 1);

        let one = Weights::constant(Cells::U8(vec![1].into()), self.shape.len());
        let walk = |visit: &mut Visit| {
            let [mut tail, mut head] = [(); 2].map(|()| vec![0; self.shape.len()]);
            let mut for_each_cell = |block: &Block, visit: &mut dyn FnMut(&[isize])| {
                block.for_each_run(|point, length| {
                    tail.copy_from_slice(point);
                    for _ in 0..length {
                        visit(&tail);
                        tail[point.len() - 1] += 1;
                    }
                })
            };
            for is_source in [true, false] {
                for_each_cell(&whole, &mut |point| {
                    let cell = whole.number(point) as u32;
                    let (ends, own, other) = match is_source {
                        true => ([source, cell], &self.source, &self.sink),
                        false => ([cell, sink], &self.sink, &self.source),
                    };
                    if !self.is_inside_mask(point) {
                        if !is_source {
                            visit(ends, &one, point);
                        }
                        return;
                    }
                    if own.estimate(point) > 0.0 {
                        visit(ends, own, point);
                    }
                    if other.estimate(point) < 0.0 {
                        visit(ends, other, point);
                    }
                });
            }
            for sheaf in &sheaves {
                let weights = &self.neighbours[sheaf.offset].1;
                for_each_cell(&sheaf.tails, &mut |point| {
                    step(point, &sheaf.shift, 1, &mut head);
                    if self.is_inside_mask(point)
                        && self.is_inside_mask(&head)
                        && weights.estimate(point) > 0.0
                    {
                        let [near, far] = [point, &head].map(|it| whole.number(it) as u32);
                        for &ends in &[[near, far], [far, near]][..ways] {
                            visit(ends, weights, point);
                        }
                    }
                });
            }
        };

        let mut count = 0;
        walk(&mut |_, _, _| count += 1);
        if count > MAX_NODES_OR_ARCS {
            return Err(self.too_large());
        }
        let mut network = Network {
            ids: NodeIds::counted_from_one(cells + 2),
            tails: memory::with_capacity(count),
            heads: memory::with_capacity(count),
            sources: vec![source],
            sinks: vec![sink],
            grid_shape: Some(self.shape.clone()),
            ..Network::default()
        };
        let (mut column, mut surplus) = (AmountColumn::with_capacity(count), Sum::default());
        walk(&mut |[tail, head], weights, point| {
            let weight = weights.exact(point);
            let size = round.map_or(weight.size, |places| rounded(weight.size, places));
            network.tails.push(tail);
            network.heads.push(head);
            column.push_any(size.into(), |why| {
                Error::Invalid(format!("the weight {size} {why}"))
            });
            if weight.is_negative {
                surplus += size;
            }
        });
        network.set_capacities(column);
        Ok((network, surplus))
    }

    /// Fails if the cells alone are too many for a list of arcs.
    pub fn check_size_as_arcs(&self) -> Result<()> {
        match self.whole().cell_count() > MAX_NODES_OR_ARCS - 2 {
            true => Err(self.too_large()),
            false => Ok(()),
        }
    }

    fn too_large(&self) -> Error {
        Error::Invalid(format!(
            "this needs the grid as a list of arcs, and one of the shape {} has more than \
             {MAX_NODES_OR_ARCS} nodes or arcs",
            tuple(&self.shape)
        ))
    }
}

/// `number` with so many decimal `places`, and a half rounded up.
fn rounded(number: Decimal, places: u32) -> Decimal {
    let (digits, exponent) = number.parts();
    let dropped = usize::try_from(-i64::from(exponent) - i64::from(places)).unwrap_or(0);
    match POWERS_OF_TEN.get(dropped) {
        Some(1) => number,
        Some(unit) => {
            let carry = u128::from(digits % unit >= unit / 2);
            Decimal::new(digits / unit + carry, -(places as i32))
        }
        None => Decimal::ZERO,
    }
}
