//! `--time-limit`, `--gap` and `--checkpoint`, as a user runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::common::{self, BINARY, Outcome, TIME_LIMIT, mpirun, repository_file, tsdpa};
use crate::failure::{Job, signal};

/// It takes a few times the steps that lie between two pauses.
const FAMILY: &str = "rlg --rows 48 --columns 160";
const AT_ONCE: [&str; 2] = ["--time-limit", "0"];

/// A long solve, its checkpoint and its value.
struct Long {
    job: Job,
    checkpoint: String,
    value: u64,
}

impl Long {
    fn new() -> Self {
        let job = Job::new();
        fs::rename(job.scratch.generate(FAMILY), &job.network).unwrap();
        let value = tsdpa([&job.network]).value().parse().unwrap();
        let checkpoint = job.scratch.path("checkpoint");
        Self {
            job,
            checkpoint,
            value,
        }
    }

    /// The words of a solve by a slow engine, with a checkpoint and some `more`.
    fn words<'a>(&'a self, more: &[&'a str]) -> Vec<&'a str> {
        let own = [&*self.job.network, "--checkpoint", &self.checkpoint];
        [&own, more].concat()
    }

    /// Checks the bounds in the JSON of an answer that is not proven.
    #[track_caller]
    fn bounds(&self, outcome: &Outcome, code: i32) -> [u64; 2] {
        assert_eq!(outcome.code, Some(code), "{outcome:#?}");
        let json: Value = serde_json::from_str(&outcome.stdout).unwrap();
        assert!(json["value"].is_null() && json["version"] == 2, "{json}");
        let [lower, upper] = ["lower", "upper"].map(|it| json["bounds"][it].as_u64().unwrap());
        assert!((lower..=upper).contains(&self.value), "{json}");
        [lower, upper]
    }

    /// Starts `command`, and returns while it waits a second at the start of its engine.
    fn start_paused(&self, command: &mut Command) -> common::Running {
        command.args(self.words(&["--algorithm", "dinic", "-vv"]));
        command.env("TSDPA_FAULT", "pause,0,stage 2");
        self.job.start_until(command, "phase: stage 2").0
    }

    /// Checks that a run goes on from the checkpoint to the value, and leaves no file behind.
    fn finish(&self) {
        let outcome = tsdpa(self.words(&[]));
        assert_eq!(outcome.value(), self.value.to_string());
        assert!(outcome.stderr.contains("going on from"), "{outcome:#?}");
        let names = fs::read_dir(self.job.scratch.folder()).unwrap();
        let mut names = names.map(|it| it.unwrap().file_name().into_string().unwrap());
        assert_eq!(
            names.find(|it| it.contains("checkpoint") || it.contains(".tmp")),
            None
        );
    }
}

#[test]
fn an_unproven_answer_has_no_value_in_any_format_and_its_bounds_are_verified() {
    let long = Long::new();
    let network = &*long.job.network;
    let solve = |more: &[&str]| tsdpa([&[network, "--algorithm", "dinic"], more].concat());
    let hdf5 = cfg!(feature = "hdf5").then_some("so-far.h5");
    for name in ["so-far.txt", "so-far.json"].into_iter().chain(hdf5) {
        let path = long.job.scratch.path(name);
        let outcome = solve(&["--time-limit", "0", "--cut", "--flows", "-o", &path]);
        assert!(outcome.failure(3).contains("the time limit is reached"));
        let verdict = tsdpa(["verify", network, &path]);
        assert!(verdict.ok().contains("the cut gives an upper bound of"));
        assert!(!verdict.ok().contains("maximum flow"), "{verdict:#?}");
    }
    let path = long.job.scratch.path("so-far.txt");
    let text = fs::read_to_string(&path).unwrap();
    assert!(!text.contains("\ns "));
    assert_eq!(
        tsdpa([network, "--warm-start", &path]).value(),
        long.value.to_string()
    );
    for (line, cause) in [("\nu ", "the cut's capacity is"), ("\nl ", "")] {
        let wrong = text.replace(line, &format!("{line}1"));
        let wrong = long.job.scratch.write("wrong", wrong);
        assert!(
            tsdpa(["verify", network, &wrong])
                .failure(1)
                .contains(cause)
        );
    }

    let [lower, upper] = long.bounds(&solve(&["--gap", "0.4", "--json"]), 0);
    assert!(5 * (upper - lower) <= 2 * upper);
    let proven = tsdpa([network, "--time-limit", "1e9", "--json"]).json();
    assert!(proven["value"] == long.value && proven["bounds"]["lower"] == long.value);
    assert_eq!(proven["version"], 1);
}

#[test]
fn a_chain_of_runs_on_any_ranks_ends_and_removes_its_checkpoint() {
    let long = Long::new();
    let stop =
        |more: &[&'static str]| long.words(&[&AT_ONCE[..], &["--json", "--cut"], more].concat());
    let first = long.bounds(&tsdpa(stop(&["--algorithm", "dinic"])), 3);
    let second = long.bounds(&mpirun(2, stop(&["--algorithm", "dinic"])), 3);
    assert!(first[0] <= second[0] && second[1] <= first[1]);
    let mut in_slices = (0..20).map(|_| mpirun(3, stop(&["--load", "distributed"])));
    let last = in_slices.find(|it| it.code != Some(3)).unwrap();
    assert_eq!(last.json()["value"], long.value);
    assert!(!Path::new(&long.checkpoint).exists());
}

#[test]
fn sigterm_saves_a_checkpoint_which_no_other_job_may_share() {
    let long = Long::new();
    let running = long.start_paused(&mut common::command());
    signal(running.child.id() as i32, libc::SIGSTOP);
    let second = tsdpa(long.words(&[]));
    signal(running.child.id() as i32, libc::SIGTERM);
    signal(running.child.id() as i32, libc::SIGCONT);
    assert!(second.failure(2).contains("another job is using it"));
    let outcome = running.wait(TIME_LIMIT);
    assert!(
        outcome.code.is_none() && outcome.stdout.is_empty(),
        "{outcome:#?}"
    );
    let log = long.job.log();
    assert!(
        log.contains("stopped by SIGTERM") && log.contains("dinic is running"),
        "{log}"
    );
    long.finish();
}

#[test]
fn sigusr1_saves_a_checkpoint_and_the_job_goes_on() {
    let long = Long::new();
    let running = long.start_paused(common::launcher(2).arg(BINARY));
    signal(running.child.id() as i32, libc::SIGUSR1);
    assert_eq!(running.wait(TIME_LIMIT).value(), long.value.to_string());
    assert_eq!(long.job.log().matches("tsdpa: saved").count(), 1);
}

#[test]
fn a_job_that_is_killed_while_it_keeps_saving_can_be_resumed() {
    let long = Long::new();
    let mut command = common::command();
    command.args(long.words(&["--algorithm", "dinic", "--checkpoint-every", "0"]));
    command.env("TSDPA_FAULT", "stall,0,write");
    let (mut running, _) = long.job.start_until(&command, "saved");
    running.child.kill().unwrap();
    running.wait(TIME_LIMIT);
    long.finish();
}

#[test]
fn what_was_stored_by_the_first_release_with_limits_still_opens() {
    let job = Job::new();
    let stored = |name: &str| repository_file(&format!("tests/long/{name}"));
    let (network, bytes) = (
        stored("network.max"),
        fs::read(stored("checkpoint-v1")).unwrap(),
    );
    let path = job.scratch.write("checkpoint", &bytes);
    for other in [
        &["--capacity", "unit"][..],
        &["--sink", "3"],
        &["--undirected"],
    ] {
        let refused = tsdpa([&[&*network, "--checkpoint", &path], other].concat());
        assert!(refused.failure(2).contains("another network"));
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
    let resumed = mpirun(
        2,
        [&*network, "--checkpoint", &path, "--load", "distributed"],
    );
    assert!(
        resumed.stderr.contains("the value is at least 20630\n"),
        "{resumed:#?}"
    );
    assert_eq!(resumed.value(), tsdpa([&network]).value());

    let hdf5 = cfg!(feature = "hdf5").then_some("solution-v2.h5");
    for name in ["solution-v2.txt", "solution-v2.json"]
        .into_iter()
        .chain(hdf5)
    {
        let verdict = tsdpa(["verify", &network, &stored(name)]);
        assert!(
            verdict
                .ok()
                .contains("lower bound of 20630, and the cut gives an upper bound of 28262;")
        );
    }
}

#[test]
fn bad_limits_and_bad_places_for_a_checkpoint_are_refused() {
    let job = Job::new();
    let (network, free) = (&*job.network, &*job.scratch.path("free"));
    let before = fs::read(network).unwrap();
    for (words, cause) in [
        (&["--gap", "5"][..], "fraction"),
        (&["--gap", "nan"], "fraction"),
        (&["--time-limit", "-1"], "seconds"),
        (&["--checkpoint-every", "5"], "required"),
        (
            &["--time-limit", "5", "--algorithm", "planar"],
            "cannot pause",
        ),
        (&["--checkpoint", network], "no checkpoint"),
        (&["--checkpoint", "/dev/null"], "regular file"),
        (&["--checkpoint", "-"], "regular file"),
        (&["--checkpoint", "/no/such/folder/file"], "cannot write"),
        (&["--checkpoint", free, "-o", free], "both the output and"),
    ] {
        let outcome = tsdpa([&[network, "--threads", "2"], words].concat());
        assert!(outcome.failure(2).contains(cause), "{outcome:#?}");
    }
    assert_eq!(fs::read(network).unwrap(), before);
}
