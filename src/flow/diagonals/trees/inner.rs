//! What a [lane](crate::flow::lane) asks of the trees on diagonals.

use super::{DiagonalTrees, LOOKAHEAD_NODES, Mask};
use crate::flow::lane::InnerTrees;
use crate::flow::pseudoflow::DEAD;
use crate::model::amount::Amount;

impl<C: Amount, M: Mask> InnerTrees<C> for DiagonalTrees<'_, C, M> {
    #[inline(always)]
    fn make_root(&mut self, node: u32) {
        self.turn_over(node, M::direction(0));
    }

    fn fit_to_labels(&mut self) {
        self.cut_unfit_arcs();
    }
}

impl<C: Amount, M: Mask> DiagonalTrees<'_, C, M> {
    /// [`Inside::lower_tails`](crate::flow::lane::Inside::lower_tails).
    pub fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> [usize; 2] {
        let mut corrections = 0;
        for (place, &node) in level.iter().enumerate() {
            if let Some(&ahead) = level.get(place + LOOKAHEAD_NODES as usize) {
                self.cells.prefetch(ahead);
                self.prefetch_cells_around(ahead);
            }
            let mut higher = M::zeroed();
            for (track, direction) in self.tracks.0.iter().zip(0..) {
                let cell = self.cells.0.get(node.wrapping_add(track.step) as usize);
                higher.insert_if(cell.is_some_and(|it| it.label > label), direction);
            }
            while let Some(direction) = higher.pop() {
                let tail = self.head(node, direction);
                let cell = &mut self.cells[tail];
                if cell.open.has(direction ^ 1) {
                    corrections += usize::from(std::mem::replace(&mut cell.label, label) != DEAD);
                    next.push(tail);
                }
            }
        }
        [level.len() * self.tracks.0.len(), corrections]
    }
}
