//! Whether pulses beat one core.
//!
//! They do on a large lattice that falls into blocks with little boundary, each holding source and
//! sink arcs of its own. Where nearly every node has a terminal arc, flow travels a short way and
//! a few ranks already gain. Where it must cross the whole lattice, pulses do several times the work
//! of the best sequential engine, and only many ranks make up for that.

use std::ops::Range;

use crate::Algorithm;
use crate::flow::problem::Problem;
use crate::model::amount::Amount;
use crate::regions::shard::{Blocks, Sample, Terminals};
use crate::run::Run;

/// Below this one core needs a few hundredths of a second.
const MIN_ARCS: u64 = 500_000;
/// With more boundary than this, fewer and thicker regions are faster.
const MAX_CROSSING_SHARE: f32 = 0.1;
/// Idle regions waste their ranks; a few may be an accident of the sample.
const MIN_BUSY_SHARE: f32 = 0.9;
/// From this share of terminal arcs on, flow travels a short way.
const DENSE_TERMINAL_SHARE: f64 = 0.02;
/// Where flow travels a short way, two regions only draw level with one core.
const MIN_REGIONS_FOR_SHORT_PATHS: usize = 3;
/// Where flow crosses the lattice, this many regions are safely ahead of one core.
const MIN_REGIONS_FOR_LONG_PATHS: usize = 24;

/// Whether `auto` should run this algorithm; if so, it records that and why. Collective.
pub(crate) fn pays<C: Amount>(run: &mut Run, problem: Option<&Problem<C>>) -> bool {
    let reason = problem.and_then(|problem| why_it_pays(problem, run.comm.size()));
    let pays = run.comm.broadcast(&[u8::from(reason.is_some())])[0] > 0;
    if pays {
        run.statistics.algorithm = Algorithm::Pulse;
        run.statistics.reason = reason;
    }
    pays
}

/// Why pulses on `ranks` ranks beat one core, if they do.
pub(crate) fn why_it_pays<C: Amount>(problem: &Problem<C>, ranks: usize) -> Option<String> {
    let (&[source], &[sink]) = (problem.sources, problem.sinks) else {
        return None;
    };
    let (ends, arcs) = ([problem.tails, problem.heads], problem.arc_count() as u64);
    let sample = Sample::of_inner_arcs(ends, [source, sink], 1);
    if !might_suit(&sample, arcs, ranks) {
        return None;
    }
    let terminals = Terminals {
        sources: vec![source],
        sinks: vec![sink],
    };
    let ids = terminals.first_inner()..problem.nodes as u32;
    let sample = sample.with_terminal_arcs(ends, [source, sink]);
    suits(&sample, arcs, &thick_blocks(&sample, ids, ranks))
}

/// Why pulses on `blocks` beat one core on a network of `arcs` arcs, if they do.
pub(crate) fn suits(sample: &Sample, arcs: u64, blocks: &Blocks) -> Option<String> {
    let suits = might_suit(sample, arcs, blocks.regions())
        && blocks.crossing_share <= MAX_CROSSING_SHARE
        && blocks.busy_share >= MIN_BUSY_SHARE;
    suits.then(|| {
        format!(
            "the ids form a lattice: {} blocks hold terminal arcs of their own, and about {:.1}% \
             of the arcs join two",
            blocks.regions(),
            100.0 * blocks.crossing_share
        )
    })
}

/// What can be told without a pass over the arcs.
fn might_suit(sample: &Sample, arcs: u64, regions: usize) -> bool {
    let fewest_regions = match sample.terminal_share >= DENSE_TERMINAL_SHARE {
        true => MIN_REGIONS_FOR_SHORT_PATHS,
        false => MIN_REGIONS_FOR_LONG_PATHS,
    };
    arcs >= MIN_ARCS && regions >= fewest_regions && sample.stride() > 1
}

/// Blocks for all `ranks`, or for fewer if that many would be too thin.
pub(super) fn thick_blocks(sample: &Sample, ids: Range<u32>, ranks: usize) -> Blocks {
    let blocks = Blocks::choose(sample, ids.clone(), ranks);
    match blocks.crossing_share > MAX_CROSSING_SHARE {
        true => thick_blocks(sample, ids, ranks.next_power_of_two() / 2),
        false => blocks,
    }
}
