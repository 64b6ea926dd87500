//! Pseudoflow for closures in a box: each cell has an infinite arc to the cells at some steps from it.
//!
//! An infinite arc is never full, so only the arcs of the forest carry flow (Lerchs and Grossmann,
//! 1965; Hochbaum, 2001). Nothing is stored for an arc: a cell holds its excess if it is a root, and
//! else the flow between it and its parent. That is a fifth of the memory of
//! [diagonals](super::diagonals), and on mines under half their time. Labels, mergers and gaps are
//! those of [`pseudoflow`](super::pseudoflow), whose trees would need a capacity for every arc.
//!
//! A cut takes any subset of the cells, and costs nothing for the others. It starts from the forest
//! of an earlier cut, whatever the excesses were then.

mod drain;

use std::ops::{Mul, Neg};

use bytemuck::Zeroable;

use super::meter::Meter;
use super::residual::NONE;
use crate::model::amount::Number;
use crate::support::memory;

/// The number of a direction has 11 bits.
pub(crate) const MOST_STEPS: usize = 1022;
/// Excess sets out in this many batches, so that the nearest deficits are full before the far excess
/// looks for one. On mines that spares a quarter of the steps.
const BATCHES: usize = 16;

/// The label of a cell that takes no part, or that can reach no deficit.
const DEAD: u16 = 0;
/// That of a cell which a pass has yet to deal with.
const WAITING: u16 = 1;
/// That of a deficit. No cell has the label below it during a drain.
const LOWEST: u16 = 2;

/// A signed integer that holds the sum of the sizes of all excesses.
pub(crate) trait Worth:
    Number + Neg<Output = Self> + Mul<Output = Self> + Into<i128>
{
    /// The same number, which must fit.
    fn of(number: i128) -> Self;
}

impl Worth for i64 {
    fn of(number: i128) -> Self {
        number as Self
    }
}

impl Worth for i128 {
    fn of(number: i128) -> Self {
        number
    }
}

/// 0 for none. Otherwise an even one leads to a cell that is needed, and the next leads back.
pub(crate) type Direction = u16;

#[derive(Clone, Copy)]
struct Cell<W> {
    amount: W,
    /// The next child of its parent or, for a strong root, the next in its queue.
    next: u32,
    /// Three fields: the directions of its parent and of its first child, and the first step that may
    /// lead to a merger.
    fields: u32,
}

// SAFETY: each field is `Zeroable`.
unsafe impl<W: Worth> Zeroable for Cell<W> {}

/// The place of each field.
const PARENT: u32 = 0;
const CHILD: u32 = 11;
const CURRENT: u32 = 22;
const FIELD: u32 = (1 << 11) - 1;

impl<W> Cell<W> {
    #[inline(always)]
    fn get(&self, field: u32) -> u32 {
        self.fields >> field & FIELD
    }

    #[inline(always)]
    fn set(&mut self, field: u32, value: u32) {
        self.fields = self.fields & !(FIELD << field) | value << field;
    }
}

/// The number of cells with one label, and the queue of its strong roots.
#[derive(Clone, Copy)]
struct Level {
    count: u32,
    first: u32,
    last: u32,
}

const EMPTY: Level = Level {
    count: 0,
    first: NONE,
    last: NONE,
};

/// Between cuts, every label is [`DEAD`].
pub(crate) struct Forest<W> {
    /// What to add to a cell, modulo 2^32: for each need, and for each direction.
    needs: Vec<u32>,
    steps: Box<[u32; FIELD as usize + 1]>,
    labels: Vec<u16>,
    cells: Vec<Cell<W>>,
    levels: Vec<Level>,
    /// No strong root in a queue has a higher label.
    highest: u16,
    meter: Meter,
}

impl<W: Worth> Forest<W> {
    /// For a box of `count` cells. No step may lead out of it from a cell that takes part in a cut.
    pub fn new(count: usize, steps: &[isize]) -> Self {
        assert!(steps.len() <= MOST_STEPS);
        let mut both_ways = Box::new([0; FIELD as usize + 1]);
        for (pair, &step) in both_ways.chunks_mut(2).skip(1).zip(steps) {
            pair.copy_from_slice(&[step as u32, -step as u32]);
        }
        Self {
            needs: steps.iter().map(|&it| it as u32).collect(),
            steps: both_ways,
            labels: memory::zeroed(count),
            cells: memory::zeroed(count),
            levels: Vec::new(),
            highest: 0,
            meter: Meter::UNLIMITED,
        }
    }

    /// For each of `members`, whether it is in the smallest closed set of them with the most excess.
    /// `None` if that takes more than so many `passes` over their arcs, or too many labels.
    ///
    /// It is quickest if a member comes before those that it needs. `parents` are all 0 or come from
    /// an earlier cut, and are replaced.
    pub fn cut(
        &mut self,
        members: &[u32],
        excesses: impl DoubleEndedIterator<Item = W> + ExactSizeIterator,
        parents: &mut [Direction],
        passes: u64,
    ) -> Option<Vec<bool>> {
        let pass = Meter::pass(members.len(), members.len() * self.needs.len());
        self.meter = Meter::allowing(pass.saturating_mul(passes));
        self.enter(members, excesses);
        if parents.iter().any(|&it| it != 0) {
            self.plant(members, parents);
        }
        let roots = self.label(members);
        let mut batches = roots.chunks(roots.len().div_ceil(BATCHES).max(1));
        let is_drained = batches.all(|batch| {
            batch.iter().for_each(|&root| self.enqueue(root));
            self.drain()
        });
        let side = is_drained.then(|| self.source_side(members, parents));
        self.set_labels(members, DEAD);
        side
    }

    /// Visits each need among `members`, by the places of its two ends.
    pub fn for_each_need(&mut self, members: &[u32], mut visit: impl FnMut(u32, u32)) {
        self.set_labels(members, WAITING);
        (members.iter().zip(0..)).for_each(|(&it, place)| self.cells[it as usize].next = place);
        for (&member, tail) in members.iter().zip(0..) {
            let heads = self.needed(member).filter(|&it| self.labels[it] != DEAD);
            heads.for_each(|head| visit(tail, self.cells[head].next));
        }
        self.set_labels(members, DEAD);
    }

    fn set_labels(&mut self, members: &[u32], label: u16) {
        (members.iter()).for_each(|&it| self.labels[it as usize] = label);
    }

    #[inline(always)]
    fn needed(&self, node: u32) -> impl Iterator<Item = usize> + '_ {
        (self.needs.iter()).map(move |&step| node.wrapping_add(step) as usize)
    }

    #[inline(always)]
    fn cell(&mut self, node: u32) -> &mut Cell<W> {
        &mut self.cells[node as usize]
    }

    #[inline(always)]
    fn towards(&self, node: u32, direction: u32) -> u32 {
        node.wrapping_add(self.steps[(direction & FIELD) as usize])
    }

    /// The [`PARENT`] or the first [`CHILD`] of `node`, or `NONE`.
    #[inline(always)]
    fn relative(&self, node: u32, field: u32) -> u32 {
        match self.cells[node as usize].get(field) {
            0 => NONE,
            direction => self.towards(node, direction),
        }
    }

    /// Makes each member a tree of its own. One that has no deficit and needs none, as air, is dead.
    fn enter(
        &mut self,
        members: &[u32],
        excesses: impl DoubleEndedIterator<Item = W> + ExactSizeIterator,
    ) {
        self.set_labels(members, WAITING);
        for (&node, amount) in members.iter().zip(excesses).rev() {
            let (next, fields) = (0, 0);
            *self.cell(node) = Cell {
                amount,
                next,
                fields,
            };
            if amount >= W::ZERO && self.needed(node).all(|it| self.labels[it] == DEAD) {
                self.labels[node as usize] = DEAD;
            }
        }
    }

    /// Hangs the members from their `parents`, leaves first, wherever that arc can carry the excess
    /// or the deficit of the branch. Until a cell is hung, `next` counts its waiting children.
    fn plant(&mut self, members: &[u32], parents: &[Direction]) {
        for (&node, &up) in members.iter().zip(parents).filter(|it| *it.1 != 0) {
            let parent = self.towards(node, up.into());
            if self.labels[node as usize] != DEAD && self.labels[parent as usize] != DEAD {
                self.cell(node).set(PARENT, up.into());
                self.cell(parent).next += 1;
            }
        }
        for mut node in members.iter().copied() {
            while self.labels[node as usize] == WAITING && self.cell(node).next == 0 {
                self.labels[node as usize] = LOWEST;
                let (amount, up) = (self.cell(node).amount, self.cell(node).get(PARENT));
                if up == 0 {
                    break;
                }
                let flow = if up % 2 == 0 { amount } else { -amount };
                let parent = self.towards(node, up);
                if flow > W::ZERO {
                    self.cell(parent).amount += amount;
                    self.hang(node, up, flow);
                } else {
                    self.cell(node).set(PARENT, 0);
                }
                self.cell(parent).next -= 1;
                node = parent;
            }
        }
    }

    /// Gives the deficits the lowest label and the other live members the next. Returns the strong roots.
    fn label(&mut self, members: &[u32]) -> Vec<u32> {
        self.levels = vec![EMPTY; usize::from(LOWEST) + 2];
        self.highest = 0;
        let mut roots = Vec::new();
        for &node in members.iter().rev() {
            if self.labels[node as usize] != DEAD {
                let cell = *self.cell(node);
                let is_root = cell.get(PARENT) == 0;
                let label = LOWEST + u16::from(cell.amount >= W::ZERO);
                self.labels[node as usize] = label;
                self.levels[usize::from(label)].count += 1;
                roots.extend((is_root && cell.amount > W::ZERO).then_some(node));
            }
        }
        roots
    }

    /// What the excess reaches, over needs and against flows. Also reads off the `parents`.
    fn source_side(&mut self, members: &[u32], parents: &mut [Direction]) -> Vec<bool> {
        let mut found = Vec::new();
        for (&node, parent) in members.iter().zip(parents) {
            let cell = *self.cell(node);
            *parent = cell.get(PARENT) as Direction;
            let is_strong = *parent == 0 && cell.amount > W::ZERO;
            self.labels[node as usize] = if is_strong { DEAD } else { WAITING };
            found.extend(is_strong.then_some(node));
        }
        while let Some(node) = found.pop() {
            crate::support::interrupt::check();
            let mut reach = |labels: &mut [u16], other: u32| {
                if labels[other as usize] != DEAD {
                    labels[other as usize] = DEAD;
                    found.push(other);
                }
            };
            for &step in &self.needs {
                reach(&mut self.labels, node.wrapping_add(step));
            }
            let (parent, mut child) = (self.relative(node, PARENT), self.relative(node, CHILD));
            if parent != NONE && self.cell(node).amount > W::ZERO {
                reach(&mut self.labels, parent);
            }
            while child != NONE {
                if self.cell(child).amount > W::ZERO {
                    reach(&mut self.labels, child);
                }
                child = self.cell(child).next;
            }
        }
        memory::collect(members.iter().map(|&it| self.labels[it as usize] == DEAD))
    }
}
