//! What started this process, as far as its environment tells.

use std::io::{self, IsTerminal};

use crate::Error;

/// The cure wherever a launcher's tasks are not meant to be the ranks of one job.
pub(super) const ALONE: &str = "set TSDPA_NO_MPI=1 if each task is to work alone";

/// A program that starts the tasks of a parallel job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Launcher {
    kind: Kind,
    /// This process's number among the tasks.
    pub task: usize,
    /// PMIx and Cray's launchers do not put this in the environment.
    pub tasks: Option<usize>,
    /// Whether there are other tasks for certain.
    pub has_company: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    OpenMpi,
    /// MPICH's launcher and its relatives, and `srun --mpi=pmi2`.
    Pmi,
    Flux,
    Pmix,
    /// PALS, ALPS, and `srun --mpi=cray_shasta`.
    Cray,
    /// `srun` that offers MPI nothing through the environment.
    PlainSrun,
}

/// What, beyond its variables, shows that a process was typed into the shell of `srun --pty`.
#[derive(Clone, Copy, Default)]
struct Console {
    /// Whether standard input or error is a terminal. Launchers give those a pipe.
    is_attached: bool,
    /// Whether the process has a terminal, though its streams may lead elsewhere.
    has_terminal: bool,
    /// Whether `srun` started this very process.
    is_task: bool,
    /// Whether `srun` started something with a file to run, which no interactive shell has.
    is_in_script: bool,
}

impl Console {
    fn own() -> Self {
        let is_attached = io::stdin().is_terminal() || io::stderr().is_terminal();
        let task = std::env::var("SLURM_TASK_PID")
            .ok()
            .and_then(|it| it.parse::<u32>().ok());
        let command = task.and_then(|it| std::fs::read(format!("/proc/{it}/cmdline")).ok());
        let command = command.unwrap_or_default();
        let mut arguments = command.split(|&byte| byte == 0).skip(1);
        Self {
            is_attached,
            has_terminal: is_attached
                || io::stdout().is_terminal()
                || std::fs::File::open("/dev/tty").is_ok(),
            is_task: task == Some(std::process::id()),
            is_in_script: arguments.any(|it| it.first().is_some_and(|&first| first != b'-')),
        }
    }
}

const SRUN_TASKS: &str = "SLURM_STEP_NUM_TASKS";

/// Each launcher's variables for the task and their number. `mpirun` inside a Slurm job reaches
/// other nodes through `srun`, so the first that is set counts. `SLURM_NTASKS` is no sign: a batch
/// script has it too.
const SIGNS: [(Kind, &str, &str); 9] = [
    (
        Kind::OpenMpi,
        "OMPI_COMM_WORLD_RANK",
        "OMPI_COMM_WORLD_SIZE",
    ),
    (Kind::Pmi, "PMI_RANK", "PMI_SIZE"),
    (Kind::Pmi, "PMI_ID", "PMI_SIZE"),
    (Kind::Pmi, "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    (Kind::Flux, "FLUX_TASK_RANK", "FLUX_JOB_SIZE"),
    (Kind::Pmix, "PMIX_RANK", SRUN_TASKS),
    (Kind::Cray, "PALS_RANKID", SRUN_TASKS),
    (Kind::Cray, "ALPS_APP_PE", SRUN_TASKS),
    (Kind::PlainSrun, "SLURM_PROCID", SRUN_TASKS),
];

impl Launcher {
    /// The launcher, unless there is none or this is its only task.
    pub fn detect() -> Option<Self> {
        Self::from_variables(|name| std::env::var(name).ok(), Console::own)
    }

    /// [`detect`](Self::detect), for a user who has asked for ranks inside this process. That
    /// settles that whatever `srun --pty` started, such as a container, holds a shell.
    pub fn detect_beside_threads() -> Option<Self> {
        let console = || Console {
            is_in_script: false,
            ..Console::own()
        };
        Self::from_variables(|name| std::env::var(name).ok(), console)
    }

    /// [`detect`](Self::detect) for another process, whose `entries` each end in a NUL.
    pub fn of_environment(entries: &str) -> Option<Self> {
        Self::from_entries(entries, Console::default())
    }

    fn from_entries(entries: &str, console: Console) -> Option<Self> {
        let variable = |name: &str| {
            let mut pairs = entries.split('\0').filter_map(|it| it.split_once('='));
            pairs.find(|pair| pair.0 == name).map(|pair| pair.1.into())
        };
        Self::from_variables(variable, || console)
    }

    fn from_variables(
        variable: impl Fn(&str) -> Option<String>,
        console: impl FnOnce() -> Console,
    ) -> Option<Self> {
        if variable("TSDPA_NO_MPI").is_some_and(|value| !["", "0"].contains(&&*value)) {
            return None;
        }
        let number = |name| variable(name)?.parse().ok();
        let launcher = SIGNS.into_iter().find_map(|(kind, task, tasks)| {
            let (task, tasks) = (number(task)?, number(tasks));
            let has_company = task > 0 || tasks.or(number("PALS_LOCAL_SIZE")) > Some(1);
            // Flux and PALS also speak PMI or PMIx, but have cures of their own.
            let kind = match kind {
                Kind::Pmi | Kind::Pmix if number("FLUX_TASK_RANK") == Some(task) => Kind::Flux,
                Kind::Pmi | Kind::Pmix if number("PALS_RANKID") == Some(task) => Kind::Cray,
                kind => kind,
            };
            Some(Self {
                kind,
                task,
                tasks,
                has_company,
            })
        })?;
        // A batch script and the shell of `srun --pty` run their commands once. Every `srun` typed
        // into that shell inherits its variable, but only task 0 of the shell's own has a terminal.
        let is_batch_script = launcher.kind == Kind::PlainSrun && launcher.tasks.is_none();
        let may_be_shell = launcher.task == 0 && variable("SLURM_PTY_PORT").is_some();
        let is_shell = may_be_shell
            .then(console)
            .is_some_and(|it| match launcher.kind {
                _ if it.is_task => false,
                Kind::PlainSrun => it.has_terminal,
                Kind::Cray => it.has_terminal && !it.is_in_script,
                Kind::Pmi | Kind::Pmix => it.is_attached && !it.is_in_script,
                Kind::OpenMpi | Kind::Flux => false,
            });
        (!is_batch_script && !is_shell && launcher.tasks != Some(1)).then_some(launcher)
    }

    /// Whether `library` is known to abort, before it could tell its size, under this launcher.
    pub fn cannot_start(&self, library: &str) -> bool {
        self.kind == Kind::PlainSrun && is_open_mpi(library)
    }

    /// Says that the tasks have not become ranks of one job, and what to do about it.
    pub fn mismatch(&self, library: &str) -> Error {
        let fix = match (self.kind, is_open_mpi(library)) {
            (Kind::Flux, _) => {
                "choose that library's interface with `flux run -o pmi=...`, or rebuild with the \
                 site's MPI"
            }
            (Kind::Cray, _) => "rebuild with Cray MPICH, or use that library's own `mpirun`",
            (Kind::PlainSrun, true) => {
                "use `srun --mpi=pmix` or `mpirun` (or add --mpi if this Open MPI was built with \
                 Slurm's own PMI)"
            }
            (Kind::PlainSrun | Kind::Pmix, false) => {
                "use `srun --mpi=pmi2` (`srun --mpi=list` shows the choices) or that library's \
                 `mpirun`"
            }
            (_, true) => {
                "use that library's own `mpirun` (`mpirun.openmpi` on Debian) or \
                 `srun --mpi=pmix`, or rebuild with MPICC set to the launcher's MPI"
            }
            (_, false) => {
                "use that library's own `mpirun` (`mpirun.mpich` on Debian) or \
                 `srun --mpi=pmi2`, or rebuild with MPICC set to the launcher's MPI"
            }
        };
        Error::Invalid(format!(
            "the launcher started {}, but {library} cannot join them, so each would solve the \
             whole problem; {fix}; {ALONE}",
            self.task_count()
        ))
    }

    /// Whether this task is to say that the tasks have not joined. Without their number, task 0 may
    /// not know that it has company.
    pub fn speaks(&self) -> bool {
        self.task == 0 || self.task == 1 && self.tasks.is_none()
    }

    pub fn task_count(&self) -> String {
        let count = self.tasks.map(|tasks| tasks.to_string());
        format!("{} tasks", count.as_deref().unwrap_or("several"))
    }
}

fn is_open_mpi(library: &str) -> bool {
    library.starts_with("Open MPI")
}

#[test]
fn only_one_of_several_tasks_counts_as_launched() {
    let detect = |environment: &str| {
        let launcher = Launcher::of_environment(&environment.replace(' ', "\0"));
        launcher.map(|it| (it.kind, it.task, it.tasks))
    };
    let step = "SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2";
    for alone in [
        "",
        "SLURM_PROCID=0 SLURM_NTASKS=8",
        "PMI_RANK=0 PMI_SIZE=1",
        "FLUX_TASK_RANK=0 FLUX_JOB_SIZE=1 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2",
        "PALS_RANKID=0 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1",
        "PMI_RANK=0 PMI_SIZE=4 TSDPA_NO_MPI=1",
    ] {
        assert_eq!(detect(alone), None, "{alone}");
    }
    assert_eq!(detect(step), Some((Kind::PlainSrun, 1, Some(2))));
    let pmix = format!("{step} PMIX_RANK=1");
    assert_eq!(detect(&pmix), Some((Kind::Pmix, 1, Some(2))));
    let flux = format!("{pmix} FLUX_TASK_RANK=3 FLUX_JOB_SIZE=4");
    assert_eq!(detect(&flux), Some((Kind::Flux, 3, Some(4))));
    let flux = "PMI_RANK=3 PMI_SIZE=4 FLUX_TASK_RANK=3 FLUX_JOB_SIZE=4";
    assert_eq!(detect(flux), Some((Kind::Flux, 3, Some(4))));
    for cray in [
        "PALS_RANKID=2",
        "PALS_RANKID=2 PMIX_RANK=2",
        "ALPS_APP_PE=2",
    ] {
        assert_eq!(detect(cray), Some((Kind::Cray, 2, None)));
    }
    let mpirun = format!("{step} PMIX_RANK=5 OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=8");
    assert_eq!(detect(&mpirun), Some((Kind::OpenMpi, 5, Some(8))));
}

#[test]
fn only_task_0_with_a_terminal_is_the_shell_of_srun() {
    let typed = Console {
        is_attached: true,
        has_terminal: true,
        ..Console::default()
    };
    let is_launched = |sign: &str, task: usize, console| {
        let step = "SLURM_STEP_NUM_TASKS=16\0SLURM_PTY_PORT=1";
        let entries = format!("{sign}={task}\0SLURM_PROCID={task}\0{step}");
        Launcher::from_entries(&entries, console).is_some()
    };
    for sign in [
        "SLURM_PROCID",
        "PALS_RANKID",
        "ALPS_APP_PE",
        "PMIX_RANK",
        "PMI_RANK",
    ] {
        assert!(!is_launched(sign, 0, typed), "{sign}");
        assert!(is_launched(sign, 1, typed), "{sign}");
        assert!(is_launched(sign, 0, Console::default()), "{sign}");
        assert!(
            is_launched(
                sign,
                0,
                Console {
                    is_task: true,
                    ..typed
                }
            ),
            "{sign}"
        );
    }
    assert!(is_launched("OMPI_COMM_WORLD_RANK", 0, typed));
    assert!(is_launched(
        "PMIX_RANK",
        0,
        Console {
            is_in_script: true,
            ..typed
        }
    ));
    let redirected = Console {
        is_attached: false,
        ..typed
    };
    assert!(!is_launched("SLURM_PROCID", 0, redirected) && is_launched("PMI_RANK", 0, redirected));
}
