//! Some nodes as a problem of their own, and its minimum cut at one value of the parameter.
//!
//! Numbers are kept in the input's units. A cut at a fraction multiplies them by its denominator, and
//! takes the narrowest width that then holds them. The last flow is kept as the start of the next
//! cut. Any flow within the capacities is a valid start, so it may be rounded.

use bytemuck::{Pod, Zeroable};

use super::{LIMIT, too_long};
use crate::flow::kept::{Kept, TO_THE_END};
use crate::flow::residual::Residual;
use crate::flow::sequential::Solver;
use crate::model::amount::{Amount, INFINITE, Number};
use crate::model::ratio::Ratio;
use crate::model::tuning::{Engine, OneCore};
use crate::support::memory;
use crate::{CutSide, Result};

/// With fewer links, choosing an engine and a direction costs more than it saves.
const LINKS_FOR_A_CHOICE: usize = 1 << 12;

/// With no flow on its links, a node has the excess `base + slope * parameter`.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Node {
    pub base: i128,
    /// Not negative.
    pub slope: i128,
    pub id: u32,
    padding: [u32; 3],
}

impl Node {
    pub fn new(id: u32, base: i128, slope: i128) -> Self {
        Self {
            base,
            slope,
            id,
            padding: [0; 3],
        }
    }
}

/// An arc between two places in the piece's list of nodes.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Link {
    pub tail: u32,
    pub head: u32,
    pub flow: f64,
}

#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Header {
    /// That of every link, unless each has its own. Either may be [`INFINITE`].
    pub capacity: u128,
    /// The flows count in the input's units over this.
    pub scale: f64,
    /// In a list of stops, the first and the last at which these nodes may join.
    pub stops: [u32; 2],
}

/// The sizes of all bases and finite capacities sum to less than 2^126, and so do the slopes.
#[derive(Clone, Debug)]
pub(super) struct Piece {
    pub header: Header,
    pub nodes: Vec<Node>,
    pub links: Vec<Link>,
    pub capacities: Vec<u128>,
}

/// The whole part of a flow. The conversion to 128 bits is a slow call, and seldom needed.
#[inline(always)]
fn whole(flow: f64) -> u128 {
    match flow < 9e18 {
        true => (flow as i64).max(0) as u128,
        false => flow as u128,
    }
}

impl Piece {
    /// No nodes yet, and links of one `capacity`.
    pub fn new(capacity: u128) -> Self {
        Self::with_header(Header {
            capacity,
            scale: 1.0,
            stops: [0; 2],
        })
    }

    fn with_header(header: Header) -> Self {
        Self {
            header,
            nodes: Vec::new(),
            links: Vec::new(),
            capacities: Vec::new(),
        }
    }

    /// The sums of the bases and of the slopes.
    pub fn line(&self) -> (i128, i128) {
        let add = |(base, slope), node: &Node| (base + node.base, slope + node.slope);
        self.nodes.iter().fold((0, 0), add)
    }

    #[inline(always)]
    fn capacity(&self, link: usize) -> u128 {
        *self.capacities.get(link).unwrap_or(&self.header.capacity)
    }

    /// For each node, whether it is on the smallest source side `at` this value of the parameter.
    pub fn cut(&mut self, at: Ratio, tuning: &OneCore) -> Result<Vec<bool>> {
        let mut excess = self.excesses(at)?;
        if self.links.is_empty() {
            return Ok(excess.into_iter().map(|it| it > 0).collect());
        }
        let scale = at.below as u128;
        let growth = scale as f64 / std::mem::replace(&mut self.header.scale, scale as f64);
        let mut all_flows = 0.0;
        for link in &mut self.links {
            link.flow *= growth;
            all_flows += link.flow;
        }
        if all_flows >= LIMIT as f64 {
            self.links.iter_mut().for_each(|link| link.flow = 0.0);
        }
        let (mut most_flow, mut widest) = (0, 0);
        for (tail, head, capacity, flow) in self.arcs(scale) {
            excess[tail as usize] -= flow as i128;
            excess[head as usize] += flow as i128;
            (most_flow, widest) = (most_flow.max(flow), widest.max(capacity));
        }
        let add = |[supply, bulk]: [u128; 2], it: &i128| {
            [supply + *it.max(&0) as u128, bulk + it.unsigned_abs()]
        };
        let [supply, bulk] = excess.iter().fold([0; 2], add);
        if supply == 0 || 2 * supply == bulk && self.a_tree_drains(&excess, scale) {
            return Ok(vec![false; excess.len()]);
        }
        // No minimum cut holds an arc with more room than all the supply.
        let widest = widest.min(most_flow + supply + 1);
        match widest {
            _ if widest < u32::MAX.into() && bulk < 1 << 62 => {
                Ok(self.drain::<u32>(excess, [scale, widest], tuning))
            }
            _ if widest < u64::MAX.into() => Ok(self.drain::<u64>(excess, [scale, widest], tuning)),
            _ => {
                let capacities = self.arcs(scale).map(|arc| arc.2.min(widest));
                (capacities.fold(0, u128::saturating_add) < 4 * LIMIT)
                    .then(|| self.drain::<u128>(excess, [scale, widest], tuning))
                    .ok_or_else(too_long)
            }
        }
    }

    /// Whether no excess is left once each node has evened out with an earlier one, over the link
    /// with the most room both ways. After a good flow that often holds, and spares a solver.
    fn a_tree_drains(&self, excess: &[i128], scale: u128) -> bool {
        let mut parents = vec![(0.0, u32::MAX); excess.len()];
        for (index, link) in self.links.iter().enumerate() {
            let capacity = u64::try_from(self.capacity(index))
                .map_or_else(|_| self.capacity(index) as f64, |it| it as f64);
            let slack = link.flow.min(capacity * self.header.scale - link.flow) as f32;
            let parent = &mut parents[link.tail.max(link.head) as usize];
            if slack >= parent.0 && link.tail != link.head {
                *parent = (slack, index as u32);
            }
        }
        let mut excess = excess.to_vec();
        parents
            .into_iter()
            .enumerate()
            .rev()
            .all(|(node, (_, index))| {
                if index == u32::MAX {
                    return excess[node] <= 0;
                }
                let (tail, head, capacity, flow) = self.arc(index as usize, scale);
                let own = excess[node];
                excess[tail.min(head) as usize] += own;
                let flow = flow.checked_add_signed(if tail > head { own } else { -own });
                flow.is_some_and(|flow| flow <= capacity)
            })
    }

    /// Those without any flow, times the denominator of `at`. Fails unless the capacities fit too.
    fn excesses(&self, at: Ratio) -> Result<Vec<i128>> {
        let (mut bases, mut slopes) = (0, 0);
        for node in &self.nodes {
            bases += node.base.unsigned_abs();
            slopes += node.slope as u128;
        }
        let capacities = self.capacities.iter().chain([&self.header.capacity]);
        let widest = capacities.filter(|&&it| it != INFINITE).max();
        let sizes = [
            (bases + widest.unwrap_or(&0)).saturating_mul(at.below as u128),
            slopes.saturating_mul(at.above.unsigned_abs()),
        ];
        if sizes.iter().any(|&size| size >= LIMIT) {
            return Err(too_long());
        }
        let excess = |node: &Node| node.base * at.below + node.slope * at.above;
        Ok(memory::collect(self.nodes.iter().map(excess)))
    }

    /// The tail, head, capacity and flow of a link, at the `scale` of the flows.
    #[inline(always)]
    fn arc(&self, index: usize, scale: u128) -> (u32, u32, u128, u128) {
        let capacity = match self.capacity(index) {
            INFINITE => INFINITE,
            finite => finite * scale,
        };
        let Link { tail, head, flow } = self.links[index];
        (tail, head, capacity, whole(flow).min(capacity))
    }

    #[inline(always)]
    fn arcs(&self, scale: u128) -> impl Iterator<Item = (u32, u32, u128, u128)> + Clone {
        (0..self.links.len()).map(move |index| self.arc(index, scale))
    }

    fn drain<C: Amount>(
        &mut self,
        excess: Vec<i128>,
        [scale, widest]: [u128; 2],
        tuning: &OneCore,
    ) -> Vec<bool> {
        let narrow = |it: i128| match C::Excess::saturating_from(it.unsigned_abs()) {
            size if it < 0 => -size,
            size => size,
        };
        let arcs = self.arcs(scale).map(|(tail, head, capacity, flow)| {
            let [capacity, flow] = [capacity.min(widest), flow].map(C::saturating_from);
            (tail, head, capacity, flow)
        });
        let excess = excess.into_iter().map(narrow).collect();
        let (graph, slots) = Residual::build_with_flows(excess, arcs.clone(), true);
        let mut solver = match self.links.len() {
            LINKS_FOR_A_CHOICE.. => Solver::new(graph, tuning),
            _ => Solver::starting_with(graph, tuning, |_| Engine::FlatPseudoflow),
        };
        solver.drain(TO_THE_END);
        let side = solver.source_side(CutSide::Source);
        let flows = slots.flows(&solver.into_graph(), arcs.map(|arc| arc.2));
        for (link, flow) in self.links.iter_mut().zip(flows) {
            link.flow = i64::try_from(flow.to_u128())
                .map_or_else(|_| flow.to_u128() as f64, |it| it as f64);
        }
        side
    }

    /// The nodes on the source `side` of a minimum cut and the others, in that order.
    pub fn halve(self, side: &[bool]) -> [Self; 2] {
        let parts = Vec::from_iter(side.iter().map(|&it| u32::from(!it)));
        let halves = self.distribute(side, &parts, 2);
        halves.try_into().expect("two were asked for")
    }

    /// The connected pieces of each `side` of a minimum cut, and whether that is the source side.
    pub fn shatter(self, side: &[bool]) -> impl Iterator<Item = (Self, bool)> + use<> {
        // A node points to an earlier one of its part, or to itself.
        let mut parts = Vec::from_iter(0..self.nodes.len() as u32);
        for link in &self.links {
            if side[link.tail as usize] == side[link.head as usize] {
                let [one, other] = [link.tail, link.head].map(|end| root(&mut parts, end));
                parts[one.max(other) as usize] = one.min(other);
            }
        }
        let mut sides = Vec::new();
        for node in 0..parts.len() {
            parts[node] = match parts[node] as usize {
                earlier if earlier < node => parts[earlier],
                _ => {
                    sides.push(side[node]);
                    sides.len() as u32 - 1
                }
            };
        }
        let pieces = self.distribute(side, &parts, sides.len());
        pieces.into_iter().zip(sides)
    }

    /// Gives each node to one of `count` pieces. A link that leaves the source `side` stays full,
    /// and one that enters it stays empty.
    fn distribute(mut self, side: &[bool], parts: &[u32], count: usize) -> Vec<Self> {
        let mut sizes = vec![[0; 2]; count];
        for index in 0..self.links.len() {
            let [tail, head] =
                [self.links[index].tail, self.links[index].head].map(|it| it as usize);
            if side[tail] && !side[head] {
                let capacity = self.capacity(index) as i128;
                self.nodes[tail].base -= capacity;
                self.nodes[head].base += capacity;
            }
            sizes[parts[tail] as usize][1] += u32::from(side[tail] == side[head]);
        }
        let place = |&part: &u32| {
            sizes[part as usize][0] += 1;
            sizes[part as usize][0] - 1
        };
        let places = Vec::from_iter(parts.iter().map(place));
        let mut pieces = Vec::from_iter(sizes.into_iter().map(|[nodes, links]| Self {
            nodes: memory::with_capacity(nodes as usize),
            links: memory::with_capacity(links as usize),
            ..Self::with_header(self.header)
        }));
        for (&node, &part) in self.nodes.iter().zip(parts) {
            pieces[part as usize].nodes.push(node);
        }
        for (index, link) in self.links.iter().enumerate() {
            let (tail, head) = (link.tail as usize, link.head as usize);
            if side[tail] == side[head] {
                let piece = &mut pieces[parts[tail] as usize];
                piece.links.push(Link {
                    tail: places[tail],
                    head: places[head],
                    flow: link.flow,
                });
                piece.capacities.extend(self.capacities.get(index));
            }
        }
        pieces
    }
}

/// The root of `node` in a forest of `parents`, whose paths it halves.
#[inline(always)]
fn root(parents: &mut [u32], mut node: u32) -> u32 {
    while parents[node as usize] != node {
        let above = parents[parents[node as usize] as usize];
        (parents[node as usize], node) = (above, above);
    }
    node
}
