//! `tsdpa generate`.

use std::io::Write;
use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgMatches, Command, value_parser};

use crate::generate::{FAMILIES, Family, Recipe, SIZE_OPTIONS};
use crate::io::formats::{self, OutputFile};
use crate::{Error, Result};

#[derive(clap::Args)]
pub(super) struct Args {
    /// A family or a preset; size options replace the defaults that --help lists
    #[arg(value_parser = PossibleValuesParser::new(FAMILIES.iter().map(listing)))]
    family: String,
    /// The same seed gives the same bytes
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    /// Put the ids and the arcs in a random order
    #[arg(long)]
    shuffle: bool,
    /// Write the network here; .csv and .h5 choose the format [default: DIMACS on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the positions of the nodes here, as a DIMACS .co file
    #[arg(long, value_name = "FILE")]
    coordinates: Option<PathBuf>,
    #[command(flatten)]
    sizes: SizeArgs,
}

fn listing(family: &Family) -> PossibleValue {
    PossibleValue::new(family.name).help(format!("{} ({})", family.about, family.options()))
}

/// The size options that were given.
struct SizeArgs(Vec<(&'static str, u64)>);

impl clap::Args for SizeArgs {
    fn augment_args(command: Command) -> Command {
        command.args(SIZE_OPTIONS.map(|(option, help)| {
            let arg = Arg::new(option).long(option).value_name("N").help(help);
            arg.value_parser(value_parser!(u64)).help_heading("Size")
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for SizeArgs {
    fn from_arg_matches(matches: &ArgMatches) -> clap::error::Result<Self> {
        let given = |(option, _)| Some((option, *matches.get_one(option)?));
        Ok(Self(SIZE_OPTIONS.into_iter().filter_map(given).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> clap::error::Result<()> {
        Self::from_arg_matches(matches).map(|sizes| *self = sizes)
    }
}

pub(super) fn run(args: &Args) -> Result<()> {
    let mut recipe = Recipe::new(&args.family, &args.sizes.0, args.seed)?;
    recipe.shuffle |= args.shuffle;
    if args.coordinates.as_deref().is_some_and(|it| {
        super::output::is_same_place(it, args.output.as_deref().unwrap_or("-".as_ref()))
    }) {
        let cause = "--coordinates needs a file of its own, apart from the network's";
        return Err(Error::Invalid(cause.into()));
    }
    let network_file = OutputFile::create(args.output.as_deref())?;
    let coordinates_file = args
        .coordinates
        .as_deref()
        .map(|path| OutputFile::create(Some(path)));
    let coordinates_file = coordinates_file.transpose()?;

    let mut network = recipe.build()?;
    let positions = network.coordinates.take();
    if let Some(file) = coordinates_file {
        let positions = positions.ok_or_else(|| {
            Error::Invalid(format!(
                "{} has no coordinates; grid, thinned-grid, delaunay and town have",
                args.family
            ))
        })?;
        write_coordinates(&positions, file, &recipe.command())?;
    }
    formats::write_network(&network, network_file, &[recipe.command()])
}

fn write_coordinates(positions: &[[f64; 2]], file: OutputFile, comment: &str) -> Result<()> {
    file.fill(|out| {
        writeln!(out, "c {comment}\np aux sp co {}", positions.len())?;
        for (&[x, y], id) in positions.iter().zip(1u64..) {
            writeln!(out, "v {id} {} {}", x as i64, y as i64)?;
        }
        Ok(())
    })
}
