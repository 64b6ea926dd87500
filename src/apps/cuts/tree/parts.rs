//! The cut tree of a block, by Gomory and Hu's method: cut, and contract each side for the other.
//!
//! A *part* is a graph whose nodes are *terminals*, or stand for one side of an earlier cut. Each
//! step cuts a terminal from the part's root. The terminal's side becomes a part of its own, with
//! the terminal as its root, and counts as one node from then on. When only the root is left, the
//! tree edges of all those cuts end there.
//!
//! Each step takes the minimum cut with the smallest side. Such sides never cross, so the part need
//! not be rebuilt until they have cost half a pass, and the tree depends on the network alone.
//! Ranks can therefore work out the next steps at once.
//!
//! A step is kept local by what is known: no cut below some bound parts the root from a node whose
//! own cut from it is at least that bound, so all such nodes are sinks.

use std::cmp::Reverse;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Edge;
use crate::apps::cuts::isolate::{Isolator, Side};
use crate::apps::cuts::undoable::{graph_of, size_of};
use crate::comm::Comm;
use crate::model::amount::Amount;
use crate::run::progress;

/// The most steps that a rank tries ahead. More even out the ranks' work, but more are in vain.
const STEPS_AHEAD: usize = 16;
/// With fewer terminals each rank takes all steps itself, which is quicker than a message.
const TERMINALS_TO_SHARE: usize = 32;
/// Steps go by falling capacity, so that earlier nodes are sinks for later ones. But one in so many
/// is drawn at random, which halves a long graph even if its capacities fall from end to end.
const STEPS_PER_DRAW: usize = 16;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
enum Role {
    /// A node of the first graph.
    Terminal(u32),
    /// All that lies beyond an edge of the tree. The end with this index is still to be found.
    Beyond { edge: u32, end: u8 },
    /// Merged into this node of the part.
    Inside(u32),
}

#[derive(Clone, Copy)]
struct Node {
    role: Role,
    /// No cut below this parts the node from the root.
    tie: u128,
}

struct Part<C: Amount> {
    isolator: Isolator<C>,
    nodes: Vec<Node>,
    root: u32,
    /// Room for the nodes' numbers in another part. All are `NONE` between uses.
    places: Vec<u32>,
}

/// Grows the cut trees of one block after another.
pub(super) struct Grower<'a> {
    comm: &'a Comm<'a>,
    patience: u64,
    /// The edges of the trees, each as its ends and its value.
    edges: Vec<([u32; 2], u128)>,
    /// How many edges there will be.
    total: usize,
    /// The nodes and arcs that this rank has looked at.
    pub work: u64,
}

impl<'a> Grower<'a> {
    pub fn new(comm: &'a Comm<'a>, patience: u64, total: usize) -> Self {
        Self {
            comm,
            patience,
            edges: Vec::with_capacity(total),
            total,
            work: 0,
        }
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone + '_ {
        self.edges
            .iter()
            .map(|&([one, other], value)| (one, other, value))
    }

    /// Adds the tree of a connected graph, whose `edges` join indices into `names`. Collective.
    pub fn add<C: Amount>(&mut self, names: &[u32], edges: impl Iterator<Item = Edge> + Clone) {
        let arcs = edges.flat_map(|(one, other, it)| [(one, other, it), (other, one, it)]);
        let terminal = |&name: &u32| Node {
            role: Role::Terminal(name),
            tie: 0,
        };
        let mut whole = Part::<C>::new(names.iter().map(terminal).collect(), arcs, self.patience);
        let heaviest = (0..names.len() as u32).min_by_key(|&node| Reverse(whole.degree(node)));
        whole.make_root(heaviest.unwrap_or(0));
        let mut waiting = vec![whole];
        while let Some(part) = waiting.pop() {
            self.finish(part, &mut waiting);
        }
    }

    /// Cuts each terminal of `part` from its root, and adds the new parts to `waiting`.
    fn finish<C: Amount>(&mut self, mut part: Part<C>, waiting: &mut Vec<Part<C>>) {
        let (alone, mut order) = (Comm::alone(), part.order());
        let is_shared = order.len() >= TERMINALS_TO_SHARE && self.comm.size() > 1;
        let (mut ahead, mut copied) = (1, 0);
        loop {
            let comm = if is_shared { self.comm } else { &alone };
            let steps = std::iter::from_fn(|| order.pop()).filter(|&node| part.is_terminal(node));
            let steps = Vec::from_iter(steps.take(comm.size() * ahead));
            if steps.is_empty() {
                break;
            }
            // The first steps often take away most terminals.
            ahead = if is_shared {
                STEPS_AHEAD.min(2 * ahead)
            } else {
                1
            };
            let own = steps.iter().skip(comm.rank()).step_by(comm.size());
            let sides = exchange(comm, own.map(|&node| part.cut(node)).collect());
            for (node, side) in steps.into_iter().zip(sides) {
                if part.is_terminal(node) {
                    let merged = side.1.iter().filter(|&&it| it != node);
                    copied += merged.map(|&it| part.size_at(it)).sum::<u64>();
                    waiting.extend(self.split(&mut part, node, side));
                }
            }
            if 2 * copied > size_of(part.isolator.graph()) {
                order.retain(|&node| part.is_terminal(node));
                if !order.is_empty() {
                    let all = Vec::from_iter(0..part.nodes.len() as u32);
                    let smaller = part.copy(&all, part.root, None, &mut order, self.patience);
                    self.work += std::mem::replace(&mut part, smaller).isolator.work;
                }
                copied = 0;
            }
            if self.comm.is_root() {
                progress::count("cuts", self.edges.len() as u64, self.total as u64);
            }
        }
        self.work += part.isolator.work;
        self.end_at(part.name(part.root), part.nodes.iter().map(|it| it.role));
    }

    /// Makes a tree edge of the cut of `node`. Returns its side as a part, if that needs more cuts.
    fn split<C: Amount>(
        &mut self,
        part: &mut Part<C>,
        node: u32,
        (value, side): Side,
    ) -> Option<Part<C>> {
        let (edge, name) = (self.edges.len() as u32, part.name(node));
        let beyond = |end| Node {
            role: Role::Beyond { edge, end },
            tie: value,
        };
        self.edges.push(([name, NONE], value));
        let is_open = side.iter().any(|&it| it != node && part.is_terminal(it));
        let new = is_open.then(|| part.copy(&side, node, Some(beyond(0)), &mut [], self.patience));
        if !is_open {
            self.end_at(name, side.iter().map(|&it| part.nodes[it as usize].role));
        }
        for &member in &side {
            part.nodes[member as usize].role = Role::Inside(node);
        }
        part.nodes[node as usize] = beyond(1);
        new
    }

    fn end_at(&mut self, name: u32, roles: impl Iterator<Item = Role>) {
        for role in roles {
            if let Role::Beyond { edge, end } = role {
                self.edges[edge as usize].0[usize::from(end)] = name;
            }
        }
    }
}

impl<C: Amount> Part<C> {
    fn new(nodes: Vec<Node>, arcs: impl Iterator<Item = Edge> + Clone, patience: u64) -> Self {
        let mut isolator = Isolator::new(graph_of(nodes.len(), arcs), patience);
        isolator.work = size_of(isolator.graph());
        Self {
            isolator,
            places: vec![NONE; nodes.len()],
            nodes,
            root: 0,
        }
    }

    fn make_root(&mut self, node: u32) {
        (self.root, self.nodes[node as usize].tie) = (node, u128::MAX);
    }

    fn is_terminal(&self, node: u32) -> bool {
        matches!(self.nodes[node as usize].role, Role::Terminal(_))
    }

    /// The number of a terminal in the first graph.
    fn name(&self, node: u32) -> u32 {
        match self.nodes[node as usize].role {
            Role::Terminal(name) => name,
            _ => NONE,
        }
    }

    fn size_at(&self, node: u32) -> u64 {
        1 + self.isolator.graph().arcs_of(node).len() as u64
    }

    fn degree(&self, node: u32) -> u128 {
        let graph = self.isolator.graph();
        let arcs = graph.arcs()[graph.arcs_of(node)].iter();
        arcs.map(|arc| arc.residual.to_u128()).sum()
    }

    /// The terminals but the root, last step first. Some are there twice.
    fn order(&self) -> Vec<u32> {
        let others = (0..self.nodes.len() as u32).filter(|&node| node != self.root);
        let mut drawn = Vec::from_iter(others.filter(|&node| self.is_terminal(node)));
        drawn.sort_unstable_by_key(|&node| self.name(node));
        drawn.shuffle(&mut ChaCha8Rng::seed_from_u64(self.name(self.root).into()));
        let mut falling = drawn.clone();
        falling.sort_by_cached_key(|&node| Reverse(self.degree(node)));
        let mut order = Vec::new();
        for (&drawn, heavy) in drawn.iter().rev().zip(falling.chunks(STEPS_PER_DRAW - 1)) {
            order.push(drawn);
            order.extend(heavy);
        }
        order.reverse();
        order
    }

    /// The smallest minimum cut between `node` and the root.
    fn cut(&mut self, node: u32) -> Side {
        let alone = (self.degree(node), vec![node]);
        let tie = |other: u32| self.nodes[other as usize].tie;
        // The cut from all nodes with a known tie is an upper bound, a near one, and often exact.
        let first = self.isolator.isolate(node, |it| tie(it) > 0, alone.0);
        let first = first.unwrap_or(alone);
        let bound = first.0;
        if self.isolator.fed.iter().all(|&sink| tie(sink) >= bound) {
            return first;
        }
        let lower = self.isolator.isolate(node, |it| tie(it) >= bound, bound);
        lower.unwrap_or(first)
    }

    /// The part of the nodes of `side`, in which merged nodes are one, and all others are `outside`.
    /// Gives the `followed` nodes their new numbers.
    fn copy(
        &mut self,
        side: &[u32],
        root: u32,
        outside: Option<Node>,
        followed: &mut [u32],
        patience: u64,
    ) -> Self {
        let mut nodes = Vec::new();
        for &node in side {
            // A side holds all or none of an earlier one, so a leader is never itself merged.
            let leader = match self.nodes[node as usize].role {
                Role::Inside(leader) => leader as usize,
                _ => node as usize,
            };
            if self.places[leader] == NONE {
                self.places[leader] = nodes.len() as u32;
                nodes.push(self.nodes[leader]);
            }
            self.places[node as usize] = self.places[leader];
        }
        let (graph, rest, mut arcs) = (self.isolator.graph(), nodes.len() as u32, Vec::new());
        nodes.extend(outside);
        for &node in side {
            let tail = self.places[node as usize];
            for arc in &graph.arcs()[graph.arcs_of(node)] {
                match self.places[arc.head() as usize] {
                    NONE => arcs.extend([
                        (tail, rest, arc.residual),
                        (rest, tail, arc.reverse_residual()),
                    ]),
                    head if head != tail => arcs.push((tail, head, arc.residual)),
                    _ => {}
                }
            }
        }
        let arcs = arcs.iter().filter(|arc| arc.2 != C::ZERO);
        let mut copy = Self::new(
            nodes,
            arcs.map(|arc| (arc.0, arc.1, arc.2.to_u128())),
            patience,
        );
        copy.make_root(self.places[root as usize]);
        followed
            .iter_mut()
            .for_each(|node| *node = self.places[*node as usize]);
        side.iter()
            .for_each(|&node| self.places[node as usize] = NONE);
        copy
    }
}

/// Every rank's `own` cuts on every rank, in the order in which their steps were dealt.
fn exchange(comm: &Comm, own: Vec<Side>) -> Vec<Side> {
    if comm.size() == 1 {
        return own;
    }
    let mut words: Vec<u32> = Vec::new();
    for ((value, side), step) in own.into_iter().zip((comm.rank()..).step_by(comm.size())) {
        words.extend([step as u32, side.len() as u32]);
        words.extend(bytemuck::cast::<u128, [u32; 4]>(value));
        words.extend(side);
    }
    let (words, mut all) = (comm.all_gather_joined(&words), Vec::new());
    let mut rest = &words[..];
    while let Some((&[step, length, value @ ..], after)) = rest.split_first_chunk::<6>() {
        let (side, after) = after.split_at(length as usize);
        all.push((step, (bytemuck::cast(value), side.to_vec())));
        rest = after;
    }
    all.sort_unstable_by_key(|it| it.0);
    all.into_iter().map(|it| it.1).collect()
}
