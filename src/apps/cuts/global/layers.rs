//! The labels of [`hao_orlin`](super::hao_orlin), and its awake and dormant layers.
//!
//! A layer is a row of buckets, one for each label. A node knows its bucket, and a bucket its
//! layer. So a layer wakes in constant time, and splits at the cost of its shorter half.

use std::collections::{BinaryHeap, VecDeque};

/// The bucket of the nodes that are in no layer.
const NOWHERE: u32 = 0;
const NO_LAYER: u32 = u32::MAX;

#[derive(Default)]
struct Bucket {
    layer: u32,
    label: u64,
    nodes: Vec<u32>,
}

#[derive(Default)]
struct Layer {
    /// Their labels rise by one.
    buckets: VecDeque<u32>,
    count: usize,
    /// The nodes with excess, each after its label. Some may have left the layers since.
    active: BinaryHeap<(u64, u32)>,
}

/// Things that are known by their index, which is used again once they are given back.
#[derive(Default)]
struct Pool<T> {
    all: Vec<T>,
    free: Vec<u32>,
}

impl<T: Default> Pool<T> {
    fn take(&mut self) -> u32 {
        self.free.pop().unwrap_or_else(|| {
            self.all.push(T::default());
            self.all.len() as u32 - 1
        })
    }
}

impl<T> std::ops::Index<u32> for Pool<T> {
    type Output = T;
    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        &self.all[index as usize]
    }
}

impl<T> std::ops::IndexMut<u32> for Pool<T> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        &mut self.all[index as usize]
    }
}

pub(super) struct Layers {
    /// For each node its bucket, and its place there.
    homes: Vec<(u32, u32)>,
    buckets: Pool<Bucket>,
    layers: Pool<Layer>,
    awake: u32,
    dormant: Vec<u32>,
}

impl Layers {
    /// All `nodes` are awake, with one label.
    pub fn new(nodes: usize) -> Self {
        let mut new = Self {
            homes: vec![(NOWHERE, 0); nodes],
            buckets: Pool::default(),
            layers: Pool::default(),
            awake: 0,
            dormant: Vec::new(),
        };
        let nowhere = new.buckets.take();
        new.buckets[nowhere].layer = NO_LAYER;
        new.awake = new.layers.take();
        (0..nodes as u32).for_each(|node| new.insert(node, new.awake, 0));
        new
    }

    #[inline(always)]
    pub fn bucket_of(&self, node: u32) -> u32 {
        self.homes[node as usize].0
    }

    pub fn holds(&self, node: u32) -> bool {
        self.bucket_of(node) != NOWHERE
    }

    /// The label of `node`, if it is awake.
    #[inline(always)]
    pub fn awake_label(&self, node: u32) -> Option<u64> {
        let bucket = &self.buckets[self.bucket_of(node)];
        (bucket.layer == self.awake).then_some(bucket.label)
    }

    pub fn awake_count(&self) -> usize {
        self.layers[self.awake].count
    }

    /// Whether no other node of its layer has the label of `node`.
    pub fn is_alone(&self, node: u32) -> bool {
        self.buckets[self.bucket_of(node)].nodes.len() == 1
    }

    /// How many buckets of `layer` are below `label`.
    fn height(&self, layer: u32, label: u64) -> usize {
        let lowest = self.layers[layer].buckets.front();
        lowest.map_or(0, |&it| (label - self.buckets[it].label) as usize)
    }

    /// The bucket that the awake `node` may push to.
    pub fn bucket_below(&self, node: u32) -> Option<u32> {
        let height = self.height(self.awake, self.buckets[self.bucket_of(node)].label);
        Some(self.layers[self.awake].buckets[height.checked_sub(1)?])
    }

    /// `label` is not below the lowest of `layer`.
    fn insert(&mut self, node: u32, layer: u32, label: u64) {
        let height = self.height(layer, label);
        for next in self.layers[layer].buckets.len()..=height {
            let new = self.buckets.take();
            (self.buckets[new].layer, self.buckets[new].label) =
                (layer, label - (height - next) as u64);
            self.layers[layer].buckets.push_back(new);
        }
        let bucket = self.layers[layer].buckets[height];
        self.homes[node as usize] = (bucket, self.buckets[bucket].nodes.len() as u32);
        self.buckets[bucket].nodes.push(node);
        self.layers[layer].count += 1;
    }

    pub fn remove(&mut self, node: u32) {
        let (bucket, place) = std::mem::replace(&mut self.homes[node as usize], (NOWHERE, 0));
        let bucket = &mut self.buckets[bucket];
        bucket.nodes.swap_remove(place as usize);
        if let Some(&moved) = bucket.nodes.get(place as usize) {
            self.homes[moved as usize].1 = place;
        }
        self.layers[bucket.layer].count -= 1;
    }

    pub fn raise(&mut self, node: u32, label: u64) {
        self.remove(node);
        self.insert(node, self.awake, label);
    }

    /// Notes that `node` has got excess.
    pub fn activate(&mut self, node: u32) {
        let bucket = &self.buckets[self.bucket_of(node)];
        self.layers[bucket.layer].active.push((bucket.label, node));
    }

    pub fn take_highest_active(&mut self) -> Option<u32> {
        loop {
            let (_, node) = self.layers[self.awake].active.pop()?;
            if self.holds(node) {
                return Some(node);
            }
        }
    }

    /// An awake node with the lowest label. If none is awake, the last dormant layer wakes.
    pub fn select_sink(&mut self) -> Option<u32> {
        loop {
            let awake = &mut self.layers[self.awake];
            let Some(&lowest) = awake.buckets.front() else {
                awake.active.clear();
                let next = self.dormant.pop()?;
                self.layers
                    .free
                    .push(std::mem::replace(&mut self.awake, next));
                continue;
            };
            if let Some(&node) = self.buckets[lowest].nodes.last() {
                return Some(node);
            }
            self.buckets.free.extend(awake.buckets.pop_front());
        }
    }

    /// Makes a dormant layer of the awake `node`.
    pub fn sleep_alone(&mut self, node: u32) {
        let layer = self.layers.take();
        self.remove(node);
        self.insert(node, layer, 0);
        self.dormant.push(layer);
    }

    /// Makes a dormant layer of all awake nodes with the label of `node` or more. None is active.
    pub fn sleep_from(&mut self, node: u32) {
        self.sleep_at(self.buckets[self.bucket_of(node)].label);
    }

    /// Does so for those above `node`, if they could reach the sink through it alone.
    pub fn sleep_above_if_alone(&mut self, node: u32) {
        if self.is_alone(node) {
            self.sleep_at(self.buckets[self.bucket_of(node)].label + 1);
        }
    }

    fn sleep_at(&mut self, label: u64) {
        let (old, new, height) = (
            self.awake,
            self.layers.take(),
            self.height(self.awake, label),
        );
        let mut moved = std::mem::take(&mut self.layers[new].buckets);
        let row = &mut self.layers[old].buckets;
        let moves_lower = 2 * height < row.len();
        moved.extend(row.drain(if moves_lower {
            0..height
        } else {
            height..row.len()
        }));
        let mut count = 0;
        for &bucket in &moved {
            self.buckets[bucket].layer = new;
            count += self.buckets[bucket].nodes.len();
        }
        (self.layers[new].buckets, self.layers[new].count) = (moved, count);
        self.layers[old].count -= count;
        if moves_lower {
            self.layers[new].active = std::mem::take(&mut self.layers[old].active);
            self.awake = new;
        }
        self.dormant.push(if moves_lower { old } else { new });
    }

    /// Labels the awake nodes by their distance to `sink`, where `tails` gives the nodes one step
    /// before a node. The others keep their labels, in a dormant layer. Returns both kinds, none of
    /// which is active any more.
    pub fn relabel<I: Iterator<Item = u32>>(
        &mut self,
        sink: u32,
        tails: impl Fn(u32) -> I,
    ) -> Vec<u32> {
        let (old, new) = (self.awake, self.layers.take());
        self.layers[old].active.clear();
        self.remove(sink);
        self.insert(sink, new, 0);
        let (mut nodes, mut done) = (vec![sink], 0);
        while let Some(&node) = nodes.get(done) {
            let label = self.buckets[self.bucket_of(node)].label + 1;
            for tail in tails(node) {
                if self.awake_label(tail).is_some() {
                    self.remove(tail);
                    self.insert(tail, new, label);
                    nodes.push(tail);
                }
            }
            done += 1;
        }
        let row = &mut self.layers[old].buckets;
        let is_empty = |bucket: &u32| self.buckets.all[*bucket as usize].nodes.is_empty();
        while row.back().is_some_and(is_empty) {
            self.buckets.free.extend(row.pop_back());
        }
        while row.front().is_some_and(is_empty) {
            self.buckets.free.extend(row.pop_front());
        }
        nodes.extend(row.iter().flat_map(|&bucket| &self.buckets[bucket].nodes));
        match row.is_empty() {
            true => self.layers.free.push(old),
            false => self.dormant.push(old),
        }
        self.awake = new;
        nodes
    }
}
