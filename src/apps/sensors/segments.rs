//! Which arcs are the two directions of one road.

use crate::Network;
use crate::support::memory;

const ONE_WAY: u32 = u32::MAX;

/// The road segments of a network: its arcs, with opposite ones paired off.
///
/// An OpenStreetMap extract says which arcs belong together, so a dual carriageway is two
/// segments. In any other file each arc pairs with one opposite arc, while any is left. A loop
/// joins no two junctions and is not counted.
pub(crate) struct Segments {
    opposite: Vec<u32>,
    count: usize,
}

impl Segments {
    pub fn of(network: &Network) -> Self {
        let ends = |arc: u32| (network.tails[arc as usize], network.heads[arc as usize]);
        let arcs = network.arc_count() as u32;
        let streets = network.geography.streets.as_ref();
        let mut opposite = memory::filled(arcs as usize, ONE_WAY);
        let mut pair = |a: u32, b: u32| (opposite[a as usize], opposite[b as usize]) = (b, a);

        // Most files list the two directions in a row. Only the other arcs need sorting.
        let (mut single, mut count, mut arc) = (Vec::new(), 0, 0);
        while arc < arcs {
            let (tail, head) = ends(arc);
            let is_paired = arc + 1 < arcs
                && ends(arc + 1) == (head, tail)
                && streets.is_none_or(|streets| streets.runs_backwards(arc + 1));
            if is_paired {
                pair(arc, arc + 1);
            } else if streets.is_none() && tail != head {
                single.push((tail.min(head), tail.max(head), tail > head, arc));
            }
            count += usize::from(tail != head);
            arc += 1 + u32::from(is_paired);
        }
        single.sort_unstable();
        for parallel in single.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            let (upwards, downwards) = parallel.split_at(parallel.partition_point(|it| !it.2));
            for (up, down) in upwards.iter().zip(downwards) {
                pair(up.3, down.3);
                count -= 1;
            }
        }
        Self { opposite, count }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    /// The other direction of a two-way road.
    pub fn opposite(&self, arc: u32) -> Option<u32> {
        Some(self.opposite[arc as usize]).filter(|&other| other != ONE_WAY)
    }

    /// One arc of each segment and of each loop.
    pub fn arcs(&self) -> impl Iterator<Item = u32> + '_ {
        (0..self.opposite.len() as u32).filter(|&arc| arc < self.opposite[arc as usize])
    }
}

/// Mends a `network` that was read with `--undirected`, in which each listed arc is followed by its
/// opposite: a road that the file lists in both directions is still one road.
pub(crate) fn merge_roads_listed_twice(network: &mut Network) {
    let listed = |ends: &[u32]| Vec::from_iter(ends.iter().copied().step_by(2));
    let listed = Network {
        tails: listed(&network.tails),
        heads: listed(&network.heads),
        ..Network::default()
    };
    let segments = Segments::of(&listed);
    let both_ways = |arc| {
        [
            2 * arc,
            segments.opposite(arc).map_or(2 * arc + 1, |it| 2 * it),
        ]
    };
    let kept = || segments.arcs().flat_map(both_ways).map(|arc| arc as usize);
    network.tails = kept().map(|arc| network.tails[arc]).collect();
    network.heads = kept().map(|arc| network.heads[arc]).collect();
    network.capacities = kept().map(|arc| network.capacities.get(arc)).collect();
}
