//! The primal spanning tree, in which Erickson's algorithm augments.

mod link_cut;
mod plain;

pub(super) use link_cut::LinkCut;
pub(super) use plain::Plain;

use super::skeleton::Skeleton;
use crate::model::amount::Amount;

/// A residual capacity. Those of an edge's two darts sum to less than `MAX`.
pub(super) trait Slack: Amount {
    fn wrapping_add(self, other: Self) -> Self;
    fn wrapping_sub(self, other: Self) -> Self;
}

macro_rules! slack {
    ($($type:ty),*) => {$(
        impl Slack for $type {
            #[inline(always)]
            fn wrapping_add(self, other: Self) -> Self {
                <$type>::wrapping_add(self, other)
            }
            #[inline(always)]
            fn wrapping_sub(self, other: Self) -> Self {
                <$type>::wrapping_sub(self, other)
            }
        }
    )*};
}
slack!(u32, u64, u128);

/// A tree that holds the source and the sink. Calls to `saturate` and `link` alternate.
///
/// The tree may keep the slacks of its own edges to itself until they leave it, or until `finish`.
pub(super) trait SpanningTree<'a, W: Slack> {
    /// The tree in which `to_parent` is each node's dart towards the sink, or `NONE`.
    fn new(graph: &'a Skeleton, to_parent: Vec<u32>, source: u32, slacks: &'a mut [W]) -> Self;

    /// Sends all that fits along the path from the source to the sink, and removes the saturated
    /// dart nearest the source. Returns that dart and the amount.
    fn saturate(&mut self) -> (u32, W);

    /// Adds the edge of `dart` if it joins the two halves, which it then leaves the source's by.
    fn link(&mut self, dart: u32) -> bool;

    /// Brings all slacks up to date.
    fn finish(self);
}
