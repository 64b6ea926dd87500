//! `tsdpa info`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde::Serialize;
use serde_json::Value;

use super::input::InputArgs;
use crate::flow::planar;
use crate::io::formats::Content;
use crate::io::formats::OutputFile;
use crate::model::amount::INFINITE;
use crate::{Format, Network, Quantity, Result, solve};

/// The version of the JSON layout.
const VERSION: u32 = 1;

#[derive(clap::Args)]
pub(super) struct Args {
    /// Write one JSON object instead of text
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Write to this file; .json chooses the format
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
    /// Also say what auto starts with on this many ranks
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    ranks: Option<u16>,
    #[command(flatten)]
    input: InputArgs,
}

/// The fields are the keys of the JSON output.
#[derive(Serialize)]
struct Description {
    version: u32,
    format: String,
    nodes: usize,
    arcs: usize,
    sources: usize,
    sinks: usize,
    isolated_nodes: usize,
    limited_nodes: usize,
    loops: usize,
    out_degree: Degrees,
    in_degree: Degrees,
    capacity: &'static str,
    capacity_reason: Option<&'static str>,
    capacities: Capacities,
    columns: Option<String>,
    planar: bool,
    levels: Option<usize>,
    more_ranks_help: Option<bool>,
    useful_ranks: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    algorithm: Option<String>,
    reason: String,
}

#[derive(Serialize)]
struct Degrees {
    min: u32,
    mean: f64,
    max: u32,
}

#[derive(Serialize)]
struct Capacities {
    /// Of the finite ones.
    min: Option<Value>,
    max: Option<Value>,
    infinite: usize,
    decimals: u32,
}

pub(super) fn run(args: &Args) -> Result<()> {
    super::output::spare(args.output.as_deref(), args.input.files())?;
    let file = OutputFile::create(args.output.as_deref())?;
    if ["csv", "tsv", "h5", "hdf5"].contains(&file.extension().as_str()) {
        return Err(crate::Error::Invalid(
            "info writes text (.txt) or .json".into(),
        ));
    }
    let is_json = args.json || file.extension() == "json";
    file.warn_unless_named_for(if is_json {
        Content::Json
    } else {
        Content::Text
    });
    if let Some(grid) = super::grid::open(&args.input) {
        let ranks = args.ranks.map(usize::from);
        let description = super::grid::info::Description::of(&grid, VERSION, ranks)?;
        return file.fill(|out| match is_json {
            true => writeln!(out, "{}", serde_json::to_string(&description)?),
            false => description.write_text(out),
        });
    }
    let (network, format) = args.input.load_with_format()?;
    let description = Description::of(&network, format, args.ranks.map(usize::from))?;
    match is_json {
        true => file.fill(|out| writeln!(out, "{}", serde_json::to_string(&description)?)),
        false => file.fill(|out| description.write_text(out)),
    }
}

impl Description {
    fn of(network: &Network, format: Format, ranks: Option<usize>) -> Result<Self> {
        let [leaving, entering] = [&network.tails, &network.heads].map(|ends| {
            let mut degrees = vec![0; network.node_count()];
            ends.iter().for_each(|&node| degrees[node as usize] += 1);
            degrees
        });
        let has_terminals = !network.sources.is_empty() && !network.sinks.is_empty();
        let advice = has_terminals
            .then(|| solve::advice(network, ranks))
            .transpose()?;
        let without_terminals = || "levels count from the sink; give --source and --sink".into();
        Ok(Self {
            version: VERSION,
            format: format.to_string(),
            nodes: network.node_count(),
            arcs: network.arc_count(),
            sources: network.sources.len(),
            sinks: network.sinks.len(),
            isolated_nodes: leaving
                .iter()
                .zip(&entering)
                .filter(|&degrees| degrees == (&0, &0))
                .count(),
            limited_nodes: network.node_limits.len(),
            loops: network
                .tails
                .iter()
                .zip(&network.heads)
                .filter(|(tail, head)| tail == head)
                .count(),
            out_degree: Degrees::of(&leaving, network.arc_count()),
            in_degree: Degrees::of(&entering, network.arc_count()),
            capacity: if network.unit_capacities.is_some() {
                "unit"
            } else {
                "file"
            },
            capacity_reason: network.unit_capacities,
            capacities: Capacities::of(network),
            columns: network.columns.clone(),
            planar: planar::is_planar(network),
            levels: advice.as_ref().map(|advice| advice.levels),
            more_ranks_help: advice.as_ref().map(|advice| advice.useful_ranks > 1),
            useful_ranks: advice.as_ref().map(|advice| advice.useful_ranks),
            algorithm: advice
                .as_ref()
                .and_then(|it| it.algorithm)
                .map(|it| it.to_string()),
            reason: advice.map_or_else(without_terminals, |advice| advice.reason),
        })
    }

    fn write_text(&self, out: &mut impl Write) -> io::Result<()> {
        let ranks = match self.useful_ranks {
            None => "unknown".into(),
            Some(0 | 1) => "will not help".into(),
            Some(ranks) => format!("will help, up to about {ranks}"),
        };
        let counts = [
            (self.isolated_nodes, "isolated"),
            (self.limited_nodes, "with a capacity"),
        ];
        let rows = [
            ("format", self.format.clone()),
            ("nodes", with_counts(self.nodes.to_string(), &counts)),
            (
                "arcs",
                with_counts(self.arcs.to_string(), &[(self.loops, "loops")]),
            ),
            ("sources", self.sources.to_string()),
            ("sinks", self.sinks.to_string()),
            ("out-degree", self.out_degree.text()),
            ("in-degree", self.in_degree.text()),
            (
                "capacities",
                self.capacity_reason
                    .map_or_else(|| self.capacities.text(), |why| format!("unit: {why}")),
            ),
            ("planar", if self.planar { "yes" } else { "no" }.into()),
            (
                "levels",
                self.levels
                    .map_or("unknown".into(), |levels| levels.to_string()),
            ),
            ("more ranks", format!("{ranks}: {}", self.reason)),
        ];
        let optional = [("auto runs", &self.algorithm), ("columns", &self.columns)];
        let known = (optional.into_iter()).filter_map(|(name, text)| Some((name, text.clone()?)));
        (rows.into_iter().chain(known))
            .try_for_each(|(name, text)| writeln!(out, "{name:<12}{text}"))
    }
}

/// `text`, then each of `counts` that is not 0.
fn with_counts(text: String, counts: &[(usize, &str)]) -> String {
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    counts.fold(text, |text, (count, what)| {
        format!("{text}; {what}: {count}")
    })
}

impl Degrees {
    fn of(degrees: &[u32], arcs: usize) -> Self {
        Self {
            min: degrees.iter().copied().min().unwrap_or(0),
            mean: arcs as f64 / degrees.len().max(1) as f64,
            max: degrees.iter().copied().max().unwrap_or(0),
        }
    }

    fn text(&self) -> String {
        format!("{} to {}, mean {:.2}", self.min, self.max, self.mean)
    }
}

impl Capacities {
    fn of(network: &Network) -> Self {
        let finite = || network.capacities.iter().filter(|&units| units != INFINITE);
        let exact = |units| Quantity::scaled(units, network.decimals).to_json();
        Self {
            min: finite().min().map(exact),
            max: finite().max().map(exact),
            infinite: network.arc_count() - finite().count(),
            decimals: network.decimals,
        }
    }

    fn text(&self) -> String {
        let range = self.min.as_ref().zip(self.max.as_ref());
        let range = range.map_or("none finite".into(), |(min, max)| format!("{min} to {max}"));
        with_counts(range, &[(self.infinite, "infinite")])
    }
}
