//! The trees of a lane: those of its inside, which also look over its links.

use super::links::{Link, Links};
use crate::flow::meter::Meter;
use crate::flow::pseudoflow::{Merger, Trees};
use crate::model::amount::{Amount, Number};

/// What a lane asks of the trees inside it, besides what the engine does.
pub(in crate::flow) trait InnerTrees<C: Amount>: Trees<C> {
    /// Turns over the path from `node` to its root, which is another node with the same label.
    fn make_root(&mut self, node: u32);
    /// Cuts the tree arcs that do not fit the labels, and lets each search for a merger arc begin again.
    /// The graph must show the flow so far.
    fn fit_to_labels(&mut self);
}

pub(super) struct LaneTrees<'a, C, T> {
    pub inner: T,
    pub links: &'a mut Links<C>,
}

impl<C: Amount, T: InnerTrees<C>> Trees<C> for LaneTrees<'_, C, T> {
    const IS_WHOLE: bool = false;

    #[inline(always)]
    fn node_count(&self) -> u32 {
        self.inner.node_count()
    }

    #[inline(always)]
    fn label(&self, node: u32) -> u32 {
        self.inner.label(node)
    }

    #[inline(always)]
    fn excess(&mut self, node: u32) -> &mut C::Excess {
        self.inner.excess(node)
    }

    #[inline(always)]
    fn parent(&self, node: u32) -> u32 {
        self.inner.parent(node)
    }

    #[inline(always)]
    fn first_child(&self, node: u32) -> u32 {
        self.inner.first_child(node)
    }

    #[inline(always)]
    fn sibling(&self, node: u32) -> u32 {
        self.inner.sibling(node)
    }

    #[inline(always)]
    fn queued_after(&mut self, root: u32) -> &mut u32 {
        self.inner.queued_after(root)
    }

    #[inline(always)]
    fn prefetch_root(&self, root: u32) {
        self.inner.prefetch_root(root)
    }

    #[inline(always)]
    fn prefetch_neighbours(&self, root: u32) {
        self.inner.prefetch_neighbours(root)
    }

    #[inline(always)]
    fn find_merger(&mut self, node: u32, label: u32, meter: &mut Meter) -> Option<Merger<C>> {
        self.inner.find_merger(node, label, meter)
    }

    #[inline(always)]
    fn saturate(&mut self, node: u32, merger: Merger<C>) {
        self.inner.saturate(node, merger)
    }

    #[inline(always)]
    fn merge(&mut self, node: u32, merger: Merger<C>) {
        self.inner.merge(node, merger)
    }

    #[inline(always)]
    fn send_up(&mut self, node: u32, amount: C::Excess) -> Option<(u32, Option<C>)> {
        self.inner.send_up(node, amount)
    }

    #[inline(always)]
    fn set_label(&mut self, node: u32, label: u32) {
        self.inner.set_label(node, label);
        self.links.note(node);
    }

    #[inline(always)]
    fn raise(&mut self, node: u32, label: u32) {
        self.inner.raise(node, label);
        self.links.note(node);
    }

    #[inline(always)]
    fn leads_only_to(&self, node: u32, least: u32, meter: &mut Meter) -> bool {
        let is_shut = |link: &Link<C>| !link.has_room(true) || link.far_label >= least;
        self.inner.leads_only_to(node, least, meter) && self.links.of(node).iter().all(is_shut)
    }

    fn relabel_globally(&mut self, _: &mut Meter) -> Vec<u32> {
        unreachable!("a lane's run never looks whether its trees climb")
    }

    #[inline(always)]
    fn finds_exit(&mut self, root: u32, node: u32, label: u32, meter: &mut Meter) -> bool {
        let links = self.links.of(node);
        if links.is_empty() {
            return false;
        }
        meter.charge(1, links.len() as u32);
        if !(links.iter()).any(|link| link.has_room(true) & (link.far_label + 1 == label)) {
            return false;
        }
        if node != root {
            self.inner.make_root(node);
            return true;
        }
        let excess = self.inner.excess(root);
        self.links.push(root, label, excess);
        *excess == Number::ZERO
    }
}
