//! Sends each rank its arcs, and collects their flows again.

use std::borrow::Cow;
use std::ops::Range;

use bytemuck::Pod;

use super::region::{Column, Owners};
use super::{Arcs, Layout, Map, Numbering, Region, SINK, SOURCE};
use crate::comm::Comm;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::support::memory;

/// Far enough ahead to hide a cache miss.
const LOOKAHEAD_ARCS: usize = 16;

/// A rank's region, and on rank 0 the way back to input arcs.
pub(crate) struct Scattered<'a, C: Amount> {
    pub region: Region<'a, C>,
    /// On rank 0, the capacity of the arcs straight from a source to a sink, which no region holds.
    pub direct: u128,
    /// On rank 0, the input arcs that each region was sent.
    sent: Vec<Selection>,
}

/// Some input arcs, ascending.
enum Selection {
    Runs(Vec<Range<usize>>),
    Listed(Vec<u32>),
}

/// Collective. Rank 0 passes the problem and its layout.
pub(crate) fn scatter<'a, C: Amount>(
    comm: &Comm,
    root: Option<(&'a Problem<C>, &Layout)>,
) -> Scattered<'a, C> {
    let map = broadcast_map(comm, root);
    let Some((problem, layout)) = root else {
        let arcs = match comm.rank() < map.ranges.len() {
            true => Arcs {
                tails: Column::Received(comm.receive(0)),
                heads: Column::Received(comm.receive(0)),
                capacities: Column::Received(comm.receive(0)),
            },
            false => Arcs::new(Vec::new(), Vec::new(), Vec::new()),
        };
        return Scattered {
            region: Region::new(map, comm.rank(), arcs),
            direct: 0,
            sent: Vec::new(),
        };
    };
    let (shares, sent, direct) = match &layout.numbering {
        Numbering::Kept(blocks) => {
            let runs: Vec<_> = map.ranges.iter().map(|it| blocks.touching(it)).collect();
            let shares = runs.iter().map(|runs| slices(problem, runs)).collect();
            let sent = runs.into_iter().map(Selection::Runs).collect();
            (shares, sent, blocks.direct)
        }
        Numbering::New(positions) => renumbered(problem, positions, &map),
    };
    let mut shares = shares.into_iter();
    let own = shares.next().expect("a layout has a region");
    for (rank, arcs) in (1..).zip(shares) {
        comm.send(rank, &arcs.tails);
        comm.send(rank, &arcs.heads);
        comm.send(rank, &arcs.capacities);
    }
    Scattered {
        region: Region::new(map, 0, own),
        direct,
        sent,
    }
}

fn broadcast_map<C: Amount>(comm: &Comm, root: Option<(&Problem<C>, &Layout)>) -> Map {
    let mut words = Vec::new();
    if let Some((problem, layout)) = root {
        let terminals = [problem.sources[0], problem.sinks[0]];
        words.push(terminals.map(|node| layout.position(node)));
        words.push([layout.is_chain.into(), 0]);
        words.extend(layout.ranges.iter().map(|range| [range.start, range.end]));
    }
    let words = comm.broadcast(&words);
    Map {
        source: words[0][0],
        sink: words[0][1],
        is_chain: words[1][0] > 0,
        ranges: words[2..].iter().map(|&[start, end]| start..end).collect(),
    }
}

fn slices<'a, C: Amount>(problem: &'a Problem<C>, runs: &[Range<usize>]) -> Arcs<'a, C> {
    fn column<'a, T: Pod>(all: &'a [T], runs: &[Range<usize>]) -> Column<'a, T> {
        if let [run] = runs {
            return Column::Local(Cow::Borrowed(&all[run.clone()]));
        }
        let mut items = memory::with_capacity(runs.iter().map(Range::len).sum());
        for run in runs {
            items.extend_from_slice(&all[run.clone()]);
        }
        Column::Local(Cow::Owned(items))
    }
    Arcs {
        tails: column(problem.tails, runs),
        heads: column(problem.heads, runs),
        capacities: column(&problem.capacities, runs),
    }
}

fn renumbered<'a, C: Amount>(
    problem: &Problem<C>,
    positions: &[u32],
    map: &Map,
) -> (Vec<Arcs<'a, C>>, Vec<Selection>, u128) {
    let owners = Owners::new(&map.ranges);
    // Room that is never written costs nothing, and regions differ in size.
    let room = problem
        .arc_count()
        .min(2 * problem.arc_count() / map.ranges.len());
    let column = || memory::with_capacity::<u32>(room);
    let new_share = |_| (column(), column(), memory::with_capacity(room), column());
    let mut shares: Vec<_> = map.ranges.iter().map(new_share).collect();
    let mut direct = 0;
    for (arc, (tail, head, capacity)) in (0..).zip(problem.arcs()) {
        for ends in [problem.tails, problem.heads] {
            if let Some(&soon) = ends.get(arc as usize + LOOKAHEAD_ARCS) {
                memory::prefetch(positions, soon as usize);
            }
        }
        let (tail, head) = (positions[tail as usize], positions[head as usize]);
        let mut add = |rank: usize| {
            let (tails, heads, capacities, listed) = &mut shares[rank];
            tails.push(tail);
            heads.push(head);
            capacities.push(capacity);
            listed.push(arc);
        };
        let near = owners.of(tail);
        if let Some(rank) = near {
            add(rank);
            if map.ranges[rank].contains(&head) {
                continue;
            }
        }
        if let Some(rank) = owners.of(head) {
            add(rank);
        } else if (tail, head) == (SOURCE, SINK) {
            direct += capacity.to_u128();
        }
    }
    let (shares, sent) = shares
        .into_iter()
        .map(|(tails, heads, capacities, listed)| {
            (
                Arcs::new(tails, heads, capacities),
                Selection::Listed(listed),
            )
        })
        .unzip();
    (shares, sent, direct)
}

impl<C: Amount> Scattered<'_, C> {
    /// Turns `flows`, one for each of the region's arcs, into one for each of `arc_count` input
    /// arcs on rank 0. Collective. Only arcs that carry flow travel, and either end may report a
    /// boundary arc.
    pub fn gather_flows(&self, comm: &Comm, flows: &[C], arc_count: usize) -> Option<Vec<C>> {
        let carrying = (0u32..).zip(flows).filter(|(_, flow)| **flow != C::ZERO);
        let (arcs, amounts): (Vec<u32>, Vec<C>) = carrying.map(|(arc, &flow)| (arc, flow)).unzip();
        if !comm.is_root() {
            if comm.rank() < self.region.map.ranges.len() {
                comm.send(0, &arcs);
                comm.send(0, &amounts);
            }
            return None;
        }
        let mut all = memory::zeroed(arc_count);
        self.sent[0].place(&arcs, &amounts, &mut all);
        for (rank, selection) in self.sent.iter().enumerate().skip(1) {
            let (arcs, amounts) = (comm.receive(rank), comm.receive(rank));
            selection.place(arcs.items(), amounts.items(), &mut all);
        }
        Some(all)
    }
}

impl Selection {
    /// Writes `amounts` at the input arcs that the ascending indices `arcs` select.
    fn place<C: Copy>(&self, arcs: &[u32], amounts: &[C], all: &mut [C]) {
        let (mut run, mut skipped) = (0, 0);
        for (&arc, &amount) in arcs.iter().zip(amounts) {
            let input_arc = match self {
                Self::Listed(listed) => listed[arc as usize] as usize,
                Self::Runs(runs) => {
                    while arc as usize - skipped >= runs[run].len() {
                        (run, skipped) = (run + 1, skipped + runs[run].len());
                    }
                    runs[run].start + arc as usize - skipped
                }
            };
            all[input_arc] = amount;
        }
    }
}
