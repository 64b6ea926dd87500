//! Lists that rank 0 deals out or collects. Short parts travel together, so that it talks to few ranks.

use std::ops::Range;

use bytemuck::Pod;

use super::Comm;
use super::spread::worth_of_a_relay;

/// Passing so many bytes along a tree costs about as much as a message of their own.
const BUNDLED_BYTES: u64 = 8192;

impl Comm<'_> {
    /// [`divide_anew`](Self::divide_anew) along the tree, if rank 0 has or gets the whole list, and the
    /// other end is many short parts. Otherwise `None` on every rank, and nothing is sent.
    pub(super) fn by_the_tree<T: Pod>(
        &self,
        part: &[T],
        old: &[u64],
        new: &[u64],
    ) -> Option<Vec<T>> {
        let length = old[self.size()];
        let is_on_root = |starts: &[u64]| starts[1] == length;
        let has_short_parts = |starts: &[u64]| {
            let parts = starts.windows(2).filter(|it| it[0] < it[1]).count();
            parts > worth_of_a_relay(self.size()).max(1)
                && length * size_of::<T>() as u64 <= parts as u64 * BUNDLED_BYTES
        };
        if is_on_root(new) && has_short_parts(old) {
            Some(self.gather_joined(part))
        } else {
            (is_on_root(old) && has_short_parts(new)).then(|| self.deal_down(part, new))
        }
    }

    /// Joins the `items` of consecutive ranks on the first of them, as long as they are fewer than `most`
    /// together. Returns rank 0 and the ranks that then have items, and this rank's. Collective.
    pub fn bundle<T: Pod>(
        &self,
        mut items: impl ExactSizeIterator<Item = T>,
        most: usize,
    ) -> (Vec<usize>, impl Iterator<Item = T>) {
        let starts = self.starts(items.len());
        let mut bundles = Vec::<Range<usize>>::new();
        for rank in 0..self.size() {
            match bundles.last_mut() {
                Some(it) if starts[rank + 1] - starts[it.start] < most as u64 => it.end += 1,
                _ => bundles.push(rank..rank + 1),
            }
        }
        let has_items = |it: &Range<usize>| starts[it.start] < starts[it.end];
        bundles.retain(|it| it.start == 0 || has_items(it));
        let own = (bundles.iter()).find(|it| it.len() > 1 && it.contains(&self.rank));
        let joined = own.map(|it| self.gather_among(it.clone(), items.by_ref().collect()));
        let holders = bundles.iter().map(|it| it.start).collect();
        (holders, joined.into_iter().flatten().chain(items))
    }
}
