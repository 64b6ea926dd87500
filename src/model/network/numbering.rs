//! From the ids that turn up in a file to nodes counted from 0.
//!
//! Numbers end up ascending, and names in the order of their first use. Memory follows the ids
//! that are used, never the largest one.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::ids::{float_number, plain_number};
use super::{MAX_NODES_OR_ARCS, Network, NodeIds, too_many};

/// Numbers below this are looked up in a table whatever else the file holds: 4 MB at most.
const SMALL_NUMBERS: u64 = 1 << 20;
/// Beyond that, the table may have this many places for each node, so it costs what a map would.
const PLACES_PER_NODE: u64 = 8;
const UNSEEN: u32 = u32::MAX;

/// Hands out a provisional node for each new id. [`finish`](Self::finish) makes them final.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    table: Vec<u32>,
    numbers: FxHashMap<u64, u32>,
    names: FxHashMap<String, u32>,
    count: usize,
}

impl Numbering {
    /// The node that is called `text`.
    #[inline]
    pub fn text(&mut self, text: &str) -> u32 {
        match plain_number(text) {
            Some(number) => self.number(number),
            None => match self.names.get(text) {
                Some(&node) => node,
                None => entry(&mut self.names, text.into(), &mut self.count),
            },
        }
    }

    /// The node with the id `number`.
    #[inline]
    pub fn number(&mut self, number: u64) -> u32 {
        match self.table.get(number as usize) {
            Some(&node) if node != UNSEEN => node,
            _ => self.number_beyond_table(number),
        }
    }

    fn number_beyond_table(&mut self, number: u64) -> u32 {
        if number >= SMALL_NUMBERS + PLACES_PER_NODE * self.count as u64 {
            return entry(&mut self.numbers, number, &mut self.count);
        }
        if self.table.len() <= number as usize {
            self.table.resize(number as usize + 1, UNSEEN);
        }
        let node = self
            .numbers
            .remove(&number)
            .unwrap_or_else(|| next(&mut self.count));
        self.table[number as usize] = node;
        node
    }

    /// Merges each id such as `7.0` with the number that it spells, if every name is of that kind:
    /// programs that keep a table in floats write ids so. Returns the pairs of merged nodes.
    fn merge_floats(&mut self) -> Vec<(u32, u32)> {
        let numbers = self
            .names
            .iter()
            .map(|(name, &node)| Some((node, float_number(name)?)));
        let Some(numbers) = numbers.collect::<Option<Vec<_>>>() else {
            return Vec::new();
        };
        self.names.clear();
        numbers
            .into_iter()
            .map(|(node, number)| (node, self.number(number)))
            .collect()
    }

    /// [`finish`](Self::finish), for ids that came as cells of a table.
    pub fn finish_cells(mut self, network: &mut Network) -> Result<(), String> {
        let merged = self.merge_floats();
        self.finish_merged(network, &merged)
    }

    /// Gives `network`, whose nodes came from here, its ids and its final nodes.
    pub fn finish(self, network: &mut Network) -> Result<(), String> {
        self.finish_merged(network, &[])
    }

    fn finish_merged(self, network: &mut Network, merged: &[(u32, u32)]) -> Result<(), String> {
        if self.count > MAX_NODES_OR_ARCS {
            return Err(too_many("nodes"));
        }
        let small = (0..).zip(self.table).filter(|&(_, node)| node != UNSEEN);
        let mut numbers: Vec<(u64, u32)> = small.chain(self.numbers).collect();
        let mut place: Vec<u32> = (0..self.count as u32).collect();
        if self.names.is_empty() {
            numbers.sort_unstable();
            (0..)
                .zip(&numbers)
                .for_each(|(new, &(_, old))| place[old as usize] = new);
            merged
                .iter()
                .for_each(|&(old, into)| place[old as usize] = place[into as usize]);
            network.ids = NodeIds::from_ascending(numbers.into_iter().map(|it| it.0).collect());
        } else {
            let mut names = vec![String::new(); self.count];
            let numbers = numbers
                .into_iter()
                .map(|(number, node)| (number.to_string(), node));
            numbers
                .chain(self.names)
                .for_each(|(name, node)| names[node as usize] = name);
            network.ids = NodeIds::Names(names);
        }
        renumber(network, &place);
        Ok(())
    }
}

fn next(count: &mut usize) -> u32 {
    *count += 1;
    (*count - 1) as u32
}

fn entry<K: Hash + Eq>(map: &mut FxHashMap<K, u32>, key: K, count: &mut usize) -> u32 {
    *map.entry(key).or_insert_with(|| next(count))
}

/// Moves each node of `network`, which has its new ids already, to its `place`.
fn renumber(network: &mut Network, place: &[u32]) {
    network.change_nodes(|node| place[node as usize]);
    network.sort_node_lists();
    if let Some(old) = &mut network.coordinates {
        let mut new = vec![[f64::NAN; 2]; network.ids.len()];
        old.iter()
            .zip(place)
            .for_each(|(&position, &node)| new[node as usize] = position);
        *old = new;
    }
}
