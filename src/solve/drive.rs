//! The one path of every solve: survey, plan, place, solve the regions, collect.
//!
//! Settling leaves a kernel, which is a network in slices again and takes the last three steps anew.
//! A method that turns out a wrong guess leaves its network, or its kernel, to one core.

mod kernels;
pub(super) mod settled;
mod team;

use super::alone;
use super::course;
use super::found::Found;
use super::plan::{Choice, Method, Plan, Teamwork};
use super::surveyor::Surveyor;
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::parallel::{Ending, edmonds_karp, lanes, pulse, settle, two_stage};
use crate::regions::{self, Layout, Route, Slice, divide};
use crate::run::Run;
use crate::run::budget::{Budget, Evidence};
use crate::{Algorithm, Result};

/// What a method gave, or why it was given up.
type Attempt<T> = std::result::Result<T, &'static str>;

/// Arcs may move to other slices on the way, and keep their order. Collective.
pub(super) fn solve<C: Amount>(run: &mut Run, slice: &mut Slice<C>) -> Result<Found<C>> {
    let (size, stakes) = (
        [slice.nodes.into(), slice.arc_count()],
        run.options.tuning.ranks.stakes,
    );
    run.budget = Budget::new(run.comm, size, stakes, run.may_change_course());
    on_ranks(run, slice, run.comm.size())
}

/// Makes the plan for so many `ranks`, and carries it out. Collective.
fn on_ranks<C: Amount>(run: &mut Run, slice: &mut Slice<C>, ranks: usize) -> Result<Found<C>> {
    let mut surveyor = Surveyor::new(run, slice);
    let Choice { plan, reason } = surveyor.plan(run, slice, ranks)?;
    match plan {
        Plan::Alone(solver) => {
            drop(surveyor);
            let found = alone::solve(run, slice, solver)?;
            if let (Some(why), Some(reason)) = (reason, &mut run.statistics.reason) {
                *reason = format!("one core is faster, as {why}; {reason}");
            }
            Ok(found)
        }
        Plan::Peel { .. } => {
            drop(surveyor);
            slice.fetch(run.comm)?;
            run.detail("regions", slice.nodes);
            let mut driver = Driver::new(run, Method::Settle, reason, ranks);
            let attempt = driver.by_peeling(slice)?;
            driver.conclude(slice, attempt)
        }
        Plan::Together(team) => {
            let layout = surveyor.layout(run, slice, team)?;
            let mut driver = Driver::new(run, team.method, reason, team.regions);
            let mut attempt = match driver.worth_placing(slice, layout, team.method) {
                Ok(layout) => driver.in_regions(slice, layout, team.method)?,
                Err(why) => Err(why),
            };
            // Lanes are given up even where one core may not take over.
            if let (Err(why), false) = (&attempt, driver.run.may_change_course()) {
                driver.explain(&format!("{why}, and push-relabel took over"));
                let method = Method::Tiles;
                let team = Teamwork { method, ..team };
                let layout = Surveyor::new(driver.run, slice).layout(driver.run, slice, team)?;
                if let Some(layout) = layout {
                    attempt = driver.in_regions(slice, layout, method)?;
                }
            }
            driver.conclude(slice, attempt)
        }
    }
}

/// The work of several ranks on a network, and on its kernels. All its methods are collective.
struct Driver<'a, 'b> {
    run: &'a mut Run<'b>,
    /// The first regions, and their boxes or cells.
    regions: usize,
    pieces: usize,
    /// The arcs between those regions.
    boundary_arcs: u64,
    /// The share of the network that each round of settling has left.
    kernel_shares: Vec<f64>,
}

impl<'a, 'b> Driver<'a, 'b> {
    /// Records what `auto` starts with, and its `reason`.
    fn new(run: &'a mut Run<'b>, method: Method, reason: Option<String>, regions: usize) -> Self {
        if run.options.algorithm == Algorithm::Auto {
            (run.statistics.algorithm, run.statistics.reason) = (method.algorithm(), reason);
        }
        Self {
            regions,
            pieces: regions * method.pieces(&run.options.tuning.ranks),
            boundary_arcs: 0,
            kernel_shares: Vec::new(),
            run,
        }
    }

    fn in_regions<C: Amount>(
        &mut self,
        slice: &mut Slice<C>,
        layout: Layout,
        mut method: Method,
    ) -> Result<Attempt<Found<C>>> {
        let (comm, options) = (self.run.comm, self.run.options);
        let tuning = &options.tuning.ranks;
        self.run.enter(Phase::Distribute);
        let is_for_a_cut = matches!(method, Method::Settle | Method::Lanes)
            && !settle::needs_flows(self.run, slice.start.is_some());
        let scattered =
            is_for_a_cut.then(|| regions::scatter(comm, slice, &layout, &options.tuning));
        let (route, region, inside, direct) = match scattered.flatten() {
            Some((region, inside, direct)) => (Route::default(), region, Some(inside), direct),
            None => {
                slice.fetch(comm)?;
                let (route, region) = Route::place(comm, slice, &layout, tuning)?;
                let direct = route.direct(comm, slice);
                (route, region, None, direct)
            }
        };
        let (budget, prices) = (&self.run.budget, &tuning.stakes.prices);
        budget.charge(region.arcs.len() as u64 * prices.placed_arc);
        if inside.is_some() {
            budget.charge(slice.share(comm).len() as u64 * prices.scattered_arc);
        }
        budget.charge(region.crossings().count() as u64 * prices.boundary_arc);
        budget.review(comm, Evidence::Overhead);
        let layout = options.cut.map(|_| layout);
        let start = route.start(comm, slice);
        if !self.run.is_in_a_kernel {
            let boundary_arcs = comm.sum(region.outgoing_count());
            (self.boundary_arcs, self.run.statistics.boundary_arcs) =
                (boundary_arcs, boundary_arcs);
            let better = course::after_placing(method, boundary_arcs, self.pieces, tuning);
            if self.run.may_change_course() && better != method {
                self.explain("its tiles hardly touch");
                method = better;
                self.run.statistics.algorithm = method.algorithm();
            }
        }
        let is_listed = options.flows || options.cut.is_some() && !self.run.is_in_a_kernel;
        let has_stage2 = method == Method::TwoStage && !self.run.keeps_spread;
        if !(is_listed || has_stage2 || method == Method::Lanes || self.run.may_change_course()) {
            slice.release();
        }

        self.run.delivered += direct as i128;
        let run = &mut *self.run;
        let ending = match method {
            Method::TwoStage => two_stage::until_stage2(run, &region, start)?,
            Method::Settle => self.in_a_team(&region, |it| it.settle(&region, inside, start))?,
            Method::Pulses => pulse::solve(run, &region, start, tuning.region_pace)?,
            Method::Tiles => self.in_a_team(&region, |it| {
                pulse::solve(it.run, &region, start, tuning.tile_pace)
            })?,
            Method::Lanes => {
                self.in_a_team(&region, |it| Ok(lanes::solve(it.run, &region, inside)))?
            }
            Method::EdmondsKarp => Ending::Solved(edmonds_karp::solve(run, &region, start)?),
        };
        drop(region);
        if let Ending::Solved(outcome) = &ending
            && method != Method::Settle
            && self.run.watch.halt.is_none()
        {
            self.run.end_stage1(outcome.value);
        }
        self.run.delivered -= direct as i128;

        let outcome = match ending {
            Ending::Solved(outcome) => outcome,
            Ending::Leftover(flows) => {
                self.run.enter(Phase::Gather);
                slice.start = Some(route.return_flows(comm, slice, &flows));
                drop((flows, route));
                return alone::stage2(self.run, slice).map(Ok);
            }
            Ending::Abandoned(why) => return Ok(Err(why)),
        };
        if options.flows || options.cut.is_some() {
            self.run.enter(Phase::Gather);
        }
        let source_side = layout.zip(outcome.source_side).map(|(layout, marks)| {
            let mut side = layout.marked(comm, slice.nodes, &marks, tuning);
            slice.sources.iter().for_each(|&node| side.set(node, true));
            slice.sinks.iter().for_each(|&node| side.set(node, false));
            side
        });
        Ok(Ok(Found {
            value: outcome.value + direct,
            flows: (outcome.flows).map(|flows| route.return_flows(comm, slice, &flows)),
            source_side,
        }))
    }

    /// Adds a change of course to the reason for the plan.
    fn explain(&mut self, change: &str) {
        if let Some(reason) = &mut self.run.statistics.reason {
            *reason = format!("{reason}, but {change}");
        }
    }

    /// The `layout`, if one was found and placing the arcs by it would leave some of the budget.
    fn worth_placing<C: Amount>(
        &mut self,
        slice: &Slice<C>,
        layout: Option<Layout>,
        method: Method,
    ) -> Attempt<Layout> {
        let (comm, tuning) = (self.run.comm, &self.run.options.tuning.ranks);
        let layout = layout.ok_or("the search for its regions spent the budget")?;
        let regions = layout.region_count();
        self.run.detail("regions", regions);
        let budget = &self.run.budget;
        // One core too must search through all the levels of a long network.
        if method == Method::TwoStage {
            budget.review(comm, Evidence::Slabs);
        } else if self.run.may_change_course() {
            let share = divide::crossing_share(comm, slice, &layout, tuning);
            budget.review(comm, Evidence::Overhead);
            if course::placing_ticks(slice.arc_count(), share, regions, budget.prices())
                >= budget.left()
            {
                return Err("too many arcs join its regions");
            }
        }
        Ok(layout)
    }

    /// What the ranks found, or else what rank 0 finds on the network as it was.
    fn conclude<C: Amount>(
        mut self,
        slice: &mut Slice<C>,
        attempt: Attempt<Found<C>>,
    ) -> Result<Found<C>> {
        self.run.budget.review(self.run.comm, Evidence::Overhead);
        self.run.detail("ticks", self.run.budget.spent());
        attempt.or_else(|why| {
            self.hand_over(why);
            self.run.statistics.algorithm = Algorithm::Auto;
            self.run.end_stage1(0);
            on_ranks(self.run, slice, 1)
        })
    }

    fn hand_over(&mut self, why: &str) {
        self.explain(&format!("{why}, and one core took over"));
    }
}
