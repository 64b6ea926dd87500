//! Picks a few arcs out of a list that may be spread over the ranks.

use std::ops::Range;

use bytemuck::Pod;

use crate::comm::Comm;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::support::sampling;

/// In rank order, the parts are the list. Every method is collective, and gives all ranks the same.
pub(super) struct Spread<'a, C: Amount> {
    pub comm: &'a Comm<'a>,
    /// This rank's arcs, with all nodes and terminals.
    pub part: &'a Problem<'a, C>,
    /// The number of arcs on all ranks.
    pub arcs: usize,
    own: Range<usize>,
}

impl<'a, C: Amount> Spread<'a, C> {
    pub fn new(comm: &'a Comm, part: &'a Problem<C>) -> Self {
        let sums = comm.running_sums(vec![part.arc_count() as u64]);
        let [before, arcs] = sums.map(|it| it[0] as usize);
        Self {
            comm,
            part,
            arcs,
            own: before..before + part.arc_count(),
        }
    }

    /// What `read` makes of `count` evenly spread arcs, ascending. It gets their places in the part.
    pub fn sample<T: Pod + Ord>(&self, count: usize, read: impl Fn(usize) -> T) -> Vec<T> {
        let places = sampling::spread(self.arcs, count).filter(|it| self.own.contains(it));
        let own = Vec::from_iter(places.map(|place| read(place - self.own.start)));
        let mut all = self.comm.all_gather_joined(&own);
        all.sort_unstable();
        all
    }

    /// The first `count` of all ranks' `items`.
    pub fn first<T: Pod>(&self, count: usize, items: impl Iterator<Item = T>) -> Vec<T> {
        let mut own = Vec::from_iter(items.take(count));
        let [before, _] = self.comm.running_sums(vec![own.len() as u64]);
        own.truncate(count.saturating_sub(before[0] as usize));
        self.comm.all_gather_joined(&own)
    }
}
