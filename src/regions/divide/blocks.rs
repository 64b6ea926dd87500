//! Regions that cost next to nothing, for networks whose ids are local.
//!
//! In a lattice most arcs join ids that lie one of a few distances apart. Those distances suggest
//! *periods*: the length of a row, of a plane, of a layer. Cutting the ids modulo a period cuts the
//! lattice across one axis, and the distances tell how much capacity each such cut meets. Without a
//! period, regions are ranges of ids. A node outside the lattice joins the region of a neighbour.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::sample::{Edge, Sample};
use crate::comm::Comm;
use crate::model::amount::Amount;
use crate::model::tuning::Lattices;
use crate::regions::Slice;
use crate::regions::grid::{Cut, Grid};
use crate::regions::groups::Groups;
use crate::regions::layout::{Layout, Positions};
use crate::regions::look_up::Directory;
use crate::regions::map::{Owners, parts};
use crate::support::sampling;

/// The best boxes that a sample shows.
pub(crate) struct Blocks {
    grid: Grid,
    /// Whether the ids are only cut into ranges.
    is_by_ranges: bool,
    /// Whether some inner nodes lie outside the lattice.
    pub has_extras: bool,
    /// The share of the inner arcs that join two boxes.
    pub crossing_share: f64,
    /// The capacity of those arcs, over that of the terminal arcs.
    pub border_weight: f64,
    /// The share of the scarcer kind of terminal arc that has one of the other kind in its box.
    pub paired_share: f64,
    /// The lattice's axes, and its longest side over its next longest.
    pub axes: usize,
    pub elongation: f64,
}

/// A distance between the ends of arcs, and their capacity together.
#[derive(Clone, Copy)]
struct Stride {
    distance: u32,
    weight: f64,
}

impl Blocks {
    /// Cuts the inner nodes, which lie in `ids`, into `boxes` boxes.
    pub fn choose(sample: &Sample, ids: Range<u32>, boxes: usize, tuning: &Lattices) -> Self {
        let distance = |edge: &Edge| edge.high - edge.low;
        let mut edges = sample.edges.clone();
        edges.sort_unstable_by_key(distance);
        let mut groups = Vec::from_iter(edges.chunk_by(|a, b| distance(a) == distance(b)));
        groups.sort_by_key(|group| !group.len());
        let common = groups.partition_point(|it| it.len() * tuning.stride_rarity >= edges.len());
        let (common, rare) = groups.split_at(common);
        let lattice = lattice_ids(common, edges.len(), &ids, tuning);
        let is_inside = |it: &&Edge| lattice.contains(&it.low) && lattice.contains(&it.high);

        let usual = median(edges.iter()).max(1.0);
        let weight =
            |edge: &Edge| f64::from((edge.capacity / usual).clamp(1.0, tuning.heaviest_arc));
        let stride = |group: &[Edge]| Stride {
            distance: distance(&group[0]),
            weight: group.iter().map(weight).sum(),
        };
        let mut strides = Vec::from_iter(common.iter().map(|group| stride(group)));
        let suggested = suggested_periods(&strides[..strides.len().min(tuning.suggesting_strides)]);
        let mut rare = Vec::from_iter(rare.iter().copied().flatten().filter(is_inside).copied());
        rare.sort_unstable_by_key(distance);
        strides.extend(
            rare.chunks(rare.len() / tuning.rare_distances + 1)
                .map(stride),
        );

        let periods = nested_periods(suggested, &strides, lattice.len() as u32, tuning);
        let mut cuts = share_out(&periods, &strides, boxes as u32, tuning);
        cuts.extend(grain(&cuts, &strides[..common.len()], tuning));
        let grid = Grid::new(lattice.clone(), &cuts);
        let crosses = |it: &&Edge| grid.box_of(it.low) != grid.box_of(it.high);
        let crossing = edges.iter().filter(is_inside).filter(crosses);
        let border_capacity = crossing.clone().count() as f64 * f64::from(median(crossing.clone()));
        let terminal_capacity: f64 = sample.stubs.iter().map(|it| f64::from(it.capacity)).sum();
        let crossing = crossing.count();
        // An extra node keeps about half of its arcs inside the box that it joins.
        let outside = edges.len() - edges.iter().filter(is_inside).count();
        Self {
            crossing_share: (crossing + outside.min(crossing)) as f64 / edges.len().max(1) as f64,
            border_weight: border_capacity / terminal_capacity.max(1.0),
            paired_share: paired_share(sample, &grid),
            axes: periods.len(),
            elongation: elongation(&periods),
            is_by_ranges: cuts.len() == 1,
            has_extras: lattice != ids,
            grid,
        }
    }

    /// Deals the boxes to `regions` regions. Collective.
    pub fn layout<C: Amount>(self, comm: &Comm, slice: &Slice<C>, regions: usize) -> Layout {
        let (mut grid, nodes) = (self.grid, slice.nodes);
        let (count, size) = (grid.box_count(), grid.box_size());
        let is_too_padded = count as u64 * size + u64::from(nodes) > u64::from(u32::MAX - 2);
        if self.is_by_ranges && !self.has_extras && count == regions || is_too_padded {
            return Layout::by_ids(parts(nodes, regions));
        }
        // Boxes that lie close, or a fixed step apart, seldom share a region.
        let mut order = Vec::from_iter(0..count);
        if count > regions {
            let keys = Vec::from_iter(sampling::spread(u32::MAX as usize, count));
            order.sort_by_key(|&index| keys[index]);
        }
        let hands = parts(count as u32, regions).into_iter().zip(count..);
        let hands = hands.map(|(hand, extras)| {
            [&order[hand.start as usize..hand.end as usize], &[extras]].concat()
        });
        let hands = Vec::from_iter(hands);
        let mut region_of = vec![0; count + regions];
        for (region, hand) in (0..).zip(&hands) {
            hand.iter().for_each(|&index| region_of[index] = region);
        }

        let mut extras = self
            .has_extras
            .then(|| adopt_extras(comm, slice, &grid, &region_of));
        let group = |region: u32| count as u32 + region;
        let own = extras
            .iter()
            .flat_map(|it| &it.own)
            .map(|&region| (group(region), 0));
        let mut groups = Groups::count(comm, count + regions, own);
        groups.members[..count].fill(size);
        let (ranges, mut seats) = groups.seat(&hands);
        grid.starts = (0..count as u32).map(|index| seats.next(index)).collect();
        for entry in extras.iter_mut().flat_map(|it| &mut it.own) {
            *entry = seats.next(group(*entry));
        }
        Layout {
            ranges,
            is_chain: false,
            positions: Positions::Computed { grid, extras },
        }
    }
}

/// The longest side of a lattice with these `periods`, over its next longest.
fn elongation(periods: &[u32]) -> f64 {
    let strides = periods.iter().skip(1).chain(&[1]);
    let mut sides = Vec::from_iter(
        periods
            .iter()
            .zip(strides)
            .map(|(period, stride)| period / stride),
    );
    sides.sort_unstable_by_key(|side| !side);
    f64::from(sides[0]) / sides.get(1).map_or(1.0, |&it| it.into())
}

/// The median capacity, which a few infinite arcs do not move.
fn median<'a>(edges: impl Iterator<Item = &'a Edge>) -> f32 {
    let mut capacities = Vec::from_iter(edges.map(|it| it.capacity.to_bits()));
    match capacities.len() {
        0 => 0.0,
        count => f32::from_bits(*capacities.select_nth_unstable(count / 2).1),
    }
}

/// An axis that is faster than those of `cuts`, and that their boxes must not end inside.
fn grain(cuts: &[Cut], common: &[Stride], tuning: &Lattices) -> Option<Cut> {
    let last = cuts[1..].last()?;
    let fits = |&period: &u32| {
        period > 1
            && last.period.is_multiple_of(period)
            && last.period / period >= tuning.fewest_runs * last.boxes
    };
    let period = common.iter().map(|it| it.distance).filter(fits).max()?;
    Some(Cut { period, boxes: 1 })
}

fn paired_share(sample: &Sample, grid: &Grid) -> f64 {
    /// A few stubs of a rare kind, such as seeds, find a partner anywhere, and show nothing.
    const FEWEST_STUBS: f64 = 8.0;
    let (mut boxes, mut all) = (vec![[0u32; 2]; grid.box_count()], [0; 2]);
    for stub in sample.stubs.iter().filter(|it| grid.ids.contains(&it.node)) {
        boxes[grid.box_of(stub.node) as usize][stub.is_from_a_source as usize] += 1;
        all[stub.is_from_a_source as usize] += 1;
    }
    let scarcer = |[sinks, sources]: [u32; 2]| f64::from(sinks.min(sources));
    boxes.into_iter().map(scarcer).sum::<f64>() / scarcer(all).max(FEWEST_STUBS)
}

/// The ids that the `common` distances span, if they account for most of `sampled` arcs.
fn lattice_ids(
    common: &[&[Edge]],
    sampled: usize,
    ids: &Range<u32>,
    tuning: &Lattices,
) -> Range<u32> {
    let edges = || common.iter().copied().flatten();
    if 2 * edges().count() <= sampled {
        return ids.clone();
    }
    let start = edges().map(|it| it.low).fold(ids.end, u32::min);
    let end = edges().map(|it| it.high + 1).fold(ids.start, u32::max);
    let snap = |found: u32, bound: u32| match found.abs_diff(bound)
        <= ids.len() as u32 / tuning.sample_slack
    {
        true => bound,
        false => found,
    };
    snap(start, ids.start)..snap(end, ids.end)
}

/// A period is a distance, or where the arcs run aslant, the middle or the difference of two.
fn suggested_periods(strides: &[Stride]) -> Vec<u32> {
    let distances = || strides.iter().map(|it| it.distance);
    let pairs = distances().flat_map(|a| distances().map(move |b| [a.midpoint(b), a.abs_diff(b)]));
    let mut periods = Vec::from_iter(pairs.flatten().filter(|&period| period > 1));
    periods.sort_unstable();
    periods.dedup();
    periods
}

/// The capacity that `boxes` ranges of the ids modulo `period` cut, of `length` ids in all.
fn cost(strides: &[Stride], period: u32, boxes: u32, length: u32) -> f64 {
    let cut = |stride: &Stride| {
        let step = match stride.distance % period {
            step if period < length => step.min(period - step),
            _ => stride.distance,
        };
        stride.weight * (f64::from(step) * f64::from(boxes - 1) / f64::from(period)).min(1.0)
    };
    strides.iter().map(cut).sum()
}

/// `length`, and then the periods that are cheapest to cut and divide one another, descending.
fn nested_periods(
    mut suggested: Vec<u32>,
    strides: &[Stride],
    length: u32,
    tuning: &Lattices,
) -> Vec<u32> {
    let total: f64 = strides.iter().map(|it| it.weight).sum();
    let mut periods: Vec<u32> = Vec::new();
    loop {
        let fits = |&period: &u32| {
            let nests = |&other: &u32| {
                let (short, long) = (period.min(other), period.max(other));
                long.is_multiple_of(short) && long / short >= tuning.shortest_axis
            };
            (tuning.shortest_axis..=length / 2).contains(&period) && periods.iter().all(nests)
        };
        let costs = suggested.iter().copied().filter(fits);
        let costs = costs.map(|period| (cost(strides, period, 2, length), period));
        match costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            Some((cost, period)) if cost <= tuning.dearest_cut * total => {
                periods.push(period);
                let rounded = strides.iter().take(tuning.suggesting_strides);
                suggested.extend(rounded.map(|it| (it.distance + period / 2) / period * period));
            }
            _ => break,
        }
    }
    periods.push(length.max(1));
    periods.sort_unstable_by_key(|period| !period);
    periods
}

/// Gives each prime factor of `boxes`, the greatest first, to the period where it cuts least.
fn share_out(periods: &[u32], strides: &[Stride], mut boxes: u32, tuning: &Lattices) -> Vec<Cut> {
    let mut cuts = Vec::from_iter(periods.iter().map(|&period| Cut { period, boxes: 1 }));
    let mut factors = Vec::new();
    while let Some(factor) = (2..=boxes).find(|&it| boxes.is_multiple_of(it)) {
        factors.push(factor);
        boxes /= factor;
    }
    for factor in factors.into_iter().rev() {
        let more = |axis: usize| {
            let cut = cuts[axis];
            let cost = |boxes| cost(strides, cut.period, boxes, periods[0]);
            (cost(cut.boxes * factor) - cost(cut.boxes)) * tuning.handicap.powi(axis as i32)
        };
        // A cut that already meets every arc costs no more when it is refined, and gains nothing.
        let points = |axis: usize| periods[axis] / periods.get(axis + 1).unwrap_or(&1);
        let open = (0..cuts.len()).filter(|&axis| cuts[axis].boxes * factor <= points(axis));
        let best = open.min_by(|&a, &b| more(a).total_cmp(&more(b)));
        cuts[best.unwrap_or(0)].boxes *= factor;
    }
    cuts.retain(|cut| cut.boxes > 1 || cut.period == periods[0]);
    cuts
}

/// A node outside the lattice, and the region of one of its neighbours inside.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Claim {
    extra: u32,
    region: u32,
}

/// The region of each node outside the lattice, by [`Grid::extra`]. Collective.
fn adopt_extras<C: Amount>(
    comm: &Comm,
    slice: &Slice<C>,
    grid: &Grid,
    region_of: &[u32],
) -> Directory {
    let ids = parts(slice.nodes - grid.ids.len() as u32, comm.size());
    let (owners, ends) = (Owners::new(&ids), slice.ends());
    let mut claims = vec![Vec::new(); comm.size()];
    for (tail, head) in ends.iter() {
        let is_tail_inside = grid.ids.contains(&tail);
        if is_tail_inside != grid.ids.contains(&head) && ends.is_inner(tail) && ends.is_inner(head)
        {
            let (inside, outside) = if is_tail_inside {
                (tail, head)
            } else {
                (head, tail)
            };
            let (extra, region) = (grid.extra(outside), region_of[grid.box_of(inside) as usize]);
            let claims: &mut Vec<Claim> = &mut claims[owners.of(extra).unwrap_or(0)];
            if claims.last().is_none_or(|last| last.extra != extra) {
                claims.push(Claim { extra, region });
            }
        }
    }
    let own_ids = &ids[comm.rank()];
    let unclaimed = comm.rank() as u32 % (region_of[region_of.len() - 1] + 1);
    let mut own = vec![unclaimed; own_ids.len()];
    for (_, message) in comm.deliver(&claims) {
        for claim in message.items::<Claim>() {
            own[(claim.extra - own_ids.start) as usize] = claim.region;
        }
    }
    Directory { ids, own }
}

#[cfg(test)]
mod tests {
    use super::super::sample::Stub;
    use super::*;

    #[test]
    fn a_faster_axis_is_cut_only_if_that_is_clearly_cheaper() {
        let tuning = crate::model::tuning::Ranks::default().lattices;
        let cut_periods = |weight| {
            let strides =
                [(1, weight), (100, 1.0)].map(|(distance, weight)| Stride { distance, weight });
            let cuts = share_out(&[10_000, 100], &strides, 2, &tuning);
            Vec::from_iter(cuts.iter().filter(|it| it.boxes > 1).map(|it| it.period))
        };
        assert_eq!([0.95, 0.8].map(cut_periods), [[10_000], [100]]);
    }

    #[test]
    fn a_lattice_is_as_elongated_along_any_axis() {
        let boxes: [&[u32]; 4] = [&[6000, 200, 10], &[6000, 600, 30], &[900, 10], &[50]];
        assert_eq!(boxes.map(elongation), [1.5, 1.5, 9.0, 50.0]);
    }

    #[test]
    fn one_sampled_seed_does_not_pair_a_network() {
        let grid = Grid::new(
            0..100,
            &[Cut {
                period: 100,
                boxes: 2,
            }],
        );
        let share = |one_in: u32| {
            let stub = |node: u32| Stub {
                node,
                is_from_a_source: u32::from(node.is_multiple_of(one_in)),
                capacity: 1.0,
            };
            let sample = Sample {
                edges: Vec::new(),
                stubs: (0..100).map(stub).collect(),
                terminal_share: 1.0,
            };
            paired_share(&sample, &grid)
        };
        assert_eq!([share(100), share(5)], [0.125, 1.0]);
    }
}
