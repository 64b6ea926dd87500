//! The solve of a lattice whose arcs [stay in their file](Slice::in_file).

use super::{Job, Solved, drive};
use crate::comm::Comm;
use crate::io::slices::Lists;
use crate::model::amount::{Amounts, INFINITE};
use crate::model::network::{MAX_NODES_OR_ARCS, StoredArcs};
use crate::regions::Slice;
use crate::regions::divide::Sample;
use crate::{Algorithm, Error, Network, Options, Solution};

/// A file, and how much of it may come to be in memory.
#[derive(Clone, Copy)]
pub(crate) struct Stream<'a> {
    pub file: &'a dyn StoredArcs,
    /// Whether no rank may hold the whole network.
    pub keeps_spread: bool,
    /// Whether there is memory for the list, should a method want it after all.
    pub may_fetch: bool,
}

/// Whether a solve with these `options` can do without a list of so many `arcs`, and gains by that.
pub(crate) fn may_stream(options: &Options, arcs: u64) -> bool {
    let least = options.tuning.one_core.lattices.fewest_arcs as u64;
    (options.algorithm, options.partition, options.flows) == (Algorithm::Auto, None, false)
        && (least..=MAX_NODES_OR_ARCS as u64).contains(&arcs)
}

/// [`in_slices`](super::in_slices) for the arcs of `stream`, whose nodes and terminals are those of
/// `part`. That is left with some of the arcs, among them its share of the cut. `None` on every rank if
/// the network is no lattice, or the file must be read in the usual way. Collective.
pub(crate) fn streamed<'a>(
    comm: &Comm,
    part: &'a mut Network,
    stream: Stream,
    options: &Options,
) -> Option<(Solution, Lists<'a>)> {
    let job = Job {
        keeps_spread: stream.keeps_spread,
        ..Job::default()
    };
    let ran = job.run(comm, options, |run, _| {
        let mut slice = Slice::in_file(comm, part, stream.file, stream.may_fetch)?;
        let (sample, arcs) = (Sample::of(comm, &slice), slice.arc_count());
        // Where every capacity is 1, the usual reader has something to say.
        if !sample.is_a_lattice(slice.nodes, arcs, &options.tuning.one_core) || sample.is_all_ones()
        {
            return Err(Error::Failed("it is no lattice".into()));
        }
        run.take_up(part.decimals, INFINITE);
        let found = drive::solve(run, &mut slice)?;
        if found.value == 0 && stream.may_fetch && !stream.keeps_spread {
            return Err(Error::Failed(
                "only the list shows why nothing flows".into(),
            ));
        }
        run.bounds(found.value, found.value);
        run.detail("streamed", slice.unread.is_some());
        if comm.size() > 1 {
            let is_joined = slice.has_been_joined && !stream.keeps_spread;
            run.detail("load", if is_joined { "joined" } else { "distributed" });
        }
        if let Some(side) = &found.source_side {
            slice.fetch_cut(comm, side, found.value)?;
        }
        let solved = Solved {
            value: found.value,
            arcs,
            source_side: found.source_side,
            ..Solved::default()
        };
        let columns = [slice.tails, slice.heads, slice.capacities];
        Ok((solved, columns.map(|it| it.into_owned())))
    });
    let ((solved, [tails, heads, capacities]), statistics) = ran.ok()?;
    (part.tails, part.heads, part.capacities) = (tails, heads, Amounts::U32(capacities));
    let solution = Solution {
        value: solved.value,
        decimals: part.decimals,
        statistics,
        ..Solution::default()
    };
    Some((solution, solved.into_lists(comm, part)))
}
