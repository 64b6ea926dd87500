//! Whether a network fits in memory, judged from its header.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::comm::Comm;
use crate::support::system::{boot_id, limits};

/// With a list, no solver does with fewer bytes for each arc and node: that, and half a residual pair.
const LEAST_BYTES: [u64; 2] = [28, 16];
/// The same for a lattice whose arcs stay in their file.
const DIAGONAL_BYTES: [u64; 2] = [4, 20];
/// What a solve for the value takes at most with 32-bit capacities.
const LIKELY_BYTES: [u64; 2] = [64, 64];

/// The memory that a whole network takes.
#[derive(Clone, Copy)]
pub(crate) struct Need {
    pub least_bytes: u64,
    pub likely_bytes: u64,
}

impl Need {
    pub fn of(nodes: u64, arcs: u64) -> Self {
        Self::at_least(LEAST_BYTES, nodes, arcs)
    }

    pub fn on_diagonals(nodes: u64, arcs: u64) -> Self {
        Self::at_least(DIAGONAL_BYTES, nodes, arcs)
    }

    fn at_least(least: [u64; 2], nodes: u64, arcs: u64) -> Self {
        let used_nodes = nodes.min(arcs.saturating_mul(2));
        let bytes = |[per_arc, per_node]: [u64; 2]| {
            (arcs.saturating_mul(per_arc)).saturating_add(used_nodes.saturating_mul(per_node))
        };
        Self {
            least_bytes: bytes(least),
            likely_bytes: bytes(LIKELY_BYTES),
        }
    }
}

/// The memory that a job may use. It is the same on every rank.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    /// For rank 0, if the others use none.
    pub root_bytes: u64,
    /// For all ranks together, if each uses as much as the others.
    pub shared_bytes: u64,
}

impl Room {
    /// Collective.
    pub fn of(comm: &Comm) -> Self {
        Self::of_pools(&comm.all_gather(pools()))
    }

    fn of_pools(ranks: &[[Pool; 3]]) -> Self {
        let mut sharers = rustc_hash::FxHashMap::<u64, u64>::default();
        for [name, _] in ranks.iter().flatten() {
            *sharers.entry(*name).or_default() += 1;
        }
        let shares = ranks
            .iter()
            .flatten()
            .map(|[name, bytes]| bytes / sharers[name]);
        Self {
            root_bytes: ranks[0].iter().map(|pool| pool[1]).fold(u64::MAX, u64::min),
            shared_bytes: (shares.fold(u64::MAX, u64::min)).saturating_mul(ranks.len() as u64),
        }
    }
}

/// A limit that ranks may share: a hash of its name, and its bytes.
type Pool = [u64; 2];

/// The machine, the tightest control group and the process. What cannot be read sets no limit.
fn pools() -> [Pool; 3] {
    let host = boot_id();
    let pool = |name: &str, bytes: Option<u64>| {
        [
            FxBuildHasher.hash_one((&host, name)),
            bytes.unwrap_or(u64::MAX),
        ]
    };
    let (group_bytes, group) = limits::tightest_group().unzip();
    let address_space = limits::address_space_bytes();
    // A real limit that is small enough for a quick test would not let MPI start.
    #[cfg(debug_assertions)]
    let address_space = crate::run::progress::injected_memory_bytes().or(address_space);
    [
        pool("machine", limits::free_bytes()),
        pool(&group.unwrap_or_default(), group_bytes),
        pool(&std::process::id().to_string(), address_space),
    ]
}

#[cfg(test)]
mod tests {
    use super::Room;

    #[test]
    fn ranks_on_one_machine_share_its_memory() {
        let rank = |machine: [u64; 2], process: u64| {
            [machine, [machine[0] + 10, u64::MAX], [process, 500]]
        };
        let (large, small) = ([1, 900], [2, 400]);
        let ranks = [
            rank(large, 21),
            rank(large, 22),
            rank(large, 23),
            rank(small, 24),
        ];
        let room = Room::of_pools(&ranks);
        assert_eq!((room.root_bytes, room.shared_bytes), (500, 4 * 300));
    }
}
