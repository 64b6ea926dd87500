//! `tsdpa solve --load distributed`, and the choice between that and reading on rank 0.

use super::input::InputArgs;
use super::logging;
use super::output::{Output, OutputArgs};
use crate::comm::Comm;
use crate::io::formats::name_of;
use crate::io::formats::slices::Sliceable;
use crate::io::formats::solution::Summary;
use crate::io::same_file;
use crate::model::network::{MAX_NODES_OR_ARCS, sorted_set};
use crate::run::Run;
use crate::run::progress;
use crate::solve::sliced::{self, Need, Piecemeal, Room, Shape, Solved};
use crate::support::memory;
use crate::{Algorithm, Error, Network, Options, Partitioner, Result, Statistics};

/// Rank 0 reads fewer arcs than this in a few hundredths of a second.
const MIN_ARCS_TO_SHARE_READING: u64 = 1_000_000;

#[derive(clap::Args)]
pub(super) struct LoadArgs {
    /// Who reads the file [default: every rank if that is faster, or if rank 0 lacks the memory]
    #[arg(long, value_name = "WHO", value_enum, help_heading = "Ranks")]
    load: Option<Load>,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Load {
    /// Rank 0 reads all of it
    Root,
    /// Each rank reads a slice, and none holds the whole network
    Distributed,
}

impl LoadArgs {
    /// Fails if slices were asked for, since `what` needs the whole network.
    pub fn refuse_slices(&self, what: &str) -> Result<()> {
        match self.load {
            Some(Load::Distributed) => Err(Error::Invalid(format!(
                "{what} needs the whole network on rank 0; leave out --load distributed"
            ))),
            _ => Ok(()),
        }
    }
}

/// Runs the whole command with each rank reading a slice, if that is asked for or better. Returns
/// false on every rank if rank 0 is to read the file instead. Collective.
pub(super) fn run_if_chosen(
    comm: &Comm,
    load: &LoadArgs,
    input: &InputArgs,
    output: &OutputArgs,
    options: &Options,
) -> Result<bool> {
    let start = comm.now();
    comm.on_root(|| output.spare(input))?;
    let obstacle = obstacle(input, output, options);
    comm.agree(
        obstacle
            .as_deref()
            .map_or(Ok(()), |it| load.refuse_slices(it)),
    )?;
    let may_slice = load.load != Some(Load::Root) && obstacle.is_none();
    let Some(Header { nodes, arcs, file }) = Header::probe(comm, load, input, may_slice)? else {
        return Ok(false);
    };
    let (need, room) = (Need::of(nodes, arcs), Room::of(comm));
    let may_slice = file.is_some() && comm.size() > 1;
    let root_is_too_small = need.likely_bytes > room.root_bytes
        && room.shared_bytes > room.root_bytes
        || arcs > MAX_NODES_OR_ARCS as u64;
    let must_slice = load.load == Some(Load::Distributed) || may_slice && root_is_too_small;
    comm.agree(check_fit(need, room, must_slice))?;
    // Only a solve on rank 0 cancels every cycle of a flow.
    let is_faster =
        options.algorithm == Algorithm::Auto && !options.flows && arcs >= MIN_ARCS_TO_SHARE_READING;
    let Some(file) = file.filter(|_| must_slice || may_slice && is_faster) else {
        return Ok(false);
    };

    let output = comm.on_root(|| output.open())?;
    if comm.is_root() {
        progress::phase("read");
    }
    let mut network = Piecemeal::read(comm, &file, &input.network)?;
    comm.agree(set_terminals(input, &mut network.part))?;
    let read = comm.now() - start;
    let mut run = Run::start(comm, options);
    let shape = (!must_slice).then(|| Shape::if_quick_to_solve(comm, &network));
    if let Some(None) = shape {
        return solve_joined(comm, network, output, options, start).map(|()| true);
    }
    let solved = sliced::solve(&mut run, &mut network, shape.flatten())?;
    run.bounds(solved.value, solved.value);
    run.detail("load", "distributed");
    let mut statistics = run.finish();
    statistics.seconds.read = read;
    write(comm, output, &network, &solved, statistics).map(|()| true)
}

/// The first option that needs the whole network.
fn obstacle(input: &InputArgs, output: &OutputArgs, options: &Options) -> Option<String> {
    if !sliced::can_run(options.algorithm) {
        return Some(format!("--algorithm {}", options.algorithm));
    }
    let metis = (options.partition == Some(Partitioner::Metis)).then_some("--partition metis");
    let paths = output.paths.then_some("--paths");
    input
        .needs_whole_network()
        .or(metis)
        .or(paths)
        .map(Into::into)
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

fn check_fit(need: Need, room: Room, is_sliced: bool) -> Result<()> {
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

/// Hands the slices to rank 0, which goes on as if it had read the file since `start`.
fn solve_joined(
    comm: &Comm,
    network: Piecemeal,
    output: Option<Output>,
    options: &Options,
    start: f64,
) -> Result<()> {
    let network = network.join(comm);
    let read = comm.now() - start;
    let solution = crate::solve::on(comm, network.as_ref(), options)?;
    if let (Some(network), Some(output), Some(mut solution)) = (network, output, solution) {
        progress::phase("write");
        solution.statistics.seconds.read = read;
        solution
            .statistics
            .details
            .insert("load".into(), "joined".into());
        output.write(&network, &mut solution, &|| comm.now())?;
        logging::phase_table(&solution.statistics);
    }
    Ok(())
}

/// Streams the solution through rank 0's `output`. Collective.
fn write(
    comm: &Comm,
    output: Option<Output>,
    network: &Piecemeal,
    solved: &Solved,
    mut statistics: Statistics,
) -> Result<()> {
    let summary = Summary {
        ids: &network.part.ids,
        arcs: network.arcs as usize,
        decimals: network.part.decimals,
        value: solved.value,
        unit_capacities: network.part.unit_capacities,
        columns: network.part.columns.as_deref(),
    };
    let writer = output.map(|output| {
        progress::phase("write");
        output.begin(summary, &statistics)
    });
    let mut writer = comm.agree(writer.transpose())?;
    solved.lists.write(comm, writer.as_deref_mut())?;
    if let Some(writer) = writer {
        statistics.seconds.total = comm.now();
        statistics.peak_rss_bytes[0] = memory::peak_rss_bytes();
        writer.finish(&statistics)?;
        logging::phase_table(&statistics);
    }
    Ok(())
}
