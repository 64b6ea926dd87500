//! The options of `tsdpa solve` that let a long solve stop early, and go on later.

use std::path::PathBuf;
use std::time::Duration;

use super::launch;
use super::output::{OutputArgs, is_same_place};
use crate::comm::Comm;
use crate::io::checkpoint::Checkpoint;
use crate::{Error, Limits, Options, Result, Solution, solve};

/// The exit code of a solve that its time limit has stopped.
const OUT_OF_TIME: u8 = 3;

#[derive(clap::Args)]
#[command(next_help_heading = "Long solves")]
pub(super) struct LimitArgs {
    /// Stop this long after the start, with bounds on the value and exit code 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stop once the bounds differ by at most this fraction of the upper one
    #[arg(long, value_name = "FRACTION", value_parser = fraction, allow_negative_numbers = true)]
    gap: Option<f64>,
    /// Go on from this file if it is there, save the flow to it, and remove it at the end
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The time between two checkpoints
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    #[arg(default_value = "600", requires = "checkpoint")]
    checkpoint_every: Duration,
}

fn seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let number = text.parse().ok().filter(|it: &f64| *it >= 0.0);
    let number = number.ok_or("it must be a number of seconds, 0 or more")?;
    Ok(Duration::try_from_secs_f64(number).unwrap_or(Duration::MAX))
}

fn fraction(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.parse().ok().filter(|it| (0.0..=1.0).contains(it));
    number.ok_or("it must be a fraction from 0 to 1, such as 0.01 for 1%")
}

impl LimitArgs {
    /// The first of these options that is given.
    pub fn first_given(&self) -> Option<&'static str> {
        let time = self.time_limit.map(|_| "--time-limit");
        let checkpoint = self.checkpoint.as_ref().map(|_| "--checkpoint");
        time.or(self.gap.map(|_| "--gap")).or(checkpoint)
    }

    /// The limits of a solve that starts now.
    pub fn limits(&self) -> Limits {
        Limits {
            time: (self.time_limit).map(|it| it.saturating_sub(launch::age())),
            gap: self.gap,
        }
    }

    /// Checks these options against the others, and takes the checkpoint for this job. Collective.
    pub fn open(
        &self,
        comm: &Comm,
        output: &OutputArgs,
        options: &Options,
    ) -> Result<Option<Checkpoint>> {
        if self.limits() != Limits::default() || self.checkpoint.is_some() {
            comm.agree(solve::check_pauses(options.algorithm))?;
        }
        let Some(path) = &self.checkpoint else {
            return Ok(None);
        };
        comm.on_root(|| match output.path() {
            Some(output) if is_same_place(output, path) => {
                let cause = "it cannot be both the output and the checkpoint";
                Err(Error::input(path.display(), None, cause))
            }
            _ => Ok(()),
        })?;
        let piece_items = options.tuning.ranks.items_in_a_message;
        Checkpoint::open(comm, path, self.checkpoint_every, piece_items).map(Some)
    }

    /// Ends a job whose answer is written. Rank 0 has the `solution`. Collective.
    pub fn close(&self, comm: &Comm, solution: Option<&Solution>, checkpoint: Option<Checkpoint>) {
        let bounds = solution.and_then(|it| Some((it.lower?, it.value)));
        let is_late = bounds.is_some_and(|(lower, upper)| !self.limits().accepts(lower, upper));
        if let Some([lower, upper]) = bounds.and(solution).map(Solution::bounds) {
            let range = format!("the value lies from {lower} to {upper}");
            match is_late {
                true => log::warn!("the time limit is reached, and {range}"),
                false => log::info!("the gap is met: {range}"),
            }
        }
        if let Some(checkpoint) = checkpoint.filter(|_| !is_late) {
            checkpoint.remove();
        }
        if self.time_limit.is_some() && comm.any(is_late) {
            launch::end_with(OUT_OF_TIME);
        }
    }
}
