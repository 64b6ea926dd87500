//! Merging the nodes that no minimum cut separates.
//!
//! Some cut of the residual network costs less than the gap plus one. So no minimum cut crosses a
//! *wide* arc, one with more room than the gap. An excess counts as an arc from the source, and a
//! deficit as one to the sink.

use super::Kernel;
use crate::CutSide;
use crate::flow::kept::Kept;
use crate::flow::problem::Role;
use crate::flow::residual::Residual;
use crate::model::amount::{Amount, Number};
use crate::model::decimal::Decimal;
use crate::support::adjacency::Adjacency;

/// The places of the nodes whose side is known. Every other place is lower.
pub(super) const SOURCE: u32 = u32::MAX;
pub(super) const SINK: u32 = u32::MAX - 1;

/// For each node, its place: the node of the next kernel that it is part of, or a terminal.
pub(super) struct Places(pub Vec<u32>);

impl Places {
    /// Each inner node keeps its number.
    pub fn of_roles(roles: &[Role]) -> Self {
        let place = |(role, node): (&Role, u32)| match role {
            Role::Inner => node,
            Role::Source => SOURCE,
            Role::Sink => SINK,
        };
        Self(roles.iter().zip(0..).map(place).collect())
    }

    /// The places of an arc's ends, if it still matters. Either end may be a terminal already.
    #[inline(always)]
    pub fn ends(&self, tail: u32, head: u32) -> Option<[u32; 2]> {
        let place = |node: u32| self.0.get(node as usize).copied().unwrap_or(node);
        let (tail, head) = (place(tail), place(head));
        let matters = (tail.min(head) < SINK) & (tail != head) & (tail != SINK) & (head != SOURCE);
        matters.then_some([tail, head])
    }

    /// The sides of the nodes, from those of the kernel's.
    pub fn source_side(&self, kernel_side: &[bool]) -> Vec<bool> {
        let sides = self.0.iter().map(|&place| is_inside(kernel_side, place));
        sides.collect()
    }
}

/// Whether `place` is on the source side.
#[inline(always)]
pub(super) fn is_inside(side: &[bool], place: u32) -> bool {
    side.get(place as usize).copied().unwrap_or(place == SOURCE)
}

/// The kernel of the drained `graph`, still without what was rounded off its arcs.
///
/// `side` is a minimum cut of `graph`, and `gap` gives the gap of a node's component. `places` has
/// the nodes whose side is known, which must include their neighbours. One unit of `graph` is `step`
/// units of the kernel.
pub(super) fn merge<C: Amount>(
    graph: &Residual<C>,
    side: &[bool],
    gap: impl Fn(u32) -> u128,
    step: u128,
    Places(mut places): Places,
) -> (Places, Kernel) {
    join_terminals(graph, &gap, &mut places);
    let open = Vec::from_iter((0..places.len() as u32).filter(|&it| places[it as usize] < SINK));
    let mut kernel = Kernel::new(join_strong_parts(graph, &gap, &open, &mut places, side));
    let places = Places(places);
    for &node in &open {
        let most = gap(node) + 1;
        let mut add = |tail, head, room: u128| {
            if let Some(ends) = places.ends(tail, head) {
                kernel.add(ends, room.min(most) * step, Decimal::ZERO);
            }
        };
        match graph.excess[node as usize] {
            excess if excess >= Number::ZERO => add(SOURCE, node, excess.to_u128()),
            excess => add(node, SINK, (-excess).to_u128()),
        }
        for arc in &graph.arcs()[graph.arcs_of(node)] {
            add(node, arc.head(), arc.residual.to_u128());
            if places.0[arc.head() as usize] == SOURCE {
                add(SOURCE, node, arc.reverse_residual().to_u128());
            }
        }
    }
    (places, kernel)
}

/// [`merge`] for the graph of a drained `solver`, with one `gap`. Only the nodes that wide arcs join to
/// no terminal are copied out of it.
pub(super) fn merge_kept<C: Amount>(
    mut solver: Box<dyn Kept<C>>,
    side: &[bool],
    gap: u128,
    step: u128,
    roles: &[Role],
) -> (Places, Kernel) {
    let floor = C::Excess::saturating_from(gap);
    let [fed, drained] = [CutSide::Source, CutSide::Sink].map(|it| solver.reach(it, floor));
    let (Places(mut places), mut open) = (Places::of_roles(roles), Vec::new());
    for (place, (&is_fed, &is_drained)) in places.iter_mut().zip(fed.iter().zip(&drained)) {
        match (is_fed, is_drained) {
            (true, _) => *place = SOURCE,
            (_, true) => *place = SINK,
            _ => open.extend(Some(*place).filter(|&it| it < SINK)),
        }
    }
    let part = solver.part(&open, Some(&fed));
    drop(solver);
    let side = Vec::from_iter(open.iter().map(|&node| side[node as usize]));
    let all_open = Places(Vec::from_iter(0..open.len() as u32));
    let (Places(merged), kernel) = merge(&part.into_residual(), &side, |_| gap, step, all_open);
    for (node, place) in open.into_iter().zip(merged) {
        places[node as usize] = place;
    }
    (Places(places), kernel)
}

/// Places what wide arcs reach from the source, and what reaches the sink by them.
///
/// A sweep takes the nodes in the order of memory. Only those that it has passed wait on a stack.
fn join_terminals<C: Amount>(graph: &Residual<C>, gap: impl Fn(u32) -> u128, places: &mut [u32]) {
    for ((place, &excess), node) in places.iter_mut().zip(&graph.excess).zip(0..) {
        if *place < SINK && excess.max(-excess).to_u128() > gap(node) {
            *place = if excess > Number::ZERO { SOURCE } else { SINK };
        }
    }
    let mut waiting = Vec::new();
    for sweep in 0..places.len() as u32 {
        let mut next = (places[sweep as usize] >= SINK).then_some(sweep);
        while let Some(node) = next {
            let (terminal, gap) = (places[node as usize], C::saturating_from(gap(node)));
            for arc in &graph.arcs()[graph.arcs_of(node)] {
                let room = match terminal {
                    SOURCE => arc.residual,
                    _ => arc.reverse_residual(),
                };
                let place = &mut places[arc.head() as usize];
                if (room > gap) & (*place < SINK) {
                    *place = terminal;
                    if arc.head() < sweep {
                        waiting.push(arc.head());
                    }
                }
            }
            next = waiting.pop();
        }
    }
}

/// Gives the `open` nodes one place for each strong part of the wide arcs. Returns each one's side.
fn join_strong_parts<C: Amount>(
    graph: &Residual<C>,
    gap: impl Fn(u32) -> u128,
    open: &[u32],
    places: &mut [u32],
    side: &[bool],
) -> Vec<bool> {
    for (&node, index) in open.iter().zip(0..) {
        places[node as usize] = index;
    }
    let mut wide = Vec::new();
    for (&node, index) in open.iter().zip(0..) {
        let arcs = graph.arcs()[graph.arcs_of(node)].iter();
        let arcs = arcs.filter(|arc| arc.residual.to_u128() > gap(node));
        let heads = arcs.map(|arc| places[arc.head() as usize]);
        wide.extend(heads.filter(|&head| head < SINK).map(|head| (index, head)));
    }
    let onward = Adjacency::new(open.len(), wide.iter().copied());
    let backward = Adjacency::new(open.len(), wide.iter().map(|&(tail, head)| (head, tail)));
    let (mut numbers, mut sides) = (vec![None; open.len()], Vec::new());
    for (&node, part) in open.iter().zip(onward.strong_parts(&backward)) {
        places[node as usize] = *numbers[part as usize].get_or_insert_with(|| {
            sides.push(side[node as usize]);
            sides.len() as u32 - 1
        });
    }
    sides
}
