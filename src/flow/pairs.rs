//! What can be read from either kind of residual graph, and the plain passes that need no more.

use rustc_hash::FxHashMap;

use super::kept::Priced;
use super::residual::{NONE, Residual};
use crate::model::amount::{Amount, Number};
use crate::support::{cpu, memory};

/// The two directions between a node and one of its neighbours.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pair<C> {
    pub head: u32,
    /// The residual towards `head`, and that of the way back. They are not both 0.
    pub room: C,
    pub back: C,
}

pub(crate) trait Pairs<C: Amount> {
    fn excesses(&self) -> &[C::Excess];

    /// The residual arcs, counted or estimated.
    fn arc_count(&self) -> usize;

    fn pairs_of(&self, node: u32) -> impl Iterator<Item = Pair<C>>;

    /// The sum of the positive excesses or, if the graph `is_mirrored`, of its deficits.
    fn left_over(&self, is_mirrored: bool) -> C::Excess {
        let excesses = self.excesses().iter();
        cpu::with_wide_vectors(
            #[inline(always)]
            || match is_mirrored {
                true => -excesses.map(|&it| it.min(Number::ZERO)).sum::<C::Excess>(),
                false => excesses.map(|&it| it.max(Number::ZERO)).sum(),
            },
        )
    }
}

/// Some nodes of a graph as a graph of their own, in their order.
pub(crate) struct Part<C: Amount> {
    pub excess: Vec<C::Excess>,
    /// Each pair once: its lower node, its higher one, its total, and the room of the way back.
    pub pairs: Vec<(u32, u32, C, C)>,
}

impl<C: Amount> Part<C> {
    /// As [`Kept::part`](super::kept::Kept::part). It is turned the right way round if `graph`
    /// `is_mirrored`.
    pub fn of(
        graph: &impl Pairs<C>,
        nodes: &[u32],
        source_side: Option<&[bool]>,
        is_mirrored: bool,
    ) -> Self {
        /// A table of all nodes is quicker than a hash map unless the part is this much smaller.
        const NODES_PER_HASHED_NODE: usize = 64;
        let count = graph.excesses().len();
        let numbered = nodes.iter().copied().zip(0..);
        if nodes.len() * NODES_PER_HASHED_NODE < count {
            let names = FxHashMap::from_iter(numbered);
            let name = |node| names.get(&node).copied().unwrap_or(NONE);
            return Self::named(graph, nodes, source_side, is_mirrored, name);
        }
        let mut names = memory::filled(count, NONE);
        numbered.for_each(|(node, name)| names[node as usize] = name);
        Self::named(graph, nodes, source_side, is_mirrored, |node| {
            names[node as usize]
        })
    }

    fn named(
        graph: &impl Pairs<C>,
        nodes: &[u32],
        source_side: Option<&[bool]>,
        is_mirrored: bool,
        name: impl Fn(u32) -> u32,
    ) -> Self {
        let (mut pairs, mut excess) = (Vec::new(), memory::with_capacity(nodes.len()));
        for (tail, &node) in (0..).zip(nodes) {
            let own = graph.excesses()[node as usize];
            let mut own = if is_mirrored { -own } else { own };
            for Pair { head, room, back } in graph.pairs_of(node) {
                let (room, back) = if is_mirrored {
                    (back, room)
                } else {
                    (room, back)
                };
                match (name(head), source_side) {
                    (NONE, Some(side)) if side[head as usize] => own += back.widen(),
                    (NONE, Some(_)) => own -= room.widen(),
                    (NONE, None) => {}
                    (head, _) => {
                        pairs.extend((head > tail).then_some((tail, head, room + back, back)))
                    }
                }
            }
            excess.push(own);
        }
        Self { excess, pairs }
    }

    /// The nodes nearest `centre` that together have at most `most_arcs` arcs.
    pub fn window(graph: &impl Pairs<C>, centre: u32, most_arcs: usize) -> Self {
        let mut nodes = vec![centre];
        let mut seen = FxHashMap::from_iter([(centre, ())]);
        let (mut next, mut size) = (0, graph.pairs_of(centre).count());
        while size <= most_arcs
            && let Some(&node) = nodes.get(next)
        {
            next += 1;
            for Pair { head, .. } in graph.pairs_of(node) {
                if size <= most_arcs && seen.insert(head, ()).is_none() {
                    nodes.push(head);
                    size += graph.pairs_of(head).count();
                }
            }
        }
        nodes.sort_unstable();
        Self::of(graph, &nodes, None, false)
    }

    pub fn into_residual(self) -> Residual<C> {
        // Each pair points the way that has more room, as the arc that it came from most likely did.
        let pointed = |&(tail, head, total, flow): &(u32, u32, C, C)| match total - flow > flow {
            true => (tail, head, total, flow),
            false => (head, tail, total, total - flow),
        };
        Residual::build_with_flows(self.excess, self.pairs.iter().map(pointed), false).0
    }
}

/// The cheapest of the cuts "at least k residual arcs from a deficit", for every k. One search finds
/// the levels and prices them all, since only an arc to the next level down leaves such a set.
pub(super) fn best_cut<C: Amount>(graph: &impl Pairs<C>, is_mirrored: bool) -> Priced<C> {
    let (excesses, zero) = (graph.excesses(), C::Excess::ZERO);
    let mut is_outside = memory::collect(excesses.iter().map(|&it| it < zero));
    let mut order = memory::with_capacity(excesses.len());
    order.extend((0..excesses.len() as u32).filter(|&node| is_outside[node as usize]));
    let mut distances = memory::collect(is_outside.iter().map(|&it| if it { 0 } else { NONE }));
    // The set of all nodes saves the supply less the demand.
    let surplus: C::Excess = excesses.iter().copied().sum();
    let (mut inside, mut best, mut level) = (surplus, (surplus, 0), 0..order.len());
    for distance in 1.. {
        let mut leaving = zero;
        for place in level.clone() {
            let node = order[place];
            inside -= excesses[node as usize];
            for Pair { head, back, .. } in graph.pairs_of(node) {
                let known = &mut distances[head as usize];
                if back != C::ZERO && *known >= distance {
                    leaving += back.widen();
                    order.extend((std::mem::replace(known, distance) == NONE).then_some(head));
                }
            }
        }
        best = best.max((inside - leaving, distance));
        level = level.end..order.len();
        if level.is_empty() {
            break;
        }
    }
    // The empty set saves nothing.
    let (saving, least) = if best.0 < zero {
        (zero, None)
    } else {
        (best.0, Some(best.1))
    };
    for (mark, &distance) in is_outside.iter_mut().zip(&distances) {
        *mark = least.is_some_and(|least| distance >= least) != is_mirrored;
    }
    Priced {
        // The rest of a mirrored graph's set holds the excess that the set does not.
        saving: if is_mirrored {
            saving - surplus
        } else {
            saving
        },
        source_side: is_outside,
    }
}

/// As [`Kept::saving`](super::kept::Kept::saving): the excess of the side, less the room out of it.
pub(super) fn saving<C: Amount>(
    graph: &impl Pairs<C>,
    source_side: &[bool],
    is_mirrored: bool,
) -> C::Excess {
    let mut saving = C::Excess::ZERO;
    for node in (0..source_side.len() as u32).filter(|&it| source_side[it as usize]) {
        let excess = graph.excesses()[node as usize];
        saving += if is_mirrored { -excess } else { excess };
        for Pair { head, room, back } in graph.pairs_of(node) {
            let room = if is_mirrored { back } else { room };
            saving -= if source_side[head as usize] {
                C::ZERO
            } else {
                room
            }
            .widen();
        }
    }
    saving
}
