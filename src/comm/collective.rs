//! Steps that several ranks take together. Trees keep each to a logarithmic number of hops.

use std::ops::{Add, Range};

use bytemuck::Pod;

use super::{Comm, Message};
use crate::{Error, Result};

impl Comm<'_> {
    /// Rank 0's `items`, on every rank.
    pub fn broadcast<T: Pod>(&self, items: &[T]) -> Vec<T> {
        let items = match self.parent() {
            Some(parent) => self.receive(parent).to_vec(),
            None => items.to_vec(),
        };
        for child in self.children().rev() {
            self.send(child, &items);
        }
        items
    }

    /// [`broadcast`](Self::broadcast) without a copy, where all ranks know the length.
    pub fn broadcast_into<T: Pod>(&self, items: &mut [T]) {
        self.swap(
            &[],
            Vec::from_iter(self.parent().map(|parent| (parent, &mut *items))),
        );
        for child in self.children().rev() {
            self.swap(&[(child, items)], Vec::new());
        }
    }

    /// Every rank's `item` in rank order on rank 0, and nothing elsewhere.
    pub fn gather_one<T: Pod>(&self, item: T) -> Vec<T> {
        self.gather_joined(&[item])
    }

    /// Every rank's `items` end to end in rank order on rank 0, and nothing elsewhere.
    pub fn gather_joined<T: Pod>(&self, items: &[T]) -> Vec<T> {
        self.gather_among(0..self.size(), items.to_vec())
    }

    /// The same among some `ranks`, for the first of them.
    pub(super) fn gather_among<T: Pod>(&self, ranks: Range<usize>, mut items: Vec<T>) -> Vec<T> {
        let place = self.rank - ranks.start;
        for child in children(place, ranks.len()) {
            items.extend_from_slice(self.receive(ranks.start + child).items());
        }
        if let Some(parent) = parent(place) {
            self.send(ranks.start + parent, &std::mem::take(&mut items));
        }
        items
    }

    /// This rank's part of rank 0's `items`, where the parts lie at `starts`.
    pub(super) fn deal_down<T: Pod>(&self, items: &[T], starts: &[u64]) -> Vec<T> {
        let received = self.parent().map(|parent| self.receive(parent));
        let mut items = received.as_ref().map_or(items, Message::items);
        for child in self.children().rev() {
            let theirs;
            (items, theirs) = items.split_at((starts[child] - starts[self.rank]) as usize);
            self.send(child, theirs);
        }
        items.to_vec()
    }

    /// Every rank's `items` end to end in rank order, on every rank.
    pub fn all_gather_joined<T: Pod>(&self, items: &[T]) -> Vec<T> {
        self.broadcast(&self.gather_joined(items))
    }

    /// Every rank's `item` in rank order, on every rank.
    pub fn all_gather<T: Pod>(&self, item: T) -> Vec<T> {
        self.all_gather_joined(&[item])
    }

    /// Every rank's `item`, combined in rank order, on every rank.
    pub fn all_reduce<T: Pod>(&self, mut item: T, combine: impl Fn(T, T) -> T) -> T {
        for child in self.children() {
            item = combine(item, self.receive(child).items()[0]);
        }
        if let Some(parent) = self.parent() {
            self.send(parent, &[item]);
        }
        self.broadcast(&[item])[0]
    }

    /// Sets each bit of `words` that is set on any rank. All have equally many.
    pub fn unite(&self, words: &mut [u64]) {
        for child in self.children() {
            let message = self.receive(child);
            (words.iter_mut().zip(message.items::<u64>())).for_each(|(own, it)| *own |= it);
        }
        if let Some(parent) = self.parent() {
            self.send(parent, words);
        }
        self.broadcast_into(words);
    }

    /// Whether `flag` is set on any rank.
    pub fn any(&self, flag: bool) -> bool {
        self.all_reduce(u8::from(flag), u8::max) > 0
    }

    /// Waits until every rank has come this far.
    pub fn barrier(&self) {
        self.any(false);
    }

    /// Sends `batches[i]` to `neighbours[i]` and returns what each sent back. Only they are
    /// waited for, and each must name this rank in turn. A rank may be its own neighbour.
    pub fn exchange<T: Pod>(&self, neighbours: &[usize], batches: &[Vec<T>]) -> Vec<Message> {
        let pairs = || neighbours.iter().copied().zip(batches);
        for (neighbour, batch) in pairs().filter(|pair| pair.0 != self.rank) {
            self.post(neighbour, batch);
        }
        pairs()
            .map(|(neighbour, batch)| match neighbour == self.rank {
                true => Message::copy_of(batch),
                false => self.receive(neighbour),
            })
            .collect()
    }

    /// The sum of every rank's `number`, on every rank.
    pub fn sum<T: Pod + Add<Output = T>>(&self, number: T) -> T {
        self.all_reduce(number, T::add)
    }

    /// Place by place, the sums of the `counts` of the ranks before this one, and of all ranks.
    pub fn running_sums(&self, counts: Vec<u64>) -> [Vec<u64>; 2] {
        let add = |sums: &mut [u64], more: &[u64]| {
            sums.iter_mut().zip(more).for_each(|(sum, it)| *sum += it);
        };
        let (mut sums, mut before_children) = (counts, Vec::new());
        for child in self.children() {
            before_children.push((child, sums.clone()));
            add(&mut sums, self.receive(child).items());
        }
        let before = self.parent().map_or(vec![0; sums.len()], |parent| {
            self.send(parent, &sums);
            self.receive(parent).to_vec()
        });
        for (child, mut sums) in before_children.into_iter().rev() {
            add(&mut sums, &before);
            self.send(child, &sums);
        }
        [before, self.broadcast(&sums)]
    }

    /// Fails on every rank if `result` is an error on any. The lowest failing rank keeps its
    /// error, to report it; the others get [`Error::OtherRank`].
    pub fn agree<T>(&self, result: Result<T>) -> Result<T> {
        const FINE: [u64; 2] = [u64::MAX; 2];
        let own = match &result {
            // A rank that merely heard of a failure yields to one that holds the cause.
            Err(Error::OtherRank { bad_input }) => [self.size() as u64, (*bad_input).into()],
            Err(error) => [self.rank as u64, error.is_bad_input().into()],
            Ok(_) => FINE,
        };
        match self.all_reduce(own, Ord::min) {
            first if first == own => result,
            [_, bad_input] => Err(Error::OtherRank {
                bad_input: bad_input > 0,
            }),
        }
    }

    /// Runs `step` on rank 0 alone, and fails on every rank if it does.
    pub fn on_root<T>(&self, step: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        self.agree(self.is_root().then(step).transpose())
    }

    fn parent(&self) -> Option<usize> {
        parent(self.rank)
    }

    fn children(&self) -> impl DoubleEndedIterator<Item = usize> {
        children(self.rank, self.size())
    }
}

/// The binomial tree: a rank's parent is the rank without its lowest set bit.
fn parent(rank: usize) -> Option<usize> {
    (rank > 0).then(|| rank & (rank - 1))
}

fn children(rank: usize, size: usize) -> impl DoubleEndedIterator<Item = usize> {
    (0..rank.trailing_zeros().min(u32::BITS))
        .map(move |bit| rank + (1 << bit))
        .filter(move |&child| child < size)
}

/// Of the results of all ranks: the error that holds a failure's cause, or else rank 0's result.
pub(crate) fn first_cause<T>(mut results: Vec<Result<T>>) -> Result<T> {
    let holds_cause = |result: &Result<T>| !matches!(result, Ok(_) | Err(Error::OtherRank { .. }));
    results.swap_remove(results.iter().position(holds_cause).unwrap_or(0))
}
