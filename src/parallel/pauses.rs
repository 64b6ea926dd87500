//! Where ranks that work together attend to the user: they report bounds, and agree to
//! [halt](crate::run::watch).
//!
//! Ranks that each drain a graph of their own meet by the clock, so that none waits long for
//! another. Their solvers pause at no cost, so the meetings change no result. Pulses meet by a count
//! of their pushes.

use super::Outcome;
use super::pulse::{LevelCut, cheapest_level_cut};
use crate::flow::kept::{self, Kept};
use crate::flow::residual::Residual;
use crate::model::amount::{Amount, INFINITE, Number};
use crate::regions::{Region, RegionGraph};
use crate::run::Run;
use crate::run::pace::Pace;
use crate::run::watch::Halt;
use crate::support::cpu::with_wide_vectors;
use crate::support::memory;

/// What a rank's graph says of the value while it is being drained.
#[derive(Clone, Copy)]
pub(super) enum Meaning<'a, C: Amount> {
    /// It is a region with its links shut, whose source arcs have this `supply`. The `changes` to its
    /// excesses are only pretended.
    Region {
        supply: C::Excess,
        changes: &'a [(u32, C::Excess)],
        is_mirrored: bool,
    },
    /// It is a slab to which so much is offered. Each of its cuts cuts the network.
    Slab { offered: u128 },
}

/// A rank's solver or, without one, the graph that needs none, if it has any.
pub(super) type Own<'a, C> = Result<&'a mut dyn Kept<C>, Option<&'a Residual<C>>>;

/// Lets each rank's `solver` take up to `steps`, unless the run halts first. Returns whether this
/// rank's is done. Collective.
pub(super) fn drain<C: Amount>(
    run: &mut Run,
    solver: &mut Own<C>,
    steps: u64,
    meaning: Meaning<C>,
) -> bool {
    if !run.is_watched() {
        return solver.as_mut().ok().is_none_or(|it| it.drain(steps));
    }
    let (comm, tuning) = (run.comm, run.options.tuning.pauses);
    let (mut left, mut is_drained) = (steps, solver.is_err());
    let mut next_meeting = comm.now() + tuning.seconds_between_reports;
    loop {
        let mut halt = None;
        while let (Ok(solver), false, None, 1..) = (&mut *solver, is_drained, halt, left) {
            let before = solver.work().steps;
            is_drained = solver.drain(tuning.stretch_steps.min(left));
            let taken = solver.work().steps - before;
            left = left.saturating_sub(taken);
            halt = run.watch.after(taken * comm.size() as u64, false);
            if comm.now() >= next_meeting {
                break;
            }
        }
        if !comm.any(!is_drained && left > 0) {
            return is_drained;
        }
        let start = comm.now();
        report(run, solver, meaning);
        let rest = (comm.now() - start) * tuning.work_for_a_report;
        next_meeting = comm.now()
            + comm
                .all_reduce(rest, f64::max)
                .max(tuning.seconds_between_reports);
        run.watch.halt = Halt::agreed(comm, halt);
        if run.watch.halt.is_some() {
            return is_drained;
        }
    }
}

/// Collective.
fn report<C: Amount>(run: &Run, solver: &mut Own<C>, meaning: Meaning<C>) {
    match meaning {
        Meaning::Slab { offered } => {
            let saving = solver.as_mut().map(|it| it.best_cut().saving.to_u128());
            let upper = saving.map_or(INFINITE, |saving| offered.saturating_sub(saving));
            run.bounds(0, run.comm.all_reduce(upper, Ord::min));
        }
        Meaning::Region {
            supply,
            changes,
            is_mirrored,
        } => {
            let mut excess = match solver {
                Ok(it) => memory::collect((0..it.node_count() as u32).map(|node| it.excess(node))),
                Err(graph) => graph.map_or(Vec::new(), |it| it.excess.clone()),
            };
            changes
                .iter()
                .for_each(|&(node, it)| excess[node as usize] -= it);
            let [lower, upper] = plain_bounds::<C>(run, supply, &excess, is_mirrored);
            run.bounds(lower, upper);
        }
    }
}

/// The supply less all excess, and the lesser of supply and demand. Collective.
pub(super) fn plain_bounds<C: Amount>(
    run: &Run,
    supply: C::Excess,
    excess: &[C::Excess],
    is_mirrored: bool,
) -> [u128; 2] {
    let [mut above, mut below] = with_wide_vectors(
        #[inline(always)]
        || {
            let add = |[above, all]: [C::Excess; 2], &it: &C::Excess| {
                [above + it.max(Number::ZERO), all + it]
            };
            let [above, all] = excess.iter().fold([Number::ZERO; 2], add);
            [above, above - all]
        },
    );
    if is_mirrored {
        (above, below) = (below, above);
    }
    let own = [supply, above, below].map(Number::to_u128);
    let add = |a: [u128; 3], b: [u128; 3]| std::array::from_fn(|at| a[at] + b[at]);
    let [supply, excess, deficit] = run.comm.all_reduce(own, add);
    [excess, excess.saturating_sub(deficit)].map(|spare| supply.saturating_sub(spare))
}

/// The meetings of ranks that pulse, and the best cut that they have found.
#[derive(Default)]
pub(super) struct Meetings {
    pace: Option<Pace>,
    pushes: u64,
    pub best: Option<LevelCut>,
}

impl Meetings {
    /// Notes that the busiest rank has made so many more `pushes`, and says whether to stop: for a
    /// halt, or since the flow is proven maximum. Collective.
    pub fn after<C: Amount>(
        &mut self,
        run: &mut Run,
        region: &Region<C>,
        (graph, is_mirrored): (&RegionGraph<C>, bool),
        pushes: u64,
    ) -> bool {
        self.pushes += pushes;
        if !run.is_watched() || self.pushes < run.options.tuning.pauses.stretch_steps {
            return false;
        }
        let (comm, residual) = (run.comm, &graph.residual);
        let steps = std::mem::take(&mut self.pushes) * comm.size() as u64;
        let pass = || comm.sum(kept::pass(residual.node_count(), residual.arcs().len()));
        let pace = self.pace.get_or_insert_with(|| Pace::new(run, pass()));
        let halt = run.watch.after(steps, false);
        let wants_a_cut = pace.wants_a_cut_after(steps) || halt.is_some();
        let wish = u8::from(pace.lower.is_due()).max(2 * u8::from(wants_a_cut));
        let wish = comm.all_reduce(wish, Ord::max);
        if wish == 0 {
            return false;
        }
        let measure = || plain_bounds::<C>(run, region.supply(), &residual.excess, is_mirrored);
        let [lower, upper] = pace.lower.measure(measure);
        run.bounds(lower, upper);
        if wish == 1 {
            return false;
        }
        let cut = (pace.cut).measure(|| cheapest_level_cut(run, region, graph, is_mirrored));
        let best = cut.or_cheaper(self.best.take());
        run.bounds(lower, best.capacity);
        let gap = run.meets_gap(lower, best.capacity).then_some(Halt::Gap);
        self.best = Some(best);
        let halt = Halt::agreed(comm, halt.max(gap));
        run.watch.halt = halt.filter(|_| !comm.any(run.is_proven(lower)));
        halt.is_some()
    }
}

impl<C: Amount> Outcome<C> {
    /// What the ranks have when the run halts: the flow of `graph`, and the `best` cut so far or else
    /// a new one. Collective.
    pub fn halted(
        run: &Run,
        region: &Region<C>,
        graph: RegionGraph<C>,
        best: Option<LevelCut>,
    ) -> Self {
        let [lower, _] = plain_bounds::<C>(run, region.supply(), &graph.residual.excess, false);
        let best = best.unwrap_or_else(|| cheapest_level_cut(run, region, &graph, false));
        run.bounds(lower, best.capacity);
        Self {
            value: best.capacity,
            source_side: run.options.cut.map(|_| best.source_side),
            flows: run.options.flows.then(|| graph.into_flows(region).0),
        }
    }
}
