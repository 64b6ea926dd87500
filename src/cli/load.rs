//! Who reads the network of `tsdpa solve`: rank 0 alone, or each rank a slice.

use std::borrow::Cow;

use super::input::InputArgs;
use crate::comm::Comm;
use crate::io::formats::name_of;
use crate::io::formats::slices::{OpenArcs, Sliceable};
use crate::io::same_file;
use crate::io::slices::{self, Lists, Need, Room};
use crate::model::network::{MAX_NODES_OR_ARCS, sorted_set};
use crate::run::progress;
use crate::solve::{self, Stream};
use crate::{Error, Network, Options, Result, Solution};

#[derive(clap::Args)]
pub(super) struct LoadArgs {
    /// Who reads the file [default: every rank if that is faster, or if rank 0 lacks the memory]
    #[arg(long, value_name = "WHO", value_enum, help_heading = "Ranks")]
    pub load: Option<Load>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Load {
    /// Rank 0 reads all of it
    Root,
    /// Each rank reads a slice, and none holds the whole network
    Distributed,
}

/// How the network will be read. The same on every rank.
#[derive(Default)]
pub(super) struct Reading {
    /// `None` if rank 0 reads it all.
    file: Option<Sliceable>,
    /// Whether no rank may hold the whole network, now or later.
    keeps_spread: bool,
    /// The arcs where they lie, if a lattice may be solved without reading them into a list.
    open: Option<OpenArcs>,
    /// Why there is no memory for that list.
    shortage: Option<Error>,
}

/// What one rank has read.
pub(super) enum Loaded {
    /// Rank 0 has the network, and the others have nothing.
    Whole(Option<Network>),
    /// This rank's arcs, with all nodes and terminals.
    Slices(Cow<'static, Network>),
}

/// Chooses slices if they are asked for, needed or faster. `obstacle` is an option that needs the
/// whole network, and a job `is_plain` without limits. Fails if the network cannot fit. Collective.
pub(super) fn choose(
    comm: &Comm,
    load: &LoadArgs,
    input: &InputArgs,
    (obstacle, is_plain): (Option<String>, bool),
    options: &Options,
) -> Result<Reading> {
    let is_asked = load.load == Some(Load::Distributed);
    if let Some(what) = obstacle.as_ref().filter(|_| is_asked) {
        return comm.agree(Err(Error::Invalid(format!(
            "{what} needs the whole network on rank 0; leave out --load distributed"
        ))));
    }
    let may_slice = load.load != Some(Load::Root) && obstacle.is_none();
    let Some(Header { nodes, arcs, file }) = Header::probe(comm, load, input, may_slice)? else {
        return Ok(Reading::default());
    };
    let (need, room) = (Need::of(nodes, arcs), Room::of(comm));
    let may_stream = is_plain && solve::may_stream(options, arcs);
    let open = (file.as_ref().filter(|_| may_stream)).and_then(Sliceable::open_arcs);
    let open = Some(open).filter(|it| !comm.any(it.is_none())).flatten();
    let may_slice = file.is_some() && comm.size() > 1;
    let root_is_too_small = need.likely_bytes > room.root_bytes
        && room.shared_bytes > room.root_bytes
        || arcs > MAX_NODES_OR_ARCS as u64;
    let keeps_spread = is_asked || may_slice && root_is_too_small;
    let mut shortage = comm.agree(check_fit(need, room, keeps_spread)).err();
    if let Some(shortage) = shortage.take_if(|_| {
        open.is_none() || check_fit(Need::on_diagonals(nodes, arcs), room, keeps_spread).is_err()
    }) {
        return Err(shortage);
    }
    if keeps_spread && !is_asked && comm.is_root() {
        log::info!("the network is too large for rank 0 alone, so each rank keeps its slice");
    }
    let is_faster = arcs >= options.tuning.ranks.fewest_arcs_to_share_reading;
    let file = file.filter(|_| keeps_spread || may_slice && is_faster);
    Ok(Reading {
        file,
        keeps_spread,
        open,
        shortage,
    })
}

impl Reading {
    /// Solves a lattice without listing its arcs, and lets `write` have the answer. `None` if the network
    /// must be [`read`](Self::read). Collective.
    pub fn streamed(
        &mut self,
        comm: &Comm,
        input: &InputArgs,
        options: &Options,
        write: impl FnOnce(Solution, Lists) -> Result<()>,
    ) -> Option<Result<()>> {
        let mut open = self.open.take()?;
        set_terminals(input, &mut open.outline).ok()?;
        let stream = Stream {
            file: &*open.arcs,
            keeps_spread: self.keeps_spread,
            may_fetch: self.shortage.is_none(),
        };
        let (solution, lists) = solve::streamed(comm, &mut open.outline, stream, options)?;
        for warning in open.warnings.iter().filter(|_| comm.is_root()) {
            log::warn!("{warning}");
        }
        Some(write(solution, lists))
    }

    /// The network, and whether it must stay spread over the ranks. Collective.
    pub fn read(self, comm: &Comm, input: &InputArgs) -> Result<(Loaded, bool)> {
        self.shortage.map_or(Ok(()), Err)?;
        if comm.is_root() {
            progress::phase("read");
        }
        if let Some(mut file) = self.file {
            file.may_be_joined = !self.keeps_spread;
            let part = slices::read(comm, &file, &input.network);
            let with_terminals =
                |mut part| comm.agree(set_terminals(input, &mut part).map(|()| part));
            match part.and_then(with_terminals) {
                // Rank 0's reader sees the whole file, so it may know better what is wrong, or that nothing is.
                Err(_) if !self.keeps_spread => {}
                // Rank 0 can solve capacities whose sum is too wide for slices.
                Ok(part) if !self.keeps_spread && solve::is_too_wide_for_slices(comm, &part) => {}
                part => return Ok((Loaded::Slices(Cow::Owned(part?)), self.keeps_spread)),
            }
        }
        let network = comm.on_root(|| input.load_any_span())?;
        Ok((Loaded::Whole(network), false))
    }
}

/// What rank 0 finds at the top of a file that can be sliced.
struct Header {
    nodes: u64,
    arcs: u64,
    /// On every rank if all of them may slice it and see the same file, and else on none.
    file: Option<Sliceable>,
}

impl Header {
    /// Faults are errors only if slices were asked for; otherwise rank 0's reader will meet them.
    fn probe(
        comm: &Comm,
        load: &LoadArgs,
        input: &InputArgs,
        may_slice: bool,
    ) -> Result<Option<Self>> {
        let path = &input.network;
        let looks = comm.is_root() || may_slice;
        let probed = looks.then(|| Sliceable::probe(path, &input.read_options()));
        let probed = probed.unwrap_or(Ok(None));
        let file = probed.as_ref().ok().and_then(Option::as_ref);
        let bytes = path.metadata().map_or(0, |it| it.len());
        let own = file.map(|file| [file.nodes as u64, file.arcs, bytes]);
        let roots = comm.broadcast(own.as_slice()).pop();
        let is_alike = may_slice && !comm.any(own != roots);
        let stale = (is_alike && roots.is_some()).then(|| same_file::first_to_differ(comm, path));
        let is_shared = stale == Some(None);

        let file = match load.load {
            Some(Load::Distributed) => comm.agree(probed.and_then(|file| {
                let cause = match (roots, own) {
                    (None, _) if path.exists() || path.as_os_str() == "-" => UNSLICEABLE.into(),
                    (None, _) => "there is no such file".into(),
                    _ if stale == Some(Some(comm.rank())) => format!(
                        "rank {}'s copy differs from rank 0's; renew it, or use --load root",
                        comm.rank()
                    ),
                    _ if own == roots => return Ok(file),
                    _ => format!(
                        "rank {} does not see the file that rank 0 sees; use --load root",
                        comm.rank()
                    ),
                };
                Err(Error::input(name_of(path), None, cause))
            }))?,
            _ => probed.ok().flatten().filter(|_| is_shared),
        };
        Ok(roots.map(|[nodes, arcs, _]| Self { nodes, arcs, file }))
    }
}

const UNSLICEABLE: &str = "--load distributed needs an HDF5 file or a plain DIMACS file (not \
    compressed, not UTF-16), with consecutive ids that are mostly in use and no node capacities; \
    use --load root";

pub(super) fn check_fit(need: Need, room: Room, is_sliced: bool) -> Result<()> {
    let (bytes, who, advice) = match is_sliced {
        true => (
            room.shared_bytes,
            "the ranks together have",
            "use more machines",
        ),
        false => (
            room.root_bytes,
            "rank 0 has",
            "spread it over more machines with --load distributed",
        ),
    };
    if need.least_bytes <= bytes {
        return Ok(());
    }
    let [least, likely, bytes] =
        [need.least_bytes, need.likely_bytes, bytes].map(|it| it as f64 / 1e9);
    Err(Error::Failed(format!(
        "the network needs at least {least:.2} GB of memory and perhaps {likely:.2} GB, \
         but {who} {bytes:.2} GB; {advice}"
    )))
}

/// Applies `--source` and `--sink`, and checks the terminals.
fn set_terminals(input: &InputArgs, part: &mut Network) -> Result<()> {
    let error = |cause| Error::input(name_of(&input.network), None, cause);
    let index = part.ids.index();
    let kinds = [("source", &mut part.sources), ("sink", &mut part.sinks)];
    for ((kind, nodes), ids) in kinds.into_iter().zip(input.terminal_ids()) {
        if let Some(ids) = ids {
            let found = ids.iter().map(|id| index.require(&id.to_string()));
            let found = found.collect::<std::result::Result<_, _>>();
            *nodes = sorted_set(found.map_err(|cause| error(format!("--{kind}: {cause}")))?);
        } else if nodes.is_empty() {
            return Err(error(format!("it names no {kind}; give --{kind}")));
        }
    }
    let is_sink = |node: &&u32| part.sinks.binary_search(node).is_ok();
    part.sources.iter().find(is_sink).map_or(Ok(()), |&node| {
        let id = part.ids.word(node);
        Err(error(format!("node {id} is both a source and a sink")))
    })
}
