//! `tsdpa verify`.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::input::InputArgs;
use crate::io::formats::{self, OutputFile};
use crate::{Error, Result, verify};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// What `tsdpa solve --flows` wrote, as text, JSON or HDF5, or - for standard input
    #[arg(help_heading = None)]
    solution: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<()> {
    if args.solution == Path::new("-") && args.input.network == args.solution {
        let cause = "the network and the solution cannot both come from standard input";
        return Err(Error::Invalid(cause.into()));
    }
    let network = args.input.load_with_terminals()?;
    let solution = formats::read_solution(&args.solution, &network)?;
    let file = formats::name_of(&args.solution);
    verify(&network, &solution).map_err(|error| match error {
        Error::Wrong(cause) => Error::Wrong(format!("{file}: {cause}")),
        Error::Invalid(cause) => Error::input(&file, None, cause),
        other => other,
    })?;
    let cut = solution
        .cut
        .as_ref()
        .map_or("", |_| ", and the cut is minimum");
    let value = solution.value();
    OutputFile::create(None)?.fill(|out| writeln!(out, "correct: the maximum flow is {value}{cut}"))
}
