//! `tsdpa convert`.

use std::path::PathBuf;

use super::input::InputArgs;
use crate::io::formats::{self, Format, OutputFile};
use crate::{Error, Result};

/// Extensions of formats that tsdpa does not write. DIMACS under such a name would mislead.
#[rustfmt::skip]
const UNWRITTEN: &[&str] = &[
    "tntp", "mtx", "graph", "metis", "gr", "edges", "pbf", "json", "geojson", "graphml", "gml",
    "xlsx", "zip",
];

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The file to write, or - for standard output; .max, .csv, .tsv and .h5 choose the format, and
    /// .gz, .bz2, .xz or .zst after that compresses it
    #[arg(value_name = "OUT", help_heading = None::<&str>)]
    output: PathBuf,
    /// The format to write [default: by the extension, or else dimacs]
    #[arg(long, value_name = "NAME", value_enum, help_heading = "Output")]
    output_format: Option<Written>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Written {
    Dimacs,
    Csv,
    #[value(alias = "h5")]
    Hdf5,
}

pub(super) fn run(args: &Args) -> Result<()> {
    super::output::spare(Some(&args.output), args.input.side_files())?;
    let file = OutputFile::create(Some(&args.output))?;
    let format = match args.output_format {
        Some(Written::Dimacs) => Format::Dimacs,
        Some(Written::Csv) => Format::Csv,
        Some(Written::Hdf5) => Format::Hdf5,
        None if UNWRITTEN.contains(&file.extension().as_str()) => {
            let cause = "tsdpa writes DIMACS (.max), CSV (.csv, .tsv) and HDF5 (.h5); use one of those names, or --output-format";
            return Err(Error::input(args.output.display(), None, cause));
        }
        None => formats::format_for(&file).unwrap_or(Format::Dimacs),
    };
    if format == Format::Hdf5 {
        formats::hdf5::check_available()?;
    }
    let network = args.input.load()?;
    if let Some(why) = network
        .unit_capacities
        .filter(|_| args.input.capacity.is_none())
    {
        log::warn!("writing unit capacities: {why}");
    }
    network.log_columns();
    formats::write_network_as(format, &network, file, &[])
}
