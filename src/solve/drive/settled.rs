//! A kernel that comes from elsewhere, as that of a grid's blocks does, joins the path after a first
//! round of settling.

use std::borrow::Cow;
use std::ops::Range;

use super::Driver;
use crate::model::amount::Amount;
use crate::model::tuning::Ranks;
use crate::regions::{Layout, NodeSet, Slice};
use crate::run::Run;
use crate::run::budget::Budget;
use crate::solve::course::{self, Remainder, Sequel};
use crate::solve::plan::Method;
use crate::solve::prepare::Width;
use crate::solve::{alone, slice_of};
use crate::{CutSide, Network, Options, Result};

/// What a round of settling has left open, and how it is to be solved.
pub(in crate::solve) struct Settled {
    /// The regions of that round, and the share of all nodes that they left.
    first_regions: usize,
    pub share: f64,
    /// `None` if rank 0 gathers the kernel.
    method: Option<Method>,
    /// The nodes of each of the kernel's regions. They are empty until the caller has numbered the nodes.
    pub ranges: Vec<Range<u32>>,
}

impl Settled {
    /// Plans for the `share` that so many `regions` left, which has about `size` nodes and arcs.
    pub fn new(run: &Run, regions: usize, share: f64, size: u64, fits_root: bool) -> Self {
        let left = Remainder {
            rounds: 1,
            share_before: 1.0,
            share,
            size,
            regions,
            pieces: regions,
            boundary_arcs: u64::MAX,
            keeps_spread: run.keeps_spread,
            may_change_course: false,
            is_budget_spent: false,
        };
        let (method, team) = match course::after_settling(left, &run.options.tuning.ranks, regions)
        {
            Sequel::Divide(_, method, team) => (Some(method), team),
            _ if fits_root || regions == 1 => (None, 1),
            _ => (Some(Method::Settle), regions),
        };
        Self {
            first_regions: regions,
            share,
            method,
            ranges: vec![0..0; team],
        }
    }

    /// The compact pieces that are to be dealt to the regions.
    pub fn pieces(&self, tuning: &Ranks) -> usize {
        self.ranges.len() * self.method.map_or(1, |it| it.pieces(tuning))
    }

    /// The source side of the kernel's minimum cut nearest `side`, or `None` if every cut is infinite.
    /// `part` has some of its arcs, none of which joins two terminals. Collective.
    pub fn cut(&self, outer: &mut Run, part: Network, side: CutSide) -> Result<Option<NodeSet>> {
        let options = Options {
            cut: Some(side),
            tuning: outer.options.tuning.clone(),
            ..Options::default()
        };
        let (comm, mut part) = (outer.comm, Cow::Owned(part));
        let mut run = Run::start(comm, &options);
        run.keeps_spread = outer.keeps_spread;
        let width = comm.agree(Width::of(comm, &part, false))?;
        run.take_up(0, width.most_finite);
        let (value, side) = match width.bits {
            32 => self.in_width::<u32>(&mut run, slice_of(comm, &mut part, width))?,
            64 => self.in_width::<u64>(&mut run, slice_of(comm, &mut part, width))?,
            _ => self.in_width::<u128>(&mut run, slice_of(comm, &mut part, width))?,
        };
        outer.work += run.work;
        Ok(side.filter(|_| value <= width.most_finite))
    }

    fn in_width<C: Amount>(
        &self,
        run: &mut Run,
        mut slice: Slice<C>,
    ) -> Result<(u128, Option<NodeSet>)> {
        let found = match self.method {
            None => alone::stage2(run, &mut slice)?,
            Some(method) => {
                let size = [slice.nodes.into(), slice.arc_count()];
                let whole = size.map(|it| (it as f64 / self.share) as u64);
                let stakes = run.options.tuning.ranks.stakes;
                run.budget = Budget::new(run.comm, whole, stakes, run.may_change_course());
                let mut driver = Driver::new(run, method, None, self.first_regions);
                driver.kernel_shares.push(self.share);
                let layout = Layout::by_ids(self.ranges.clone());
                let attempt = driver.in_regions(&mut slice, layout, method)?;
                driver.conclude(&mut slice, attempt)?
            }
        };
        Ok((found.value, found.source_side))
    }
}
