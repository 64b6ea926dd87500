//! Steps in which any rank may have something for any other.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::{Comm, Message};
use crate::support::memory;

/// A longer letter goes straight to its rank. Passing it on would cost more than a message does.
const RELAYED_BYTES: usize = 2048;

/// A step of a relay takes as long as this many messages that do not wait for one another.
const MESSAGES_IN_A_STEP: usize = 4;

/// The messages that a rank could send in the time of a relay among so many `ranks`.
pub(super) fn worth_of_a_relay(ranks: usize) -> usize {
    MESSAGES_IN_A_STEP * ranks.next_power_of_two().ilog2() as usize
}

/// Stands before each letter in a relay, and alone if the letter goes straight to its rank.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Envelope {
    from: u32,
    to: u32,
    bytes: u64,
}

impl Envelope {
    fn is_relayed(&self) -> bool {
        self.bytes <= RELAYED_BYTES as u64
    }
}

/// The envelopes in `bag`, each with its own bytes and those of the letter after it.
fn letters(mut bag: &[u8]) -> impl Iterator<Item = (Envelope, &[u8])> {
    std::iter::from_fn(move || {
        let envelope: Envelope = bytemuck::pod_read_unaligned(bag.get(..size_of::<Envelope>())?);
        let body = envelope.bytes as usize * usize::from(envelope.is_relayed());
        Some((envelope, bag.split_off(..size_of::<Envelope>() + body)?))
    })
}

impl Comm<'_> {
    /// Takes `batches[r]` to rank `r`, unless it is empty. Returns what came, by ascending sender.
    pub fn deliver<T: Pod>(&self, batches: &[Vec<T>]) -> Vec<(usize, Message)> {
        self.relay(self.size(), batches.iter().map(Vec::as_slice).enumerate())
    }

    /// [`swap`](Self::swap) for all ranks at once, where each may have something for every other. Among
    /// many ranks, what is short goes by a relay. Collective.
    pub fn trade<T: Pod>(&self, sends: &[(usize, &[T])], mut places: Vec<(usize, &mut [T])>) {
        if self.size() <= worth_of_a_relay(self.size()).max(1) {
            return self.swap(sends, places);
        }
        let is_short = |items: &[T]| size_of_val(items) <= RELAYED_BYTES;
        let (short, long): (Vec<_>, Vec<_>) = sends.iter().partition(|it| is_short(it.1));
        let inbox = self.relay(self.size(), short.into_iter());
        for (from, place) in places.extract_if(.., |it| is_short(it.1)) {
            let letter = inbox.binary_search_by_key(&from, |it| it.0);
            place.copy_from_slice(letter.map_or(&[], |index| inbox[index].1.items()));
        }
        self.swap(&long, places);
    }

    /// [`deliver`](Self::deliver) among the first `size` ranks, for batches that each name their rank.
    ///
    /// No rank knows who will write to it. So short letters, and word of long ones, are passed on
    /// in steps of 1, 2, 4, ... ranks (Bruck and others, 1997): a rank talks to log p others.
    pub(super) fn relay<'a, T: Pod>(
        &self,
        size: usize,
        batches: impl Iterator<Item = (usize, &'a [T])>,
    ) -> Vec<(usize, Message)> {
        let rank = self.rank;
        let (mut bag, mut long) = (Vec::<u8>::new(), Vec::new());
        for (to, batch) in batches.filter(|it| !it.1.is_empty()) {
            let envelope = Envelope {
                from: rank as u32,
                to: to as u32,
                bytes: size_of_val(batch) as u64,
            };
            bag.extend(bytemuck::bytes_of(&envelope));
            match envelope.is_relayed() {
                true => bag.extend(bytemuck::cast_slice::<_, u8>(batch)),
                false => long.push((to, batch)),
            }
        }
        let mut parts = [Vec::new(), Vec::new()];
        for step in (0..size.next_power_of_two().ilog2()).map(|bit| 1 << bit) {
            parts.iter_mut().for_each(Vec::clear);
            for (envelope, bytes) in letters(&bag) {
                let distance = (envelope.to as usize + size - rank) % size;
                parts[usize::from(distance & step > 0)].extend_from_slice(bytes);
            }
            let [kept, passed] = &mut parts;
            self.post((rank + step) % size, passed);
            std::mem::swap(&mut bag, kept);
            bag.extend(self.receive((rank + size - step) % size).items::<u8>());
        }
        let open = |(envelope, bytes): (Envelope, &[u8])| match envelope.from as usize {
            from if envelope.is_relayed() => (
                from,
                Message::copy_of(&bytes[size_of::<Envelope>()..]),
                false,
            ),
            from => (from, Message::zeroed(envelope.bytes as usize), true),
        };
        let mut inbox: Vec<_> = letters(&bag).map(open).collect();
        inbox.sort_unstable_by_key(|letter| letter.0);
        let awaited = inbox.iter_mut().filter(|letter| letter.2);
        let places = awaited.map(|(from, message, _)| (*from, message.items_mut()));
        self.swap(&long, places.collect());
        inbox.into_iter().map(|it| (it.0, it.1)).collect()
    }

    /// Takes `questions[r]` to rank `r`, where `answer` fills in a reply to each. It gets all that
    /// came to its rank at once, by ascending sender. Returns the replies in the places of the questions.
    pub fn ask<Q: Pod, A: Pod>(
        &self,
        questions: &[Vec<Q>],
        answer: impl FnOnce(&mut dyn Iterator<Item = &[Q]>) -> Vec<A>,
    ) -> Vec<Vec<A>> {
        let inbox = self.deliver(questions);
        let answers = answer(&mut inbox.iter().map(|(_, message)| message.items()));
        let mut rest = &answers[..];
        let sends = inbox.iter().map(|(from, message)| {
            let part = rest.split_off(..message.items::<Q>().len());
            (*from, part.expect("one answer for each question"))
        });
        let mut replies = Vec::from_iter(questions.iter().map(|it| bytemuck::zeroed_vec(it.len())));
        let places = replies.iter_mut().map(Vec::as_mut_slice).enumerate();
        self.trade(&Vec::from_iter(sends), places.collect());
        replies
    }

    /// Where each rank's part of a list starts, and the last one ends, if this rank has `count`.
    pub fn starts(&self, count: usize) -> Vec<u64> {
        let ends = self
            .all_gather(count as u64)
            .into_iter()
            .scan(0, |end, it| {
                *end += it;
                Some(*end)
            });
        [0].into_iter().chain(ends).collect()
    }

    /// Divides a list anew: its parts lie at the [`starts`](Self::starts) `old`, and are to lie at
    /// `new`. A borrowed part that only shrinks is not copied, nor an owned one with room for what
    /// comes after it.
    pub fn divide_anew<'a, T: Pod>(
        &self,
        part: Cow<'a, [T]>,
        old: &[u64],
        new: &[u64],
    ) -> Cow<'a, [T]> {
        if let Some(items) = self.by_the_tree(&part, old, new) {
            return Cow::Owned(items);
        }
        // The places in this rank's part by `own` of what each rank has by `other`.
        let overlaps = |own: &[u64], other: &[u64]| -> Vec<Range<usize>> {
            let (start, end) = (own[self.rank], own[self.rank + 1]);
            let place = |index: u64| (index.clamp(start, end) - start) as usize;
            other
                .windows(2)
                .map(|it| place(it[0])..place(it[1]))
                .collect()
        };
        let (leaving, coming) = (overlaps(old, new), overlaps(new, old));
        let (kept, length) = (leaving[self.rank].clone(), coming[self.size() - 1].end);
        let mut sends = Vec::from_iter(leaving.into_iter().map(|it| &part[it]).enumerate());
        if kept.len() == length {
            sends.remove(self.rank);
            self.swap(&sends, Vec::new());
            return match part {
                Cow::Borrowed(items) => Cow::Borrowed(&items[kept]),
                Cow::Owned(_) if kept.len() == part.len() => part,
                Cow::Owned(mut items) => {
                    items.truncate(kept.end);
                    items.drain(..kept.start);
                    items.shrink_to_fit();
                    Cow::Owned(items)
                }
            };
        }
        if let Cow::Owned(own) = &part
            && own.capacity() >= length
            && (kept.len(), coming[self.rank].start) == (own.len(), 0)
        {
            let (had, mut items) = (own.len(), part.into_owned());
            items.resize(length, T::zeroed());
            let counts = coming.iter().map(Range::len).enumerate();
            self.swap(&[], split(&mut items[had..], counts.skip(self.rank + 1)));
            return Cow::Owned(items);
        }
        let mut items = memory::zeroed(length);
        let counts = coming.iter().map(Range::len).enumerate();
        self.swap(&sends, split(&mut items, counts));
        Cow::Owned(items)
    }
}

/// `items` in consecutive places for [`Comm::swap`], from each sender and its count.
pub(crate) fn split<T>(
    mut items: &mut [T],
    counts: impl Iterator<Item = (usize, usize)>,
) -> Vec<(usize, &mut [T])> {
    let place = |(from, count)| Some((from, items.split_off_mut(..count)?));
    counts.map_while(place).collect()
}
