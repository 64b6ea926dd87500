//! A whole problem as a residual graph: its terminals folded into excess, and the answer read back.

use super::census::Census;
use super::placed::{Given, can_carry};
use super::{Residual, Slots, recover};
use crate::flow::problem::{Answer, Problem, Role};
use crate::flow::watched::{Cut, Terminals};
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;
use crate::run::Run;
use crate::support::memory;

/// The residual graph of a problem, with what it takes to answer in the problem's terms.
pub(crate) struct Folded<'a, C: Amount> {
    pub graph: Residual<C>,
    problem: &'a Problem<'a, C>,
    /// Empty unless flows are wanted.
    pub slots: Slots,
    pub terminals: Terminals<'a, C>,
}

impl<'a, C: Amount> Folded<'a, C> {
    /// Saturates the arcs of terminals, and puts the flow `start` on the others.
    pub fn new(
        problem: &'a Problem<'a, C>,
        start: Option<&[C]>,
        wants_flows: bool,
        tuning: &OneCore,
    ) -> Self {
        let roles = &problem.roles()[..];
        let (excess, supply, census) = count(problem, roles, start);
        let arcs = inner_arcs(problem, roles);
        let tracked = if wants_flows { problem.arc_count() } else { 0 };
        let (graph, slots) = match start {
            None => Residual::build_counted(excess, arcs, census, tracked),
            Some(start) => {
                let arcs = arcs
                    .zip(start)
                    .map(|(arc, &flow)| (arc.0, arc.1, arc.2, flow));
                Residual::build_counted(excess, arcs, census, tracked)
            }
        };
        Self::around(problem, (graph, slots), supply, tuning)
    }

    /// For a problem whose graph is built, and whose source arcs have this `supply`. Its own arcs are read
    /// only if flows are wanted.
    pub fn around(
        problem: &'a Problem<'a, C>,
        (mut graph, slots): (Residual<C>, Slots),
        supply: C::Excess,
        tuning: &OneCore,
    ) -> Self {
        graph.saturate_hubs(tuning);
        Self {
            graph,
            problem,
            slots,
            terminals: Terminals {
                supply,
                sources: problem.sources,
                sinks: problem.sinks,
            },
        }
    }

    /// The flow that `graph` puts on each inner arc of the problem.
    pub fn flows(&self, graph: &Residual<C>) -> Vec<C> {
        (self.slots).flows(graph, self.problem.capacities.iter().copied())
    }

    /// The answer that `run` asks for, once the graph is drained or the run has halted with `best`.
    pub fn answer(self, run: &Run, best: Option<Cut>) -> Answer<C> {
        let (graph, terminals, cut) = (&self.graph, &self.terminals, run.options.cut);
        let (value, source_side) = match best {
            Some(best) => (best.capacity, cut.map(|_| best.source_side)),
            None => (
                terminals.less(graph.total_excess()),
                cut.map(|side| terminals.place(graph.source_side(side))),
            ),
        };
        let mut flows = run.options.flows.then(|| self.flows(graph));
        drop((self.graph, self.slots));
        if let Some(flows) = flows.as_mut().filter(|_| !run.watch.takes_raw_flows()) {
            recover(self.problem, flows);
        }
        Answer {
            value,
            flows,
            source_side,
        }
    }
}

/// The excess of each node, the capacity of the source arcs, and the census of the inner arcs.
pub(super) fn count<C: Amount>(
    problem: &Problem<C>,
    roles: &[Role],
    start: Option<&[C]>,
) -> (Vec<C::Excess>, C::Excess, Census) {
    let ends = move |tail: u32, head: u32| (roles[tail as usize], roles[head as usize]);
    let mut excess = memory::zeroed::<C::Excess>(problem.nodes);
    let mut supply = C::Excess::ZERO;
    // One pass finds the excess and takes the census.
    let balance = &mut excess[..];
    let census = Census::of(
        problem.nodes,
        problem.arcs().enumerate(),
        move |(arc, (tail, head, capacity))| {
            let mut carry = |flow: C| {
                balance[tail as usize] -= flow.widen();
                balance[head as usize] += flow.widen();
            };
            match ends(tail, head) {
                (Role::Inner, Role::Inner) => {
                    if let Some(start) = start {
                        carry(start[arc]);
                    }
                    return can_carry(tail, head, capacity).then_some((tail, head));
                }
                (Role::Sink, _) | (_, Role::Source) => (),
                _ => carry(capacity),
            }
            None
        },
    );
    for &source in problem.sources {
        supply -= std::mem::take(&mut excess[source as usize]);
    }
    for &sink in problem.sinks {
        excess[sink as usize] = Number::ZERO;
    }
    (excess, supply, census)
}

/// All arcs, with no flow, and with no capacity unless they join inner nodes.
pub(super) fn inner_arcs<C: Amount>(
    problem: &Problem<C>,
    roles: &[Role],
) -> impl Iterator<Item = Given<C>> + Clone {
    problem.arcs().map(move |(tail, head, capacity)| {
        let is_inner = (roles[tail as usize], roles[head as usize]) == (Role::Inner, Role::Inner);
        let capacity = if is_inner { capacity } else { C::ZERO };
        (tail, head, capacity, C::ZERO)
    })
}
