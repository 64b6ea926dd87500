//! MDP and SDP: the multi-directional and single-directional push of Jiang and Wu, section 3.2.2.
//!
//! Nodes are never relabelled one by one. A round is one backward search, which gives exact heights
//! (steps 1 and 2), and one sweep, which discharges the highest valid node until none is active
//! (steps 3 to 5). A node that cannot pass all its excess downhill is invalid for the rest of the
//! round; MDP first hands what is left to valid neighbours that are no lower (step 4). Each node
//! does that once, so a sweep ends.
//!
//! The paper lets step 4 push to a neighbour of any greater height. That can shorten distances, and
//! excess then bounces for ever. Here it goes to the same height first, and then one higher. Heights
//! stay valid with each invalid node raised by one, so every round lengthens some distance.

use super::distances::{DEAD, expand};
use crate::flow::residual::{NONE, Residual};
use crate::model::amount::{Amount, Number};
use crate::support::memory;

/// Set in the height of an invalid node, which puts it above every valid one.
const INVALID: u32 = 1 << 31;

/// Runs MDP or SDP until no excess can reach a deficit. Returns the nodes that its searches labelled.
pub(super) fn drain<C: Amount>(graph: &mut Residual<C>, multi_directional: bool) -> u64 {
    let mut steps = 0;
    let mut sweeper = Sweeper::default();
    let mut deficits: Vec<u32> = graph.deficit_nodes().collect();
    loop {
        crate::support::interrupt::check();
        sweeper.reset(graph.node_count());
        if !sweeper.search(graph, deficits.iter().copied()) {
            return steps;
        }
        steps += u64::from(sweeper.labelled);
        sweeper.sweep(graph, multi_directional, |_, _| Number::ZERO);
        deficits.retain(|&node| graph.excess[node as usize] < Number::ZERO);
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
    /// The `labelled` nodes in the order of the searches, and then unused places.
    queue: Vec<u32>,
    labelled: u32,
    /// For each height, the first of a list of valid active nodes.
    first_active: Vec<u32>,
    next_active: Vec<u32>,
}

impl Sweeper {
    /// Starts a round on a graph of `nodes` nodes, none of them labelled.
    pub fn reset(&mut self, nodes: usize) {
        if self.queue.len() == nodes + 1 {
            self.heights.fill(DEAD);
        } else {
            self.heights = memory::filled(nodes, DEAD);
            self.next_active = memory::zeroed(nodes);
            self.queue = memory::zeroed(nodes + 1);
        }
        self.tier_ends.clear();
        self.labelled = 0;
        self.first_active.clear();
    }

    /// Labels, as the next tier, the unlabelled `seeds` and the unlabelled nodes that can reach
    /// them. Returns whether any of these has excess. Excess must not change before the sweep.
    pub fn search<C: Amount>(
        &mut self,
        graph: &Residual<C>,
        seeds: impl IntoIterator<Item = u32>,
    ) -> bool {
        assert_eq!(
            self.queue.len(),
            graph.node_count() + 1,
            "`reset` comes first"
        );
        let mut next = self.labelled;
        let mut height = self.first_active.len() as u32;
        for seed in seeds {
            if self.heights[seed as usize] == DEAD {
                self.heights[seed as usize] = height;
                self.queue[self.labelled as usize] = seed;
                self.labelled += 1;
            }
        }
        let mut has_excess = false;
        while next < self.labelled {
            self.first_active.push(NONE);
            let level = next..self.labelled;
            next = level.end;
            for place in level.clone() {
                let node = self.queue[place as usize];
                if graph.excess[node as usize] > Number::ZERO {
                    self.activate(node, height);
                    has_excess = true;
                }
            }
            height += 1;
            let (heights, queue) = (&mut self.heights, &mut self.queue);
            let lists = (graph.first(), graph.arcs());
            // SAFETY: `reset` has sized both lists for this graph, as was asserted above.
            self.labelled = unsafe { expand(lists, heights, queue, level, height) };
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
                    self.discharge(graph, node, height - 1);
                }
                if graph.excess[node as usize] > Number::ZERO {
                    self.heights[node as usize] |= INVALID;
                    if multi_directional {
                        above = ceiling.min(height + 2);
                        (height..above).for_each(|target| self.discharge(graph, node, target));
                    }
                }
            }
            floor = ceiling;
        }
    }

    /// Pushes the excess of `node` to its valid neighbours of `height`.
    #[inline(always)]
    fn discharge<C: Amount>(&mut self, graph: &mut Residual<C>, node: u32, height: u32) {
        for index in graph.arcs_of(node) {
            if graph.excess[node as usize] == Number::ZERO {
                break;
            }
            let arc = graph.arcs()[index];
            if (arc.residual != C::ZERO) & (self.heights[arc.head() as usize] == height) {
                let was_idle = graph.excess[arc.head() as usize] <= Number::ZERO;
                let amount = arc.residual.at_most(graph.excess[node as usize]);
                graph.push(node, index, amount);
                if was_idle && graph.excess[arc.head() as usize] > Number::ZERO {
                    self.activate(arc.head(), height);
                }
            }
        }
    }

    #[inline(always)]
    fn activate(&mut self, node: u32, height: u32) {
        let first = &mut self.first_active[height as usize];
        self.next_active[node as usize] = std::mem::replace(first, node);
    }
}
