//! `tsdpa feasible`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::{Report, load_without_limits, start_solving};
use crate::apps::feasible::{self, Proof, Task, saved};
use crate::cli::input::InputArgs;
use crate::cli::launch;
use crate::cli::solve::MethodArgs;
use crate::cli::table::{Columns, Layout, write_json};
use crate::comm::Comm;
use crate::io::formats;
use crate::{Network, Result};

#[derive(clap::Args)]
pub(in crate::cli) struct Args {
    /// A table with the columns node and supply, negative for a demand, or node and demand [default: the network's own]
    #[arg(long, value_name = "FILE")]
    supplies: Option<PathBuf>,
    /// Accepted as in `solve`; the proof is always given
    #[arg(long = "flows", hide = true)]
    _flows: bool,
    /// Likewise
    #[arg(long = "cut", hide = true)]
    _cut: bool,
    #[command(flatten)]
    common: super::Args,
    #[command(flatten)]
    method: MethodArgs,
}

/// The network with its lower bounds, and with the `supplies` in place of its own.
pub(in crate::cli) fn load(input: &InputArgs, supplies: Option<&Path>) -> Result<Network> {
    let mut network = load_without_limits(input, true)?;
    match supplies {
        Some(path) => formats::read_supplies(path, &mut network, &input.read_options())?,
        None if network.bounds.supplies.is_empty() && network.bounds.lower.is_empty() => {
            return Err(input.error("it has no supplies and no lower bounds; give --supplies FILE"));
        }
        None => {}
    }
    network.rescale_for_bounds()?;
    Ok(network)
}

pub(in crate::cli) fn run(args: &Args) -> Result<()> {
    launch::on_ranks(&args.common.ranks, |comm| run_on_rank(args, comm))
}

fn run_on_rank(args: &Args, comm: &Comm) -> Result<()> {
    let supplies = args.supplies.as_deref();
    let job = comm.on_root(|| args.common.open(&[supplies], |input| load(input, supplies)))?;
    let start = start_solving(comm);
    let task = comm.agree(job.as_ref().map(|job| Task::of(&job.network)).transpose())?;
    let proof = feasible::decide(comm, task.as_ref(), &args.method.options())?;
    job.zip(proof).map_or(Ok(()), |(job, proof)| {
        job.finish(comm, start, |report, out| write(report, &proof, out))
    })
}

fn write(report: &Report, proof: &Proof, out: &mut impl Write) -> io::Result<()> {
    let network = report.network;
    if report.layout == Layout::Text {
        writeln!(out, "{}{}", saved::TITLE, saved::VERSION)?;
        report.write_comments(out)?;
    }
    match proof {
        Proof::Flows(flows) => {
            let arcs = network.indexed_arcs().zip(flows.iter());
            let arcs = arcs.map(|((tail, head, _), flow)| (tail, head, flow));
            match report.layout {
                Layout::Text => {
                    writeln!(out, "s feasible")?;
                    report.write_arcs('f', arcs, out)
                }
                Layout::Csv => {
                    log::info!("feasible");
                    report.write_table(["tail", "head", "flow"], arcs, out)
                }
                Layout::Json => {
                    let summary = report.json(json!({"feasible": true, "shortfall": 0}));
                    let flows = flows.iter().map(|flow| report.amount(flow).to_string());
                    write_json(&summary, "flows", flows, out)
                }
            }
        }
        Proof::Set(set) => {
            let (shortfall, kind) = (report.amount(set.shortfall), set.kind);
            let nodes = set.nodes.iter().copied();
            match report.layout {
                Layout::Text => {
                    writeln!(out, "c the nodes below {}", kind.in_words(shortfall))?;
                    writeln!(out, "s infeasible {shortfall} {}", kind.name())?;
                    report.write_nodes(nodes, out)
                }
                Layout::Csv => {
                    log::info!(
                        "infeasible: the nodes in the table {}",
                        kind.in_words(shortfall)
                    );
                    let rows = nodes.map(|node| vec![network.ids.json(node), kind.name().into()]);
                    Columns::new(Layout::Csv, &["node", "kind"]).write_table(rows, out)
                }
                Layout::Json => {
                    let (shortfall, cut) = (shortfall.to_json(), saved::cut_json(network, set));
                    let answer = json!({"feasible": false, "shortfall": shortfall, "cut": cut});
                    writeln!(out, "{}", report.json(answer))
                }
            }
        }
    }
}
