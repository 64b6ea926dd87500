//! The [kept](crate::flow::kept) solver for diagonals.
//!
//! Pseudoflow runs on the diagonals themselves. When the watchdog calls for another engine, the nodes
//! that are still undecided are copied to a list of arcs, whose solver goes on.

mod repair;

use self::repair::Sides;
use super::Diagonals;
use super::mask::Mask;
use super::proof::Reviewer;
use super::trees::side::OneSide;
use super::trees::{DiagonalTrees, Forest};
use crate::CutSide;
use crate::flow::kept::{self, Kept, Priced, TO_THE_END};
use crate::flow::meter::Meter;
use crate::flow::pairs::{self, Pairs, Part};
use crate::flow::pseudoflow::Pseudoflow;
use crate::flow::sequential::{self, choice, direction};
use crate::flow::watchdog::Watchdog;
use crate::model::amount::Amount;
use crate::model::statistics::Work;
use crate::model::tuning::{Engine, OneCore};

pub(crate) trait OnDiagonals<C: Amount>: Kept<C> {
    /// The graph, whose [`rooms`](Diagonals::rooms) are those of the flow so far.
    fn graph(&self) -> &Diagonals<C>;

    /// The source side of a minimum cut of the drained graph. From now on it is kept for
    /// [repairs](repair), until one is given up or [`Kept::change_excess`] is called.
    fn kept_cut(&mut self) -> &[bool];

    /// Adds to the excess of some nodes, drains the graph, and returns the nodes that the kept cut
    /// has moved. `None` if that was given up: the changes are made, but a drain must follow.
    fn repair(&mut self, changes: &[(u32, C::Excess)]) -> Option<Vec<u32>>;

    /// [Reviews](super::proof) the kept cut from `nodes` on, unless that meets more than `most`.
    fn review(
        &mut self,
        nodes_and_most: (&[u32], usize),
        floor: C::Excess,
        reviewer: &mut dyn Reviewer,
    ) -> bool;
}

/// Chooses a direction and the labels to start from.
pub(crate) fn solver<C: Amount>(graph: Diagonals<C>, tuning: &OneCore) -> Box<dyn OnDiagonals<C>> {
    let mut solver = Solver {
        watchdog: Watchdog::new(Meter::pass(graph.node_count(), graph.arc_count()), tuning),
        forest: forest(&graph),
        graph,
        sides: None,
        tuning: tuning.clone(),
        running: None,
        is_drained: false,
    };
    let totals = direction::totals::<C>(solver.graph.excess.iter().copied());
    solver.is_drained = totals.iter().any(|total| total.nodes == 0);
    if !solver.is_drained {
        let steps = &mut solver.watchdog.earlier.steps;
        if direction::mirroring_pays(&solver.graph, totals, false, tuning, steps) {
            solver.graph.mirror();
        }
        let choice = choice::for_lattice(&solver.graph, tuning);
        solver.watchdog.begin_with(choice);
        solver.running = Some(solver.start(Some(tuning)));
    }
    Box::new(solver)
}

fn forest<C: Amount>(graph: &Diagonals<C>) -> Box<dyn AnyForest<C>> {
    match graph.tracks.len() as u32 {
        0..=8 => Box::new(Forest::<u8>::new(graph.node_count())),
        9..=32 => Box::new(Forest::<u32>::new(graph.node_count())),
        33..=64 => Box::new(Forest::<u64>::new(graph.node_count())),
        _ => Box::new(Forest::<[u64; 4]>::new(graph.node_count())),
    }
}

/// A forest with sets of any size. `drain` and `add_excess` follow a `start` on the same graph,
/// which nothing else has changed since.
trait AnyForest<C: Amount>: OneSide<C> + Send {
    /// Starts the watchdog's engine. If it is `doubting`, it may take flat labels for exact ones.
    fn start(
        &mut self,
        graph: &mut Diagonals<C>,
        watchdog: &mut Watchdog,
        doubting: Option<&OneCore>,
    ) -> Pseudoflow;
    fn drain(&mut self, lent: Lent<C>) -> bool;
    fn add_excess(&mut self, lent: Lent<C>, gains: &mut dyn Iterator<Item = (u32, C::Excess)>);
}

type Lent<'a, C> = (
    &'a mut Diagonals<C>,
    &'a mut Pseudoflow,
    &'a OneCore,
    &'a mut Meter,
);

impl<C: Amount, M: Mask> AnyForest<C> for Forest<M> {
    fn start(
        &mut self,
        graph: &mut Diagonals<C>,
        watchdog: &mut Watchdog,
        doubting: Option<&OneCore>,
    ) -> Pseudoflow {
        self.reset(graph);
        // SAFETY: the forest has just been reset, and the engine gets its nodes from the trees.
        let widths = (watchdog.engine != Engine::FlatPseudoflow)
            .then(|| unsafe { DiagonalTrees::new(graph, self) }.measure(&mut watchdog.meter));
        if let (Some(widths), Some(tuning)) = (&widths, doubting)
            && choice::is_funnelled(graph, |node| self.label(node), widths, tuning)
        {
            watchdog.begin_with(choice::FUNNELLED);
        }
        // SAFETY: as above.
        let trees = &mut unsafe { DiagonalTrees::new(graph, self) };
        match widths.filter(|_| watchdog.engine != Engine::FlatPseudoflow) {
            Some(widths) => Pseudoflow::measured(trees, widths),
            None => Pseudoflow::flat(trees),
        }
    }

    fn drain(&mut self, (graph, run, tuning, meter): Lent<C>) -> bool {
        // SAFETY: `Solver` drops the run before it changes the graph.
        run.drain(unsafe { DiagonalTrees::new(graph, self) }, tuning, meter)
    }

    fn add_excess(&mut self, lent: Lent<C>, gains: &mut dyn Iterator<Item = (u32, C::Excess)>) {
        let (graph, run, tuning, meter) = lent;
        // SAFETY: as for `drain`, and the engine checks the nodes of the gains.
        run.add_excess(
            unsafe { DiagonalTrees::new(graph, self) },
            gains,
            tuning,
            meter,
        );
    }
}

struct Solver<C: Amount> {
    graph: Diagonals<C>,
    forest: Box<dyn AnyForest<C>>,
    tuning: OneCore,
    watchdog: Watchdog,
    running: Option<Running<C>>,
    is_drained: bool,
    /// While a cut is kept, the graph is drained, and `forest` covers only one side of it.
    sides: Option<Sides<C>>,
}

enum Running<C: Amount> {
    Pseudoflow(Pseudoflow),
    /// The solver of these nodes. Its flow is copied back whenever it stops.
    Listed(Box<sequential::Solver<C>>, Vec<u32>),
}

impl<C: Amount> Solver<C> {
    /// Runs the current engine until all steps together pass `pause`, or its budget is spent.
    fn run(&mut self, pause: u64) -> bool {
        let steps = pause.saturating_sub(self.work().steps);
        self.watchdog.pause_at(pause);
        let mut running = self.running.take().unwrap_or_else(|| self.start(None));
        let (graph, meter) = (&mut self.graph, &mut self.watchdog.meter);
        let is_drained = match &mut running {
            Running::Pseudoflow(run) => self.forest.drain((graph, run, &self.tuning, meter)),
            Running::Listed(solver, nodes) => {
                let is_drained = solver.drain(steps);
                let part = solver.part(&Vec::from_iter(0..nodes.len() as u32), None);
                for (&node, excess) in nodes.iter().zip(part.excess) {
                    graph.excess[node as usize] = if graph.is_mirrored { -excess } else { excess };
                }
                for (lower, higher, total, back) in part.pairs {
                    let room = if graph.is_mirrored {
                        total - back
                    } else {
                        back
                    };
                    graph.set_room_down(nodes[lower as usize], nodes[higher as usize], room);
                }
                is_drained
            }
        };
        self.running = Some(running);
        is_drained
    }

    fn start(&mut self, doubting: Option<&OneCore>) -> Running<C> {
        let run = (self.forest).start(&mut self.graph, &mut self.watchdog, doubting);
        Running::Pseudoflow(run.with_spells(self.pass(), &self.tuning))
    }

    fn hand_over(&mut self) {
        self.watchdog.hand_over(&self.tuning);
        self.running = None;
        self.graph.mirror();
        let engine = self.watchdog.engine;
        if matches!(engine, Engine::Pseudoflow | Engine::FlatPseudoflow) {
            return;
        }
        let (graph, floor) = (&self.graph, C::ZERO.widen());
        let [fed, drained] = [true, false].map(|is_forward| graph.reach(is_forward, floor));
        let is_open = |&node: &u32| fed[node as usize] && drained[node as usize];
        let nodes = Vec::from_iter((0..graph.node_count() as u32).filter(is_open));
        if nodes.len() * graph.tracks.len() > self.tuning.most_arcs_to_list {
            return self.watchdog.renew(Engine::Pseudoflow);
        }
        let list = Part::of(graph, &nodes, None, graph.is_mirrored).into_residual();
        let solver = sequential::Solver::taking_over(list, engine, graph.is_mirrored, &self.tuning);
        self.running = Some(Running::Listed(Box::new(solver), nodes));
    }

    /// Makes pseudoflow the current engine, in the given direction.
    fn be_ready_for_gains(&mut self, is_mirrored: bool) {
        let is_pseudoflow = matches!(self.running, Some(Running::Pseudoflow(_)));
        if is_pseudoflow && is_mirrored == self.graph.is_mirrored {
            return self.watchdog.renew(self.watchdog.engine);
        }
        if let Some(Running::Listed(solver, _)) = self.running.take() {
            self.watchdog.earlier += solver.work();
        }
        if is_mirrored != self.graph.is_mirrored {
            self.graph.mirror();
        }
        self.watchdog.renew(Engine::Pseudoflow);
        self.running = Some(self.start(None));
    }
}

impl<C: Amount> OnDiagonals<C> for Solver<C> {
    fn graph(&self) -> &Diagonals<C> {
        &self.graph
    }

    fn kept_cut(&mut self) -> &[bool] {
        let sides = self.sides.take().unwrap_or_else(|| self.split());
        &self.sides.insert(sides).cut
    }

    fn repair(&mut self, changes: &[(u32, C::Excess)]) -> Option<Vec<u32>> {
        let mut sides = self.sides.take().unwrap_or_else(|| self.split());
        let moved = self.mend(&mut sides, changes)?;
        self.sides = Some(sides);
        Some(moved)
    }

    fn review(
        &mut self,
        nodes_and_most: (&[u32], usize),
        floor: C::Excess,
        reviewer: &mut dyn Reviewer,
    ) -> bool {
        self.review_from(nodes_and_most, floor, reviewer).is_some()
    }
}

impl<C: Amount> Kept<C> for Solver<C> {
    fn node_count(&self) -> usize {
        self.graph.node_count()
    }

    fn pass(&self) -> u64 {
        Meter::pass(self.graph.node_count(), self.graph.arc_count())
    }

    fn drain(&mut self, steps: u64) -> bool {
        let pause = self.work().steps.saturating_add(steps);
        while !self.is_drained {
            self.is_drained = self.run(pause);
            if self.is_drained || !self.watchdog.meter.is_spent() {
                break;
            }
            self.hand_over();
        }
        self.is_drained
    }

    fn change_excess(&mut self, changes: &[(u32, C::Excess)]) {
        if self.sides.take().is_some() {
            self.running = None;
        }
        let lists = kept::by_direction::<C>(changes, self.graph.is_mirrored);
        for (turn, (is_mirrored, mut gains)) in lists.enumerate() {
            if turn > 0 {
                self.drain(TO_THE_END);
            }
            self.be_ready_for_gains(is_mirrored);
            if let Some(Running::Pseudoflow(run)) = &mut self.running {
                let lent = (&mut self.graph, run, &self.tuning, &mut self.watchdog.meter);
                self.forest.add_excess(lent, &mut gains);
            }
            self.is_drained = false;
        }
    }

    fn excess(&self, node: u32) -> C::Excess {
        let excess = self.graph.excess[node as usize];
        if self.graph.is_mirrored {
            -excess
        } else {
            excess
        }
    }

    fn left_over(&self) -> C::Excess {
        self.graph.left_over(self.graph.is_mirrored)
    }

    fn best_cut(&mut self) -> Priced<C> {
        pairs::best_cut(&self.graph, self.graph.is_mirrored)
    }

    fn saving(&mut self, source_side: &[bool]) -> C::Excess {
        self.graph.saving(source_side)
    }

    fn reach(&mut self, side: CutSide, floor: C::Excess) -> Vec<bool> {
        (self.graph).reach((side == CutSide::Source) != self.graph.is_mirrored, floor)
    }

    fn part(&mut self, nodes: &[u32], source_side: Option<&[bool]>) -> Part<C> {
        Part::of(&self.graph, nodes, source_side, self.graph.is_mirrored)
    }

    fn work(&self) -> Work {
        let mut work = self.watchdog.work();
        if let Some(Running::Listed(solver, _)) = &self.running {
            work += solver.work();
        }
        work
    }

    fn engine(&self) -> Engine {
        match &self.running {
            Some(Running::Listed(solver, _)) => solver.engine(),
            _ => self.watchdog.engine,
        }
    }

    fn reason(&self) -> String {
        self.watchdog.reason()
    }
}
