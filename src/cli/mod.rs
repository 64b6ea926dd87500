//! The command line: one file for each command.

mod closure;
mod convert;
mod cuts;
mod generate;
mod grid;
mod hints;
mod info;
mod input;
mod launch;
mod limits;
mod load;
mod logging;
mod manual;
mod output;
mod sensors;
mod solve;
mod table;
mod verify;
mod verify_nested;
mod warm_start;
mod whatif;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

pub use self::launch::Allocator;
use crate::Result;

/// Exact maximum flows and minimum cuts, on one core or under MPI
#[derive(Parser)]
#[command(
    name = "tsdpa",
    version,
    arg_required_else_help = true,
    before_help = hints::EXAMPLES,
    after_help = "`solve` is the default command: mpirun -n 16 tsdpa net.max"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    verbosity: logging::Verbosity,
}

#[derive(Subcommand)]
enum Command {
    /// Find the maximum flow of a network
    #[command(before_help = hints::EXAMPLES)]
    Solve(solve::Args),
    /// Check that a solution is a maximum flow of a network
    Verify(verify::Args),
    /// Write a network of a test family
    Generate(generate::Args),
    /// Rewrite a network in another format
    Convert(convert::Args),
    /// Describe a network, and say whether more ranks will help
    Info(info::Args),
    /// Place the fewest sensors that see every route into an area
    Sensors(sensors::Args),
    /// Find the maximum flow after failures and other changes
    Whatif(whatif::Args),
    /// Find the maximum flow between each of many pairs of nodes
    Pairs(cuts::pairs::Args),
    /// Find a tree that holds a minimum cut for every pair of nodes (Gomory-Hu)
    CutTree(cuts::Args),
    /// Find the least cut over all pairs of nodes
    GlobalCut(cuts::global::Args),
    /// Say whether supplies can meet demands, with lower bounds on arcs
    Feasible(cuts::feasible::Args),
    /// Choose the most valuable items with all that they need: projects, or the blocks of a pit
    Closure(closure::Args),
    /// Find every breakpoint of the minimum cut as supplies grow with a parameter
    Parametric(cuts::parametric::Args),
    /// Find the nodes with the most edges for each node
    Densest(cuts::Args),
    /// Write the man pages and shell completions
    #[command(hide = true)]
    Manual(manual::Args),
}

/// Runs the `tsdpa` command. This is the binary's entry point, and no part of the library.
pub fn run_command_line() -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    let parsed = Cli::try_parse_from(with_default_command(words.clone()));
    launch::main(
        parsed.map_err(|error| hints::clearer(error, &words, Cli::command())),
        run,
    )
}

fn run(cli: &Cli) -> Result<()> {
    logging::start(&cli.verbosity);
    match &cli.command {
        Command::Solve(args) => solve::run(args),
        Command::Verify(args) => launch::once(|| verify::run(args)),
        Command::Generate(args) => launch::once(|| generate::run(args)),
        Command::Convert(args) => launch::once(|| convert::run(args)),
        Command::Info(args) => launch::once(|| info::run(args)),
        Command::Sensors(args) => sensors::run(args),
        Command::Whatif(args) => whatif::run(args),
        Command::Pairs(args) => cuts::pairs::run(args),
        Command::CutTree(args) => cuts::tree::run(args),
        Command::GlobalCut(args) => cuts::global::run(args),
        Command::Feasible(args) => cuts::feasible::run(args),
        Command::Closure(args) => closure::run(args),
        Command::Parametric(args) => cuts::parametric::run(args),
        Command::Densest(args) => cuts::densest::run(args),
        Command::Manual(args) => launch::once(|| manual::run(args, Cli::command())),
    }
}

fn with_default_command(mut words: Vec<OsString>) -> Vec<OsString> {
    let is_verbosity = |word: &str| {
        let letters = word.strip_prefix('-').unwrap_or("?");
        let is_short = !letters.is_empty() && letters.chars().all(|it| "vq".contains(it));
        is_short || ["--verbose", "--quiet"].contains(&word)
    };
    let texts = words.iter().skip(1).map(|word| word.to_string_lossy());
    let needs_one = texts
        .into_iter()
        .find(|word| !is_verbosity(word))
        .is_some_and(|word| {
            !Command::has_subcommand(&word)
                && !["help", "-h", "--help", "-V", "--version"].contains(&&*word)
        });
    if needs_one {
        words.insert(1, "solve".into());
    }
    words
}
