//! However a job fails, it ends soon, with a failing code, no process left and no file harmed.

use std::fs;
use std::io::Write;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::common::{self, BINARY, Outcome, Running, Scratch, TIME_LIMIT};
use crate::wrapped;

const EARLIER: &str = "an earlier solution\n";
/// The time from a fault to the end of the job.
const LIMIT: Duration = Duration::from_secs(10);

/// A solve on three ranks that is to replace an earlier solution.
pub struct Job {
    pub scratch: Scratch,
    pub network: String,
    output: String,
}

impl Job {
    pub fn new() -> Self {
        let (scratch, network) = crate::network();
        fs::create_dir(scratch.path("out")).unwrap();
        let output = scratch.write("out/solution", EARLIER);
        Self {
            scratch,
            network,
            output,
        }
    }

    pub fn command(&self, fault: &str) -> Command {
        let mut command = common::launcher(3);
        command.args([BINARY, &self.network, "--algorithm", "tsdpa-mh"]);
        command.args(["--flows", "-o", &self.output]);
        command.env("TSDPA_FAULT", fault);
        command
    }

    /// Starts `command`, and returns once its standard error has a whole line with `sign`.
    pub fn start_until(&self, command: &Command, sign: &str) -> (Running, String) {
        let mut command = wrapped(&["sh", "-c", r#"exec "$@" 2>"$LOG""#, "sh"], command);
        command.env("LOG", self.scratch.path("log"));
        let mut running = common::start(command.stdin(std::process::Stdio::null()));
        let line = self.wait_for(&mut running, sign);
        (running, line)
    }

    /// The first whole line with `sign` on standard error, once there is one.
    pub fn wait_for(&self, running: &mut Running, sign: &str) -> String {
        let start = Instant::now();
        loop {
            let has_ended = running.child.try_wait().unwrap().is_some();
            let log = self.log();
            let mut lines = log.split_inclusive('\n');
            if let Some(line) = lines.find(|line| line.contains(sign) && line.ends_with('\n')) {
                return line.into();
            }
            assert!(
                !has_ended && start.elapsed() < TIME_LIMIT,
                "no {sign:?} in {log}"
            );
            std::thread::sleep(Duration::from_millis(20));
        }
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.scratch.path("log")).unwrap_or_default()
    }

    /// The launcher and its ranks, known by the output file on their command lines.
    pub fn processes(&self) -> Vec<i32> {
        let is_ours = |id: &i32| {
            let words = fs::read(format!("/proc/{id}/cmdline")).unwrap_or_default();
            String::from_utf8_lossy(&words).contains(&self.output)
        };
        let entries = fs::read_dir("/proc").unwrap().flatten();
        let ids = entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok());
        ids.filter(is_ours).collect()
    }

    /// Checks all that every failure promises. The fault has just struck.
    #[track_caller]
    pub fn ends_cleanly(&self, running: Running) -> Outcome {
        let outcome = self.leaves_no_trace(running);
        assert_ne!(outcome.code, Some(0), "{outcome:#?}");
        outcome
    }

    /// [`Job::ends_cleanly`], whatever the exit code.
    #[track_caller]
    pub fn leaves_no_trace(&self, running: Running) -> Outcome {
        let start = Instant::now();
        let mut outcome = running.wait(LIMIT);
        outcome.stderr += &self.log();
        while !self.processes().is_empty() {
            assert!(start.elapsed() < LIMIT, "left: {:?}", self.processes());
            std::thread::sleep(Duration::from_millis(20));
        }
        assert_eq!(fs::read_to_string(&self.output).unwrap(), EARLIER);
        assert_eq!(fs::read_dir(self.scratch.path("out")).unwrap().count(), 1);
        outcome
    }
}

pub fn signal(process: i32, signal: i32) {
    // SAFETY: the call takes no pointers. The process is one of this test's job.
    unsafe { libc::kill(process, signal) };
}

pub fn numbers(text: &str) -> Vec<u64> {
    let words = text.split_whitespace();
    words.filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn a_rank_is_killed_in_stage_1() {
    let job = Job::new();
    let (running, line) = job.start_until(&job.command("stall,1,stage 1"), "stalls");
    signal(numbers(&line)[0] as i32, libc::SIGKILL);
    job.ends_cleanly(running);
}

#[test]
fn a_rank_other_than_0_panics() {
    let job = Job::new();
    let (running, line) = job.start_until(&job.command("panic,2,stage 1"), "internal error");
    assert!(line.starts_with("tsdpa: rank 2: "), "{line}");
    let outcome = job.ends_cleanly(running);
    assert_eq!(outcome.code, Some(1));
    assert!(outcome.stderr.contains("injected fault"), "{outcome:#?}");
}

#[test]
fn a_panic_without_mpi_exits_with_1() {
    let (_scratch, network) = crate::network();
    let mut command = common::command();
    command.args([&*network, "--threads", "3", "--algorithm", "tsdpa-mh"]);
    let outcome = common::run(command.env("TSDPA_FAULT", "panic,2,stage 1"));
    assert_eq!((outcome.code, &*outcome.stdout), (Some(1), ""));
}

#[test]
fn a_rank_runs_out_of_memory() {
    let job = Job::new();
    let (running, line) = job.start_until(&job.command("allocate,1,stage 1"), "out of memory");
    assert!(line.starts_with("tsdpa: rank 1: "), "{line}");
    job.ends_cleanly(running);

    let mut alone = common::command();
    alone
        .arg(&job.network)
        .env("TSDPA_FAULT", "allocate,0,stage 2");
    assert!(common::run(&mut alone).failure(1).contains("out of memory"));
}

/// As `skip` in common.sh. The test harness hides what a passing test prints.
fn skip(reason: &str) {
    let line = format!("SKIPPED: {reason}\n");
    std::io::stderr().write_all(line.as_bytes()).unwrap();
    if let Some(path) = std::env::var_os("TSDPA_SKIPPED") {
        let file = fs::File::options().append(true).create(true).open(path);
        file.unwrap().write_all(line.as_bytes()).unwrap();
    }
}

#[test]
fn the_disk_fills() {
    let private = ["unshare", "--map-root-user", "--mount"];
    let may_mount = Command::new(private[0])
        .args(&private[1..])
        .arg("true")
        .status();
    if !may_mount.is_ok_and(|status| status.success()) {
        return skip("the_disk_fills needs a mount namespace, and this user may not make one");
    }
    // The small disk hides the folder, so what it held at the end is copied back into view.
    let script = r#"set -e; mkdir "$OUT.real"; mount --bind "$OUT" "$OUT.real"
        mount -t tmpfs -o size=16k small "$OUT"; mv "$OUT.real"/* "$OUT"
        "$@" || code=$?; cp -a "$OUT/." "$OUT.real"; exit "${code-0}""#;
    let job = Job::new();
    let words = [&private[..], &["sh", "-c", script, "sh"]].concat();
    let mut command = wrapped(&words, &job.command(""));
    command.env("OUT", job.scratch.path("out"));
    let (running, _) = job.start_until(&command, "tsdpa: ");
    let outcome = job.ends_cleanly(running);
    assert!(outcome.failure(1).contains("No space left"), "{outcome:#?}");
}

#[test]
fn a_limit_on_file_size_is_an_error_like_a_full_disk() {
    let job = Job::new();
    let mut solve = common::command();
    solve.args([&*job.network, "--flows", "-o", &job.output]);
    let limited = wrapped(&["sh", "-c", r#"ulimit -f 8; exec "$@""#, "sh"], &solve);
    let (running, _) = job.start_until(&limited, "tsdpa: ");
    assert!(job.ends_cleanly(running).failure(1).contains("too large"));
}
