//! A problem embedded in the plane, and the way from its darts back to arcs and nodes.

use super::embedding::{self, Faces};
use super::erickson::{self, Outcome};
use super::skeleton::{NONE, Skeleton};
use super::tree::{LinkCut, Plain, Slack};
use super::{dual, locality};
use crate::flow::problem::{Answer, Problem};
use crate::model::amount::{Amount, INFINITE};
use crate::model::statistics::Phase;
use crate::run::Run;
use crate::support::memory;
use crate::{Algorithm, CutSide};

/// So many faces or pivots take a few thousandths of a second.
const STEPS_BETWEEN_REPORTS: u32 = 1 << 14;

/// The sources are merged into one node here, and so are the sinks. That keeps more networks
/// planar than a new node with an arc to each would.
pub(super) struct Plane {
    graph: Skeleton,
    faces: Faces,
    /// The source and the sink.
    terminals: [u32; 2],
    /// The node of `graph` for each of the problem's.
    nodes: Vec<u32>,
    /// The dart of each arc, or `NONE` for a loop.
    darts: Vec<u32>,
    is_from_coordinates: bool,
}

/// The node that stands for each, once each of `groups` is merged into its first.
pub(super) fn merged_nodes(nodes: usize, groups: &[&[u32]]) -> Vec<u32> {
    let mut merged = memory::collect(0..nodes as u32);
    for group in groups {
        for &node in *group {
            merged[node as usize] = group[0];
        }
    }
    merged
}

/// The graph under the arcs from `tails` to `heads` with their ends renamed, and each arc's dart.
pub(super) fn skeleton(tails: &[u32], heads: &[u32], names: &[u32]) -> (Skeleton, Vec<u32>) {
    let arcs = tails.iter().zip(heads);
    let renamed = arcs.map(|(&tail, &head)| (names[tail as usize], names[head as usize]));
    Skeleton::new(names.len(), renamed)
}

impl Plane {
    /// Embeds `problem`, if it is planar with its terminals merged.
    pub fn new<C: Amount>(problem: &Problem<C>) -> Option<Self> {
        let mut nodes = merged_nodes(problem.nodes, &[problem.sources, problem.sinks]);
        let (mut graph, mut darts) = skeleton(problem.tails, problem.heads, &nodes);
        if locality::is_scattered(&graph) {
            graph = locality::gather(graph, &mut nodes, &mut darts);
        }
        let drawn = problem.coordinates.and_then(|given| {
            // A merged terminal lies where its first node does.
            let mut positions = memory::zeroed(nodes.len());
            for (&node, &position) in nodes.iter().zip(given).rev() {
                positions[node as usize] = position;
            }
            embedding::by_angle(&graph, &positions)
        });
        Some(Self {
            is_from_coordinates: drawn.is_some(),
            faces: drawn.or_else(|| embedding::by_left_right(&graph))?,
            terminals: [problem.sources[0], problem.sinks[0]].map(|it| nodes[it as usize]),
            graph,
            nodes,
            darts,
        })
    }

    /// Solves in the narrowest width that holds the total capacity of every edge.
    pub fn solve<C: Amount>(mut self, run: &mut Run, problem: &Problem<C>) -> Answer<C> {
        let embedding = match self.is_from_coordinates {
            true => "coordinates",
            false => "left-right",
        };
        run.detail("embedding", embedding);
        run.enter(Phase::Stage2);
        run.announce(Algorithm::Planar);
        self.solve_in::<C, u32>(run, problem)
            .or_else(|| self.solve_in::<C, u64>(run, problem))
            .or_else(|| self.solve_in::<C, u128>(run, problem))
            .expect("all capacities together fit 128 bits")
    }

    fn solve_in<C: Amount, W: Slack>(
        &mut self,
        run: &mut Run,
        problem: &Problem<C>,
    ) -> Option<Answer<C>> {
        let mut slacks = self.capacities::<C, W>(&problem.capacities)?;
        let capacities = run
            .options
            .flows
            .then(|| memory::collect(slacks.iter().copied()));
        let Outcome { value, origin, .. } = self.maximize(run, &mut slacks);
        let source_side = run.options.cut.map(|side| self.cut(side, &slacks));
        let flows = capacities.map(|capacities| {
            let flows = self.acyclic_flows(capacities, slacks, origin);
            self.share_out(flows, &problem.capacities)
        });
        Some(Answer {
            value,
            flows,
            source_side,
        })
    }

    /// The capacity of each dart, if those of every edge sum to less than `W::MAX`.
    fn capacities<C: Amount, W: Slack>(&self, of_arcs: &[C]) -> Option<Vec<W>> {
        let mut of_darts: Vec<W> = memory::zeroed(self.graph.dart_count());
        for (&dart, capacity) in self.darts.iter().zip(of_arcs) {
            if let Some(sum) = of_darts.get_mut(dart as usize) {
                *sum = sum.checked_add(W::saturating_from(capacity.to_u128()))?;
            }
        }
        let fits = |edge: &[W]| edge[0] < W::MAX - edge[1];
        of_darts.chunks_exact(2).all(fits).then_some(of_darts)
    }

    /// If flows or a cut are wanted, capacities become a maximum flow's residuals.
    fn maximize<W: Slack>(&mut self, run: &mut Run, slacks: &mut [W]) -> Outcome {
        let (graph, faces, terminals) = (&self.graph, &mut self.faces, self.terminals);
        let wanted = run.options.flows || run.options.cut.is_some();
        let shared_face = faces.shared(graph, terminals);
        let mut steps = 0u32;
        let report = |lower| {
            steps = steps.wrapping_add(1);
            if steps.is_multiple_of(STEPS_BETWEEN_REPORTS) {
                run.bounds(lower, INFINITE);
            }
        };
        let outcome = if let Some(face) = shared_face {
            let flows = run.options.flows;
            erickson::across_shared_face(
                graph,
                faces,
                face,
                terminals,
                slacks,
                [wanted, flows],
                report,
            )
        } else if run.options.algorithm == Algorithm::PlanarNaive {
            erickson::by_pivots::<W, Plain<W>>(graph, faces, terminals, slacks, wanted, report)
        } else {
            erickson::by_pivots::<W, LinkCut<W>>(graph, faces, terminals, slacks, wanted, report)
        };
        run.detail("shared_face", shared_face.is_some());
        run.detail("pivots", outcome.pivots);
        outcome
    }

    fn cut<W: Slack>(&self, nearest: CutSide, slacks: &[W]) -> Vec<bool> {
        let backwards = nearest == CutSide::Sink;
        let root = self.terminals[usize::from(backwards)];
        let is_open = |dart: u32| slacks[dart as usize ^ usize::from(backwards)] > W::ZERO;
        let mut reached = vec![false; self.graph.node_count()];
        self.graph.search(root, &mut reached, is_open, |_| ());
        let is_source_side = |&node: &u32| reached[node as usize] != backwards;
        self.nodes.iter().map(is_source_side).collect()
    }

    /// The flow on each dart. Having no cycle, it neither enters the source nor leaves the sink.
    fn acyclic_flows<W: Slack>(
        &self,
        capacities: Vec<W>,
        slacks: Vec<W>,
        origin: Option<u32>,
    ) -> Vec<W> {
        let mut flows = capacities;
        for (flow, slack) in flows.iter_mut().zip(slacks) {
            *flow -= slack.min(*flow);
        }
        if let Some(origin) = origin {
            dual::cancel_cycles(&self.faces, origin, &mut flows);
        }
        flows
    }

    /// Fills the arcs of each dart in input order.
    fn share_out<C: Amount, W: Slack>(&self, mut flows: Vec<W>, capacities: &[C]) -> Vec<C> {
        let share = |(&dart, capacity): (&u32, &C)| {
            if dart == NONE {
                return C::ZERO;
            }
            let left = &mut flows[dart as usize];
            let share = W::saturating_from(capacity.to_u128()).min(*left);
            *left -= share;
            C::saturating_from(share.to_u128())
        };
        memory::collect(self.darts.iter().zip(capacities).map(share))
    }
}
