//! Pseudoflow on a *lane*: one rank's part of a network, with [links] to the other parts.
//!
//! No tree crosses a link. A node that sees a lower label over one becomes the root of its tree, and pushes
//! its excess across. A lane cannot tell a gap or a distance by itself, so its caller brings both.

mod links;
mod trees;

pub(crate) use links::{Link, Links, Update};
pub(super) use trees::InnerTrees;
use trees::LaneTrees;

use super::meter::Meter;
use super::pseudoflow::{Pseudoflow, Trees};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;

pub(crate) const DEAD: u32 = super::pseudoflow::DEAD;

/// The nodes that some roots reach, by arcs with room.
pub(crate) trait Reached {
    /// Goes on until no more is reached, with `roots` as well.
    fn spread(&mut self, roots: &[u32]);
    fn has(&self, node: u32) -> bool;
    fn into_marks(self: Box<Self>) -> Vec<bool>;
}

/// The nodes of a lane and the arcs between them, with a forest on those.
pub(super) trait Inside<C: Amount> {
    fn trees(&mut self) -> impl InnerTrees<C>;
    fn excesses(&self) -> &[C::Excess];
    /// Nodes whose excess would fill all their arcs and `links`, if it pays to look for those.
    fn rich_nodes(&self, _links: &Links<C>) -> Vec<u32> {
        Vec::new()
    }
    /// Makes the graph show the flow so far, as the next two methods need.
    fn settle(&mut self) {}
    /// Gives `label` to each node with a higher one that has room to a node of `level`, and lists it in
    /// `next`. Returns the arcs that were scanned, and how many of the listed nodes were not dead.
    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> [usize; 2];
    /// What the excess reaches or, if not `is_forward`, what reaches a deficit.
    fn flood(&self, is_forward: bool) -> Box<dyn Reached + '_>;
}

pub(crate) trait Lane<C: Amount> {
    fn excesses(&self) -> &[C::Excess];
    fn label(&mut self, node: u32) -> u32;
    fn steps(&self) -> u64;

    /// Labels the deficits with 0, and all other nodes as dead. Returns the deficits.
    fn label_deficits(&mut self) -> Vec<u32>;
    /// Labels the deficits with 0, and other nodes with 1. But [rich](Inside::rich_nodes) ones are on the
    /// source side. They are dead, and returned.
    fn label_flat(&mut self) -> Vec<u32>;
    /// Begins the first run, once all flat labels are known. These `rich` nodes fill their arcs to the living.
    fn begin_flat(&mut self, rich: &[u32]);
    /// [`Inside::lower_tails`], which returns only the second number.
    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> u32;
    /// Takes in the labels of a search, and lists the own nodes whose labels they lower, after the label.
    fn hear(&mut self, updates: &[&[Update<C>]], lowered: &mut Vec<[u32; 2]>);
    /// Begins a run from the labels as they are, but with none above `most`.
    fn begin(&mut self, most: u32);

    /// Works for about so many `steps`.
    fn drain(&mut self, steps: u64);
    /// Writes the news for each neighbour.
    fn write(&mut self, updates: &mut [Vec<Update<C>>]);
    /// Takes in the news of all neighbours. It must follow every drain.
    fn read(&mut self, updates: &[&[Update<C>]]);
    /// How many own nodes have each label.
    fn population(&self) -> Vec<u32>;
    /// Gives up the excess above `gap`, a label that no lane has.
    fn kill_above(&mut self, gap: u32);
    /// Whether some excess may still reach a deficit.
    fn has_work(&self) -> bool;
    /// The relabels and the mergers since the last call.
    fn take_counts(&mut self) -> [u64; 2];

    /// The links, and [`Inside::flood`].
    fn flood(&mut self, is_forward: bool) -> (&[Link<C>], Box<dyn Reached + '_>);
}

/// The lane of `inside` and its `links`, of which the first is mirrored already if it `is_mirrored`.
pub(super) fn lane<C: Amount>(
    inside: impl Inside<C> + 'static,
    mut links: Links<C>,
    is_mirrored: bool,
    tuning: &OneCore,
) -> Box<dyn Lane<C>> {
    for link in links.all_mut().iter_mut().filter(|_| is_mirrored) {
        link.room = link.total - link.room;
    }
    Box::new(AnyLane {
        ground: Ground { inside, links },
        run: Pseudoflow::default(),
        meter: Meter::UNLIMITED,
        tuning: tuning.clone(),
        gains: Vec::new(),
    })
}

struct Ground<C, I> {
    inside: I,
    links: Links<C>,
}

impl<C: Amount, I: Inside<C>> Ground<C, I> {
    #[inline(always)]
    fn trees(&mut self) -> LaneTrees<'_, C, impl InnerTrees<C>> {
        LaneTrees {
            inner: self.inside.trees(),
            links: &mut self.links,
        }
    }

    /// Labels the deficits with 0 and shows them to `see`. All other nodes get `label`.
    fn label_deficits(&mut self, label: u32, mut see: impl FnMut(u32)) {
        self.inside.settle();
        let mut trees = self.trees();
        for node in 0..trees.node_count() {
            let is_deficit = *trees.excess(node) < Number::ZERO;
            (trees.inner).set_label(node, if is_deficit { 0 } else { label });
            if is_deficit {
                see(node);
            }
        }
        for place in 0..trees.links.all().len() {
            let link = &mut trees.links.all_mut()[place];
            link.far_label = label;
            let node = link.node;
            if trees.label(node) == 0 {
                trees.links.note(node);
            }
        }
    }
}

struct AnyLane<C: Amount, I> {
    ground: Ground<C, I>,
    run: Pseudoflow,
    meter: Meter,
    tuning: OneCore,
    gains: Vec<(u32, C::Excess)>,
}

impl<C: Amount, I: Inside<C>> Lane<C> for AnyLane<C, I> {
    fn excesses(&self) -> &[C::Excess] {
        self.ground.inside.excesses()
    }

    fn label(&mut self, node: u32) -> u32 {
        let trees = self.ground.inside.trees();
        assert!(node < trees.node_count());
        trees.label(node)
    }

    fn steps(&self) -> u64 {
        self.meter.steps()
    }

    fn label_deficits(&mut self) -> Vec<u32> {
        let mut deficits = Vec::new();
        self.ground.label_deficits(DEAD, |node| deficits.push(node));
        deficits
    }

    fn label_flat(&mut self) -> Vec<u32> {
        self.ground.label_deficits(1, |_| {});
        let rich = self.ground.inside.rich_nodes(&self.ground.links);
        let mut trees = self.ground.trees();
        rich.iter().for_each(|&node| trees.set_label(node, DEAD));
        rich
    }

    fn begin_flat(&mut self, rich: &[u32]) {
        let mut trees = self.ground.trees();
        for (&node, label) in rich.iter().flat_map(|it| [(it, 1), (it, 2)]) {
            assert!(node < trees.node_count());
            trees.inner.raise(node, DEAD);
            while let Some(merger) = trees.find_merger(node, label, &mut self.meter) {
                trees.saturate(node, merger);
                *trees.excess(node) -= merger.room.widen();
                *trees.excess(merger.head) += merger.room.widen();
            }
            trees.links.push(node, label, trees.inner.excess(node));
        }
        self.run = Pseudoflow::as_labelled(&mut trees);
    }

    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> u32 {
        let Ground { inside, links } = &mut self.ground;
        assert!((level.iter()).all(|&node| (node as usize) < inside.excesses().len()));
        let [arcs, corrections] = inside.lower_tails(level, label, next);
        self.meter.charge_search(level.len() as u32, arcs as u64);
        next.iter().for_each(|&node| links.note(node));
        corrections as u32
    }

    fn hear(&mut self, updates: &[&[Update<C>]], lowered: &mut Vec<[u32; 2]>) {
        let (mut trees, known) = (self.ground.trees(), lowered.len());
        trees.links.hear(updates, |link| {
            if link.has_room(true) && trees.inner.label(link.node) > link.far_label + 1 {
                trees.inner.set_label(link.node, link.far_label + 1);
                lowered.push([link.far_label + 1, link.node]);
            }
        });
        (lowered[known..].iter()).for_each(|&[_, node]| trees.links.note(node));
    }

    fn begin(&mut self, most: u32) {
        let mut trees = self.ground.trees();
        for node in 0..trees.node_count() {
            trees.inner.set_label(node, trees.label(node).min(most));
        }
        (trees.links.all_mut().iter_mut()).for_each(|it| it.far_label = it.far_label.min(most));
        trees.inner.fit_to_labels();
        self.run = Pseudoflow::as_labelled(&mut trees);
    }

    fn drain(&mut self, steps: u64) {
        self.meter.pause_after(steps);
        (self.run).drain(self.ground.trees(), &self.tuning, &mut self.meter);
    }

    fn write(&mut self, updates: &mut [Vec<Update<C>>]) {
        let trees = self.ground.trees();
        trees.links.write(|node| trees.inner.label(node), updates);
    }

    fn read(&mut self, updates: &[&[Update<C>]]) {
        let trees = self.ground.trees();
        (trees.links).read(|node| trees.inner.label(node), updates, &mut self.gains);
        if !self.gains.is_empty() {
            (self.run).add_excess(trees, self.gains.drain(..), &self.tuning, &mut self.meter);
        }
    }

    fn population(&self) -> Vec<u32> {
        self.run.population()
    }

    fn kill_above(&mut self, gap: u32) {
        (self.run).kill_above(self.ground.trees(), gap, &self.tuning, &mut self.meter);
    }

    fn has_work(&self) -> bool {
        self.run.has_work()
    }

    fn take_counts(&mut self) -> [u64; 2] {
        self.run.take_counts()
    }

    fn flood(&mut self, is_forward: bool) -> (&[Link<C>], Box<dyn Reached + '_>) {
        let Ground { inside, links } = &mut self.ground;
        inside.settle();
        (links.all(), inside.flood(is_forward))
    }
}
