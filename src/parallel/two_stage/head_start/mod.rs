//! The head start: every region of a chain works at once. This is not in the paper.
//!
//! In TSDPA flow crosses the regions in turn. Here each region instead guesses how much can cross
//! it, all agree on the least guess, and neighbours then reconcile which boundary arcs carry it:
//!
//! ```text
//!   source --> [ region 2 ] --> [ region 1 ] --> [ region 0 ] --> sink
//!                        [ seam ]         [ seam ]
//! ```
//!
//! Nothing is taken on trust. The upper bound is the capacity of a real cut: with all source arcs
//! in the last region and all sink arcs in the first, a cut across one region cuts the network. The
//! lower bound holds for any flow that respects capacities: what leaves the source, less all excess
//! that is stuck on the way, reaches the sink. When the two meet, the value is proven.

mod cut;
mod seam;
mod through_flow;

use bytemuck::{Pod, Zeroable};

use self::through_flow::ThroughFlow;
use crate::comm::Comm;
use crate::model::amount::{Amount, INFINITE, Number};
use crate::model::statistics::Phase;
use crate::parallel::drain;
use crate::parallel::pauses::Meaning;
use crate::regions::Region;
use crate::run::Run;
use crate::run::budget::Evidence;

/// How far the head start got. Arcs straight from a source to a sink are not counted.
pub(super) struct Headway<C> {
    pub lower: u128,
    /// [`INFINITE`] if the head start does not apply.
    pub upper: u128,
    /// One for each of the region's arcs; both ends of a boundary arc agree. They respect
    /// capacities, but need not be conserved. `None` if the value is proven and they were not
    /// asked for.
    pub flows: Option<Vec<C>>,
    /// For each of the region's nodes, if the value is proven and a cut was asked for without flows.
    pub source_side: Option<Vec<bool>>,
}

impl<C: Amount> Headway<C> {
    /// No flow but `start`, and no bound.
    pub(super) fn untried(region: &Region<C>, start: Option<Vec<C>>) -> Self {
        Self {
            lower: 0,
            upper: INFINITE,
            flows: start.or_else(|| Some(crate::support::memory::zeroed(region.arcs.len()))),
            source_side: None,
        }
    }

    /// One word for the JSON output.
    pub fn summary(&self) -> &'static str {
        match self.upper {
            INFINITE => "skipped",
            _ if self.is_proven() => "proven",
            _ => "leftover",
        }
    }

    pub fn is_proven(&self) -> bool {
        self.lower == self.upper
    }
}

/// Each further window is this many times as deep, so that the last one dominates the cost.
const WINDOW_GROWTH: usize = 4;
/// A mismatch that this many windows leave is a narrower cut, which no window can mend.
const WINDOWS: u32 = 4;

/// Each region goes on from what `start` puts on its inner arcs. Returns `None` if the budget ran out
/// before every region had its guess. If the run halts, the flows are those inside the regions.
/// Collective over all ranks, those without a region too.
pub(super) fn run<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    start: Option<Vec<C>>,
) -> Option<Headway<C>> {
    let (comm, options) = (run.comm, run.options);
    if !applies(comm, region) {
        return Some(Headway::untried(region, start));
    }
    let (keep_flows, tuning) = (options.flows, &options.tuning.one_core);
    let has_region = region.rank < region.map.ranges.len();
    let mut slab = has_region.then(|| ThroughFlow::new(region, start, keep_flows, tuning));
    let agree = |own: Option<u128>| comm.all_reduce(own.unwrap_or(INFINITE), Ord::min);

    let bound = agree(slab.as_ref().map(ThroughFlow::bound));
    run.enter(Phase::Stage1);
    run.announce(crate::Algorithm::Tsdpa);
    run.bounds(0, bound);
    let offered = slab.as_mut().map_or(0, |slab| slab.offer(bound));
    let graph = slab.as_mut().map(|slab| &mut slab.graph);
    let solver = |graph| through_flow::solver(graph, tuning);
    if !drain::together(
        run,
        graph,
        solver,
        Evidence::Slabs,
        Meaning::Slab { offered },
    ) {
        run.watch.halt?;
        let flows = slab.map(ThroughFlow::into_flows).unwrap_or_default();
        return Some(Headway {
            upper: bound,
            ..Headway::untried(region, Some(flows))
        });
    }
    let upper = agree(slab.as_ref().map(ThroughFlow::guess)).min(bound);
    run.bounds(0, upper);
    slab.iter_mut().for_each(|slab| slab.trim(upper));
    let lower = mend_seams(run, slab.as_mut(), upper);

    let (flows, source_side) = match keep_flows || lower < upper {
        true => (
            Some(slab.map(ThroughFlow::into_flows).unwrap_or_default()),
            None,
        ),
        false => (
            None,
            options.cut.map(|side| cut::source_side(comm, slab, side)),
        ),
    };
    Some(Headway {
        lower,
        upper,
        flows,
        source_side,
    })
}

/// Whether the regions form a chain that every path from a source to a sink runs through.
fn applies<C: Amount>(comm: &Comm, region: &Region<C>) -> bool {
    let regions = region.map.ranges.len();
    let misplaced = (region.rank > 0 && !region.sink_arcs.is_empty())
        || (region.rank + 1 < regions && !region.source_arcs.is_empty());
    region.map.is_chain && regions > 1 && !comm.any(misplaced)
}

/// The state of one region, or of all, after a window.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
struct Tally {
    source_flow: u128,
    stuck: u128,
    open_seams: u128,
}

/// Mends in ever wider windows until the lower bound, which it returns, meets `upper`, or the
/// budget is spent.
fn mend_seams<C: Amount>(
    run: &mut Run,
    mut slab: Option<&mut ThroughFlow<C>>,
    upper: u128,
) -> u128 {
    let (comm, first_window) = (run.comm, run.options.tuning.ranks.first_window);
    let mut seams = slab.as_mut().map(|slab| seam::Seams::open(comm, slab));
    let mut lower = 0;
    for attempt in 0..WINDOWS {
        let mut own = Tally::default();
        if let (Some(slab), Some(seams)) = (&mut slab, &mut seams) {
            let can_go_on = seams.mend(comm, slab, first_window * WINDOW_GROWTH.pow(attempt));
            let work = std::mem::take(&mut slab.work);
            run.budget.charge(work.steps * run.budget.prices().step);
            run.work += work;
            own = Tally {
                source_flow: slab.source_flow(),
                stuck: slab.stuck_excess(),
                open_seams: can_go_on.into(),
            };
        }
        let Tally {
            source_flow,
            stuck,
            open_seams,
        } = comm.all_reduce(own, |a, b| Tally {
            source_flow: a.source_flow + b.source_flow,
            stuck: a.stuck + b.stuck,
            open_seams: a.open_seams + b.open_seams,
        });
        lower = source_flow.saturating_sub(stuck);
        if comm.is_root() {
            log::trace!("window {attempt}: {lower} of {upper} delivered, {open_seams} seams open");
        }
        run.budget.review(comm, Evidence::Regions);
        if lower == upper || open_seams == 0 || run.budget.is_spent() {
            break;
        }
    }
    lower
}

fn sum<C: Number>(amounts: impl Iterator<Item = C>) -> u128 {
    amounts.map(Number::to_u128).sum()
}
