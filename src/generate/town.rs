//! A road network: bent and uneven blocks, main roads, dead ends, one-way streets, and rivers and
//! railways that few roads cross. Positions are in metres and every capacity is 1.
//!
//! Junctions start on a lattice. Main roads and a random spanning tree are two-way, so every
//! junction can reach every other. Each district then keeps its own share of the other streets,
//! which leaves about 1.4 segments for each junction, as in real road networks.

use super::Sizes;
use super::draft::{Draft, product};
use super::random::Random;
use crate::Result;

const BLOCK_METRES: f64 = 100.0;
/// Every so many streets, one is a main road.
const MAIN_ROAD_BLOCKS: usize = 9;
/// Along each axis, a barrier follows the street with this remainder by this period.
const BARRIERS: [(usize, usize); 2] = [(33, 61), (15, 83)];
/// The width of a river and of a railway.
const BARRIER_METRES: [f64; 2] = [170.0, 70.0];
/// Bends and density vary over this many blocks.
const DISTRICT_BLOCKS: usize = 11;
/// Small enough against a district that streets do not fold over each other.
const BEND_METRES: f64 = 190.0;
const JITTER_METRES: f64 = 14.0;
/// The share of spare streets that a district keeps: its mean, and how far it strays.
const KEPT_PERCENT: (f64, f64) = (48.0, 70.0);
const ONE_WAY_PERCENT: usize = 12;

/// A smooth random function from -1 to 1 on the lattice.
struct Field {
    corners: Vec<f64>,
    width: usize,
}

impl Field {
    fn new(side: usize, random: &mut Random) -> Self {
        let width = side / DISTRICT_BLOCKS + 2;
        let corners = (0..width * width).map(|_| random.signed_fraction());
        let corners = corners.collect();
        Self { corners, width }
    }

    fn at(&self, [column, row]: [usize; 2]) -> f64 {
        let blend = |from: f64, to: f64, street: usize| {
            let part = (street % DISTRICT_BLOCKS) as f64 / DISTRICT_BLOCKS as f64;
            from + (to - from) * part * part * (3.0 - 2.0 * part)
        };
        let first = row / DISTRICT_BLOCKS * self.width + column / DISTRICT_BLOCKS;
        let [low, high] = [first, first + self.width]
            .map(|left| blend(self.corners[left], self.corners[left + 1], column));
        blend(low, high, row)
    }
}

/// Which junctions the roads so far connect.
struct Components(Vec<u32>);

impl Components {
    /// Connects the two, and says whether they were apart.
    fn join(&mut self, ends: [usize; 2]) -> bool {
        let parents = &mut self.0;
        let [first, second] = ends.map(|mut node| {
            while parents[node] as usize != node {
                parents[node] = parents[parents[node] as usize];
                node = parents[node] as usize;
            }
            node
        });
        parents[first.max(second)] = first.min(second) as u32;
        first != second
    }
}

/// The lattice. Street `2 * node + axis` leads from `node` to the next junction along `axis`.
struct Plan {
    nodes: usize,
    side: usize,
}

impl Plan {
    fn place(&self, node: usize) -> [usize; 2] {
        [node % self.side, node / self.side]
    }

    fn ends(&self, street: usize) -> Option<[usize; 2]> {
        let (node, axis) = (street / 2, street % 2);
        let next = node + [1, self.side][axis];
        (next < self.nodes && self.place(node)[axis] + 1 < self.side).then_some([node, next])
    }

    fn is_main_road(&self, street: usize) -> bool {
        self.place(street / 2)[1 - street % 2] % MAIN_ROAD_BLOCKS == MAIN_ROAD_BLOCKS / 2
    }

    fn meets_barrier(&self, street: usize) -> bool {
        is_before_barrier(street % 2, self.place(street / 2)[street % 2])
    }
}

fn is_before_barrier(axis: usize, street: usize) -> bool {
    street % BARRIERS[axis].1 == BARRIERS[axis].0
}

/// The source is a corner, and the sink the middle.
pub(super) fn town(sizes: &Sizes, random: &mut Random) -> Result<Draft> {
    let nodes = sizes.at_least("nodes", 4)?;
    let mut draft = Draft::new(nodes, product(&[3, nodes]))?;
    let side = (nodes - 1).isqrt() + 1;
    let plan = Plan { nodes, side };
    draft.set_terminals(0, nodes / side / 2 * side + side / 2);
    draft.set_positions(positions(&plan, random));

    let is_two_way = backbone(&plan, random);
    let density = Field::new(side, random);
    for (street, &is_two_way) in is_two_way.iter().enumerate() {
        let Some([from, to]) = plan.ends(street) else {
            continue;
        };
        let kept = KEPT_PERCENT.0 + KEPT_PERCENT.1 * density.at(plan.place(from));
        if is_two_way || !plan.meets_barrier(street) && random.percent(kept as usize) {
            let ways = [(from, to), (to, from)];
            let is_one_way = !is_two_way && random.percent(ONE_WAY_PERCENT);
            let closed = is_one_way.then(|| ways[random.below(2)]);
            for (tail, head) in ways.into_iter().filter(|&way| Some(way) != closed) {
                draft.arc(tail, head, 1);
            }
        }
    }
    Ok(draft)
}

/// For each street, whether it is a main road or needed to connect the town.
fn backbone(plan: &Plan, random: &mut Random) -> Vec<bool> {
    let mut order = random.permutation(2 * plan.nodes);
    order.sort_by_cached_key(|&street| {
        let street = street as usize;
        (!plan.is_main_road(street), plan.meets_barrier(street))
    });
    let mut components = Components((0..plan.nodes as u32).collect());
    let mut chosen = vec![false; order.len()];
    for street in order.into_iter().map(|street| street as usize) {
        if let Some(ends) = plan.ends(street) {
            chosen[street] = components.join(ends) || plan.is_main_road(street);
        }
    }
    chosen
}

fn positions(plan: &Plan, random: &mut Random) -> Vec<[f64; 2]> {
    let offsets = [0, 1].map(|axis| {
        let mut next = BEND_METRES + JITTER_METRES;
        let offset = |street| {
            let here = next;
            next += BLOCK_METRES * (1.0 + 0.25 * random.signed_fraction());
            if is_before_barrier(axis, street) {
                next += BARRIER_METRES[axis];
            }
            here
        };
        (0..plan.side).map(offset).collect::<Vec<f64>>()
    });
    let bends = [(); 2].map(|()| Field::new(plan.side, random));
    let position = |node| {
        let place = plan.place(node);
        [0, 1].map(|axis| {
            let jitter = JITTER_METRES * random.signed_fraction();
            offsets[axis][place[axis]] + BEND_METRES * bends[axis].at(place) + jitter
        })
    };
    (0..plan.nodes).map(position).collect()
}
