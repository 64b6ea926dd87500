//! What started this process, as far as its environment tells.

use crate::Error;

/// A program that starts the tasks of a parallel job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Launcher {
    kind: Kind,
    /// This process's number among the tasks.
    pub task: usize,
    /// PMIx does not put this in the environment.
    pub tasks: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    OpenMpi,
    /// MPICH's launcher and its relatives, and `srun --mpi=pmi2`.
    Pmi,
    Pmix,
    /// `srun` that offers MPI nothing through the environment.
    PlainSrun,
}

const SRUN_TASKS: &str = "SLURM_STEP_NUM_TASKS";

/// Each launcher's variables for the task and their number. `mpirun` inside a Slurm job reaches
/// other nodes through `srun`, so the first that is set counts. `SLURM_NTASKS` is no sign: a batch
/// script has it too.
const SIGNS: [(Kind, &str, &str); 6] = [
    (
        Kind::OpenMpi,
        "OMPI_COMM_WORLD_RANK",
        "OMPI_COMM_WORLD_SIZE",
    ),
    (Kind::Pmi, "PMI_RANK", "PMI_SIZE"),
    (Kind::Pmi, "PMI_ID", "PMI_SIZE"),
    (Kind::Pmi, "MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
    (Kind::Pmix, "PMIX_RANK", SRUN_TASKS),
    (Kind::PlainSrun, "SLURM_PROCID", SRUN_TASKS),
];

impl Launcher {
    /// The launcher, unless there is none or this is its only task.
    pub fn detect() -> Option<Self> {
        Self::from_variables(|name| std::env::var(name).ok())
    }

    fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Option<Self> {
        if variable("TSDPA_NO_MPI").is_some_and(|value| !["", "0"].contains(&&*value)) {
            return None;
        }
        let number = |name| variable(name)?.parse().ok();
        let launcher = SIGNS.into_iter().find_map(|(kind, task, tasks)| {
            let (task, tasks) = (number(task)?, number(tasks));
            Some(Self { kind, task, tasks })
        })?;
        // A batch script and the shell of `srun --pty` run their commands once.
        let is_shell = launcher.kind == Kind::PlainSrun
            && (launcher.tasks.is_none() || variable("SLURM_PTY_PORT").is_some());
        (!is_shell && launcher.tasks != Some(1)).then_some(launcher)
    }

    /// Whether `library` is known to abort, before it could tell its size, under this launcher.
    pub fn cannot_start(&self, library: &str) -> bool {
        self.kind == Kind::PlainSrun && is_open_mpi(library)
    }

    /// Says that the tasks have not become ranks of one job, and what to do about it.
    pub fn mismatch(&self, library: &str) -> Error {
        let fix = match (self.kind, is_open_mpi(library)) {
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
             whole problem; {fix}",
            self.task_count()
        ))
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
        let launcher = Launcher::from_variables(|name| {
            let mut pairs = environment.split(' ').filter_map(|it| it.split_once('='));
            pairs.find(|pair| pair.0 == name).map(|pair| pair.1.into())
        });
        launcher.map(|it| (it.kind, it.task, it.tasks))
    };
    let step = "SLURM_PROCID=1 SLURM_STEP_NUM_TASKS=2";
    for alone in [
        "",
        "SLURM_PROCID=0 SLURM_NTASKS=8",
        "SLURM_PROCID=0 SLURM_STEP_NUM_TASKS=8 SLURM_PTY_PORT=1",
        "PMI_RANK=0 PMI_SIZE=1",
        "PMI_RANK=0 PMI_SIZE=4 TSDPA_NO_MPI=1",
    ] {
        assert_eq!(detect(alone), None, "{alone}");
    }
    assert_eq!(detect(step), Some((Kind::PlainSrun, 1, Some(2))));
    let pmix = format!("{step} PMIX_RANK=1");
    assert_eq!(detect(&pmix), Some((Kind::Pmix, 1, Some(2))));
    let mpirun = format!("{step} PMIX_RANK=5 OMPI_COMM_WORLD_RANK=5 OMPI_COMM_WORLD_SIZE=8");
    assert_eq!(detect(&mpirun), Some((Kind::OpenMpi, 5, Some(8))));
}
