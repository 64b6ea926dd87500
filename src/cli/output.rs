//! What `tsdpa solve` writes, and where any command may.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::input::InputArgs;
use super::logging;
use crate::apps::bottlenecks;
use crate::comm::Comm;
use crate::io::formats::solution::{self, Piece, Rows, SolutionFormat, SolutionWriter, Summary};
use crate::io::formats::{self, Format, OutputFile};
use crate::io::slices::Lists;
use crate::model::network::why_no_flow;
use crate::run::progress;
use crate::support::system::process::peak_rss_bytes;
use crate::{CutSide, Error, Network, Options, Result, Solution, Statistics};

#[derive(clap::Args)]
pub(super) struct OutputArgs {
    /// Give the flow on each input arc
    #[arg(long, help_heading = "Output")]
    pub flows: bool,
    /// Give the minimum cut nearest the source (the default) or the sink
    #[arg(long, value_name = "SIDE", value_enum, help_heading = "Output")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "source")]
    cut: Option<CutSide>,
    /// Give the flow as paths from source to sink
    #[arg(long, help_heading = "Output")]
    pub paths: bool,
    /// Give the arcs that lie in every minimum cut, and those that lie in only some
    #[arg(long, help_heading = "Output")]
    pub bottlenecks: bool,
    /// Write one JSON object instead of text
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write the flows, the cut, the paths or the bottlenecks as a table
    #[arg(long, conflicts_with = "json", help_heading = "Output")]
    csv: bool,
    /// Write to this file; .json, .csv and .h5 choose the format
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

/// Where a solution will go. An earlier file there stays whole until the new one is.
pub(super) struct Output {
    file: OutputFile,
    format: SolutionFormat,
    flows: bool,
    paths: bool,
    bottlenecks: bool,
}

impl Output {
    /// What it is to hold that only a list of arcs has.
    pub fn need_for_arcs(&self) -> Option<&'static str> {
        let needs = [
            ("--flows", self.flows),
            ("--paths", self.paths),
            ("--bottlenecks", self.bottlenecks),
            ("a table", matches!(self.format, SolutionFormat::Table(_))),
        ];
        needs.iter().find(|it| it.1).map(|it| it.0)
    }

    pub fn into_parts(self) -> (OutputFile, SolutionFormat) {
        (self.file, self.format)
    }
}

/// Fails if writing `output` would replace one of `inputs`, under whatever name.
pub(super) fn spare<'a>(
    output: Option<&Path>,
    mut inputs: impl Iterator<Item = &'a Path>,
) -> Result<()> {
    let is_standard = |path: &Path| path == Path::new("-");
    let identity = |path: &Path| {
        let path = if is_standard(path) {
            Path::new("/dev/stdin")
        } else {
            path
        };
        let file = path.metadata().ok().filter(|it| it.is_file())?;
        Some((file.dev(), file.ino()))
    };
    match output
        .filter(|it| !is_standard(it))
        .and_then(|it| Some((it, identity(it)?)))
    {
        Some((path, file)) if inputs.any(|input| identity(input) == Some(file)) => {
            let cause = "it is an input, and the output would replace it; write to another file";
            Err(Error::input(path.display(), None, cause))
        }
        _ => Ok(()),
    }
}

/// Whether two outputs, which need not exist yet, would be one file.
pub(super) fn is_same_place(one: &Path, other: &Path) -> bool {
    let place = |path: &Path| {
        let path = std::path::absolute(path).ok()?;
        let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        path.canonicalize().ok().or_else(in_folder)
    };
    one == other || place(one).is_some_and(|it| Some(it) == place(other))
}

impl OutputArgs {
    /// Fails if the solution would replace a file of `input`.
    pub fn spare(&self, input: &InputArgs) -> Result<()> {
        spare(self.output.as_deref(), input.files())
    }

    /// Whether the solver must find flows.
    pub fn needs_flows(&self) -> bool {
        self.flows || self.paths || self.bottlenecks
    }

    pub fn path(&self) -> Option<&Path> {
        self.output.as_deref()
    }

    pub fn cut(&self) -> Option<CutSide> {
        self.cut
    }

    /// The one list that a table is to hold.
    fn rows(&self) -> Result<Rows> {
        match (self.flows, self.cut.is_some(), self.paths, self.bottlenecks) {
            (true, false, false, false) => Ok(Rows::Flows),
            (false, true, false, false) => Ok(Rows::Cut),
            (false, false, true, false) => Ok(Rows::Paths),
            (false, false, false, true) => Ok(Rows::Bottlenecks),
            _ => Err(Error::Invalid(
                "a table holds one list: give one of --flows, --cut, --paths and --bottlenecks, or \
                 write the whole solution as text (.txt), .json or .h5".into(),
            )),
        }
    }

    /// Fails now, before the solve, if the output cannot be written.
    pub fn open(&self) -> Result<Output> {
        let file = OutputFile::create(self.output.as_deref())?;
        let format = match (file.extension().as_str(), self.json) {
            _ if formats::format_for(&file) == Some(Format::Hdf5) => {
                let flags = [
                    ("--json", self.json),
                    ("--csv", self.csv),
                    ("--bottlenecks", self.bottlenecks),
                ];
                if let Some((flag, _)) = flags.iter().find(|flag| flag.1) {
                    return Err(Error::Invalid(format!(
                        "{flag} cannot go to a file that is named as HDF5"
                    )));
                }
                formats::hdf5::check_available()?;
                SolutionFormat::Hdf5
            }
            ("csv" | "tsv", true) => {
                return Err(Error::Invalid(
                    "--json cannot go to a file that is named as a table".into(),
                ));
            }
            (extension, _) if self.csv || matches!(extension, "csv" | "tsv") => {
                SolutionFormat::Table(self.rows()?)
            }
            ("json", _) | (_, true) => SolutionFormat::Json,
            _ => SolutionFormat::Text,
        };
        file.warn_unless_named_for(match format {
            SolutionFormat::Text => formats::Content::Text,
            SolutionFormat::Json => formats::Content::Json,
            SolutionFormat::Table(_) => formats::Content::Csv,
            SolutionFormat::Hdf5 => formats::Content::Hdf5,
        });
        Ok(Output {
            file,
            format,
            flows: self.flows,
            paths: self.paths,
            bottlenecks: self.bottlenecks,
        })
    }
}

/// What rank 0 has to write.
pub(super) struct Answer<'a> {
    pub output: Output,
    /// All of it, or rank 0's slice.
    pub network: &'a Network,
    pub solution: &'a Solution,
    /// Whether the bounds are given even if the value is proven.
    pub states_bounds: bool,
    pub read_seconds: f64,
}

/// Writes rank 0's `answer`. If the network is in slices, each rank has its part of the `lists`, and
/// the solution has none. Collective.
pub(super) fn write(
    comm: &Comm,
    answer: Option<Answer>,
    lists: Option<Lists>,
    options: &Options,
) -> Result<()> {
    let spread_arcs = lists.as_ref().map(|it| it.all_arcs);
    let begun = answer.map(|answer| answer.begin(comm, spread_arcs));
    let (mut writer, statistics) = comm.agree(begun.transpose())?.unzip();
    if let Some(lists) = lists {
        let piece_items = options.tuning.ranks.items_in_a_message;
        lists.write(comm, piece_items, writer.as_deref_mut())?;
    }
    finish(comm, writer.zip(statistics))
}

/// Ends and commits rank 0's solution. Collective.
pub(super) fn finish(
    comm: &Comm,
    begun: Option<(Box<dyn SolutionWriter + '_>, Statistics)>,
) -> Result<()> {
    comm.agree(begun.map_or(Ok(()), |(writer, mut statistics)| {
        statistics.seconds.total = comm.now();
        if let Some(own) = statistics.peak_rss_bytes.first_mut() {
            *own = peak_rss_bytes().max(*own);
        }
        writer.finish(&statistics)?;
        logging::phase_table(&statistics);
        Ok(())
    }))
}

impl<'a> Answer<'a> {
    /// Writes all that the solution itself holds. `spread_arcs` counts the arcs of all slices.
    fn begin(
        self,
        comm: &Comm,
        spread_arcs: Option<u64>,
    ) -> Result<(Box<dyn SolutionWriter + 'a>, Statistics)> {
        let Self {
            output,
            network,
            solution,
            states_bounds,
            read_seconds,
        } = self;
        let mut statistics = solution.statistics.clone();
        statistics.seconds.read = read_seconds;
        progress::phase("write");
        if solution.value == 0 && log::log_enabled!(log::Level::Info) {
            let why = match spread_arcs {
                Some(_) => "no path leads from a source to a sink; --load root says why",
                None => why_no_flow(network),
            };
            log::info!("the value is 0: {why}");
        }
        let mut found = None;
        if output.bottlenecks && solution.lower.is_some() {
            log::warn!("the bottlenecks are not known until the value is proven");
        } else if output.bottlenecks {
            let start = comm.now();
            found = Some(bottlenecks::of(network, solution)?);
            let (seconds, more) = (&mut statistics.seconds, comm.now() - start);
            (seconds.solve, seconds.stage2) = (seconds.solve + more, seconds.stage2 + more);
        }
        let summary = Summary {
            arcs: spread_arcs.map_or(network.arc_count(), |it| it as usize),
            states_bounds,
            ..Summary::of(network, solution)
        };
        let mut writer = solution::begin(output.file, output.format, summary, &statistics)?;
        solution::write_pieces(&mut *writer, network, solution, output.flows, output.paths)?;
        if let Some(found) = found {
            let lists = [
                ("always", &found.always[..]),
                ("sometimes", &found.sometimes),
            ];
            writer.write(Piece::Bottlenecks(network, lists))?;
        }
        Ok((writer, statistics))
    }
}
