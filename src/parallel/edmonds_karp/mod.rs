//! Distributed Edmonds-Karp in Pregel's supersteps, after Ramesh, Nagarajan, Jung and Mukherjee.
//!
//! In a superstep each node that has just been reached sends (distance, bottleneck, parent) along
//! its residual arcs. A node keeps the message with the least distance and, among those, the widest
//! bottleneck. Once the sink is reached, the path is followed back and its residuals are updated.
//! There are at most nm augmentations, and each sends at most one message along each residual arc.
//!
//! Departures from the paper: the terminals belong to no rank, so a node with arcs from a source and
//! to a sink passes what it can before the first superstep. The superstep that reaches the sink
//! sends to the sink alone. The path is handed from rank to rank, not broadcast, and the residuals
//! change in place.

use bytemuck::{Pod, Zeroable};

use super::Outcome;
use crate::Result;
use crate::comm::Comm;
use crate::model::amount::{Amount, Number};
use crate::model::statistics::Phase;
use crate::regions::{Region, RegionGraph};
use crate::run::Run;
use crate::support::memory;

const UNREACHED: u32 = u32::MAX;
/// The parent of a node that a source feeds.
const FROM_SOURCE: u32 = u32::MAX;

/// Solves the network of which `region` is this rank's part, going on from the flow `start`.
/// Collective.
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    start: Option<Vec<C>>,
) -> Result<Outcome<C>> {
    let (comm, options) = (run.comm, run.options);
    let mut graph = RegionGraph::new(run.comm, region, start.as_deref(), options.flows);
    drop(start);
    run.enter(Phase::Stage1);
    let mut pregel = Pregel::new(comm, &mut graph);
    let mut augmentations = 0u64;
    while let Some(end) = pregel.shortest_path() {
        pregel.update_path(end);
        augmentations += 1;
    }
    run.statistics.rounds += pregel.supersteps;
    run.detail("augmentations", augmentations);
    run.detail("supersteps", pregel.supersteps);
    run.detail("node_messages", comm.sum(pregel.sent));
    Outcome::of(run, region, graph)
}

/// The paper's message, and the state of the node that keeps it.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Offer<C> {
    distance: u32,
    bottleneck: C,
    /// The residual arc from the parent; between ranks, the link.
    parent: u32,
}

/// What one rank, or all of them, can say after a superstep.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
struct Vote<C> {
    /// The widest offer to the sink, or 0.
    bottleneck: C,
    /// The rank and the node that make it.
    rank: u32,
    node: u32,
    is_active: u32,
}

struct Pregel<'a, C: Amount> {
    comm: &'a Comm<'a>,
    graph: &'a mut RegionGraph<C>,
    kept: Vec<Offer<C>>,
    /// The nodes that this search has reached, by distance.
    reached: Vec<u32>,
    /// The nodes whose source arcs may have room.
    fed: Vec<u32>,
    outboxes: Vec<Vec<Offer<C>>>,
    supersteps: u64,
    /// Messages from this rank's nodes to any node.
    sent: u64,
}

impl<'a, C: Amount> Pregel<'a, C> {
    fn new(comm: &'a Comm<'a>, graph: &'a mut RegionGraph<C>) -> Self {
        let unreached = Offer {
            distance: UNREACHED,
            ..Offer::zeroed()
        };
        Self {
            comm,
            kept: memory::filled(graph.own, unreached),
            reached: Vec::new(),
            fed: graph.residual.excess_nodes().collect(),
            outboxes: vec![Vec::new(); graph.neighbours.len()],
            supersteps: 0,
            sent: 0,
            graph,
        }
    }

    /// The paper's Algorithm 2. Returns the offer that the sink keeps, if any reaches it.
    fn shortest_path(&mut self) -> Option<Vote<C>> {
        self.send_from_source();
        let mut active = 0..self.reached.len();
        loop {
            self.supersteps += 1;
            let vote = self.send_to_sink(active.start);
            if { vote.bottleneck } > C::ZERO {
                return Some(vote);
            } else if vote.is_active == 0 {
                return None;
            }
            for place in active.clone() {
                self.send_from(self.reached[place]);
            }
            self.deliver();
            active = active.end..self.reached.len();
        }
    }

    fn send_from_source(&mut self) {
        for node in self.reached.drain(..) {
            self.kept[node as usize].distance = UNREACHED;
        }
        let excess = &self.graph.residual.excess;
        self.fed
            .retain(|&node| excess[node as usize] > Number::ZERO);
        for &node in &self.fed {
            self.kept[node as usize] = Offer {
                distance: 1,
                bottleneck: C::saturating_from(excess[node as usize].to_u128()),
                parent: FROM_SOURCE,
            };
        }
        self.reached.extend(&self.fed);
        self.sent += self.fed.len() as u64;
        self.supersteps += 1;
    }

    /// Merges, over all ranks, what the nodes from `reached[first_active]` on offer the sink.
    fn send_to_sink(&mut self, first_active: usize) -> Vote<C> {
        let mut own = Vote {
            rank: self.comm.rank() as u32,
            is_active: u32::from(first_active < self.reached.len()),
            ..Vote::zeroed()
        };
        for &node in &self.reached[first_active..] {
            let room = -self.graph.residual.excess[node as usize];
            if room > Number::ZERO {
                self.sent += 1;
                let bottleneck = { self.kept[node as usize].bottleneck }.at_most(room);
                if bottleneck > { own.bottleneck } {
                    (own.bottleneck, own.node) = (bottleneck, node);
                }
            }
        }
        self.comm.all_reduce(own, |a, b| Vote {
            is_active: a.is_active | b.is_active,
            ..if { a.bottleneck } > { b.bottleneck } {
                a
            } else {
                b
            }
        })
    }

    fn send_from(&mut self, node: u32) {
        let own = self.kept[node as usize];
        for index in self.graph.residual.arcs_of(node) {
            let arc = self.graph.residual.arcs()[index];
            if arc.residual == C::ZERO {
                continue;
            }
            self.sent += 1;
            let mut offer = Offer {
                distance: own.distance + 1,
                bottleneck: arc.residual.min(own.bottleneck),
                parent: index as u32,
            };
            if (arc.head() as usize) < self.graph.own {
                self.merge(arc.head(), offer);
            } else {
                let (neighbour, link) = self.graph.link(arc.head());
                offer.parent = link;
                self.outboxes[neighbour].push(offer);
            }
        }
    }

    fn deliver(&mut self) {
        let inboxes = self.graph.neighbours.exchange(self.comm, &self.outboxes);
        self.outboxes.iter_mut().for_each(Vec::clear);
        for (neighbour, inbox) in inboxes.iter().enumerate() {
            for &offer in inbox.items::<Offer<C>>() {
                let port = self.graph.port(neighbour, offer.parent);
                let parent = self.graph.residual.first_arc(port);
                self.merge(self.graph.inward(port).head(), Offer { parent, ..offer });
            }
        }
    }

    /// The paper's merge rule: the nearer message, and of two equally near ones the wider.
    #[inline]
    fn merge(&mut self, node: u32, offer: Offer<C>) {
        let kept = &mut self.kept[node as usize];
        if kept.distance == UNREACHED {
            self.reached.push(node);
        }
        if (offer.distance, kept.bottleneck) <= (kept.distance, offer.bottleneck) {
            *kept = offer;
        }
    }

    /// The paper's Algorithm 3: sends the bottleneck along the path, from the sink backwards.
    fn update_path(&mut self, end: Vote<C>) {
        let (rank, amount) = (self.comm.rank(), end.bottleneck);
        let mut resume_at = (end.rank as usize == rank).then_some(end.node);
        if let Some(node) = resume_at {
            self.graph.residual.excess[node as usize] += amount.widen();
        }
        loop {
            // The rank that the path leaves, the one that it came from, and the link between them.
            let handover = resume_at
                .take()
                .and_then(|node| self.walk_back(node, amount));
            let handover = handover.map_or([usize::MAX; 3], |port| {
                let (neighbour, link) = self.graph.link(port);
                [rank, self.graph.neighbours[neighbour], link as usize]
            });
            let [from, to, link] = self.comm.all_reduce(handover, Ord::min);
            if from == usize::MAX {
                return;
            } else if to == rank {
                let neighbour = self.graph.neighbours.index(from);
                let inward = *self.graph.inward(self.graph.port(neighbour, link as u32));
                self.graph.residual.send(inward.reverse() as usize, amount);
                resume_at = Some(inward.head());
            }
        }
    }

    /// Updates the path before `node`, as far as the source or as a port, which it returns.
    fn walk_back(&mut self, mut node: u32, amount: C) -> Option<u32> {
        let graph = &mut self.graph.residual;
        while let Some(kept) = self.kept.get(node as usize) {
            if kept.parent == FROM_SOURCE {
                graph.excess[node as usize] -= amount.widen();
                return None;
            }
            graph.send(kept.parent as usize, amount);
            node = graph.arcs()[graph.arcs()[kept.parent as usize].reverse() as usize].head();
        }
        Some(node)
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_options, random_network};
    use crate::{Algorithm, Network, Options, Partitioner};

    fn options(threads: usize, partition: Option<Partitioner>) -> Options {
        Options {
            algorithm: Algorithm::EdmondsKarp,
            partition,
            threads,
            ..Options::default()
        }
    }

    #[test]
    fn supersteps_are_exact_at_every_rank_count() {
        for seed in 100..160 {
            let threads = [1, 2, 3, 5][seed as usize % 4];
            let partition = (seed % 3 == 0).then_some(Partitioner::Lnd);
            check_options(&random_network(seed), &options(threads, partition));
        }
    }

    #[test]
    fn of_two_equally_short_paths_the_wider_is_taken() {
        // The wide way round fills the last arc at once; the narrow one would need a second path.
        for (upper, lower) in [(1, 5), (5, 1)] {
            let arcs = [
                (0, 1, upper),
                (0, 2, lower),
                (1, 3, 9),
                (2, 3, 9),
                (3, 4, 5),
            ];
            let network = Network::from_arcs(5, &arcs, &[0], &[4]);
            for threads in [1, 4] {
                let solution = crate::solve(&network, &options(threads, None)).unwrap();
                assert_eq!(solution.value, 5);
                assert_eq!(solution.statistics.details["augmentations"], 1);
            }
        }
    }
}
