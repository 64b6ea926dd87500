//! A [lane](crate::flow::lane) whose inside is stored by diagonals.

use super::Diagonals;
use super::mask::Mask;
use super::reach::Reach;
use super::trees::{DiagonalTrees, Forest};
use crate::flow::lane::{self, InnerTrees, Inside, Lane, Links, Reached};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;

struct Planted<C: Amount, M: Mask> {
    graph: Diagonals<C>,
    forest: Forest<M>,
}

impl<C: Amount> Diagonals<C> {
    /// The lane of this graph and its `links`, with all arcs turned round if it `is_mirrored`.
    pub fn into_lane(
        mut self,
        links: Links<C>,
        is_mirrored: bool,
        tuning: &OneCore,
    ) -> Box<dyn Lane<C>> {
        if is_mirrored {
            self.mirror();
        }
        match self.tracks.len() {
            0..=8 => lane::lane(self.planted::<u8>(), links, is_mirrored, tuning),
            9..=32 => lane::lane(self.planted::<u32>(), links, is_mirrored, tuning),
            _ => lane::lane(self.planted::<[u64; 4]>(), links, is_mirrored, tuning),
        }
    }

    fn planted<M: Mask>(self) -> Planted<C, M> {
        let mut forest = Forest::new(self.node_count());
        forest.reset(&self);
        Planted {
            graph: self,
            forest,
        }
    }
}

impl<C: Amount, M: Mask> Planted<C, M> {
    #[inline(always)]
    fn borrowed(&mut self) -> DiagonalTrees<'_, C, M> {
        // SAFETY: the forest was reset for this graph, which only its trees change. A lane checks the
        // nodes that it is given.
        unsafe { DiagonalTrees::new(&mut self.graph, &mut self.forest) }
    }
}

impl<C: Amount, M: Mask> Inside<C> for Planted<C, M> {
    #[inline(always)]
    fn trees(&mut self) -> impl InnerTrees<C> {
        self.borrowed()
    }

    fn excesses(&self) -> &[C::Excess] {
        &self.graph.excess
    }

    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> [usize; 2] {
        self.borrowed().lower_tails(level, label, next)
    }

    fn flood(&self, is_forward: bool) -> Box<dyn Reached + '_> {
        Box::new(Reach::new(&self.graph, is_forward, Number::ZERO))
    }
}
