//! `tsdpa sensors`.

use std::io::Write;
use std::path::PathBuf;

use super::input::InputArgs;
use super::launch::{self, RankArgs};
use super::logging;
use super::output::{is_same_place, spare};
use super::solve::MethodArgs;
use crate::apps::sensors::map::{self, Border, Medium};
use crate::apps::sensors::report::{self, Form};
use crate::apps::sensors::trials::Experiment;
use crate::apps::sensors::{self, Costs, CutOffEnds, Lists, Question, Segments, SiteKind, Survey};
use crate::comm::Comm;
use crate::io::formats::Content;
use crate::io::formats::{Capacity, OutputFile};
use crate::io::select;
use crate::run::progress;
use crate::{CutSide, Error, Network, Options, Result, Statistics};

#[derive(clap::Args)]
#[command(
    after_help = "Example: tsdpa sensors city.osm.pbf --protect circle:24.94,60.17,300 \
                        --from outside:circle:24.94,60.17,600 --map sensors.html"
)]
pub(super) struct Args {
    /// Of the cheapest rings, the one nearest to this
    #[arg(
        long,
        value_name = "SIDE",
        value_enum,
        default_value_t,
        help_heading = "Sites"
    )]
    nearest: Side,
    /// Put sensors at junctions between the areas, not on segments; tables then have the column node
    #[arg(long, help_heading = "Sites")]
    junctions: bool,
    #[command(flatten)]
    lists: Lists,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    output: OutputArgs,
    #[command(flatten)]
    experiment: TrialArgs,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    ranks: RankArgs,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Side {
    /// The protected area
    #[default]
    #[value(alias = "sink")]
    Area,
    /// Where traffic comes from
    #[value(alias = "source")]
    Outside,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
struct OutputArgs {
    /// Write one JSON object instead of text
    #[arg(long, group = "form")]
    json: bool,
    /// Write a table, one row for each sensor
    #[arg(long, group = "form")]
    csv: bool,
    /// Write the sensors' segments or junctions for a GIS
    #[arg(long, group = "form")]
    geojson: bool,
    /// Write there; .json, .csv and .geojson choose the format
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Also draw the answer, as FILE.svg or as a page FILE.html that pans and zooms
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Random areas")]
struct TrialArgs {
    /// Draw both areas at random N times, and report the mean and spread
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    #[arg(conflicts_with_all = ["source", "sink", "map", "geojson"])]
    trials: Option<u32>,
    /// The seed of the random areas
    #[arg(long, value_name = "S", default_value_t = 1, requires = "trials")]
    seed: u64,
    /// The most nodes in a random area [default: a hundredth of the network]
    #[arg(long, value_name = "NODES", requires = "trials")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    area_size: Option<u32>,
}

/// What rank 0 holds before the solve.
struct Job {
    network: Network,
    segments: Segments,
    costs: Costs,
    cut_off: CutOffEnds,
    seconds_to_read: f64,
}

/// The open output files. Earlier files there stay whole until the new ones are.
struct Outputs {
    report: OutputFile,
    form: Form,
    map: Option<(OutputFile, Medium)>,
}

pub(super) fn run(args: &Args) -> Result<()> {
    launch::on_ranks(&args.ranks, |comm| {
        let opened = comm.on_root(|| {
            for path in [&args.output.output, &args.output.map] {
                spare(
                    path.as_deref(),
                    args.input.files().chain(args.lists.files()),
                )?;
            }
            let outputs = args.output.open()?;
            Ok((args.load(comm, &outputs)?, outputs))
        })?;
        let (job, outputs) = opened.unzip();
        let options = Options {
            cut: Some(match args.nearest {
                Side::Area => CutSide::Sink,
                Side::Outside => CutSide::Source,
            }),
            ..args.method.options()
        };
        match args.experiment.chosen() {
            Some(experiment) => run_trials(comm, &experiment, job, outputs, &options),
            None => args.place(comm, job, outputs, &options),
        }
    })
}

impl Args {
    fn load(&self, comm: &Comm, outputs: &Outputs) -> Result<Job> {
        let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
        if self.junctions && self.input.capacity == Some(Capacity::File) {
            return refuse("--capacity file prices segments; to price junctions, use --costs");
        }
        if self.experiment.trials.is_some() && outputs.form == Form::GeoJson {
            return refuse("--trials has no GeoJSON form; write .json, .csv or text");
        }
        progress::phase("read");
        let start = comm.now();
        let mut network = self.input.load_with_unit_default()?;
        if self.input.undirected && network.geography.streets.is_none() {
            sensors::merge_roads_listed_twice(&mut network);
        }
        if network.coordinates.is_none() && (outputs.map.is_some() || outputs.form == Form::GeoJson)
        {
            return refuse(
                "a map or GeoJSON needs the positions of the nodes; give --coordinates FILE",
            );
        }
        let is_from_everywhere = self.input.source.as_deref().is_some_and(select::is_outside);
        let cut_off = CutOffEnds::settle(&mut network, is_from_everywhere);
        let segments = Segments::of(&network);
        let kind = match self.junctions {
            true => SiteKind::Junction,
            false => SiteKind::Segment,
        };
        let mut costs = Costs::of(&network, kind)?;
        self.lists
            .apply(&network, &segments, &self.input.read_options(), &mut costs)?;
        Ok(Job {
            network,
            segments,
            costs,
            cut_off,
            seconds_to_read: comm.now() - start,
        })
    }

    fn place(
        &self,
        comm: &Comm,
        job: Option<Job>,
        outputs: Option<Outputs>,
        options: &Options,
    ) -> Result<()> {
        let question = job.as_ref().map(|job| Question {
            network: &job.network,
            costs: &job.costs,
            outside: &job.network.sources,
            protected: &job.network.sinks,
        });
        let plan = sensors::plan(comm, question, options)?;
        let (Some(job), Some(question), Some(outputs), Some(mut plan)) =
            (&job, question, outputs, plan)
        else {
            return Ok(());
        };
        progress::phase("write");
        let mut survey = Survey::new(question, &job.segments, &plan.outcome);
        survey.cut_off = job.cut_off;
        if let Some((file, medium)) = outputs.map {
            let border = |form: &Option<String>| form.as_deref().map_or(Ok(None), Border::of);
            let borders = [border(&self.input.source)?, border(&self.input.sink)?];
            let picture = map::draw(&survey, &borders, medium)?;
            file.fill(|out| out.write_all(picture.as_bytes()))?;
        }
        plan.statistics.seconds.read = job.seconds_to_read;
        plan.statistics.seconds.total = comm.now();
        outputs
            .report
            .fill(|out| report::write(out, outputs.form, &survey, &plan))?;
        logging::phase_table(&plan.statistics);
        Ok(())
    }
}

fn run_trials(
    comm: &Comm,
    experiment: &Experiment,
    job: Option<Job>,
    outputs: Option<Outputs>,
    options: &Options,
) -> Result<()> {
    let start = comm.now();
    let roads = job.as_ref().map(|job| (&job.network, &job.costs));
    let trials = experiment.run(comm, roads, options)?;
    let (Some(job), Some(Outputs { report, form, .. })) = (job, outputs) else {
        return Ok(());
    };
    progress::phase("write");
    let mut statistics = Statistics {
        ranks: comm.size(),
        simulated: comm.is_simulated(),
        ..Statistics::default()
    };
    let seconds = &mut statistics.seconds;
    (seconds.read, seconds.solve, seconds.total) =
        (job.seconds_to_read, comm.now() - start, comm.now());
    let (results, segments) = ((experiment, &trials[..]), job.segments.count());
    report.fill(|out| report::write_trials(out, form, &job.network, segments, results, &statistics))
}

impl TrialArgs {
    fn chosen(&self) -> Option<Experiment> {
        Some(Experiment {
            trials: self.trials?,
            seed: self.seed,
            area_size: self.area_size,
        })
    }
}

impl OutputArgs {
    fn open(&self) -> Result<Outputs> {
        let refuse = |cause: &str| Err(Error::Invalid(cause.into()));
        if self
            .map
            .as_ref()
            .zip(self.output.as_ref())
            .is_some_and(|(map, report)| is_same_place(map, report))
        {
            return refuse("--map and -o name the same file");
        }
        let report = OutputFile::create(self.output.as_deref())?;
        let form = match report.extension().as_str() {
            _ if self.json => Form::Json,
            _ if self.csv => Form::Csv,
            _ if self.geojson => Form::GeoJson,
            "json" => Form::Json,
            "csv" => Form::Csv,
            "geojson" => Form::GeoJson,
            "svg" | "html" | "htm" => {
                return refuse("a picture is written by --map FILE, not by -o");
            }
            "h5" | "hdf5" | "tsv" => {
                return refuse("sensors writes text, .json, .csv or .geojson, not HDF5 or TSV");
            }
            _ => Form::Text,
        };
        report.warn_unless_named_for(match form {
            Form::Text => Content::Text,
            Form::Csv => Content::Csv,
            Form::Json => Content::Json,
            Form::GeoJson => Content::GeoJson,
        });
        let mut map = None;
        if let Some(path) = &self.map {
            let file = OutputFile::create(Some(path))?;
            map = Some(match file.extension().as_str() {
                "svg" => (file, Medium::Svg),
                "html" | "htm" => (file, Medium::Html),
                _ => return refuse("the file of --map must end in .svg or .html"),
            });
        }
        Ok(Outputs { report, form, map })
    }
}
