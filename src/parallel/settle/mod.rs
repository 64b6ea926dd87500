//! Settling: each region proves the side of as many of its nodes as it can, whatever the rest does.
//!
//! 1. Let every link take all that it can, and drain. What excess still reaches is on the source
//!    side of every minimum cut, since no flow elsewhere can take more from it.
//! 2. Let every link bring all that it can, and drain the rest. What excess does not reach is not on
//!    the source side of the cut nearest the source, since no flow elsewhere can bring more.
//!
//! After each step, no residual arc leads from a settled source side or to a settled sink side, the
//! first holds no deficit and the second no excess. So only the open nodes, the *kernel*, have flow
//! left to move. For the cut nearest the sink, all this is done on the mirrored graph.
//!
//! This is the form that gives flows, and that goes on from one. [`kept`] is the quicker one for a cut.
//!
//! The cost is two sequential drains of a region and two messages to each neighbour. Computer vision
//! knows the test as region reduction, after Kovtun (2004) and Shekhovtsov and Hlavac (2013).

pub(crate) mod kept;

use super::drain;
use super::pauses::Meaning;
use crate::CutSide;
use crate::model::amount::{Amount, Number};
use crate::regions::{RegionGraph, Side, reached_inside};
use crate::run::Run;
use crate::support::memory;

/// Whether the run wants the flow on each arc, starts from one, or may halt and price its cuts. If
/// not, [`kept`] settling serves.
pub(crate) fn needs_flows(run: &Run, has_start: bool) -> bool {
    run.options.flows || has_start || run.watch.may_halt()
}

/// The side of each node and port, or `None` if the budget ran out or the run halted. Either way the
/// graph has a true flow. `supply` is that of the region. Collective.
pub(crate) fn settle<C: Amount>(
    run: &mut Run,
    graph: &mut RegionGraph<C>,
    supply: C::Excess,
) -> Option<Vec<Side>> {
    let is_mirrored = run.options.cut == Some(CutSide::Sink);
    let mut sides = memory::filled(graph.residual.node_count(), Side::Open);
    if is_mirrored {
        graph.residual.mirror();
    }
    run.announce(crate::Algorithm::Settle);
    let settled = settle_source_side(run, graph, &mut sides, supply)
        .and_then(|()| settle_sink_side(run, graph, &mut sides, supply));
    if is_mirrored {
        graph.residual.mirror();
        sides.iter_mut().for_each(|side| *side = side.opposite());
    }
    settled.map(|()| sides)
}

fn settle_source_side<C: Amount>(
    run: &mut Run,
    graph: &mut RegionGraph<C>,
    sides: &mut [Side],
    supply: C::Excess,
) -> Option<()> {
    let links = graph.ports().map(|port| graph.inward(port));
    let taken = Vec::from_iter(links.map(|arc| (arc.head(), -arc.reverse_residual().widen())));
    let is_reached = reached_after_draining(run, graph, &taken, supply)?;
    for (side, is_reached) in sides[..graph.own].iter_mut().zip(is_reached) {
        *side = if is_reached { Side::Source } else { Side::Open };
    }
    announce(run, graph, sides, Side::Source);
    saturate_links(graph, sides, [Side::Source, Side::Open]);
    Some(())
}

fn settle_sink_side<C: Amount>(
    run: &mut Run,
    graph: &mut RegionGraph<C>,
    sides: &mut [Side],
    supply: C::Excess,
) -> Option<()> {
    let is_open = |node: u32| sides[node as usize] == Side::Open;
    let links = graph.ports().filter(|&port| is_open(port));
    let links = links.map(|port| graph.inward(port));
    let brought = links.filter(|arc| is_open(arc.head()));
    let mut changes = Vec::from_iter(brought.map(|arc| (arc.head(), arc.residual.widen())));
    // The source side takes no part: its excess is set aside, and the arcs into it are shut.
    let mut fence = Vec::new();
    let (residual, own) = (&graph.residual, graph.own as u32);
    for node in (0..own).filter(|&node| !is_open(node)) {
        let excess = residual.excess[node as usize];
        changes.extend((excess != Number::ZERO).then_some((node, -excess)));
        for index in residual.arcs_of(node) {
            let head = residual.arcs()[index].head();
            fence.extend((is_open(head) & (head < own)).then_some(index as u32));
        }
    }
    let is_reached = graph.with_shut(fence, |graph| {
        reached_after_draining(run, graph, &changes, supply)
    })?;
    for (side, is_reached) in sides[..graph.own].iter_mut().zip(is_reached) {
        let is_cut_off = (*side == Side::Open) & !is_reached;
        *side = if is_cut_off { Side::Sink } else { *side };
    }
    announce(run, graph, sides, Side::Sink);
    saturate_links(graph, sides, [Side::Open, Side::Sink]);
    Some(())
}

/// Drains the region in isolation, with `changes` to the excesses that are then taken back. Returns
/// what the changed excess reached, unless the drain was cut short.
fn reached_after_draining<C: Amount>(
    run: &mut Run,
    graph: &mut RegionGraph<C>,
    changes: &[(u32, C::Excess)],
    supply: C::Excess,
) -> Option<Vec<bool>> {
    for &(node, change) in changes {
        graph.residual.excess[node as usize] += change;
    }
    let is_mirrored = run.options.cut == Some(CutSide::Sink);
    let meaning = Meaning::Region {
        supply,
        changes,
        is_mirrored,
    };
    let is_reached = drain::in_isolation(run, graph, meaning)
        .then(|| reached_inside(graph, &Vec::from_iter(graph.residual.excess_nodes())));
    for &(node, change) in changes {
        graph.residual.excess[node as usize] -= change;
    }
    is_reached
}

/// Tells the neighbours which of their ports are now on `side`.
fn announce<C: Amount>(run: &Run, graph: &RegionGraph<C>, sides: &mut [Side], side: Side) {
    let is_news = |&port: &u32| sides[graph.inward(port).head() as usize] == side;
    let news = graph.ports().filter(is_news).map(|port| (port, ()));
    for (port, ()) in graph.tell(run.comm, news) {
        sides[port as usize] = side;
    }
}

/// Fills the links that lead from one side to another. Both ends do so alike, without a message.
fn saturate_links<C: Amount>(graph: &mut RegionGraph<C>, sides: &[Side], way: [Side; 2]) {
    for port in graph.ports() {
        let arc = *graph.inward(port);
        let (near, far) = (sides[arc.head() as usize], sides[port as usize]);
        let excess = &mut graph.residual.excess[arc.head() as usize];
        if [far, near] == way {
            *excess += arc.residual.widen();
            graph.send_inward(port, arc.residual);
        } else if [near, far] == way {
            *excess -= arc.reverse_residual().widen();
            (graph.residual).send(arc.reverse() as usize, arc.reverse_residual());
        }
    }
}
