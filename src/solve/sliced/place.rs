//! Gives every node a position, and so a region, with no rank holding the whole network.

use std::ops::Range;

use super::Piecemeal;
use super::levels::Levels;
use super::look_up::look_up;
use crate::Result;
use crate::comm::Comm;
use crate::model::amount::{Amount, Amounts};
use crate::parallel::pulse;
use crate::regions::partition::{Map, SINK, SOURCE};
use crate::regions::shard::{Blocks, Sample, Slice, parts};

/// In thinner slabs the head start leaves more work than it saves.
const MIN_LEVELS_IN_A_SLAB: u32 = if cfg!(test) { 1 } else { 8 };
/// From this thickness on the head start nearly always proves the value by itself.
const LEVELS_IN_A_THICK_SLAB: u32 = 64;
/// With fewer ranks, their all-to-all takes longer than rank 0 needs to send the slabs as they lie.
const MIN_RANKS_FOR_SLABS: u32 = 4;
/// With more boundary than this the ids are not local, and a search finds better regions.
const MAX_CROSSING_SHARE: f32 = 0.4;

/// What one pass over the slices shows. It is the same on every rank.
pub(crate) struct Shape {
    nodes: u32,
    blocks: Blocks,
    /// Why pulses on the blocks beat one core, if they do. Only rank 0 has the text.
    blocks_pay: Option<String>,
    /// How many times the longest arc, in ids, lies between the source's arcs and the sink's.
    id_levels: u32,
    /// Whether the first range of ids holds all arcs of one terminal, and the last the other's.
    has_terminals_at_its_ends: bool,
    sink_is_last: bool,
    ranks: u32,
}

/// The regions, and the way from ids to positions.
pub(super) struct Placement {
    pub map: Map,
    /// One line for the user.
    pub reason: String,
    /// The position of each id that this rank looks after: its share of [`id_ranges`].
    pub position: Box<dyn Fn(u32) -> u32>,
}

/// The ids that each rank looks after, wherever their nodes go.
pub(super) fn id_ranges(nodes: u32, ranks: usize) -> Vec<Range<u32>> {
    parts(nodes, ranks as u32).collect()
}

impl Shape {
    /// The shape, if it lets the ranks solve faster by themselves than with rank 0 in charge.
    /// Collective.
    pub fn if_quick_to_solve(comm: &Comm, network: &Piecemeal) -> Option<Self> {
        let (&[source], &[sink]) = (&network.part.sources[..], &network.part.sinks[..]) else {
            return None;
        };
        // Rank 0 can often bring wide capacities down to 32 bits where the slices cannot.
        if comm.any(!matches!(network.part.capacities, Amounts::U32(_))) {
            return None;
        }
        let shape = Self::of(comm, network, [source, sink]);
        // A lattice with terminals along its sides has many cuts that are nearly minimum, and the
        // head start leaves more of it than a few ranks' pulses finish quickly.
        let is_long = shape.id_levels / shape.ranks >= LEVELS_IN_A_THICK_SLAB
            && shape.ranks >= MIN_RANKS_FOR_SLABS
            && shape.has_terminals_at_its_ends
            && shape.blocks.busy_share == 0.0;
        (shape.blocks_pay.is_some() || is_long).then_some(shape)
    }

    /// `terminals` are the ends that stand for all sources and for all sinks. Collective.
    pub(super) fn of(comm: &Comm, network: &Piecemeal, terminals: [u32; 2]) -> Self {
        let ends = [&network.part.tails[..], &network.part.heads[..]];
        let (nodes, arcs) = (network.part.node_count() as u32, network.arcs);
        let sample = Sample::of_slices(comm, ends, terminals);
        let ids = network.terminals().first_inner()..nodes;
        let blocks = (comm.is_root()).then(|| Blocks::choose(&sample, ids, comm.size()));
        let reason = blocks.and_then(|blocks| pulse::suits(&sample, arcs, &blocks));
        let blocks_pay = comm.any(reason.is_some());

        let greatest = |a: [u32; 5], b: [u32; 5]| std::array::from_fn(|it| a[it].max(b[it]));
        let [longest, last_fed, last_drained, first_fed, first_drained] =
            comm.all_reduce(extremes(ends, terminals), greatest);
        let (first_fed, first_drained) = (!first_fed, !first_drained);
        let between = match first_fed.max(first_drained) {
            u32::MAX => 0..0,
            later_start => last_fed.min(last_drained)..later_start,
        };
        let ranges = id_ranges(nodes, comm.size());
        Self {
            nodes,
            blocks: comm.broadcast(blocks.as_slice())[0],
            blocks_pay: blocks_pay.then(|| reason.unwrap_or_default()),
            id_levels: between.len() as u32 / longest.max(1),
            has_terminals_at_its_ends: ranges[0].contains(&between.start)
                && ranges[comm.size() - 1].contains(&between.end),
            sink_is_last: first_drained > first_fed,
            ranks: comm.size() as u32,
        }
    }

    /// Turns the ends of `slice` into positions. Collective.
    pub(super) fn place<C: Amount>(
        self,
        comm: &Comm,
        slice: &mut Slice<C>,
        wants_slabs: bool,
    ) -> Result<Placement> {
        let is_banded = self.id_levels / self.ranks >= MIN_LEVELS_IN_A_SLAB;
        let has_local_ids = !is_banded && self.blocks.crossing_share <= MAX_CROSSING_SHARE;
        if !wants_slabs && (self.blocks_pay.is_some() || has_local_ids) {
            let position = self.blocks.positions();
            slice.renumber(&position);
            let plain = || "the ids are local, so blocks of them are the regions".into();
            return Ok(Placement {
                map: map(self.blocks.ranges(), false),
                reason: self.blocks_pay.unwrap_or_else(plain),
                position: Box::new(position),
            });
        }
        let mut ids = id_ranges(self.nodes, comm.size());
        if is_banded {
            if self.sink_is_last {
                ids.reverse();
            }
            return Ok(Placement {
                map: map(ids, true),
                reason: format!(
                    "the ids show {} levels between source and sink",
                    self.id_levels
                ),
                position: Box::new(|node| node),
            });
        }
        let levels = Levels::search(comm, slice, &ids)?;
        for ends in [&mut slice.tails, &mut slice.heads] {
            look_up(comm, &ids, &levels.positions, ends);
        }
        let (ranges, whole_levels) = levels.slabs(comm.size());
        let is_thick = levels.count() as u32 / self.ranks >= MIN_LEVELS_IN_A_SLAB;
        let first = ids[comm.rank()].start;
        Ok(Placement {
            map: map(ranges, whole_levels && is_thick),
            reason: format!("a search from the sink found {} levels", levels.count()),
            position: Box::new(move |node| levels.positions[(node - first) as usize]),
        })
    }
}

fn map(ranges: Vec<Range<u32>>, is_chain: bool) -> Map {
    Map {
        ranges,
        source: SOURCE,
        sink: SINK,
        is_chain,
    }
}

/// The longest inner arc, the greatest fed and drained nodes, and the complements of the least.
fn extremes([tails, heads]: [&[u32]; 2], [source, sink]: [u32; 2]) -> [u32; 5] {
    let mut greatest = [0; 5];
    for (&tail, &head) in tails.iter().zip(heads) {
        let mask = |holds: bool| u32::from(holds).wrapping_neg();
        let [inner_tail, inner_head] = [tail, head].map(|end| (end != source) & (end != sink));
        let inner = mask(inner_tail & inner_head);
        let fed = mask((tail == source) & inner_head);
        let drained = mask((head == sink) & inner_tail);
        let own = [
            tail.abs_diff(head) & inner,
            head & fed,
            tail & drained,
            !head & fed,
            !tail & drained,
        ];
        greatest = std::array::from_fn(|it| greatest[it].max(own[it]));
    }
    greatest
}
