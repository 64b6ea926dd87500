//! The arcs that one rank holds before they are placed.

use std::borrow::Cow;
use std::ops::Range;

use super::divide::SAMPLED_ARCS;
use super::unread::Unread;
use crate::comm::Comm;
use crate::flow::problem::{Problem, Role, roles};
use crate::model::amount::Amount;
use crate::support::{memory, sampling};

/// Consecutive arcs. The slices of all ranks, in rank order, are the arcs of a [`Problem`].
pub(crate) struct Slice<'a, C: Amount> {
    pub nodes: u32,
    pub tails: Cow<'a, [u32]>,
    pub heads: Cow<'a, [u32]>,
    pub capacities: Cow<'a, [C]>,
    /// With this, the three lists are empty, and the arcs are still in their file.
    pub unread: Option<Unread<'a>>,
    /// A flow on each arc for the solvers to go on from, on every rank or on none. It keeps to the
    /// capacities, but need not be conserved.
    pub start: Option<Vec<C>>,
    /// Sorted, and the same on every rank.
    pub sources: &'a [u32],
    pub sinks: &'a [u32],
    pub coordinates: Option<&'a [[f64; 2]]>,
    /// Where each rank's slice starts among all arcs, and where the last one ends.
    pub starts: Vec<u64>,
    /// Whether all arcs, or their ends, were on rank 0 at some time.
    pub has_been_joined: bool,
}

/// The ends of some arcs, with one number for all sources and one for all sinks.
pub(crate) struct Ends<'a> {
    pub tails: Cow<'a, [u32]>,
    pub heads: Cow<'a, [u32]>,
    pub source: u32,
    pub sink: u32,
}

impl Ends<'_> {
    pub fn iter(&self) -> impl Iterator<Item = (u32, u32)> + Clone + '_ {
        self.tails.iter().copied().zip(self.heads.iter().copied())
    }

    #[inline(always)]
    pub fn is_inner(&self, node: u32) -> bool {
        (node != self.source) & (node != self.sink)
    }
}

impl<C: Amount> Slice<'_, C> {
    /// The number of arcs on all ranks.
    pub fn arc_count(&self) -> u64 {
        self.starts[self.starts.len() - 1]
    }

    /// The places of this rank's arcs among all.
    pub fn share(&self, comm: &Comm) -> Range<usize> {
        self.starts[comm.rank()] as usize..self.starts[comm.rank() + 1] as usize
    }

    /// Those of `count` evenly spread places that are this rank's.
    pub(super) fn sampled_places(&self, comm: &Comm, count: usize) -> Vec<usize> {
        let (share, all) = (self.share(comm), self.arc_count() as usize);
        Vec::from_iter(sampling::spread(all, count).filter(|place| share.contains(place)))
    }

    /// This rank's part of a sample that is the same however the arcs are spread.
    pub(super) fn sample(&self, comm: &Comm) -> Vec<(u32, u32, C)> {
        let read = |&(_, [tail, head, capacity]): &(usize, [u32; 3])| {
            (tail, head, C::saturating_from(capacity.into()))
        };
        let listed = |place: usize| {
            let arc = place - self.share(comm).start;
            (self.tails[arc], self.heads[arc], self.capacities[arc])
        };
        match &self.unread {
            Some(unread) => unread.sample.iter().map(read).collect(),
            None => Vec::from_iter(
                self.sampled_places(comm, SAMPLED_ARCS)
                    .into_iter()
                    .map(listed),
            ),
        }
    }

    /// The ends and the capacities of the [sampled](Self::sample) arcs that join inner nodes, and the
    /// number of all.
    pub(super) fn inner_sample(&self, comm: &Comm) -> (Ends<'static>, Vec<C>, usize) {
        let mut arcs = self.sample(comm);
        let count = arcs.len();
        arcs.retain(|arc| !(self.is_terminal(arc.0) || self.is_terminal(arc.1)));
        let ends = Ends {
            tails: arcs.iter().map(|arc| arc.0).collect(),
            heads: arcs.iter().map(|arc| arc.1).collect(),
            source: self.sources[0],
            sink: self.sinks[0],
        };
        (ends, arcs.iter().map(|arc| arc.2).collect(), count)
    }

    /// Whether the other slices are empty.
    pub fn is_on_root(&self) -> bool {
        self.starts[1] == self.arc_count()
    }

    pub fn is_terminal(&self, node: u32) -> bool {
        self.sources.binary_search(&node).is_ok() || self.sinks.binary_search(&node).is_ok()
    }

    /// The ids from the first inner node to the last.
    pub fn inner_ids(&self) -> Range<u32> {
        let mut inner = (0..self.nodes).filter(|&node| !self.is_terminal(node));
        let first = inner.next();
        first.map_or(0..0, |first| first..inner.next_back().unwrap_or(first) + 1)
    }

    /// The network, if this rank holds all of it.
    pub fn problem(&self) -> Problem<'_, C> {
        Problem {
            nodes: self.nodes as usize,
            tails: &self.tails,
            heads: &self.heads,
            capacities: Cow::Borrowed(&self.capacities),
            sources: self.sources,
            sinks: self.sinks,
            coordinates: self.coordinates,
        }
    }

    /// The first source stands for all, and the first sink.
    pub fn ends(&self) -> Ends<'_> {
        assert!(self.unread.is_none());
        let roles = (!self.tails.is_empty()).then(|| self.roles_to_merge());
        let ends = [&self.tails, &self.heads].map(|it| Cow::Borrowed(&it[..]));
        self.merged(ends, &roles.unwrap_or_default())
    }

    /// The role of each node, or none if there is one source and one sink.
    pub(super) fn roles_to_merge(&self) -> Vec<Role> {
        match self.sources.len() + self.sinks.len() > 2 {
            true => roles(self.nodes as usize, self.sources, self.sinks),
            false => Vec::new(),
        }
    }

    /// Some tails and heads as [`ends`](Self::ends). Without `roles`, none has to change.
    pub(super) fn merged<'b>(&self, mut ends: [Cow<'b, [u32]>; 2], roles: &[Role]) -> Ends<'b> {
        let (source, sink) = (self.sources[0], self.sinks[0]);
        if !roles.is_empty() {
            let merged = |&node: &u32| match roles[node as usize] {
                Role::Inner => node,
                Role::Source => source,
                Role::Sink => sink,
            };
            ends = ends.map(|ends| memory::collect(ends.iter().map(merged)).into());
        }
        let [tails, heads] = ends;
        Ends {
            tails,
            heads,
            source,
            sink,
        }
    }

    /// Moves all arcs to rank 0. Collective.
    pub fn join(&mut self, comm: &Comm) {
        self.divide_anew(comm, self.starts_on_root());
        self.has_been_joined = true;
    }

    /// The tails and heads of all arcs on rank 0, for a search, with no capacities. The arcs stay where
    /// they are, and so need not be dealt again. Collective.
    pub fn ends_on_root(&mut self, comm: &Comm) -> Slice<'_, C> {
        assert!(self.unread.is_none());
        self.has_been_joined = true;
        let starts = self.starts_on_root();
        let [tails, heads] = [&self.tails, &self.heads]
            .map(|ends| comm.divide_anew(Cow::Borrowed(&ends[..]), &self.starts, &starts));
        Slice {
            tails,
            heads,
            capacities: Cow::default(),
            unread: None,
            start: None,
            starts,
            ..*self
        }
    }

    fn starts_on_root(&self) -> Vec<u64> {
        let ranks = 0..self.starts.len() as u64;
        ranks.map(|rank| self.arc_count() * rank.min(1)).collect()
    }

    /// Shares out the arcs, if rank 0 holds all. Collective.
    pub fn deal(&mut self, comm: &Comm) {
        if self.is_on_root() {
            let (arcs, ranks) = (self.arc_count(), comm.size() as u64);
            self.divide_anew(comm, (0..=ranks).map(|rank| arcs * rank / ranks).collect());
        }
    }

    /// Frees the arcs, once only the value is still wanted.
    pub fn release(&mut self) {
        (self.tails, self.heads, self.capacities, self.start) = Default::default();
    }

    /// Moves the arcs, so that the slices have these `starts`. Collective.
    pub fn divide_anew(&mut self, comm: &Comm, starts: Vec<u64>) {
        use std::mem::take;
        assert!(self.unread.is_none());
        let old = &self.starts;
        self.tails = comm.divide_anew(take(&mut self.tails), old, &starts);
        self.heads = comm.divide_anew(take(&mut self.heads), old, &starts);
        self.capacities = comm.divide_anew(take(&mut self.capacities), old, &starts);
        let move_flows = |flows| comm.divide_anew(Cow::Owned(flows), old, &starts);
        self.start = self.start.take().map(|it| move_flows(it).into_owned());
        self.starts = starts;
    }
}

/// The arcs that leave a side.
pub(crate) fn leaving(tails: &[u32], heads: &[u32], is_inside: impl Fn(u32) -> bool) -> Vec<u32> {
    let arcs = (0..).zip(tails.iter().zip(heads));
    let leaving = arcs.filter(|&(_, (&tail, &head))| is_inside(tail) & !is_inside(head));
    leaving.map(|(arc, _)| arc).collect()
}
