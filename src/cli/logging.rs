//! Log lines on standard error.

use std::io::Write;

use log::LevelFilter;

use crate::Statistics;

#[derive(clap::Args)]
pub(super) struct Verbosity {
    /// Log more; twice for every round
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Log nothing but errors
    #[arg(short, long, global = true)]
    quiet: bool,
}

pub(super) fn start(verbosity: &Verbosity) {
    let level = match verbosity.verbose {
        _ if verbosity.quiet => LevelFilter::Error,
        0 => LevelFilter::Info,
        1 => LevelFilter::Debug,
        _ => LevelFilter::Trace,
    };
    env_logger::Builder::new()
        .filter_level(level)
        .parse_default_env()
        .format(|out, record| writeln!(out, "tsdpa: {}", record.args()))
        .init();
}

/// Ends a verbose run with the time by phase.
pub(super) fn phase_table(statistics: &Statistics) {
    log::debug!("{:?}", statistics.seconds);
}
