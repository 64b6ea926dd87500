//! The arcs between a lane and the others, and the news that keeps both ends of each in step.
//!
//! One update carries a push and the label of its sender. A push that meets a node which has meanwhile
//! risen too far would leave a residual arc that descends more than one label. Both ends see that from
//! the same two labels, so the one ignores the push and the other takes it back.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use crate::model::amount::Amount;
use crate::support::memory;

/// One end of a pair of opposite arcs.
#[derive(Clone, Copy, Zeroable)]
pub(crate) struct Link<C> {
    pub node: u32,
    /// At most the label of the other end.
    pub(super) far_label: u32,
    /// The room from `node`, and that both ways together.
    pub room: C,
    pub total: C,
    /// Since the last trade.
    pushed: C,
    /// The index of the lane at the other end, among this one's neighbours.
    pub neighbour: u32,
    /// The other end's index among the links there.
    pub mate: u32,
}

impl<C: Amount> Link<C> {
    pub fn new(node: u32, [room, back]: [C; 2], neighbour: u32) -> Self {
        Self {
            node,
            room,
            total: room + back,
            neighbour,
            ..Self::zeroed()
        }
    }

    /// Whether there is room from `node` or, if not `is_forward`, to it.
    #[inline(always)]
    pub fn has_room(&self, is_forward: bool) -> bool {
        self.room != if is_forward { C::ZERO } else { self.total }
    }
}

/// What a lane tells a neighbour about one link.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub(crate) struct Update<C> {
    /// Its index at the receiver.
    link: u32,
    /// The label of the sender's end.
    label: u32,
    pushed: C,
}

/// Which of 64 nodes have links, and how many before them do.
#[derive(Clone, Copy, Zeroable)]
struct Word {
    members: u64,
    /// Those with a label that the neighbours have not heard.
    raised: u64,
    before: u32,
}

pub(crate) struct Links<C> {
    /// By node.
    all: Vec<Link<C>>,
    words: Vec<Word>,
    /// The first link of each node that has any, and then their number.
    first: Vec<u32>,
    raised: Vec<u32>,
    /// The links that hold a push.
    loaded: Vec<u32>,
}

impl<C: Amount> Links<C> {
    /// The `links` of a lane of so many `nodes`, sorted by node.
    pub fn new(nodes: usize, all: Vec<Link<C>>) -> Self {
        let (mut words, mut first) = (memory::zeroed::<Word>(nodes / 64 + 1), vec![0]);
        for run in all.chunk_by(|one, next| one.node == next.node) {
            assert!((run[0].node as usize) < nodes);
            words[run[0].node as usize / 64].members |= 1 << (run[0].node % 64);
            first.push(first[first.len() - 1] + run.len() as u32);
        }
        let mut before = 0;
        for word in &mut words {
            (word.before, before) = (before, before + word.members.count_ones());
        }
        Self {
            all,
            words,
            first,
            raised: Vec::new(),
            loaded: Vec::new(),
        }
    }

    pub fn all(&self) -> &[Link<C>] {
        &self.all
    }

    pub(super) fn all_mut(&mut self) -> &mut [Link<C>] {
        &mut self.all
    }

    #[inline(always)]
    fn places(&self, node: u32) -> Range<usize> {
        let (word, bit) = (&self.words[node as usize / 64], 1 << (node % 64));
        if word.members & bit == 0 {
            return 0..0;
        }
        let index = (word.before + (word.members & (bit - 1)).count_ones()) as usize;
        self.first[index] as usize..self.first[index + 1] as usize
    }

    #[inline(always)]
    pub fn of(&self, node: u32) -> &[Link<C>] {
        &self.all[self.places(node)]
    }

    /// Hears that `node` has a new label.
    #[inline(always)]
    pub(super) fn note(&mut self, node: u32) {
        let word = &mut self.words[node as usize / 64];
        let news = word.members & !word.raised & 1 << (node % 64);
        if news != 0 {
            word.raised |= news;
            self.raised.push(node);
        }
    }

    /// Pushes from the `excess` of `node` over those of its links that lead one below its `label`.
    pub(super) fn push(&mut self, node: u32, label: u32, excess: &mut C::Excess) {
        for place in self.places(node) {
            let link = &mut self.all[place];
            let amount = link.room.at_most(*excess);
            if link.far_label + 1 == label && amount != C::ZERO {
                self.loaded
                    .extend((link.pushed == C::ZERO).then_some(place as u32));
                (link.room, link.pushed) = (link.room - amount, link.pushed + amount);
                *excess -= amount.widen();
            }
        }
    }

    /// Writes one update for each link that holds a push or whose own end has a new label.
    pub(super) fn write(&mut self, label: impl Fn(u32) -> u32, updates: &mut [Vec<Update<C>>]) {
        updates.iter_mut().for_each(Vec::clear);
        let mut write = |link: &Link<C>, label| {
            updates[link.neighbour as usize].push(Update {
                link: link.mate,
                label,
                pushed: link.pushed,
            })
        };
        while let Some(node) = self.raised.pop() {
            self.words[node as usize / 64].raised = 0;
            let (unloaded, label) = (|it: &&Link<C>| it.pushed == C::ZERO, label(node));
            (self.of(node).iter().filter(unloaded)).for_each(|link| write(link, label));
        }
        for link in self.loaded.iter().map(|&it| &self.all[it as usize]) {
            write(link, label(link.node));
        }
    }

    /// Takes in the `updates` of all neighbours, and lists the excess that own nodes are to gain.
    pub(super) fn read(
        &mut self,
        label: impl Fn(u32) -> u32,
        updates: &[&[Update<C>]],
        gains: &mut Vec<(u32, C::Excess)>,
    ) {
        let mut take = |link: &mut Link<C>, amount: C| {
            link.room += amount;
            gains.push((link.node, amount.widen()));
        };
        for &update in updates.iter().copied().flatten() {
            let (link, pushed) = (&mut self.all[update.link as usize], update.pushed);
            link.far_label = update.label;
            if pushed != C::ZERO && label(link.node) <= link.far_label + 1 {
                take(link, pushed);
            }
        }
        for place in self.loaded.drain(..) {
            let link = &mut self.all[place as usize];
            let pushed = std::mem::replace(&mut link.pushed, C::ZERO);
            if link.far_label > label(link.node) + 1 {
                take(link, pushed);
            }
        }
    }

    /// Takes in `updates` that hold no push, and shows each link that they concern to `see`.
    pub(super) fn hear(&mut self, updates: &[&[Update<C>]], mut see: impl FnMut(&Link<C>)) {
        for &update in updates.iter().copied().flatten() {
            let link = &mut self.all[update.link as usize];
            link.far_label = update.label;
            see(link);
        }
    }
}
