//! Hochbaum's pseudoflow algorithm (2008), highest label first, with first-in first-out queues.
//!
//! Nodes form trees, and only roots have excess or deficit. A root with excess is strong. The part
//! of its tree that shares its label is searched for a merger arc: one with room, to a node one
//! label lower. The tree is hung from that arc and the excess pushed to the new root, splitting the
//! path wherever an arc is too narrow. Nodes without a merger arc rise by one label.
//!
//! Labels are valid as in push-relabel, and a child's is its parent's or one more. So a tree above
//! an unused label is dead, and no tree arc is ever a merger arc. The cost is O(n² m) for n nodes
//! and m arcs. The algorithm is written once, over the [`Trees`] of either kind of graph.
//!
//! Departures from the paper:
//! - Labels may start as exact distances. They are then measured again when trees only climb.
//! - A root that saturates its own merger arc just pushes, since it would split off at once.
//! - A tree that no residual arc leaves is [found dead](trapped) before it reaches a gap.
//! - In a long run, the lowest label goes first for short [spells].

mod gains;
mod part;
mod spells;
mod trapped;
mod trees;

use std::marker::PhantomData;

use spells::Spells;
use trapped::Climb;
pub(super) use trees::{DEAD, Merger, Trees};

use super::meter::Meter;
use super::residual::{NONE, Table};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;

/// How often to look whether trees only climb, at first, while each node is relabelled once.
const CHECKS_PER_SWEEP: u64 = 4;

/// The queues and counts of a run, which are kept while it pauses.
pub(super) struct Pseudoflow {
    levels: Table<Vec<Level>>,
    /// No strong root has a higher label.
    highest: u32,
    spells: Spells,
    /// The root that was rising when the run paused. It is in no queue.
    rising: Option<(u32, Climb)>,
    /// Both count from the last look at whether trees are climbing.
    relabels: u64,
    mergers: u64,
    /// The relabels between two such looks.
    period: u64,
    /// Whether each look measures the labels again.
    is_eager: bool,
    /// Room for the nodes of one tree.
    tree: Vec<u32>,
}

/// The number of nodes with one label, and the queue of its strong roots.
#[derive(Clone, Copy)]
struct Level {
    count: u32,
    first: u32,
    last: u32,
}

impl Level {
    fn with(count: u32) -> Self {
        Self {
            count,
            first: NONE,
            last: NONE,
        }
    }
}

impl Pseudoflow {
    /// Starts from flat labels: 0 for a deficit, and 1 for any other node that is not above [`DEAD`].
    pub fn flat<C: Amount>(trees: &mut impl Trees<C>) -> Self {
        let mut run = Self::with_period(u64::MAX);
        run.levels.0 = vec![Level::with(0); 2];
        run.highest = 1;
        for node in 0..trees.node_count() {
            if trees.label(node) > DEAD {
                continue;
            }
            let excess = *trees.excess(node);
            let label = u32::from(excess >= Number::ZERO);
            trees.set_label(node, label);
            run.levels[label].count += 1;
            if excess > Number::ZERO {
                run.enqueue(trees, node);
            }
        }
        run
    }

    /// Starts from labels that are exact distances, with `widths` nodes at each.
    pub fn measured<C: Amount>(trees: &mut impl Trees<C>, widths: Vec<u32>) -> Self {
        let mut run = Self::with_period(u64::from(trees.node_count()) / CHECKS_PER_SWEEP);
        run.adopt(trees, widths);
        run
    }

    /// Gives the run its [spells] of delivery, on a graph with this `pass`.
    pub fn with_spells(mut self, pass: u64, tuning: &OneCore) -> Self {
        self.spells = Spells::new(pass, tuning.delivery);
        self
    }

    fn with_period(period: u64) -> Self {
        Self {
            // SAFETY: a level is added before any node gets its label.
            levels: unsafe { Table::new(Vec::new()) },
            highest: 0,
            spells: Spells::NONE,
            rising: None,
            relabels: 0,
            mergers: 0,
            period,
            is_eager: false,
            tree: Vec::new(),
        }
    }

    fn adopt<C: Amount>(&mut self, trees: &mut impl Trees<C>, widths: Vec<u32>) {
        self.levels.0 = widths.into_iter().chain([0]).map(Level::with).collect();
        self.highest = self.levels.len() - 1;
        for node in 0..trees.node_count() {
            if *trees.excess(node) > Number::ZERO && trees.label(node) < DEAD {
                self.enqueue(trees, node);
            }
        }
    }

    /// Moves excess to deficits until none can reach one, or `meter` calls a halt. Returns whether
    /// it finished.
    pub fn drain<C: Amount>(
        &mut self,
        trees: impl Trees<C>,
        tuning: &OneCore,
        meter: &mut Meter,
    ) -> bool {
        self.on(trees, tuning, meter, Engine::drain)
    }

    /// Gives more excess to some nodes, none of them above [`DEAD`], and carries it to their roots.
    pub fn add_excess<C: Amount>(
        &mut self,
        trees: impl Trees<C>,
        gains: impl Iterator<Item = (u32, C::Excess)>,
        tuning: &OneCore,
        meter: &mut Meter,
    ) {
        self.on(trees, tuning, meter, |engine| {
            if let Some((root, _)) = engine.run.rising.take() {
                engine.run.enqueue(&mut engine.trees, root);
            }
            engine.carry(gains);
            engine.run.highest = engine.run.levels.len() - 1;
        });
    }

    /// Forgets how the trees of a graph of so many `nodes` have climbed, before a drain of new excess.
    pub fn begin_again(&mut self, nodes: usize) {
        (self.relabels, self.mergers, self.spells) = (0, 0, Spells::NONE);
        // Most of such excess ends up trapped, and merges all the while that it climbs.
        (self.period, self.is_eager) = (nodes as u64, true);
    }

    /// Notes that a node which is in no queue has a new label. Either may be [`DEAD`].
    #[inline(always)]
    pub fn recount(&mut self, old: u32, new: u32) {
        let levels = &mut self.levels.0;
        if old != DEAD {
            levels[old as usize].count -= 1;
        }
        if new != DEAD {
            levels.resize(levels.len().max(new as usize + 1), Level::with(0));
            levels[new as usize].count += 1;
        }
    }

    /// Runs `step` with everything in one record, whose fields the compiler can keep in registers.
    #[inline(always)]
    fn on<'a, C: Amount, T: Trees<C>, R>(
        &mut self,
        trees: T,
        tuning: &'a OneCore,
        meter: &mut Meter,
        step: impl FnOnce(&mut Engine<'a, C, T>) -> R,
    ) -> R {
        let mut engine = Engine {
            trees,
            run: std::mem::replace(self, Self::with_period(0)),
            tuning,
            meter: *meter,
            amounts: PhantomData,
        };
        let result = step(&mut engine);
        (*self, *meter) = (engine.run, engine.meter);
        result
    }

    #[inline(always)]
    fn enqueue<C: Amount>(&mut self, trees: &mut impl Trees<C>, root: u32) {
        self.spells.lowest = self.spells.lowest.min(trees.label(root));
        let level = &mut self.levels[trees.label(root)];
        match level.first {
            NONE => level.first = root,
            _ => *trees.queued_after(level.last) = root,
        }
        level.last = root;
        *trees.queued_after(root) = NONE;
    }
}

struct Engine<'a, C, T> {
    trees: T,
    run: Pseudoflow,
    tuning: &'a OneCore,
    meter: Meter,
    amounts: PhantomData<C>,
}

impl<C: Amount, T: Trees<C>> Engine<'_, C, T> {
    fn drain(&mut self) -> bool {
        let (nodes, mut label) = (self.trees.node_count(), self.run.highest);
        let mut rising = self.run.rising.take();
        while let Some((root, mut climb)) =
            (rising.take()).or_else(|| Some((self.take_highest(&mut label)?, Climb::default())))
        {
            loop {
                if self.meter.calls_a_halt() {
                    (self.run.highest, self.run.rising) = (label, Some((root, climb)));
                    return false;
                }
                if T::IS_WHOLE
                    && (label > nodes || label > 0 && self.run.levels[label - 1].count == 0)
                {
                    self.kill(root);
                    break;
                }
                let Some(risen) = self.process(root, label) else {
                    break;
                };
                if self.ends_climb(&mut climb, root, risen) {
                    break;
                }
                label += 1;
                if self.run.relabels > self.run.period && self.relabel_if_trees_only_climb() {
                    label = self.run.highest;
                    break;
                }
            }
        }
        self.run.highest = 0;
        true
    }

    #[cold]
    fn relabel_if_trees_only_climb(&mut self) -> bool {
        let run = &mut self.run;
        let is_climbing =
            run.is_eager || run.relabels > self.tuning.climbing_relabels_per_merger * run.mergers;
        (run.relabels, run.mergers) = (0, 0);
        if is_climbing {
            let widths = self.trees.relabel_globally(&mut self.meter);
            run.adopt(&mut self.trees, widths);
            // Where climbing is how the work gets done, searches become ever rarer.
            run.period += run.period / 2 + 1;
        }
        is_climbing
    }

    /// Lowers `label` to that of the highest strong root, and takes the root from its queue.
    #[inline(always)]
    fn take_highest(&mut self, label: &mut u32) -> Option<u32> {
        if self.meter.steps() >= self.run.spells.start {
            *label = self.run.label_in_spell(self.meter.steps());
        }
        while self.run.levels[*label].first == NONE {
            *label = label.checked_sub(1)?;
        }
        let root = self.run.levels[*label].first;
        let next = *self.trees.queued_after(root);
        self.run.levels[*label].first = next;
        if next != NONE {
            self.trees.prefetch_neighbours(next);
            match *self.trees.queued_after(next) {
                NONE => {}
                later => self.trees.prefetch_root(later),
            }
        }
        Some(root)
    }

    /// Labels the tree of `root` as dead.
    fn kill(&mut self, root: u32) {
        let (trees, mut node) = (&mut self.trees, root);
        loop {
            self.run.levels[trees.label(node)].count -= 1;
            trees.set_label(node, DEAD);
            let mut next = trees.first_child(node);
            while next == NONE {
                if node == root {
                    return;
                }
                (next, node) = (trees.sibling(node), trees.parent(node));
            }
            node = next;
        }
    }

    /// Searches the nodes that share the `label` of `root`, depth first, and merges along the first
    /// merger arc. If there was none, all those nodes have risen by one, and it returns their number.
    #[inline(always)]
    fn process(&mut self, root: u32, label: u32) -> Option<u32> {
        if label + 1 == self.run.levels.len() {
            self.run.levels.0.push(Level::with(0));
        }
        let (mut node, mut risen) = (root, 0);
        let has_merged = 'search: loop {
            if let Some(merger) = self.trees.find_merger(node, label, &mut self.meter) {
                let room = merger.room.widen();
                if node != root || room >= *self.trees.excess(root) {
                    self.run.mergers += 1;
                    self.trees.merge(node, merger);
                    let excess = std::mem::take(self.trees.excess(root));
                    self.push_to_root(root, excess);
                    break true;
                }
                self.trees.saturate(root, merger);
                *self.trees.excess(root) -= room;
                self.push_to_root(merger.head, room);
                continue;
            }
            if self.trees.finds_exit(root, node, label, &mut self.meter) {
                self.run.mergers += 1;
                let excess = std::mem::take(self.trees.excess(root));
                self.push_to_root(root, excess);
                break true;
            }
            let mut child = self.trees.first_child(node);
            loop {
                while child != NONE && self.trees.label(child) != label {
                    child = self.trees.sibling(child);
                    self.meter.charge(1, 0);
                }
                if child != NONE {
                    break;
                }
                self.trees.raise(node, label + 1);
                risen += 1;
                if node == root {
                    break 'search false;
                }
                (child, node) = (self.trees.sibling(node), self.trees.parent(node));
            }
            node = child;
        };
        self.run.levels[label].count -= risen;
        self.run.levels[label + 1].count += risen;
        self.run.relabels += u64::from(risen);
        (!has_merged).then_some(risen)
    }

    /// Carries `amount` from `node` to its root. A node that cannot pass it all on splits off.
    #[inline(always)]
    fn push_to_root(&mut self, mut node: u32, mut amount: C::Excess) {
        let mut length = 0;
        while let Some((parent, split)) = self.trees.send_up(node, amount) {
            if let Some(sent) = split {
                *self.trees.excess(node) = amount - sent.widen();
                self.run.enqueue(&mut self.trees, node);
                if sent == C::ZERO {
                    return self.meter.charge_walk(length, self.tuning.short_walk);
                }
                amount = sent.widen();
            }
            (node, length) = (parent, length + 1);
        }
        self.meter.charge_walk(length, self.tuning.short_walk);
        let excess = self.trees.excess(node);
        self.run.spells.has_delivered |= *excess < Number::ZERO;
        let was_weak = *excess <= Number::ZERO;
        *excess += amount;
        if was_weak & (*excess > Number::ZERO) {
            self.run.enqueue(&mut self.trees, node);
        }
    }
}
