//! `tsdpa verify`.

use std::borrow::Cow;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::input::InputArgs;
use super::verify_nested::NestedArgs;
use super::{cuts, grid};
use crate::apps::feasible::{Proof, Task, check, saved};
use crate::io::formats::solution::Saved;
use crate::io::formats::{self, OutputFile};
use crate::{Error, Options, Quantity, Result, Solution, solve, verify};

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// What `tsdpa solve --flows` or `tsdpa feasible` wrote, as text, JSON or HDF5, or the JSON of `closure`, `parametric` or `densest`, or - for standard input
    #[arg(help_heading = None)]
    solution: PathBuf,
    /// The supplies, to check what `tsdpa feasible` wrote
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    supplies: Option<PathBuf>,
    #[command(flatten)]
    nested: NestedArgs,
}

pub(super) fn run(args: &Args) -> Result<()> {
    if args.solution == Path::new("-") && args.input.network == args.solution {
        let cause = "the network and the solution cannot both come from standard input";
        return Err(Error::Invalid(cause.into()));
    }
    if args.nested.apply_to(&args.solution) {
        return args.nested.verify(&args.input, &args.solution);
    }
    if args.supplies.is_some() || saved::is_answer(&args.solution) {
        return verify_feasibility(args);
    }
    let file = formats::name_of(&args.solution);
    let mut saved = None;
    if let Some(grid) = grid::open(&args.input)
        && let Some(claim) =
            (saved.insert(Saved::open(&args.solution)?)).of_grid(&grid.outline().shape)?
    {
        let verdict = grid::verify::verdict(&grid, &claim).map_err(|error| match error {
            Error::Wrong(cause) => Error::Wrong(format!("{file}: {cause}")),
            other => other,
        })?;
        return OutputFile::create(None)?.fill(|out| writeln!(out, "correct: {verdict}"));
    }
    let network = args.input.load_any_span()?;
    let solution = match saved {
        Some(saved) => saved.of_network(&network)?,
        None => formats::read_solution(&args.solution, &network)?,
    };
    let network = match solution.flows.is_some() || solution.lower.is_some() {
        true => Cow::Borrowed(&network),
        false => solve::in_form(&network, &Options::default(), 1),
    };
    verify(&network, &solution).map_err(|error| match error {
        Error::Wrong(cause) => Error::Wrong(format!("{file}: {cause}")),
        Error::Invalid(cause) => Error::input(&file, None, cause),
        other => other,
    })?;
    if solution.lower.is_some() {
        return OutputFile::create(None)?
            .fill(|out| writeln!(out, "correct: {}", bounds(&solution)));
    }
    let value = solution.value_in_full();
    let cut = match (&solution.cut, &network.wide) {
        (None, _) => "",
        (Some(_), None) => ", and the cut is minimum",
        (Some(_), Some(_)) => {
            let least = crate::solve(&network, &Options::default())?.value_in_full();
            if least != value {
                let cause = format!("the cut is not minimum: there is one of capacity {least}");
                return Err(Error::Wrong(format!("{file}: {cause}")));
            }
            ", which is the cut's exact capacity. No flows prove it minimum, but solving again agrees"
        }
    };
    OutputFile::create(None)?.fill(|out| writeln!(out, "correct: the maximum flow is {value}{cut}"))
}

/// What a solution without a value proves, once it has passed the checks.
fn bounds(solution: &Solution) -> String {
    let [lower, upper] = solution.bounds();
    let proofs = [
        (solution.flows.as_ref()).map(|_| format!("the flows give a lower bound of {lower}")),
        (solution.cut.as_ref()).map(|_| format!("the cut gives an upper bound of {upper}")),
    ];
    let proofs = Vec::from_iter(proofs.into_iter().flatten()).join(", and ");
    format!("{proofs}; the value is not proven")
}

fn verify_feasibility(args: &Args) -> Result<()> {
    let mut network = cuts::feasible::load(&args.input, args.supplies.as_deref())?;
    let checked = saved::read(&args.solution, &mut network)
        .and_then(|proof| check(&Task::of(&network)?, &proof).map(|()| proof));
    let verdict = match checked {
        Ok(Proof::Flows(_)) => "feasible, by a flow that meets every demand and bound".into(),
        Ok(Proof::Set(set)) => {
            let shortfall = Quantity::scaled(set.shortfall, network.decimals);
            format!(
                "infeasible, since its nodes {}",
                set.kind.in_words(shortfall)
            )
        }
        Err(Error::Wrong(cause)) => {
            return Err(Error::Wrong(format!(
                "{}: {cause}",
                formats::name_of(&args.solution)
            )));
        }
        Err(other) => return Err(other),
    };
    OutputFile::create(None)?.fill(|out| writeln!(out, "correct: {verdict}"))
}
