//! Mends a seam: the two sides of a boundary agree on how much crosses it, but not on where.
//!
//! The upstream side's view of the boundary arcs is adopted, which leaves excess and deficit just
//! downstream. They are cancelled inside a window that straddles the boundary; one side alone
//! seldom has the room. The downstream rank borrows the other half of the window and hands it back.

use std::ops::Range;

use super::through_flow::ThroughFlow;
use crate::Algorithm;
use crate::comm::Comm;
use crate::flow::residual::Residual;
use crate::flow::sequential;
use crate::model::amount::Amount;
use crate::regions::Crossing;

/// Which of a region's two seams still have excess and deficit that a wider window might cancel.
pub(super) struct Seams {
    upstream_is_open: bool,
    downstream_is_open: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum End {
    Upstream,
    Downstream,
}

/// The part of a window that lies in one region, never mirrored.
struct Half<C: Amount> {
    /// The region's nodes in the window. Everything below counts from the first of them.
    nodes: Range<u32>,
    /// Whether the region can spare no more.
    is_widest: bool,
    /// Each pair of residual arcs, as one arc from `ends[0]` to `ends[1]`.
    ends: Vec<[u32; 2]>,
    capacities: Vec<C>,
    flows: Vec<C>,
    excess: Vec<C::Excess>,
    /// The flow on every boundary arc of the seam.
    crossing_flows: Vec<C>,
}

impl Seams {
    /// Gives both sides of each boundary the upstream side's view of its arcs.
    pub fn open<C: Amount>(comm: &Comm, slab: &mut ThroughFlow<C>) -> Self {
        let (region, rank) = (slab.region, comm.rank());
        let seams = Self {
            upstream_is_open: rank + 1 < region.map.ranges.len(),
            downstream_is_open: rank > 0,
        };
        if seams.downstream_is_open {
            comm.post(rank - 1, &slab.downstream.flows);
        }
        if seams.upstream_is_open {
            let adopted: Vec<C> = comm.receive(rank + 1).to_vec();
            for (index, crossing) in region.crossings_with(rank + 1).iter().enumerate() {
                let gain = adopted[index].widen() - slab.upstream.flows[index].widen();
                let gain = slab.unmirrored(gain);
                slab.graph.excess[crossing.node as usize] += gain;
            }
            slab.upstream.flows = adopted;
        }
        seams
    }

    /// Mends the open seams, in windows `depth` times as deep as the boundary arcs reach. Returns
    /// whether one stays open.
    pub fn mend<C: Amount>(
        &mut self,
        comm: &Comm,
        slab: &mut ThroughFlow<C>,
        depth: usize,
    ) -> bool {
        let rank = comm.rank();
        let lent = self.downstream_is_open.then(|| {
            let (half, arcs) = Half::cut_out(slab, End::Downstream, depth);
            half.post(comm, rank - 1);
            (half, arcs)
        });
        if self.upstream_is_open {
            let (mut own, arcs) = Half::cut_out(slab, End::Upstream, depth);
            let mut borrowed = Half::receive(comm, rank + 1);
            self.upstream_is_open = cancel(slab, &mut own, &mut borrowed);
            borrowed.post_changes(comm, rank + 1);
            comm.post(rank + 1, &[u8::from(self.upstream_is_open)]);
            own.put_back(slab, End::Upstream, &arcs);
        }
        if let Some((mut half, arcs)) = lent {
            half.receive_changes(comm, rank - 1);
            self.downstream_is_open = comm.receive(rank - 1).items::<u8>()[0] > 0;
            half.put_back(slab, End::Downstream, &arcs);
        }
        self.upstream_is_open
    }
}

/// Cancels what it can between the halves, and says whether a wider window might cancel more.
fn cancel<C: Amount>(slab: &mut ThroughFlow<C>, own: &mut Half<C>, borrowed: &mut Half<C>) -> bool {
    let region = slab.region;
    let crossings = region.crossings_with(region.rank + 1);
    let far_start = region.map.ranges[region.rank + 1].start;
    let offset = own.nodes.len() as u32;

    // For each boundary arc that lies wholly in the window: its index, tail and head.
    let mut inside = Vec::new();
    for (index, crossing) in crossings.iter().enumerate() {
        let far = crossing.far - far_start;
        if own.nodes.contains(&crossing.node) && borrowed.nodes.contains(&far) {
            let near = crossing.node - own.nodes.start;
            let far = far - borrowed.nodes.start + offset;
            inside.push((
                index,
                if crossing.is_outgoing {
                    [near, far]
                } else {
                    [far, near]
                },
            ));
        }
    }

    let boundary = inside.iter().map(|&(index, [tail, head])| {
        (
            tail,
            head,
            crossings[index].capacity,
            borrowed.crossing_flows[index],
        )
    });
    let arcs = own.arcs(0).chain(borrowed.arcs(offset)).chain(boundary);
    let excess = [&own.excess[..], &borrowed.excess].concat();
    let (mut graph, slots) = Residual::build_with_flows(excess, arcs.clone(), true);
    slab.work += sequential::drain(&mut graph, Algorithm::HPrf, slab.tuning);
    let mut flows = slots.flows(&graph, arcs.map(|arc| arc.2)).into_iter();

    for flow in own.flows.iter_mut().chain(&mut borrowed.flows) {
        *flow = flows.next().unwrap_or(*flow);
    }
    for (&(index, _), flow) in inside.iter().zip(flows) {
        borrowed.crossing_flows[index] = flow;
    }
    own.crossing_flows.clone_from(&borrowed.crossing_flows);
    let is_mended = graph.excess_nodes().next().is_none() || graph.deficit_nodes().next().is_none();
    borrowed.excess = graph.excess.split_off(offset as usize);
    own.excess = graph.excess;
    !(is_mended || own.is_widest && borrowed.is_widest)
}

impl<C: Amount> Half<C> {
    /// The half at `end`, and for each of its arcs the residual arc that it was read from.
    fn cut_out(slab: &ThroughFlow<C>, end: End, depth: usize) -> (Self, Vec<u32>) {
        let (nodes, is_widest) = window(slab, end, depth);
        let excess = &slab.graph.excess[nodes.start as usize..nodes.end as usize];
        let ports = if end == End::Upstream {
            &slab.upstream
        } else {
            &slab.downstream
        };
        let mut half = Self {
            nodes: nodes.clone(),
            is_widest,
            ends: Vec::new(),
            capacities: Vec::new(),
            flows: Vec::new(),
            excess: excess
                .iter()
                .map(|&excess| slab.unmirrored(excess))
                .collect(),
            crossing_flows: ports.flows.clone(),
        };
        let mut arcs = Vec::new();
        for node in nodes.clone() {
            for index in slab.graph.arcs_of(node) {
                let arc = &slab.graph.arcs()[index];
                if node < arc.head() && arc.head() < nodes.end {
                    let (tail, head) = (node - nodes.start, arc.head() - nodes.start);
                    half.ends.push(if slab.is_mirrored {
                        [head, tail]
                    } else {
                        [tail, head]
                    });
                    half.capacities.push(arc.total);
                    half.flows.push(arc.reverse_residual());
                    arcs.push(index as u32);
                }
            }
        }
        (half, arcs)
    }

    fn put_back(self, slab: &mut ThroughFlow<C>, end: End, arcs: &[u32]) {
        for (&index, &flow) in arcs.iter().zip(&self.flows) {
            let total = slab.graph.arcs()[index as usize].total;
            slab.graph.set_pair(index as usize, total - flow, total);
        }
        for (node, &excess) in self.nodes.zip(&self.excess) {
            slab.graph.excess[node as usize] = slab.unmirrored(excess);
        }
        let ports = if end == End::Upstream {
            &mut slab.upstream
        } else {
            &mut slab.downstream
        };
        ports.flows = self.crossing_flows;
    }

    /// Tail, head, capacity and flow of each arc, with `offset` added to the nodes.
    fn arcs(&self, offset: u32) -> impl Iterator<Item = (u32, u32, C, C)> + Clone {
        let amounts = self.capacities.iter().zip(&self.flows);
        self.ends
            .iter()
            .zip(amounts)
            .map(move |(&[tail, head], (&capacity, &flow))| {
                (tail + offset, head + offset, capacity, flow)
            })
    }

    fn post(&self, comm: &Comm, to: usize) {
        comm.post(
            to,
            &[self.nodes.start, self.nodes.end, self.is_widest.into()],
        );
        comm.post(to, &self.ends);
        comm.post(to, &self.capacities);
        self.post_changes(comm, to);
    }

    fn receive(comm: &Comm, from: usize) -> Self {
        let [start, end, is_widest] = comm.receive(from).items::<[u32; 3]>()[0];
        let mut half = Self {
            nodes: start..end,
            is_widest: is_widest > 0,
            ends: comm.receive(from).to_vec(),
            capacities: comm.receive(from).to_vec(),
            flows: Vec::new(),
            excess: Vec::new(),
            crossing_flows: Vec::new(),
        };
        half.receive_changes(comm, from);
        half
    }

    fn post_changes(&self, comm: &Comm, to: usize) {
        comm.post(to, &self.flows);
        comm.post(to, &self.excess);
        comm.post(to, &self.crossing_flows);
    }

    fn receive_changes(&mut self, comm: &Comm, from: usize) {
        self.flows = comm.receive(from).to_vec();
        self.excess = comm.receive(from).to_vec();
        self.crossing_flows = comm.receive(from).to_vec();
    }
}

/// The region's nodes in the window at `end`, and whether it can spare no more. A region with two
/// seams gives each at most half of itself.
fn window<C: Amount>(slab: &ThroughFlow<C>, end: End, depth: usize) -> (Range<u32>, bool) {
    let region = slab.region;
    let count = region.node_count();
    let neighbour = if end == End::Upstream {
        region.rank + 1
    } else {
        region.rank - 1
    };
    let is_at_the_top = (end == End::Upstream) == slab.rises_upstream();
    let reach_of = |crossing: &Crossing<C>| match is_at_the_top {
        true => count - crossing.node as usize,
        false => crossing.node as usize + 1,
    };
    let reach = region.crossings_with(neighbour).iter().map(reach_of).max();
    let has_two_seams = region.rank > 0 && region.rank + 1 < region.map.ranges.len();
    let most = if has_two_seams { count / 2 } else { count };
    let length = most.min(reach.unwrap_or(0) * depth);
    let start = if is_at_the_top { count - length } else { 0 };
    (start as u32..(start + length) as u32, length == most)
}
