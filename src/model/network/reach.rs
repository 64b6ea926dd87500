//! Which nodes a search reaches, and from that why a network carries no flow.

use super::Network;

const NONE: u32 = u32::MAX;

/// The arcs at each node. The ends of arc i are 2i and 2i + 1; those at a node form a linked list.
pub(crate) struct Incidence<'a> {
    network: &'a Network,
    first: Vec<u32>,
    next: Vec<u32>,
}

impl<'a> Incidence<'a> {
    pub fn of(network: &'a Network) -> Self {
        let mut first = vec![NONE; network.node_count()];
        let link = |end| std::mem::replace(&mut first[node_at(network, end) as usize], end);
        let next = (0..2 * network.arc_count() as u32).map(link).collect();
        Self {
            network,
            first,
            next,
        }
    }

    /// The nodes at most `hops` steps from `starts`. `may_follow` is given an arc, and whether the
    /// step runs its way.
    pub fn reach(
        &self,
        starts: &[u32],
        hops: u64,
        may_follow: impl Fn(usize, bool) -> bool,
    ) -> Vec<u32> {
        let mut is_reached = vec![false; self.first.len()];
        starts
            .iter()
            .for_each(|&node| is_reached[node as usize] = true);
        let (mut reached, mut done) = (starts.to_vec(), 0);
        for _ in 0..hops.min(self.first.len() as u64) {
            for place in std::mem::replace(&mut done, reached.len())..reached.len() {
                let mut end = self.first[reached[place] as usize];
                while end != NONE {
                    let neighbour = node_at(self.network, end ^ 1);
                    if may_follow(end as usize / 2, end.is_multiple_of(2))
                        && !std::mem::replace(&mut is_reached[neighbour as usize], true)
                    {
                        reached.push(neighbour);
                    }
                    end = self.next[end as usize];
                }
            }
        }
        reached
    }
}

fn node_at(network: &Network, end: u32) -> u32 {
    [&network.tails, &network.heads][end as usize % 2][end as usize / 2]
}

/// Why the maximum flow of `network` is 0, given that it is.
pub(crate) fn why_no_flow(network: &Network) -> &'static str {
    let incidence = Incidence::of(network);
    let joins = |may_follow: &dyn Fn(usize, bool) -> bool| {
        let reached = incidence.reach(&network.sources, u64::MAX, may_follow);
        reached
            .iter()
            .any(|node| network.sinks.binary_search(node).is_ok())
    };
    let is_open = |arc| network.capacities.get(arc) > 0;
    if joins(&|arc, is_forwards| is_forwards && is_open(arc)) {
        "every path from source to sink passes a node of capacity 0, such as a TNTP zone"
    } else if joins(&|_, is_forwards| is_forwards) {
        "every path from source to sink has an arc of capacity 0"
    } else if joins(&|arc, is_forwards| !is_forwards && is_open(arc)) {
        "no path leads from source to sink, but the other way round there is one; \
         swap --source and --sink, or give --undirected if edges run both ways"
    } else if joins(&|_, _| true) {
        "no path leads from source to sink along the direction of the arcs; \
         give --undirected if edges run both ways"
    } else {
        "no path joins source and sink, in either direction"
    }
}
