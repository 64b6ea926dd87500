//! The way back from the residuals of a graph to a flow on each arc that it was built from.

use super::Residual;
use crate::model::amount::Amount;
use crate::support::memory;

/// The slot of a loop, or of an arc of no capacity.
pub(super) const NO_SLOT: u32 = u32::MAX;
/// Residuals are fetched this many arcs early, which covers a miss to memory at four to a line.
const LOOKAHEAD: usize = 128;

/// For each arc given to [`Residual::build`], the residual arc that stands for it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slots {
    /// The residual arc itself or, where parallel arcs were merged, twice the number of its pair, plus one
    /// if it runs from the higher node to the lower.
    pub(super) arcs: Vec<u32>,
    /// Where arcs were merged, the residual arc of each pair that runs from its lower node.
    pub(super) pairs: Option<Vec<u32>>,
}

impl Slots {
    /// The residual arc with the tail and head of the given arc number `arc`. Parallel arcs may
    /// share one; a loop or an arc of no capacity has none.
    #[cfg(test)]
    pub fn get<C: Amount>(&self, graph: &Residual<C>, arc: usize) -> Option<usize> {
        let slot = Some(self.arcs[arc]).filter(|&slot| slot != NO_SLOT)? as usize;
        Some(self.pairs.as_ref().map_or(slot, |pairs| {
            let up = pairs[slot / 2];
            [up, graph.arcs[up as usize].reverse][slot % 2] as usize
        }))
    }

    /// The flow on each given arc, as far as `capacities` go. They come in the given order.
    ///
    /// Where arcs were merged, only those of one direction carry flow, the last ones first.
    pub fn flows<C: Amount>(
        &self,
        graph: &Residual<C>,
        capacities: impl IntoIterator<Item = C>,
    ) -> Vec<C> {
        let mut flows = memory::with_capacity(self.arcs.len());
        let given = self.arcs.iter().map(|&slot| slot as usize).zip(capacities);
        let Some(pairs) = &self.pairs else {
            let arcs = given.enumerate().map(|(arc, (slot, capacity))| {
                if let Some(&later) = self.arcs.get(arc + LOOKAHEAD) {
                    memory::prefetch(&graph.arcs, later as usize);
                }
                // A residual above the capacity is the flow of an opposite arc in the same pair.
                graph.arcs.get(slot).map_or(C::ZERO, |arc| {
                    (capacity - capacity.min(arc.residual)).min(arc.reverse_residual())
                })
            });
            flows.extend(arcs);
            return flows;
        };
        let mut unused = memory::collect(pairs.iter().map(|&up| {
            let up = &graph.arcs[up as usize];
            [up.residual, up.reverse_residual()]
        }));
        let unused = unused.as_flattened_mut();
        flows.extend(given.map(|(slot, capacity)| {
            unused.get_mut(slot).map_or(C::ZERO, |unused| {
                let idle = capacity.min(*unused);
                *unused -= idle;
                capacity - idle
            })
        }));
        flows
    }
}
