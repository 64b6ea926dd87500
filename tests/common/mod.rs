//! Runs the `tsdpa` binary, alone or under an MPI launcher, always with a time limit.
//!
//! The launcher is the command in `MPIRUN` (words split at spaces), or else `mpirun`.
#![allow(dead_code, reason = "each test file uses its own share of this module")]

use std::ffi::OsStr;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_tsdpa");

/// Only a hang takes this long, even on a busy machine.
pub const TIME_LIMIT: Duration = Duration::from_secs(120);

/// Lets Open MPI 4 and 5 run as root and with more ranks than cores. MPICH needs nothing.
const LAUNCHER_SETTINGS: [(&str, &str); 6] = [
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
];

/// On a busy machine, lines of progress would mix with the messages that tests count.
const NO_PROGRESS: (&str, &str) = ("TSDPA_PROGRESS_SECONDS", "3600");

/// How a run ended.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// Standard output of a run that must have succeeded.
    #[track_caller]
    pub fn ok(&self) -> &str {
        assert_eq!(self.code, Some(0), "{self:#?}");
        &self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(self.ok()).expect("one JSON object")
    }

    /// What follows the tag on each line of the output that starts with it, such as `f`.
    #[track_caller]
    pub fn lines(&self, tag: &str) -> Vec<&str> {
        let lines = self.ok().lines();
        lines
            .filter_map(|line| line.strip_prefix(tag)?.strip_prefix(' '))
            .collect()
    }

    /// The value on the one `s` line.
    #[track_caller]
    pub fn value(&self) -> &str {
        let values = self.lines("s");
        assert_eq!(values.len(), 1, "{self:#?}");
        values[0]
    }

    /// The one message of a run that must have failed with `code`.
    #[track_caller]
    pub fn failure(&self, code: i32) -> &str {
        assert_eq!(self.code, Some(code), "{self:#?}");
        assert!(!self.stderr.contains("panicked"), "{self:#?}");
        let is_message = |line: &&str| line.starts_with("tsdpa: ") || line.starts_with("error: ");
        let messages: Vec<_> = self.stderr.lines().filter(is_message).collect();
        assert_eq!(messages.len(), 1, "{self:#?}");
        messages[0]
    }
}

/// Runs `tsdpa ARGS` with no launcher.
pub fn tsdpa(args: impl IntoIterator<Item: AsRef<OsStr>>) -> Outcome {
    run(command().args(args))
}

/// Runs `mpirun -n RANKS tsdpa ARGS`.
pub fn mpirun(ranks: usize, args: impl IntoIterator<Item: AsRef<OsStr>>) -> Outcome {
    run(launcher(ranks).arg(BINARY).args(args))
}

/// The binary, for a test that sets more than arguments.
pub fn command() -> Command {
    let mut command = Command::new(BINARY);
    command.envs([NO_PROGRESS]).env_remove("RUST_LOG");
    command
}

/// `mpirun -n RANKS`, to which the caller adds a program.
pub fn launcher(ranks: usize) -> Command {
    let launcher = std::env::var("MPIRUN").unwrap_or_default();
    let mut words = launcher.split_whitespace();
    let mut command = Command::new(words.next().unwrap_or("mpirun"));
    command.args(words).args(["-n", &ranks.to_string()]);
    command.envs(LAUNCHER_SETTINGS);
    command.envs([NO_PROGRESS]).env_remove("RUST_LOG");
    command
}

/// Runs `command` with nothing on its standard input.
pub fn run(command: &mut Command) -> Outcome {
    start(command.stdin(Stdio::null())).wait(TIME_LIMIT)
}

/// Runs `command` with `input` on its standard input.
pub fn run_with_input(command: &mut Command, input: &[u8]) -> Outcome {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(input).unwrap();
    file.rewind().unwrap();
    start(command.stdin(file)).wait(TIME_LIMIT)
}

/// A process whose output is being collected. Dropping it ends it.
pub struct Running {
    pub child: Child,
    description: String,
    outputs: [File; 2],
}

pub fn start(command: &mut Command) -> Running {
    let outputs = [(); 2].map(|()| tempfile::tempfile().unwrap());
    command.stdout(outputs[0].try_clone().unwrap());
    command.stderr(outputs[1].try_clone().unwrap());
    let description = format!("{command:?}");
    let child = command
        .spawn()
        .unwrap_or_else(|error| panic!("cannot start {description}: {error}"));
    Running {
        child,
        description,
        outputs,
    }
}

impl Running {
    /// Waits for the end, and fails the test if that takes longer than `limit`.
    pub fn wait(mut self, limit: Duration) -> Outcome {
        let ended = self.ends_within(limit);
        self.stop();
        let [stdout, stderr] = self.outputs.each_mut().map(|file| {
            let mut bytes = Vec::new();
            file.rewind().unwrap();
            file.read_to_end(&mut bytes).unwrap();
            String::from_utf8_lossy(&bytes).into_owned()
        });
        assert!(ended, "{} ran past {limit:?}:\n{stderr}", self.description);
        let code = self.child.wait().unwrap().code();
        Outcome {
            code,
            stdout,
            stderr,
        }
    }

    fn ends_within(&mut self, limit: Duration) -> bool {
        let start = Instant::now();
        while self.child.try_wait().unwrap().is_none() {
            if start.elapsed() > limit {
                return false;
            }
            std::thread::sleep(Duration::from_millis(3));
        }
        true
    }

    /// Asks first, because only a launcher that is still alive can end its ranks.
    fn stop(&mut self) {
        if self.child.try_wait().unwrap().is_none() {
            // SAFETY: the child has not been waited for, so the id is still its own.
            unsafe { libc::kill(self.child.id() as libc::pid_t, libc::SIGTERM) };
            if !self.ends_within(Duration::from_secs(10)) {
                self.child.kill().unwrap();
                self.child.wait().unwrap();
            }
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop();
    }
}

/// A folder for one test's files, removed with them.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> String {
        text(self.folder().join(name))
    }

    /// Writes a file and returns its path.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        std::fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// Runs `tsdpa generate WORDS` and returns the path of the network.
    pub fn generate(&self, words: &str) -> String {
        let path = self.path(&format!("{}.max", words.replace(' ', "_")));
        let args = ["generate", "-o", &path].into_iter();
        tsdpa(args.chain(words.split_whitespace())).ok();
        path
    }
}

/// The path of a file in the repository, such as `tests/cases/parallel.max`.
pub fn repository_file(path: &str) -> String {
    text(Path::new(env!("CARGO_MANIFEST_DIR")).join(path))
}

fn text(path: PathBuf) -> String {
    path.into_os_string().into_string().unwrap()
}
