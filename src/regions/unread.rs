//! A slice whose arcs are still in their file.
//!
//! A lattice needs no list of its arcs: a sample plans the solve, the arcs are
//! [scattered](mod@super::scatter) as they are read, and those of the cut are read once more. Whatever
//! else wants the list must first [fetch](Slice::fetch) it.

use std::borrow::Cow;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::divide::SAMPLED_ARCS;
use super::node_set::NodeSet;
use super::slice::{Slice, leaving};
use crate::comm::Comm;
use crate::model::amount::Amount;
use crate::model::network::StoredArcs;
use crate::support::{interrupt, memory};
use crate::{Error, Network, Result};

/// So many looks at single arcs show whether the file is in the system's cache.
const TRIAL_LOOKS: usize = 32;
/// From the cache, they take a tenth of this.
const SLOW_TRIAL: Duration = Duration::from_millis(3);
/// A look takes as long as reading this many arcs in order.
const ARCS_FOR_A_LOOK: usize = 512;
/// The arcs that are read at a time, in order.
const RUN_ARCS: usize = 1 << 14;

pub(crate) struct Unread<'a> {
    pub(super) file: &'a dyn StoredArcs,
    /// This rank's part of the sample: the place of each arc in the file, and the arc.
    pub(super) sample: Vec<(usize, [u32; 3])>,
    /// Whether there is memory for the list.
    may_fetch: bool,
}

/// It is never shown: the file's own reader finds the cause.
fn amiss() -> Error {
    Error::Failed("the arcs cannot be taken from the file as they lie".into())
}

impl<'a> Slice<'a, u32> {
    /// This rank's share of `file`, whose nodes and terminals are those of `outline`. Collective.
    pub fn in_file(
        comm: &Comm,
        outline: &'a Network,
        file: &'a dyn StoredArcs,
        may_fetch: bool,
    ) -> Result<Self> {
        let start =
            |rank: usize| (file.count() * rank / comm.size()).next_multiple_of(file.grain());
        let starts = (0..=comm.size()).map(|rank| start(rank).min(file.count()) as u64);
        let mut slice = Self {
            nodes: outline.node_count() as u32,
            tails: Cow::default(),
            heads: Cow::default(),
            capacities: Cow::default(),
            unread: None,
            start: None,
            sources: &outline.sources,
            sinks: &outline.sinks,
            coordinates: None,
            starts: starts.collect(),
            has_been_joined: false,
        };
        let places = slice.sampled_places(comm, SAMPLED_ARCS);
        let sample = sample(file, slice.share(comm), &places).ok_or_else(amiss);
        slice.unread = Some(Unread {
            file,
            sample: comm.agree(sample)?,
            may_fetch,
        });
        Ok(slice)
    }

    /// Lists those arcs of this rank's share that leave `side`, and no others. Fails unless all of them
    /// together have the capacity `value`, as they do if the file is as it was. Collective.
    pub fn fetch_cut(&mut self, comm: &Comm, side: &NodeSet, value: u128) -> Result<()> {
        let Some(Unread { file, .. }) = self.unread.take() else {
            return Ok(());
        };
        let mut found: [Vec<u32>; 3] = Default::default();
        let read = in_runs(file, self.share(comm), |run| {
            for arc in leaving(run[0], run[1], |it| side.contains(it)) {
                (found.iter_mut().zip(run)).for_each(|(found, run)| found.push(run[arc as usize]));
            }
        });
        let capacity = comm.sum(found[2].iter().map(|&it| u128::from(it)).sum::<u128>());
        [self.tails, self.heads, self.capacities] = found.map(Cow::Owned);
        comm.agree(read.filter(|()| capacity == value).ok_or_else(amiss))
    }
}

impl<C: Amount> Slice<'_, C> {
    /// Reads this rank's share, if it is still in the file. Collective.
    pub fn fetch(&mut self, comm: &Comm) -> Result<()> {
        let Some(unread) = self.unread.take() else {
            return Ok(());
        };
        let share = self.share(comm);
        let read = || {
            let mut columns = [(); 3].map(|()| memory::zeroed::<u32>(share.len()));
            (unread.file).read(share.start, columns.each_mut().map(|it| &mut it[..]))?;
            Some(columns)
        };
        let columns = unread.may_fetch.then(read).flatten();
        let [tails, heads, capacities] = comm.agree(columns.ok_or_else(amiss))?;
        (self.tails, self.heads) = (tails.into(), heads.into());
        self.capacities = bytemuck::cast_vec(capacities).into();
        Ok(())
    }
}

/// The arcs at these `places` of `share`.
fn sample(
    file: &dyn StoredArcs,
    share: Range<usize>,
    places: &[usize],
) -> Option<Vec<(usize, [u32; 3])>> {
    let look = |&place: &usize| Some((place, file.peek(place)?));
    let start = Instant::now();
    let trial = places.iter().take(TRIAL_LOOKS).map(look);
    let mut sample = trial.collect::<Option<Vec<_>>>()?;
    let rest = &places[sample.len()..];
    // A disk gives all arcs in order sooner than thousands of them singly, and so does a small file.
    if start.elapsed() < SLOW_TRIAL && share.len() > ARCS_FOR_A_LOOK * places.len() {
        sample.extend(rest.iter().map(look).collect::<Option<Vec<_>>>()?);
        return Some(sample);
    }
    let mut waiting = Vec::from_iter(rest.iter().copied().zip(sample.len()..));
    waiting.sort_unstable_by(|one, other| other.cmp(one));
    sample.resize(places.len(), (0, [0; 3]));
    let mut first = share.start;
    in_runs(file, share, |run| {
        let end = first + run[0].len();
        while let Some((place, index)) = waiting.pop_if(|it| it.0 < end) {
            sample[index] = (place, run.map(|column| column[place - first]));
        }
        first = end;
    })?;
    Some(sample)
}

/// Shows the columns of `arcs` to `take`, a run at a time.
fn in_runs(
    file: &dyn StoredArcs,
    arcs: Range<usize>,
    mut take: impl FnMut([&[u32]; 3]),
) -> Option<()> {
    let step = RUN_ARCS.next_multiple_of(file.grain());
    let mut columns = [(); 3].map(|()| vec![0; step.min(arcs.len())]);
    for first in arcs.clone().step_by(step) {
        interrupt::check();
        let length = step.min(arcs.end - first);
        file.read(first, columns.each_mut().map(|it| &mut it[..length]))?;
        take(columns.each_ref().map(|it| &it[..length]));
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each arc's three numbers follow from its place.
    struct Counting(usize);

    impl StoredArcs for Counting {
        fn count(&self) -> usize {
            self.0
        }

        fn grain(&self) -> usize {
            1
        }

        fn read(&self, first: usize, columns: [&mut [u32]; 3]) -> Option<()> {
            for (column, index) in columns.into_iter().zip(0..) {
                (column.iter_mut().zip(first as u32..)).for_each(|(it, arc)| *it = arc + index);
            }
            Some(())
        }

        fn peek(&self, arc: usize) -> Option<[u32; 3]> {
            Some([0, 1, 2].map(|index| arc as u32 + index))
        }
    }

    #[test]
    fn a_sample_is_the_same_from_single_looks_and_from_a_pass() {
        let file = Counting(40_000);
        for count in [40, 400] {
            let places = crate::support::sampling::spread(39_000, count).map(|it| it + 1000);
            let places = Vec::from_iter(places);
            let expected = places.iter().map(|&it| Some((it, file.peek(it)?)));
            assert_eq!(sample(&file, 1000..40_000, &places), expected.collect());
        }
    }
}
