//! Log lines and progress on standard error.

mod table;

use std::io::Write;
use std::time::Duration;

use log::{Level, LevelFilter, Log, Metadata, Record};

use super::launch;
use crate::Statistics;
use crate::run::progress;

/// The bounds on `TSDPA_PROGRESS_SECONDS`: no busy loop, and no overflow.
const PROGRESS_SECONDS: std::ops::RangeInclusive<f64> = 0.01..=1e9;

#[derive(clap::Args)]
#[command(next_help_heading = "Logging")]
pub(super) struct Verbosity {
    /// Log more, and end with the time by phase; twice to log every round
    #[arg(short, long, global = true, action = clap::ArgAction::Count)]
    verbose: u8,
    /// Show no progress, and log nothing but errors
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
    let mut builder = env_logger::Builder::new();
    builder.filter_level(level);
    if !verbosity.quiet {
        builder.parse_default_env();
    }
    builder.format(|out, record| {
        let is_warning = record.level() == Level::Warn;
        let kind = if is_warning { "warning: " } else { "" };
        writeln!(out, "{}{kind}{}", launch::Prefix, record.args())
    });
    let logger = builder.build();
    log::set_max_level(logger.filter());
    // A program that has a logger already keeps it.
    drop(log::set_logger(Box::leak(Box::new(AboveTheBar(logger)))));
    if log::log_enabled!(Level::Info) && launch::rank() == 0 {
        progress::show(progress_interval());
    }
}

/// Ends a verbose run with the time by phase.
pub(super) fn phase_table(statistics: &Statistics) {
    if log::log_enabled!(Level::Debug) {
        for line in table::lines(statistics) {
            log::debug!("{line}");
        }
    }
}

fn progress_interval() -> Option<Duration> {
    let text = std::env::var("TSDPA_PROGRESS_SECONDS").ok()?;
    let seconds = text.parse().ok().filter(|it| PROGRESS_SECONDS.contains(it));
    if seconds.is_none() {
        let least = PROGRESS_SECONDS.start();
        log::warn!("TSDPA_PROGRESS_SECONDS is ignored: {text:?} is not a time of {least} or more");
    }
    seconds.map(Duration::from_secs_f64)
}

/// Keeps log lines and the progress bar from overwriting each other.
struct AboveTheBar(env_logger::Logger);

impl Log for AboveTheBar {
    fn enabled(&self, metadata: &Metadata) -> bool {
        self.0.enabled(metadata)
    }

    fn log(&self, record: &Record) {
        if self.0.matches(record) {
            progress::suspend(|| self.0.log(record));
        }
    }

    fn flush(&self) {}
}
