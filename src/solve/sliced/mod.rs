//! Solves a network that no rank holds whole.
//!
//! Each rank reads a slice of the file. The ranks agree on a [`width`], give the nodes positions
//! ([`place`]), and trade arcs until each has its region. If the regions form a chain, the head start
//! runs first; pulses finish what it leaves. Flows return to the ranks that read their arcs, and
//! [`stream`] from there to the output. A rank's memory follows its share of the nodes and arcs,
//! plus the terminals and a few bytes for each level.
//!
//! Flow cycles are cancelled inside each region. One that crosses regions may remain.

mod levels;
mod look_up;
mod place;
mod read;
mod room;
mod stream;
#[cfg(test)]
mod tests;
mod width;

pub(crate) use place::Shape;
pub(crate) use read::Piecemeal;
pub(crate) use room::{Need, Room};

use look_up::look_up;
use place::Placement;
use stream::{ArcList, Lists};
use width::Width;

use crate::flow::residual;
use crate::model::amount::{Amount, INFINITE};
use crate::model::statistics::Phase;
use crate::parallel::two_stage::head_start;
use crate::parallel::{edmonds_karp, pulse};
use crate::regions::partition::{Region, SINK, SOURCE};
use crate::regions::shard::{Share, Slice, Terminals};
use crate::run::Run;
use crate::{Algorithm, Network, Partitioner, Quantity, Result};

/// Whether `algorithm` can run with no rank holding the whole network.
pub(crate) fn can_run(algorithm: Algorithm) -> bool {
    use Algorithm::*;
    matches!(algorithm, Auto | Tsdpa | Pulse | EdmondsKarp)
}

/// The value, on every rank, and this rank's part of the rest.
pub(crate) struct Solved {
    pub value: u128,
    pub lists: Lists,
}

/// Solves `network`, whose arcs it takes. `shape` spares a pass, if it is known. Collective.
pub(crate) fn solve(
    run: &mut Run,
    network: &mut Piecemeal,
    shape: Option<Shape>,
) -> Result<Solved> {
    let (comm, part) = (run.comm, &mut network.part);
    run.decimals = part.decimals;
    let wants_lists = run.options.flows || run.options.cut.is_some();
    let as_read = wants_lists.then(|| [part.tails.clone(), part.heads.clone()]);
    let terminals = network.terminals();
    let part = &mut network.part;
    terminals.mark_all([&mut part.tails, &mut part.heads]);
    let shape = shape.unwrap_or_else(|| Shape::of(comm, network, [SOURCE, SINK]));

    let part = &mut network.part;
    let width = Width::of(
        comm,
        [&part.tails, &part.heads],
        &part.capacities,
        part.decimals,
    );
    let job = Job {
        width: comm.agree(width)?,
        terminals,
        as_read,
    };
    match job.width.bits {
        32 => job.run::<u32>(run, part, shape),
        64 => job.run::<u64>(run, part, shape),
        _ => job.run::<u128>(run, part, shape),
    }
}

/// What is settled before the width is a type.
struct Job {
    width: Width,
    terminals: Terminals,
    /// The slice's tails and heads before they became positions, if the output needs them.
    as_read: Option<[Vec<u32>; 2]>,
}

impl Job {
    fn run<C: Amount>(self, run: &mut Run, part: &mut Network, shape: Shape) -> Result<Solved> {
        let (comm, options) = (run.comm, run.options);
        let mut slice = Slice::<C> {
            tails: std::mem::take(&mut part.tails),
            heads: std::mem::take(&mut part.heads),
            capacities: self.width.narrow(std::mem::take(&mut part.capacities)),
        };
        let wants_slabs =
            options.partition == Some(Partitioner::Lnd) || options.algorithm == Algorithm::Tsdpa;
        let Placement {
            map,
            reason,
            position,
        } = shape.place(comm, &mut slice, wants_slabs)?;
        if options.algorithm == Algorithm::Auto {
            run.statistics.reason = Some(format!("each rank read a slice, and {reason}"));
        }
        run.enter(Phase::Distribute);
        let for_cut = options.cut.map(|_| slice.clone());
        let (region, route) = slice.into_region(comm, map)?;
        let direct = route.direct(comm);
        let route = options.flows.then_some(route);
        run.statistics.boundary_arcs = comm.all_reduce(region.outgoing_count(), |a, b| a + b);

        let true_value = |value: u128| self.width.true_value(value.saturating_add(direct));
        let share = solve_region(run, &region, true_value)?;
        let value = true_value(share.value);
        run.statistics.stage1_flow = Quantity::scaled(value, run.decimals);
        let mut lists = Lists::default();
        let Some([tails, heads]) = self.as_read.filter(|_| value != INFINITE) else {
            return Ok(Solved { value, lists });
        };

        run.enter(Phase::Stage2);
        if let Some((sides, mut slice)) = share.source_side.zip(for_cut) {
            let mark = |&is_on_source_side| if is_on_source_side { SOURCE } else { SINK };
            let marks: Vec<u32> = sides.iter().map(mark).collect();
            let own_ids =
                place::id_ranges(part.node_count() as u32, comm.size()).remove(comm.rank());
            let place = |node| match self.terminals.mark(node) {
                mark @ (SOURCE | SINK) => mark,
                _ => position(node),
            };
            let mut nodes: Vec<u32> = own_ids.clone().map(place).collect();
            for positions in [&mut nodes, &mut slice.tails, &mut slice.heads] {
                look_up(comm, &region.map.ranges, &marks, positions);
            }
            let source_side = own_ids.zip(nodes).filter(|&(_, mark)| mark == SOURCE);
            lists.source_side = Some(source_side.map(|(node, _)| node).collect());
            let cut = slice
                .ends()
                .enumerate()
                .filter(|&(_, ends)| ends == (SOURCE, SINK));
            let cut = cut.map(|(arc, _)| (tails[arc], heads[arc], slice.capacities[arc]));
            let (tails, heads, capacities) = cut.collect();
            lists.cut_arcs = Some(ArcList::new(tails, heads, capacities));
        }
        if let Some((mut flows, route)) = share.flows.zip(route) {
            cancel_inner_cycles(&region, &mut flows);
            lists.flows = Some(ArcList::new(tails, heads, route.return_flows(comm, &flows)));
        }
        Ok(Solved { value, lists })
    }
}

/// `true_value` turns a value of the regions into one of the network, for the progress report.
fn solve_region<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    true_value: impl Fn(u128) -> u128,
) -> Result<Share<C>> {
    let (comm, options) = (run.comm, run.options);
    match options.algorithm {
        Algorithm::EdmondsKarp => return edmonds_karp::solve_region(run, region),
        Algorithm::Pulse => return pulse::solve_region(run, region, None),
        _ => {}
    }
    let wants_lists = options.flows || options.cut.is_some();
    let outcome = head_start::run(
        comm,
        region,
        wants_lists,
        &run.options.tuning.one_core,
        &mut |upper| {
            run.enter(Phase::Stage1);
            run.bounds(0, true_value(upper));
        },
    );
    run.bounds(true_value(outcome.lower), true_value(outcome.upper));
    let applied = outcome.upper != INFINITE;
    run.statistics.algorithm = if applied {
        Algorithm::Tsdpa
    } else {
        Algorithm::Pulse
    };
    run.detail("regions", region.map.ranges.len());
    run.detail("head_start", outcome.summary());
    if outcome.is_proven() && !wants_lists {
        return Ok(Share {
            value: outcome.lower,
            flows: None,
            source_side: None,
        });
    }
    pulse::solve_region(run, region, outcome.flows.filter(|_| applied))
}

fn cancel_inner_cycles<C: Amount>(region: &Region<C>, flows: &mut [C]) {
    let arcs = region.inner_arcs().zip(&*flows).enumerate();
    let carrying = arcs.filter(|(_, ((tail, head, _), flow))| tail != head && **flow != C::ZERO);
    let (arcs, tails, heads, mut amounts): (Vec<_>, Vec<_>, Vec<_>, Vec<_>) = carrying
        .map(|(arc, ((tail, head, _), &flow))| (arc, tail, head, flow))
        .collect();
    residual::cancel_cycles(region.node_count(), &tails, &heads, &mut amounts);
    for (arc, amount) in arcs.into_iter().zip(amounts) {
        flows[arc] = amount;
    }
}
