//! Options in, solution and statistics out.
//!
//! Every solve takes the path in [`drive`]. A network on rank 0 is the case where the other ranks'
//! slices are empty.

mod advice;
mod alone;
mod any_span;
mod course;
mod drive;
mod found;
pub(crate) mod grid;
mod job;
mod lanes;
mod legs;
mod plan;
mod prepare;
mod split;
mod streamed;
mod survey;
mod surveyor;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::mem::take;

pub(crate) use advice::advice;
pub(crate) use any_span::{in_form, on_any_span};
pub(crate) use job::{Job, check_pauses, takes_a_start};
pub(crate) use prepare::{is_too_wide_for_slices, too_wide};
pub(crate) use split::{restore, split_limited_nodes, through_limits, without_node_limits};
pub(crate) use streamed::{Stream, may_stream, streamed};

use self::prepare::Width;
use crate::comm::{self, Comm};
use crate::flow::planar;
use crate::io::slices::Lists;
use crate::model::amount::{Amount, Amounts, INFINITE};
use crate::model::network::NodeIds;
use crate::model::solution::Cut;
use crate::regions::{NodeSet, Slice, leaving, parts};
use crate::run::Run;
use crate::{Algorithm, Attempt, Limits, Network, Options, Result, Solution};

/// Finds a maximum flow in this process, without MPI.
pub fn solve(network: &Network, options: &Options) -> Result<Solution> {
    on_threads(network, options, Limits::default(), None)
}

/// [`solve`], but it may stop at one of the `limits`, with bounds on the value and the best cut so far.
///
/// ```
/// use tsdpa::{Attempt, Limits, NetworkBuilder, Options};
///
/// let mut builder = NetworkBuilder::new();
/// builder.arc("well", "town", 5).source("well").sink("town");
///
/// let mut limits = Limits::default();
/// limits.time = Some(std::time::Duration::from_secs(3600));
/// match tsdpa::solve_within(&builder.build()?, &Options::default(), &limits)? {
///     Attempt::Solved(solution) => assert_eq!(solution.value(), 5.into()),
///     Attempt::Stopped(so_far) => println!("from {} to {}", so_far.lower(), so_far.upper()),
/// }
/// # Ok::<(), tsdpa::Error>(())
/// ```
pub fn solve_within(network: &Network, options: &Options, limits: &Limits) -> Result<Attempt> {
    on_threads(network, options, *limits, None).map(Attempt::from)
}

/// Solves on the threads that `options` ask for, from the flow `start` if there is one.
pub(crate) fn on_threads(
    network: &Network,
    options: &Options,
    limits: Limits,
    start: Option<&Amounts>,
) -> Result<Solution> {
    let results = comm::run_threads(options.threads, |comm| {
        let own = |flows: &Amounts| {
            if comm.is_root() {
                flows.clone()
            } else {
                Amounts::default()
            }
        };
        let job = Job {
            start: start.map(own),
            limits,
            ..Job::default()
        };
        on_any_span(comm, Some(network), options, job)
    })?;
    Ok(comm::first_cause(results)?.expect("rank 0 holds the solution"))
}

/// Finds a maximum flow on the ranks of `communicator`.
///
/// Every rank calls this with the same options. Rank 0 passes the network and gets the solution;
/// the others pass `None` and get `None`. If one rank fails, all do. Messages travel on a private
/// copy of the communicator, and a panic aborts the MPI job rather than leave ranks waiting.
#[cfg(not(python))]
pub fn solve_on(
    communicator: &impl comm::Communicator,
    network: Option<&Network>,
    options: &Options,
) -> Result<Option<Solution>> {
    comm::run_on(communicator, |comm| {
        on_any_span(comm, network, options, Job::default())
    })
}

/// [`solve_on`] with the `limits` of [`solve_within`], which are the same on every rank.
#[cfg(not(python))]
pub fn solve_on_within(
    communicator: &impl comm::Communicator,
    network: Option<&Network>,
    options: &Options,
    limits: &Limits,
) -> Result<Option<Attempt>> {
    let job = Job {
        limits: *limits,
        ..Job::default()
    };
    let solution = comm::run_on(communicator, |comm| {
        on_any_span(comm, network, options, job)
    })?;
    Ok(solution.map(Attempt::from))
}

/// Solves rank 0's `network` on all ranks of `comm`. Rank 0 gets the solution. Fails unless its
/// amounts fit 128 bits on one scale.
pub(crate) fn on(
    comm: &Comm,
    network: Option<&Network>,
    options: &Options,
) -> Result<Option<Solution>> {
    whole(comm, network, options, Job::default())
}

/// [`on`] for any `job`.
pub(crate) fn whole(
    comm: &Comm,
    network: Option<&Network>,
    options: &Options,
    job: Job,
) -> Result<Option<Solution>> {
    let network = network.filter(|_| comm.is_root());
    let missing = || crate::Error::Invalid("rank 0 must pass the network".into());
    let ((plain, solved), statistics) = job.run(comm, options, |run, start| {
        let plain = comm.on_root(|| {
            let network = network.ok_or_else(missing)?;
            let plain = without_node_limits(network)?;
            planar::check_split(network, &plain, options.algorithm)?;
            prepare::check_terminals(&plain)?;
            Ok(plain)
        })?;
        let mut part = with_empty_slices(comm, plain.as_deref());
        let start = start.map(|flows| through_limits(&part, flows));
        let solved = on_slices(run, &mut part, start)?;
        drop(part);
        Ok((plain, solved))
    })?;
    Ok(network.zip(plain).map(|(network, plain)| {
        let marks = |side: NodeSet| side.marks(plain.node_count());
        let cut = |side| cut_of(&plain.tails, &plain.heads, marks(side));
        let mut solution = Solution {
            value: solved.value,
            lower: solved.lower,
            flows: solved.flows,
            cut: solved.source_side.map(cut),
            decimals: network.decimals,
            statistics,
            ..Solution::default()
        };
        restore(network, &mut solution);
        solution
    }))
}

/// Solves the network of which each rank has read a `part`. Each gets the value and its part of the
/// lists, which stay out of the solution. Collective.
pub(crate) fn in_slices<'a>(
    comm: &Comm,
    part: &'a mut Cow<Network>,
    options: &Options,
    job: Job,
) -> Result<(Solution, Lists<'a>)> {
    let keeps_spread = job.keeps_spread;
    let ((mut solution, lists), statistics) = job.run(comm, options, |run, start| {
        let solved = on_slices(run, part, start)?;
        let is_joined = solved.is_joined && !keeps_spread;
        run.detail("load", if is_joined { "joined" } else { "distributed" });
        let solution = Solution {
            value: solved.value,
            lower: solved.lower,
            decimals: part.decimals,
            ..Solution::default()
        };
        Ok((solution, solved.into_lists(comm, part)))
    })?;
    solution.statistics = statistics;
    Ok((solution, lists))
}

/// Rank 0's `network`, and on the other ranks its nodes and terminals without arcs. Collective.
fn with_empty_slices<'a>(comm: &Comm, network: Option<&'a Network>) -> Cow<'a, Network> {
    let share = |list: fn(&Network) -> Vec<u32>| comm.broadcast(&network.map_or(vec![], list));
    let outline = Network {
        ids: NodeIds::Range {
            first: 0,
            count: share(|it| vec![it.node_count() as u32])[0] as usize,
        },
        decimals: share(|it| vec![it.decimals])[0],
        sources: share(|it| it.sources.clone()),
        sinks: share(|it| it.sinks.clone()),
        ..Network::default()
    };
    network.map_or(Cow::Owned(outline), Cow::Borrowed)
}

/// What one rank knows of the answer.
#[derive(Default)]
pub(crate) struct Solved {
    pub value: u128,
    /// A lower bound, if the solve stopped early and `value` is only an upper one.
    pub lower: Option<u128>,
    /// The number of arcs on all ranks.
    pub arcs: u64,
    /// One for each arc that its part has now.
    pub flows: Option<Amounts>,
    pub source_side: Option<NodeSet>,
    /// Whether rank 0 came to hold all arcs, to search them or to solve alone.
    pub is_joined: bool,
}

impl Solved {
    /// This rank's part of each list, where `part` has its arcs.
    pub fn into_lists<'a>(self, comm: &Comm, part: &'a Network) -> Lists<'a> {
        let side = self.source_side.as_ref();
        let own_ids = parts(part.node_count() as u32, comm.size()).swap_remove(comm.rank());
        Lists {
            part,
            all_arcs: self.arcs,
            flows: self.flows,
            source_side: side.map(|side| own_ids.filter(|&node| side.contains(node)).collect()),
            cut_arcs: side.map(|side| leaving(&part.tails, &part.heads, |it| side.contains(it))),
        }
    }
}

/// Whether `algorithm` can run with no rank holding the whole network.
pub(crate) fn can_keep_spread(algorithm: Algorithm) -> bool {
    use Algorithm::*;
    matches!(
        algorithm,
        Auto | Tsdpa | Settle | Pulse | Tiles | EdmondsKarp
    )
}

/// Solves the network of which `part` has this rank's arcs, with all nodes and terminals. If the
/// parts are owned, arcs may pass between them, in order. They are then freed as early as may be,
/// unless flows or a cut are asked for. `start` has a flow for each arc of `part`. Collective.
pub(crate) fn on_slices(
    run: &mut Run,
    part: &mut Cow<Network>,
    start: Option<Amounts>,
) -> Result<Solved> {
    fn in_width<C: Amount>(
        run: &mut Run,
        part: &mut Cow<Network>,
        width: Width,
        start: Option<Amounts>,
    ) -> Result<Solved> {
        let is_borrowed = run.comm.any(matches!(part, Cow::Borrowed(_)));
        let mut slice = slice_of::<C>(run.comm, part, width);
        let starts = slice.starts.clone();
        slice.start = start.map(|flows| prepare::fitted(&flows, &slice.capacities));
        let (mut found, lower) = legs::solve(run, &mut slice)?;
        let is_joined = slice.has_been_joined;
        if is_borrowed {
            found = found.returned(run, &slice, &starts);
        } else {
            let (tails, heads) = (slice.tails.into_owned(), slice.heads.into_owned());
            let (capacities, part) = (C::store(slice.capacities.into_owned()), part.to_mut());
            (part.tails, part.heads, part.capacities) = (tails, heads, capacities);
        }
        Ok(Solved {
            value: found.value,
            lower,
            arcs: starts[run.comm.size()],
            flows: found.flows.map(C::store),
            source_side: found.source_side,
            is_joined,
        })
    }
    let comm = run.comm;
    let is_on_root = !comm.any(!comm.is_root() && part.arc_count() > 0);
    let width = match Width::of(comm, part, is_on_root) {
        Err(_) if !is_on_root && !run.keeps_spread => Width::of(comm, part, true),
        width => width,
    };
    let width = comm.agree(width)?;
    run.take_up(part.decimals, width.most_finite);
    let start = legs::recall(run, part, width)?.or(start);
    let mut solved = match width.bits {
        32 => in_width::<u32>(run, part, width, start)?,
        64 => in_width::<u64>(run, part, width, start)?,
        128 => in_width::<u128>(run, part, width, start)?,
        _ => Solved {
            arcs: comm.sum(part.arc_count() as u64),
            ..unbounded(run)
        },
    };
    if solved.lower.unwrap_or(solved.value) > width.most_finite {
        (solved.value, solved.lower) = (INFINITE, None);
        (solved.flows, solved.source_side) = (None, None);
    }
    run.bounds(solved.lower.unwrap_or(solved.value), solved.value);
    Ok(solved)
}

/// The arcs of `part`, which are taken from it if it owns them. Collective.
fn slice_of<'a, C: Amount>(comm: &Comm, part: &'a mut Cow<Network>, width: Width) -> Slice<'a, C> {
    let (tails, heads, capacities): (Cow<[u32]>, Cow<[u32]>, _) = match part {
        Cow::Borrowed(it) => (
            it.tails[..].into(),
            it.heads[..].into(),
            Cow::Borrowed(&it.capacities),
        ),
        Cow::Owned(it) => {
            let capacities = Cow::Owned(take(&mut it.capacities));
            (
                take(&mut it.tails).into(),
                take(&mut it.heads).into(),
                capacities,
            )
        }
    };
    Slice {
        nodes: part.node_count() as u32,
        starts: comm.starts(tails.len()),
        has_been_joined: false,
        tails,
        heads,
        capacities: width.narrow(capacities),
        unread: None,
        start: None,
        sources: &part.sources,
        sinks: &part.sinks,
        coordinates: part.coordinates.as_deref(),
    }
}

/// The answer where infinite arcs alone lead from a source to a sink.
fn unbounded(run: &mut Run) -> Solved {
    if run.options.algorithm == Algorithm::Auto {
        run.statistics.algorithm = Algorithm::HPrf;
    }
    run.statistics.reason = Some("a path of infinite arcs settles it; no solver had to run".into());
    Solved {
        value: INFINITE,
        ..Solved::default()
    }
}

pub(crate) fn cut_of(tails: &[u32], heads: &[u32], source_side: Vec<bool>) -> Cut {
    Cut {
        arcs: leaving(tails, heads, |node| source_side[node as usize]),
        source_side,
        nodes: Vec::new(),
    }
}
