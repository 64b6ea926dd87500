//! MDP and SDP: the multi-directional and single-directional push of Jiang and Wu, section 3.2.2.
//!
//! Nodes are never relabelled one by one. A round is one backward search, which gives exact heights
//! (steps 1 and 2), and one sweep, which discharges the highest valid node until none is active
//! (steps 3 to 5). A node that cannot pass all its excess downhill is invalid for the rest of the
//! round; MDP first hands what is left to valid neighbours that are no lower (step 4). Each node
//! does that once, so a sweep ends.
//!
//! The paper does not show that MDP's rounds end: a push uphill can shorten distances. So after as
//! many fruitless rounds as there are nodes, MDP leaves step 4 out until some flow arrives.

use crate::amount::{Amount, Number};
use crate::memory;
use crate::residual::Residual;

const NONE: u32 = u32::MAX;
const UNLABELLED: u32 = u32::MAX;
/// Set in the height of an invalid node, which puts it above every valid one.
const INVALID: u32 = 1 << 31;

/// Runs MDP or SDP until no excess can reach a deficit.
pub(super) fn drain<C: Amount>(graph: &mut Residual<C>, multi_directional: bool) {
    let mut sweeper = Sweeper::default();
    let mut deficits: Vec<u32> = graph.deficit_nodes().collect();
    let mut fruitless_rounds = 0;
    let owed = |graph: &Residual<C>, nodes: &[u32]| -> C::Excess {
        let excesses = nodes.iter().map(|&node| graph.excess[node as usize]);
        excesses.map(|excess| excess.min(Number::ZERO)).sum()
    };
    loop {
        sweeper.reset(graph.node_count());
        if !sweeper.search(graph, deficits.iter().copied()) {
            return;
        }
        let before = owed(graph, &deficits);
        let uphill = multi_directional && fruitless_rounds < graph.node_count();
        sweeper.sweep(graph, uphill, |_, _| Number::ZERO);
        deficits.retain(|&node| graph.excess[node as usize] < Number::ZERO);
        fruitless_rounds = match owed(graph, &deficits) == before {
            true => fruitless_rounds + 1,
            false => 0,
        };
    }
}

/// The state of a round, whose buffers serve the next one too.
///
/// A round is [`reset`](Self::reset), one [`search`](Self::search) for each tier of destinations,
/// and one [`sweep`](Self::sweep). Flow never passes from one tier to another.
#[derive(Debug, Default)]
pub(crate) struct Sweeper {
    /// Each tier's heights go on from where those of the tier before it end.
    heights: Vec<u32>,
    /// For each tier, one more than its greatest height.
    tier_ends: Vec<u32>,
    /// The labelled nodes, in the order of the searches.
    labelled: Vec<u32>,
    /// For each height, the first of a list of valid active nodes.
    first_active: Vec<u32>,
    next_active: Vec<u32>,
}

impl Sweeper {
    /// Starts a round on a graph of `nodes` nodes, none of them labelled.
    pub fn reset(&mut self, nodes: usize) {
        if self.heights.len() == nodes {
            self.heights.fill(UNLABELLED);
        } else {
            self.heights = memory::filled(nodes, UNLABELLED);
            self.next_active = memory::zeroed(nodes);
            self.labelled = memory::with_capacity(nodes);
        }
        self.tier_ends.clear();
        self.labelled.clear();
        self.first_active.clear();
    }

    /// Labels, as the next tier, the unlabelled `seeds` and the unlabelled nodes that can reach
    /// them. Returns whether any of these has excess. Excess must not change before the sweep.
    pub fn search<C: Amount>(
        &mut self,
        graph: &Residual<C>,
        seeds: impl IntoIterator<Item = u32>,
    ) -> bool {
        let mut next = self.labelled.len();
        let mut height = self.first_active.len() as u32;
        for seed in seeds {
            self.label(seed, height);
        }
        let mut has_excess = false;
        while next < self.labelled.len() {
            self.first_active.push(NONE);
            let level = next..self.labelled.len();
            next = level.end;
            for index in level {
                let node = self.labelled[index];
                if graph.excess[node as usize] > Number::ZERO {
                    self.activate(node, height);
                    has_excess = true;
                }
                for arc in &graph.arcs[graph.arcs_of(node)] {
                    if arc.residual != arc.total {
                        self.label(arc.head, height + 1);
                    }
                }
            }
            height += 1;
        }
        self.tier_ends.push(height);
        has_excess
    }

    /// Which search of this round labelled `node`, counted from 0. A sweep does not change it.
    #[inline]
    pub fn tier(&self, node: u32) -> Option<usize> {
        let height = self.heights[node as usize] & !INVALID;
        self.tier_ends.iter().position(|&end| height < end)
    }

    /// Pushes the excess of every tier towards its seeds.
    ///
    /// A valid seed with excess is offered to `absorb`, perhaps several times, which returns how
    /// much of it leaves the graph there. A seed that keeps some is invalid like any other node.
    pub fn sweep<C: Amount>(
        &mut self,
        graph: &mut Residual<C>,
        multi_directional: bool,
        mut absorb: impl FnMut(u32, C::Excess) -> C::Excess,
    ) {
        let mut floor = 0;
        for tier in 0..self.tier_ends.len() {
            let ceiling = self.tier_ends[tier];
            let mut above = ceiling;
            while above > floor {
                let height = above - 1;
                let node = self.first_active[height as usize];
                if node == NONE {
                    above = height;
                    continue;
                }
                self.first_active[height as usize] = self.next_active[node as usize];
                if height == floor {
                    let excess = &mut graph.excess[node as usize];
                    *excess -= absorb(node, *excess);
                } else {
                    self.discharge(graph, node, |other| other == height - 1);
                }
                if graph.excess[node as usize] > Number::ZERO {
                    self.heights[node as usize] |= INVALID;
                    if multi_directional {
                        let is_uphill = |other| (height..ceiling).contains(&other);
                        above = above.max(self.discharge(graph, node, is_uphill) + 1);
                    }
                }
            }
            floor = ceiling;
        }
    }

    /// Pushes the excess of `node` to neighbours whose height `admits`. Returns the greatest height
    /// at which that made a node active, or 0.
    #[inline(always)]
    fn discharge<C: Amount>(
        &mut self,
        graph: &mut Residual<C>,
        node: u32,
        admits: impl Fn(u32) -> bool,
    ) -> u32 {
        let mut highest = 0;
        for index in graph.arcs_of(node) {
            let arc = graph.arcs[index];
            let height = self.heights[arc.head as usize];
            if arc.residual == C::ZERO || !admits(height) {
                continue;
            }
            let was_idle = graph.excess[arc.head as usize] <= Number::ZERO;
            let amount = arc.residual.at_most(graph.excess[node as usize]);
            graph.push(node, index, amount);
            if was_idle && graph.excess[arc.head as usize] > Number::ZERO {
                self.activate(arc.head, height);
                highest = highest.max(height);
            }
            if graph.excess[node as usize] == Number::ZERO {
                break;
            }
        }
        highest
    }

    #[inline(always)]
    fn label(&mut self, node: u32, height: u32) {
        if self.heights[node as usize] == UNLABELLED {
            self.heights[node as usize] = height;
            self.labelled.push(node);
        }
    }

    #[inline(always)]
    fn activate(&mut self, node: u32, height: u32) {
        let first = &mut self.first_active[height as usize];
        self.next_active[node as usize] = std::mem::replace(first, node);
    }
}
