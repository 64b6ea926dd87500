//! A grid as a list of arcs, for whatever cannot work on its arrays.

use super::{Block, Lattice, Weights, step, tuple};
use crate::model::network::{AmountColumn, MAX_NODES_OR_ARCS, NodeIds};
use crate::model::sum::Sum;
use crate::support::memory;
use crate::{Error, Network, Result};

impl Lattice<'_> {
    /// The network of this whole grid, and by how much each of its cuts costs more than the grid's.
    ///
    /// The cells are its first nodes, and the source and the sink its last two. The arcs of the
    /// source come first, then those of the sink, and then those of each offset. An arc of weight 0
    /// is left out. A negative terminal weight becomes an arc of the other terminal.
    pub fn to_network(&self) -> Result<(Network, Sum)> {
        let (whole, sheaves) = (self.whole(), self.sheaves());
        let too_large = || {
            Error::Invalid(format!(
                "this needs the grid as a list of arcs, and one of the shape {} has more than \
                 {MAX_NODES_OR_ARCS} nodes or arcs",
                tuple(&self.shape)
            ))
        };
        let (cells, ways) = (whole.cell_count(), if self.is_directed { 1 } else { 2 });
        if cells > MAX_NODES_OR_ARCS - 2 {
            return Err(too_large());
        }
        self.check(&whole)?;
        let (source, sink) = (cells as u32, cells as u32 + 1);

        // `visit` gets the ends of each arc, and where its weight is.
        let walk = |visit: &mut dyn FnMut([u32; 2], &Weights, &[isize])| {
            let [mut tail, mut head] = [(); 2].map(|()| vec![0; self.shape.len()]);
            let mut for_each_cell = |block: &Block, visit: &mut dyn FnMut(&[isize])| {
                block.for_each_run(|point, length| {
                    tail.copy_from_slice(point);
                    for _ in 0..length {
                        if self.is_inside_mask(&tail) {
                            visit(&tail);
                        }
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
                    if self.is_inside_mask(&head) && weights.estimate(point) > 0.0 {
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
            return Err(too_large());
        }
        let mut network = Network {
            ids: NodeIds::counted_from_one(cells + 2),
            tails: memory::with_capacity(count),
            heads: memory::with_capacity(count),
            sources: vec![source],
            sinks: vec![sink],
            ..Network::default()
        };
        let (mut column, mut surplus) = (AmountColumn::with_capacity(count), Sum::default());
        walk(&mut |[tail, head], weights, point| {
            let weight = weights.exact(point);
            let size = weight.size;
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
}
