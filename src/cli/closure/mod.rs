//! `tsdpa closure`.

pub(super) mod model;
mod plot;
mod write;

use std::io::Write;
use std::path::PathBuf;

use encoding_rs::Encoding;

use self::model::{Factors, ModelArgs, parse_factors};
use self::write::Answer;
use super::input::parse_encoding;
use super::launch::{self, RankArgs};
use super::output::{is_same_place, spare};
use super::table::{Layout, TableArgs};
use crate::apps::parametric::closure::choose;
use crate::comm::Comm;
use crate::io::formats::{DecimalMark, OutputFile, ReadOptions};
use crate::model::quantity::MAX_DECIMALS;
use crate::model::tuning::OneCore;
use crate::run::progress;
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A table of item and value, or MineLib's .upit; with --slope, a table of x, y, z and value, or a plain list
    values: PathBuf,
    /// Multiply the positive values by each of these: 0.5,0.75,1 or FROM:TO:STEP
    #[arg(long, value_name = "LIST", value_parser = parse_factors)]
    factors: Option<Factors>,
    /// Draw the value against the factor, and the pits from above
    #[arg(long, value_name = "FILE.svg", help_heading = "Output")]
    plot: Option<PathBuf>,
    /// Round the values to so many decimal places
    #[arg(long, value_name = "DIGITS", help_heading = "Input")]
    #[arg(value_parser = clap::value_parser!(u32).range(..=i64::from(MAX_DECIMALS)))]
    round: Option<u32>,
    /// The decimal mark of a table [default: from its numbers]
    #[arg(long, value_name = "MARK", value_enum, help_heading = "Input")]
    decimal: Option<DecimalMark>,
    /// The code page of text that is not Unicode
    #[arg(long, value_name = "NAME", value_parser = parse_encoding, help_heading = "Input")]
    encoding: Option<&'static Encoding>,
    #[command(flatten)]
    table: TableArgs,
    #[command(flatten)]
    ranks: RankArgs,
    #[command(flatten)]
    model: ModelArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    launch::on_ranks(&args.ranks, |comm| run_on_rank(args, comm))
}

fn run_on_rank(args: &Args, comm: &Comm) -> Result<()> {
    let job = comm.on_root(|| {
        let inputs = || {
            args.model
                .needs
                .iter()
                .chain([&args.values])
                .map(PathBuf::as_path)
        };
        let (output, layout) = args.table.open(inputs())?;
        spare(args.plot.as_deref(), inputs())?;
        let plot = args
            .plot
            .as_deref()
            .map(|it| OutputFile::create(Some(it)))
            .transpose()?;
        let targets = output
            .target()
            .zip(plot.as_ref().and_then(OutputFile::target));
        if plot.as_ref().is_some_and(|it| it.extension() != "svg")
            || targets.is_some_and(|(one, other)| is_same_place(one, other))
        {
            return Err(Error::Invalid(
                "--plot needs a file of its own that ends in .svg".into(),
            ));
        }
        progress::phase("read");
        let options = ReadOptions {
            round: args.round,
            decimal_mark: args.decimal,
            encoding: args.encoding,
            ..ReadOptions::default()
        };
        let mut model = args
            .model
            .load(&args.values, &options, layout == Layout::Csv)?;
        args.factors
            .iter()
            .for_each(|it| model.problem.factors.clone_from(it));
        progress::phase("solve");
        Ok((model, output, layout, plot))
    })?;
    let start = comm.now();
    let first = choose(
        comm,
        job.as_ref().map(|it| &it.0.problem),
        &OneCore::default(),
    )?;
    let Some((model, output, layout, plot)) = job else {
        return Ok(());
    };
    let answer = Answer::new(comm, &model, first, args.factors.is_some(), start);
    progress::phase("write");
    if let Some(plot) = plot {
        plot.fill(|out| out.write_all(plot::draw(&answer).as_bytes()))?;
    }
    let is_to_a_file = output.target().is_some();
    output.fill(|out| match layout {
        Layout::Text => answer.write_text(out, model.blocks.is_none()),
        Layout::Csv => answer.write_rows(out),
        Layout::Json => answer.write_json(out),
    })?;
    if layout == Layout::Csv && is_to_a_file {
        OutputFile::create(None)?.fill(|out| answer.write_text(out, false))?;
    }
    Ok(())
}
