//! What started this process, as far as its environment tells.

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
        Self::from_variables(|name| std::env::var(name).ok())
    }

    /// [`detect`](Self::detect) for another process, whose `entries` each end in a NUL.
    pub fn of_environment(entries: &str) -> Option<Self> {
        Self::from_variables(|name| {
            let mut pairs = entries.split('\0').filter_map(|it| it.split_once('='));
            pairs.find(|pair| pair.0 == name).map(|pair| pair.1.into())
        })
    }

    fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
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
        // A batch script and the shell of `srun --pty` run their commands once.
        let has_terminal = variable("SLURM_PTY_PORT").is_some();
        let is_shell = match launcher.kind {
            Kind::PlainSrun => launcher.tasks.is_none() || has_terminal,
            Kind::Cray => launcher.tasks.is_some() && has_terminal,
            _ => false,
        };
        (!is_shell && launcher.tasks != Some(1)).then_some(launcher)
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
        "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=8 SLURM_PTY_PORT=1",
        "PMI_RANK=0 PMI_SIZE=1",
        "FLUX_TASK_RANK=0 FLUX_JOB_SIZE=1 SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2",
        "PALS_RANKID=0 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=1",
        "PALS_RANKID=0 SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=8 SLURM_PTY_PORT=1",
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
