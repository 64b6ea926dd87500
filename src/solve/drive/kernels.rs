//! Settling and peeling, and the solve of the kernel that they leave.

use super::{Attempt, Driver};
use crate::Result;
use crate::model::amount::Amount;
use crate::model::statistics::Phase;
use crate::parallel::peel::Peeling;
use crate::parallel::{self, Ending, Outcome, settle};
use crate::regions::{Kernel, Layout, Region, RegionGraph, Scattered, Seating, Side, Slice};
use crate::solve::alone;
use crate::solve::course::{self, Remainder, Sequel};
use crate::solve::found::Found;
use crate::solve::plan::Method;

const TOO_LITTLE: &str = "settling proved too little";

impl Driver<'_, '_> {
    fn note_kernel(&mut self, share: f64) {
        self.kernel_shares.push(share);
        self.run.statistics.rounds += 1;
        self.run.detail("kernel_shares", self.kernel_shares.clone());
    }

    /// Solves a kernel that lacks `delivered` of its network's value, in `regions` or on rank 0.
    /// If the regions are given up, so is a kernel that is harder than its network.
    fn in_kernel<C: Amount>(
        &mut self,
        slice: &mut Slice<C>,
        delivered: i128,
        regions: Option<(Layout, Method)>,
    ) -> Result<Attempt<Found<C>>> {
        let most = self.run.options.tuning.ranks.most_share_to_gather;
        let is_worth_gathering = self.kernel_shares.last() <= Some(&most);
        let was_in_a_kernel = std::mem::replace(&mut self.run.is_in_a_kernel, true);
        self.run.delivered += delivered;
        self.run.end_stage1(0);
        let found = match regions {
            Some((layout, method)) => self.in_regions(slice, layout, method),
            None => alone::stage2(self.run, slice).map(Ok),
        };
        let found = match found {
            Ok(Err(why)) if is_worth_gathering => {
                self.hand_over(why);
                alone::stage2(self.run, slice).map(Ok)
            }
            found => found,
        };
        self.run.delivered -= delivered;
        self.run.is_in_a_kernel = was_in_a_kernel;
        found
    }

    /// Peels the network, and gathers its kernel. Flows may not be asked for.
    pub(super) fn by_peeling<C: Amount>(
        &mut self,
        slice: &mut Slice<C>,
    ) -> Result<Attempt<Found<C>>> {
        let (comm, options) = (self.run.comm, self.run.options);
        self.run.enter(Phase::Distribute);
        slice.deal(comm);
        self.run.enter(Phase::Stage1);
        let (peeling, share) = Peeling::run(self.run, slice, comm.size());
        self.note_kernel(share);
        if !course::has_peeling_paid(share, &options.tuning.ranks) {
            return Ok(Err(TOO_LITTLE));
        }
        self.run.enter(Phase::Gather);
        let open = peeling.open_nodes();
        let terminals = [open.count(), open.count() + 1];
        let (mut kernel, delivered) = peeling.kernel(comm, &open, &terminals);
        let found = self.in_kernel(&mut kernel, delivered as i128, None)?;
        Ok(found.map(|found| Found {
            value: delivered + found.value,
            flows: None,
            source_side: (found.source_side).map(|side| peeling.source_side(&open, &side)),
        }))
    }

    /// Settles the regions, and solves their kernel in the way that its size suggests.
    pub(super) fn settle<C: Amount>(
        &mut self,
        region: &Region<C>,
        inside: Option<Scattered<C>>,
        start: Option<Vec<C>>,
    ) -> Result<Ending<C>> {
        let (comm, options) = (self.run.comm, self.run.options);
        let spent = Ok(Ending::Abandoned("settling spent its budget"));
        if settle::needs_flows(self.run, start.is_some()) {
            let mut graph = RegionGraph::new(comm, region, start.as_deref(), options.flows);
            drop(start);
            self.run.enter(Phase::Stage1);
            let Some(sides) = settle::settle(self.run, &mut graph, region.supply()) else {
                return match self.run.watch.halt {
                    Some(_) => Ok(Ending::Solved(Outcome::halted(
                        self.run, region, graph, None,
                    ))),
                    None => spent,
                };
            };
            let delivered = graph.delivered(comm, region);
            return self.after_settling(region, (graph, sides), delivered, None);
        }
        let Some(remnant) = settle::kept::settle(self.run, region, inside) else {
            return spent;
        };
        let graph = RegionGraph::new(comm, &remnant.region, None, false);
        let sides = vec![Side::Open; graph.residual.node_count()];
        let mut ending = self.after_settling(
            &remnant.region,
            (graph, sides),
            remnant.delivered,
            Some(remnant.share),
        )?;
        if let Ending::Solved(outcome) = &mut ending {
            outcome.source_side = outcome.source_side.take().map(|it| remnant.source_side(it));
        }
        Ok(ending)
    }

    /// What the latest round has left: a kernel of this `size`, and this `share` of what it began with.
    fn remainder(&self, size: u64, share: f64) -> Remainder {
        let share_before = self.kernel_shares.last().copied().unwrap_or(1.0);
        Remainder {
            rounds: self.kernel_shares.len() + 1,
            share_before,
            share: share_before * share,
            size,
            regions: self.regions,
            boundary_arcs: self.boundary_arcs,
            pieces: self.pieces,
            keeps_spread: self.run.keeps_spread,
            may_change_course: self.run.may_change_course(),
            is_budget_spent: self.run.budget.is_spent(),
        }
    }

    /// Solves the kernel that `sides` leave open of `graph`, which lacks `delivered` of its value. If
    /// the graph is not all that the round began with, the kernel is this `share` of that.
    fn after_settling<C: Amount>(
        &mut self,
        region: &Region<C>,
        (graph, sides): (RegionGraph<C>, Vec<Side>),
        delivered: i128,
        share: Option<f64>,
    ) -> Result<Ending<C>> {
        let (comm, options) = (self.run.comm, self.run.options);
        let tuning = &options.tuning.ranks;
        let [whole, size, nodes] = Kernel::sizes(comm, &graph, &sides);
        let left = self.remainder(size, share.unwrap_or(size as f64 / whole.max(1) as f64));
        self.note_kernel(left.share);
        let (seating, method, team) = match course::after_settling(left, tuning, comm.size()) {
            Sequel::Gather => (Seating::Together, None, 1),
            Sequel::Divide(seating, method, team) => (seating, Some(method), team),
            Sequel::Abandon => return Ok(Ending::Abandoned(TOO_LITTLE)),
        };
        if method == Some(Method::Tiles) && left.is_small(tuning) {
            (self.run.budget).limit_to(tuning.patience_with_a_kernel, [nodes, size - nodes]);
        }

        self.run.enter(if method.is_some() {
            Phase::Partition
        } else {
            Phase::Gather
        });
        let (layout, mut kernel) = Kernel::new(comm, &graph, &sides, (seating, team));
        let terminals = kernel.terminals();
        let mut slice = kernel.slice(comm, &graph, &terminals, options.flows);
        let graph = options.flows.then_some(graph);
        let starts = slice.starts.clone();
        let found = self.in_kernel(&mut slice, delivered, method.map(|it| (layout, it)))?;
        let found = match found {
            Ok(found) => found.returned(self.run, &slice, &starts),
            Err(why) => return Ok(Ending::Abandoned(why)),
        };
        drop(slice);
        let own_sides = &sides[..region.node_count()];
        let flows = graph.zip(found.flows).map(|(mut graph, flows)| {
            kernel.add_flows(comm, &mut graph, &flows);
            parallel::finished_flows(self.run, region, graph)
        });
        Ok(Ending::Solved(Outcome {
            value: (delivered + found.value as i128) as u128,
            source_side: (found.source_side).map(|side| kernel.source_side(own_sides, &side)),
            flows: flows.transpose()?.flatten(),
        }))
    }
}
