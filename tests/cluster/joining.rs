//! Tasks that must not, or cannot, become the ranks of one job.

use std::process::Command;

use crate::common::{BINARY, Outcome, Scratch, command, launcher, run, tsdpa};
use crate::network;

const CURE: &str = "TSDPA_NO_MPI=1";

/// Two tasks that each run `script` in `scratch`, with `$TSDPA` and their own `$TASK`.
fn tasks(scratch: &Scratch, script: &str) -> Command {
    let mut job = launcher(2);
    let script = format!("TASK=${{OMPI_COMM_WORLD_RANK-$PMI_RANK}}; {script}");
    job.args(["sh", "-c", &script]).env("TSDPA", BINARY);
    job.current_dir(scratch.folder());
    job
}

/// Compiles C with the MPI of this build, and returns the product's path.
fn compile(scratch: &Scratch, source: &str, flags: &[&str]) -> String {
    let product = scratch.path("compiled");
    let mut compiler = Command::new(std::env::var("MPICC").unwrap_or("mpicc".into()));
    compiler.arg(scratch.write("source.c", source));
    run(compiler.args(flags).args(["-o", &product])).ok();
    product
}

#[track_caller]
fn is_refused(outcome: &Outcome, cause: &str) {
    let message = outcome.failure(2);
    assert!(
        message.contains(cause) && message.contains(CURE),
        "{message}"
    );
    assert_eq!(outcome.stdout, "");
}

#[test]
fn ranks_with_different_arguments_are_refused_by_every_command() {
    let scratch = Scratch::new();
    for task in 0..2 {
        let text = format!("p max 2 1\nn 1 s\nn 2 t\na 1 2 {}\n", 5 + task);
        scratch.write(&format!("{task}.max"), text);
    }
    for words in [
        "$TASK.max -o out$TASK",
        "verify 0.max solution$TASK",
        "info $TASK.max",
        "convert $TASK.max out$TASK.csv",
        "generate random --seed $TASK -o out$TASK",
        "whatif $TASK.max --each-arc",
        "sensors $TASK.max",
    ] {
        let outcome = run(&mut tasks(&scratch, &format!(r#"exec "$TSDPA" {words}"#)));
        is_refused(&outcome, "different arguments: rank 1 has");
    }
    assert_eq!(std::fs::read_dir(scratch.folder()).unwrap().count(), 2);

    let script = format!(r#"{CURE} "$TSDPA" $TASK.max -o out$TASK"#);
    run(&mut tasks(&scratch, &script)).ok();
    for (name, value) in [("out0", "\ns 5\n"), ("out1", "\ns 6\n")] {
        let solution = std::fs::read_to_string(scratch.path(name)).unwrap();
        assert!(solution.contains(value), "{solution}");
    }
}

#[test]
fn tasks_of_flux_pals_and_alps_do_not_solve_alone() {
    let (_scratch, network) = network();
    let launchers: [(&[_], _); 4] = [
        (
            &[("FLUX_TASK_RANK", "0"), ("FLUX_JOB_SIZE", "4")],
            "flux run",
        ),
        (
            &[("PALS_RANKID", "0"), ("PALS_LOCAL_SIZE", "4")],
            "Cray MPICH",
        ),
        (&[("PALS_RANKID", "1")], "Cray MPICH"),
        (&[("ALPS_APP_PE", "1")], "Cray MPICH"),
    ];
    for (variables, fix) in launchers {
        let outcome = run(command().arg(&network).envs(variables.iter().copied()));
        is_refused(&outcome, fix);
    }
}

#[test]
fn a_command_on_one_task_does_not_wait_for_ever() {
    let (scratch, network) = network();
    // A launcher may end the job by itself when a task leaves without MPI, so the other one stays.
    let script = r#"if [ $TASK = 1 ]; then "$TSDPA" info "$NETWORK"; echo $? >code; fi
        until [ -s code ]; do sleep 0.1; done"#;
    let mut job = tasks(&scratch, script);
    let log = run(job.envs([("NETWORK", &*network), ("TSDPA_JOIN_SECONDS", "1")])).stderr;
    assert_eq!(log.matches("tsdpa: ").count(), 1, "{log}");
    assert!(
        log.contains("not all have run") && log.contains(CURE),
        "{log}"
    );
    assert_eq!(std::fs::read(scratch.path("code")).unwrap(), b"2\n");
}

#[test]
fn a_second_command_in_one_launch_works_or_gets_a_hint() {
    let (scratch, network) = network();
    let mut job = tasks(&scratch, r#""$TSDPA" "$NETWORK" && "$TSDPA" "$NETWORK""#);
    let outcome = run(job.envs([("NETWORK", &*network), ("TSDPA_JOIN_SECONDS", "30")]));
    let is_fine = outcome.code == Some(0);
    let value = format!("\ns {}\n", tsdpa([&network]).value());
    let answers = outcome.stdout.matches(&value).count();
    assert_eq!(answers, 1 + usize::from(is_fine), "{outcome:#?}");
    assert_eq!(outcome.stderr.contains(CURE), !is_fine, "{outcome:#?}");
}

#[test]
fn a_call_from_inside_an_mpi_program_is_refused_and_leaves_it_unharmed() {
    const CALLER: &str = r#"
        #include <mpi.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <sys/wait.h>
        int main(int count, char **words) {
            int rank = 0;
            if (count == 2) MPI_Init(0, 0), MPI_Comm_rank(MPI_COMM_WORLD, &rank);
            int status = rank ? 0 : system(words[1]);
            if (status) printf("code %d\n", WEXITSTATUS(status));
            return count == 2 ? MPI_Finalize() : 0;
        }"#;
    let (scratch, network) = network();
    let caller = compile(&scratch, CALLER, &[]);
    let call = |words: &[&str]| {
        let mut job = launcher(2);
        job.arg(&caller).args(words);
        run(job.envs([("TSDPA", BINARY), ("NETWORK", &network)]))
    };
    let solve = r#""$TSDPA" "$NETWORK""#;
    let refused = call(&[solve]);
    assert_eq!(refused.ok(), "code 2\n");
    let log = &refused.stderr;
    assert!(
        log.contains("MPI program compiled") && log.contains(CURE),
        "{log}"
    );

    let value = tsdpa([&network]);
    assert_eq!(call(&[&format!("{CURE} {solve}")]).value(), value.value());
    let without_starting_mpi = call(&[solve, "linked only"]);
    assert_eq!(without_starting_mpi.value(), value.value());
}

#[test]
fn a_library_that_allows_one_thread_is_refused() {
    const SINGLE: &str = r#"
        #include <mpi.h>
        int MPI_Init_thread(int *count, char ***words, int wanted, int *granted) {
            int code = PMPI_Init_thread(count, words, wanted, granted);
            *granted = MPI_THREAD_SINGLE;
            return code;
        }"#;
    let (scratch, network) = network();
    let library = compile(&scratch, SINGLE, &["-shared", "-fPIC"]);
    let preload = format!("LD_PRELOAD={library}");
    let outcome = run(launcher(2).args(["env", &preload, BINARY, &network]));
    assert!(outcome.failure(1).contains("MPI_THREAD_FUNNELED"));
}
