//! What a job says when it is told to stop, or asked how far it is.

use std::fs::{self, File};
use std::io::Read;
use std::process::Command;

use crate::common::{self, BINARY, Running, TIME_LIMIT, tsdpa};
use crate::failure::{Job, numbers, signal};

/// Checks that `log` tells once of a stop in `phase`, with bounds that hold the value.
#[track_caller]
fn check_last_words(job: &Job, log: &str, phase: &str) {
    assert_eq!(log.matches("stopped by SIGTERM").count(), 1, "{log}");
    let sign = format!("in phase {phase}; the value ");
    let (_, rest) = log.split_once(&sign).expect(log);
    let bounds = numbers(rest.lines().next().unwrap());
    let value = tsdpa([&job.network]).value().parse().unwrap();
    let range = bounds[0]..=bounds[bounds.len() - 1];
    assert!(range.contains(&value), "{log}");
}

/// Hydra 4.0 now and then loses the exit codes of ranks that are stopped, and exits with 0.
fn launcher_may_hide_a_stop() -> bool {
    crate::hydra_version().is_some_and(|it| it.starts_with("4.0"))
}

/// Slurm signals every process of the job; a user signals the launcher alone.
#[test]
fn sigterm_reports_the_phase_and_true_bounds() {
    for to_every_process in [true, false] {
        let job = Job::new();
        let (running, _) = job.start_until(&job.command("stall,0,gather"), "stalls");
        let targets = match to_every_process {
            true => job.processes(),
            false => vec![running.child.id() as i32],
        };
        targets.into_iter().for_each(|id| signal(id, libc::SIGTERM));
        let outcome = job.leaves_no_trace(running);
        let has_failed = outcome.code != Some(0);
        assert!(has_failed || launcher_may_hide_a_stop(), "{outcome:#?}");
        check_last_words(&job, &outcome.stderr, "gather");
    }
}

#[test]
fn a_sequential_engine_has_bounds_too() {
    let job = Job::new();
    let mut command = common::command();
    command.args([&*job.network, "--algorithm", "h-prf"]);
    let (running, _) = job.start_until(command.env("TSDPA_FAULT", "stall,0,stage 2"), "stalls");
    signal(running.child.id() as i32, libc::SIGTERM);
    check_last_words(&job, &job.ends_cleanly(running).stderr, "stage 2");
}

/// Starts `command` with a pipe as its output file, which holds it in the phase of writing until
/// the pipe is read.
fn start_writing(job: &Job, command: &mut Command) -> (Running, File) {
    let network = job.scratch.generate("rlg --rows 16 --columns 600");
    fs::rename(network, &job.network).unwrap();
    let path = job.scratch.path("pipe");
    common::run(Command::new("mkfifo").arg(&path)).ok();
    let opener = std::thread::spawn({
        let path = path.clone();
        || File::open(path).unwrap()
    });
    command.args([&*job.network, "--flows", "-vv", "-o", &path]);
    let (running, _) = job.start_until(command, "phase: write");
    (running, opener.join().unwrap())
}

#[test]
fn sigterm_while_writing_gives_the_value() {
    let slices = ["--threads", "2", "--load", "distributed"];
    for options in [&[][..], &slices] {
        let job = Job::new();
        let (running, _pipe) = start_writing(&job, common::command().args(options));
        signal(running.child.id() as i32, libc::SIGTERM);
        let log = job.ends_cleanly(running).stderr;
        assert!(log.contains("; the value is "), "{log}");
        check_last_words(&job, &log, "write");
    }
}

#[test]
fn sigusr1_prints_the_progress_once_and_the_job_goes_on() {
    let job = Job::new();
    let (mut running, mut pipe) = start_writing(&job, common::launcher(2).arg(BINARY));
    signal(running.child.id() as i32, libc::SIGUSR1);
    job.wait_for(&mut running, "] write; the value is ");
    let mut solution = Vec::new();
    pipe.read_to_end(&mut solution).unwrap();
    running.wait(TIME_LIMIT).ok();
    assert_eq!(job.log().matches("tsdpa: [").count(), 1, "{}", job.log());
    let solution = job.scratch.write("solution", solution);
    tsdpa(["verify", &job.network, &solution]).ok();
}

#[cfg(feature = "metis")]
#[test]
fn metis_does_not_take_sigterm_for_an_error_of_its_own() {
    let job = Job::new();
    let network = job.scratch.generate("rlg --rows 32 --columns 2000");
    let mut command = common::command();
    command.args([&*network, "--threads", "4", "--partition", "metis", "-vv"]);
    command.env("TSDPA_FAULT", "stall,0,stage 1");
    let (running, _) = job.start_until(&command, "phase: read");
    // METIS is at work for as long as SIGABRT, which it takes as well, has a handler.
    let is_in_metis = || {
        let status = fs::read_to_string(format!("/proc/{}/status", running.child.id())).unwrap();
        let caught = status.lines().find_map(|it| it.strip_prefix("SigCgt:"));
        u64::from_str_radix(caught.unwrap().trim(), 16).unwrap() >> (libc::SIGABRT - 1) & 1 == 1
    };
    let start = std::time::Instant::now();
    while !is_in_metis() {
        assert!(start.elapsed() < TIME_LIMIT, "{}", job.log());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    signal(running.child.id() as i32, libc::SIGTERM);
    let outcome = job.ends_cleanly(running);
    assert_eq!(outcome.code, None, "{outcome:#?}");
    assert!(
        outcome.stderr.contains("stopped by SIGTERM"),
        "{outcome:#?}"
    );
    assert!(!outcome.stderr.contains("METIS"), "{outcome:#?}");
}

#[test]
fn a_launched_job_speaks_unasked() {
    let job = Job::new();
    let mut command = job.command("stall,0,gather");
    let (_running, line) =
        job.start_until(command.env_remove("TSDPA_PROGRESS_SECONDS"), "tsdpa: [");
    assert!(line.starts_with("tsdpa: [0:"), "{line}");
}
