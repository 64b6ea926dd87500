//! Repairs a minimum cut after changes of excess of either sign, with work near the changes alone.
//!
//! Each side of the cut has a [forest](crate::flow::diagonals::trees::side) of its own: the sink side
//! one of the graph, and the source side one of its mirror image. New excess on the sink side drains
//! there, along the labels that were kept. What the rest of it reaches changes sides, and the labels of
//! the source side are lowered around it. A new deficit is the same in the mirror.

use super::{AnyForest, Running, Solver, forest};
use crate::flow::diagonals::proof::{Marks, Review, Reviewer};
use crate::flow::kept;
use crate::flow::pseudoflow::Pseudoflow;
use crate::model::amount::Amount;
use crate::model::tuning::Engine;

/// What a solver needs beside its own forest, which is that of the graph's present direction.
pub(super) struct Sides<C: Amount> {
    /// The source side of a minimum cut, which need not be the smallest.
    pub cut: Vec<bool>,
    forest: Box<dyn AnyForest<C>>,
    run: Pseudoflow,
    marks: Marks,
}

impl<C: Amount> Solver<C> {
    pub(super) fn split(&mut self) -> Sides<C> {
        assert!(self.is_drained);
        let is_mirrored = self.graph.is_mirrored;
        self.be_ready_for_gains(is_mirrored);
        // The nodes that the engine found dead must all be on the other side.
        let mut cut = self.graph.reach(false, C::ZERO.widen());
        cut.iter_mut().for_each(|it| *it = *it == is_mirrored);
        let mut run = self.take_run();
        let meter = &mut self.watchdog.meter;
        (self.forest).keep_own((&mut self.graph, &mut run, &mut cut, meter));

        let first = std::mem::replace(&mut self.forest, forest(&self.graph));
        self.be_ready_for_gains(!is_mirrored);
        if let Some(Running::Pseudoflow(second)) = &mut self.running {
            let meter = &mut self.watchdog.meter;
            (self.forest).keep_own((&mut self.graph, second, &mut cut, meter));
        }
        Sides {
            marks: Marks::new(cut.len()),
            cut,
            forest: first,
            run,
        }
    }

    fn take_run(&mut self) -> Pseudoflow {
        match self.running.take() {
            Some(Running::Pseudoflow(run)) => run,
            _ => unreachable!("pseudoflow runs while the sides are kept"),
        }
    }

    /// Applies all `changes`, and returns the nodes that changed sides, some perhaps twice. `None` if
    /// the budget was spent, which leaves the graph undrained and no engine running.
    pub(super) fn mend(
        &mut self,
        sides: &mut Sides<C>,
        changes: &[(u32, C::Excess)],
    ) -> Option<Vec<u32>> {
        let (mut run, mut moved) = (self.take_run(), Some(Vec::new()));
        self.watchdog.renew(Engine::Pseudoflow);
        for (is_mirrored, gains) in kept::by_direction::<C>(changes, self.graph.is_mirrored) {
            if is_mirrored != self.graph.is_mirrored {
                self.turn(sides, &mut run);
            }
            let gains = Vec::from_iter(gains);
            let Some(all) = &mut moved else {
                for (node, gain) in gains {
                    self.graph.excess[node as usize] += gain;
                }
                continue;
            };
            match self.drain_side(sides, &mut run, &gains) {
                Some(nodes) => all.extend(nodes),
                None => moved = None,
            }
        }
        self.is_drained = moved.is_some();
        if !self.is_drained {
            self.watchdog.renew(Engine::Pseudoflow);
        }
        self.running = self.is_drained.then_some(Running::Pseudoflow(run));
        moved
    }

    /// Drains `gains` in the present direction, and turns to the other side, which takes in the rest.
    fn drain_side(
        &mut self,
        sides: &mut Sides<C>,
        run: &mut Pseudoflow,
        gains: &[(u32, C::Excess)],
    ) -> Option<Vec<u32>> {
        let (graph, tuning, meter) = (&mut self.graph, &self.tuning, &mut self.watchdog.meter);
        run.begin_again(graph.node_count());
        (self.forest).add_excess((graph, run, tuning, meter), &mut gains.iter().copied());
        self.forest
            .drain((graph, run, tuning, meter))
            .then_some(())?;
        let moved = self.forest.shed((graph, run, &mut sides.cut, meter))?;
        self.turn(sides, run);
        let changed = Vec::from_iter(gains.iter().map(|it| it.0));
        let meter = &mut self.watchdog.meter;
        (self.forest).take_in(
            (&mut self.graph, run, &mut sides.cut, meter),
            &moved,
            &changed,
        );
        Some(moved)
    }

    fn turn(&mut self, sides: &mut Sides<C>, run: &mut Pseudoflow) {
        self.graph.mirror();
        std::mem::swap(&mut self.forest, &mut sides.forest);
        std::mem::swap(run, &mut sides.run);
    }

    pub(super) fn review_from(
        &mut self,
        (nodes, most): (&[u32], usize),
        floor: C::Excess,
        reviewer: &mut dyn Reviewer,
    ) -> Option<()> {
        let (sides, graph) = (self.sides.as_mut()?, &self.graph);
        let distance = |node: u32| match sides.cut[node as usize] == graph.is_mirrored {
            true => self.forest.distance(node),
            false => sides.forest.distance(node),
        };
        let review = Review::new((graph, &sides.cut), &mut sides.marks, floor, distance);
        let met = review.spread(nodes, most, reviewer);
        (self.watchdog.meter).charge(met.unwrap_or(most) as u32, 0);
        met.map(drop)
    }
}
