//! Spreads a problem that rank 0 holds, and collects the answer.

use std::ops::Range;

use super::{Blocks, Sample, Share, Slice, Terminals};
use crate::comm::Comm;
use crate::flow::problem::{Answer, Problem};
use crate::flow::residual;
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::regions::partition::lnd::Levels;
use crate::regions::partition::{Layout, Map, Owners, Region, SINK, SOURCE, metis};
use crate::run::Run;
use crate::support::memory;
use crate::{Partitioner, Result};

/// How to divide the nodes among the ranks.
pub(crate) enum Division {
    /// On rank 0.
    By(Partitioner),
    /// Into [`Blocks`], by all ranks at once. The function chooses them on rank 0, from a sample,
    /// the inner nodes' ids and the number of ranks.
    Blocks(fn(&Sample, Range<u32>, usize) -> Blocks),
}

/// A slice with its ends as positions. `position` serves on rank 0, for inner nodes.
struct Placed<C> {
    slice: Slice<C>,
    ranges: Vec<Range<u32>>,
    position: Box<dyn Fn(u32) -> u32>,
}

/// Runs `solver` on every rank's region. Only rank 0 has the problem, and only it gets an answer.
pub(crate) fn solve_from_root<C: Amount>(
    run: &mut Run,
    problem: Option<&Problem<C>>,
    division: Division,
    solver: fn(&mut Run, &Region<C>) -> Result<Share<C>>,
) -> Result<Option<Answer<C>>> {
    let comm = run.comm;
    let terminals = Terminals {
        sources: comm.broadcast(problem.map_or(&[], |it| it.sources)),
        sinks: comm.broadcast(problem.map_or(&[], |it| it.sinks)),
    };
    let placed = match division {
        Division::By(partitioner) => place_on_root(comm, problem, partitioner)?,
        Division::Blocks(choose) => place_in_blocks(comm, problem, &terminals, choose),
    };
    run.enter(Phase::Distribute);
    let map = Map {
        ranges: placed.ranges,
        source: SOURCE,
        sink: SINK,
        is_chain: false,
    };
    let (region, route) = placed.slice.into_region(comm, map)?;
    let share = solver(run, &region)?;
    let value = share.value + route.direct(comm);
    run.statistics.stage1_flow = crate::Quantity::scaled(value, run.decimals);
    run.statistics.boundary_arcs = comm.all_reduce(region.outgoing_count(), |a, b| a + b);

    run.enter(Phase::Gather);
    let mut flows = (share.flows).map(|flows| gather(comm, route.return_flows(comm, &flows)));
    let sides = share
        .source_side
        .map(|sides| sides.into_iter().map(u8::from));
    let sides = sides.map(|sides| gather(comm, sides.collect()));
    let Some(problem) = problem else {
        return Ok(None);
    };
    run.enter(Phase::Stage2);
    if let Some(flows) = &mut flows {
        residual::recover(problem, flows);
    }
    let source_side = sides.map(|sides| {
        let is_on_source_side = |node| match terminals.mark(node) {
            SOURCE => true,
            SINK => false,
            _ => sides[(placed.position)(node) as usize] > 0,
        };
        (0..problem.nodes as u32).map(is_on_source_side).collect()
    });
    Ok(Some(Answer {
        value,
        flows,
        source_side,
    }))
}

fn place_in_blocks<C: Amount>(
    comm: &Comm,
    problem: Option<&Problem<C>>,
    terminals: &Terminals,
    choose: fn(&Sample, Range<u32>, usize) -> Blocks,
) -> Placed<C> {
    let mut slice = match problem {
        Some(problem) => Slice::deal(comm, problem.tails, problem.heads, &problem.capacities),
        None => Slice::deal(comm, &[], &[], &[]),
    };
    terminals.mark_all([&mut slice.tails, &mut slice.heads]);
    let sample = Sample::of_slices(comm, [&slice.tails, &slice.heads], [SOURCE, SINK]);
    let ids = problem.map(|problem| terminals.first_inner()..problem.nodes as u32);
    let blocks = ids.map(|ids| choose(&sample, ids, comm.size()));
    let blocks = comm.broadcast(blocks.as_slice())[0];
    let position = blocks.positions();
    slice.renumber(&position);
    Placed {
        slice,
        ranges: blocks.ranges(),
        position: Box::new(position),
    }
}

fn place_on_root<C: Amount>(
    comm: &Comm,
    problem: Option<&Problem<C>>,
    partitioner: Partitioner,
) -> Result<Placed<C>> {
    let layout = problem.map(|problem| {
        let owners = match partitioner {
            Partitioner::Metis => metis::owners(problem, comm.size())?,
            Partitioner::Lnd => slab_owners(problem, comm.size()),
        };
        Ok(Layout::from_owners(problem, &owners, comm.size()))
    });
    let layout = comm.agree(layout.transpose())?;
    let ranges = layout.iter().flat_map(|layout| &layout.ranges);
    let ranges = comm.broadcast(&Vec::from_iter(ranges.map(|it| [it.start, it.end])));
    let position = move |node| layout.as_ref().map_or(node, |it| it.position(node));
    let placed = |ends: &[u32]| memory::collect(ends.iter().map(|&node| position(node)));
    let slice = match problem {
        Some(it) => Slice::deal(comm, &placed(it.tails), &placed(it.heads), &it.capacities),
        None => Slice::deal(comm, &[], &[], &[]),
    };
    Ok(Placed {
        slice,
        ranges: ranges.into_iter().map(|[start, end]| start..end).collect(),
        position: Box::new(position),
    })
}

/// The slab of each node. Those in none still have a side of the cut, so they join the first.
fn slab_owners<C: Amount>(problem: &Problem<C>, regions: usize) -> Vec<u32> {
    let layout = Levels::cheapest(problem).slabs(regions);
    let owners = Owners::new(&layout.ranges);
    let owner = |node| owners.of(layout.position(node)).unwrap_or(0) as u32;
    (0..problem.nodes as u32).map(owner).collect()
}

/// Every rank's `items` end to end on rank 0. They go there directly, since a tree would copy most
/// of them several times.
pub(crate) fn gather<T: bytemuck::Pod>(comm: &Comm, mut items: Vec<T>) -> Vec<T> {
    let count: usize = comm.gather_one(items.len()).into_iter().sum();
    if comm.is_root() {
        let own = std::mem::replace(&mut items, memory::with_capacity(count));
        items.extend(own);
        for rank in 1..comm.size() {
            items.extend_from_slice(comm.receive(rank).items());
        }
    } else {
        comm.send(0, &std::mem::take(&mut items));
    }
    items
}
