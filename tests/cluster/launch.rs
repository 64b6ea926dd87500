//! Starting a job, rightly and wrongly.

use std::process::Command;

use crate::common::{
    BINARY, Scratch, command, launcher, mpirun, repository_file, run, run_with_input, tsdpa,
};
use crate::{hydra_version, network};

#[test]
fn the_sample_of_make_run_keeps_the_ranks_at_work() {
    let scratch = Scratch::new();
    let mut sample = Command::new(repository_file("scripts/sample.sh"));
    sample.args(["2", BINARY, &scratch.path("new/sample.max")]);
    let outcome = run(sample.arg("rlg-long --columns 2600 --rows 8"));
    assert!(
        outcome.ok().contains("\nc tsdpa on 2 ranks"),
        "{outcome:#?}"
    );
    let values = outcome.lines("s");
    assert!(values.len() == 2 && values[0] == values[1]);
    let times = outcome.lines("solve")[0].split_whitespace();
    assert_eq!(times.filter_map(|it| it.parse::<f64>().ok()).count(), 2);
}

/// An edge list that is cut short is still a network, with a smaller value.
#[test]
fn a_large_standard_input_is_solved_whole_or_not_at_all() {
    const ARCS: usize = 100_000;
    let scratch = Scratch::new();
    let solution = scratch.path("solution");
    let mut job = launcher(2);
    job.args([BINARY, "-", "--source=1", "--sink=2", "-o", &solution]);
    let outcome = run_with_input(&mut job, "1 2 1.0\n".repeat(ARCS).as_bytes());
    match std::fs::read_to_string(solution) {
        Ok(text) => assert!(text.contains(&format!("\ns {ARCS}\n")), "{text}"),
        Err(_) => assert!(
            hydra_version().is_some() && outcome.code != Some(0),
            "{outcome:#?}"
        ),
    }
}

#[test]
fn messages_in_small_pieces_give_a_flow_that_verifies() {
    let (scratch, network) = network();
    let solution = scratch.path("solution");
    for algorithm in ["tsdpa", "tsdpa-mh", "pulse"] {
        let mut job = launcher(3);
        job.args([BINARY, &network, "--algorithm", algorithm]);
        job.args(["--flows", "--cut", "-o", &solution]);
        run(job.env("TSDPA_PIECE_BYTES", "61")).ok();
        tsdpa(["verify", &network, &solution]).ok();
        std::fs::remove_file(&solution).unwrap();
    }
}

#[test]
fn bad_input_and_bad_arguments_get_one_message_from_the_whole_job() {
    let (scratch, network) = network();
    let damaged = scratch.write("damaged.max", "p max 2 1\nn 1 s\nn 2 t\na 1 9 5\n");
    let missing = scratch.path("missing.max");
    let cases: [(&[&str], &str); 5] = [
        (&[&damaged], "line 4"),
        (&["info", &missing], "missing.max"),
        (&[&network, "--no-such-option"], "--no-such-option"),
        (&[&network, "--threads", "2"], "started 3 tasks"),
        (&[&network, "-o", "/no/such/folder/out"], "/no/such/folder"),
    ];
    for (args, cause) in cases {
        let outcome = mpirun(3, args);
        assert!(outcome.failure(2).contains(cause), "{outcome:#?}");
        assert_eq!(outcome.stdout, "");
    }
}

#[test]
fn bad_arguments_on_one_rank_end_the_others() {
    let (_scratch, network) = network();
    let mut job = launcher(2);
    job.args([BINARY, &network, ":", "-n", "1", BINARY, "--no-such-option"]);
    assert!(run(&mut job).failure(2).contains("--no-such-option"));
}

#[test]
fn tasks_that_mpi_cannot_join_are_refused() {
    let (_scratch, network) = network();
    let srun = [("SLURM_PROCID", "0"), ("SLURM_STEP_NUM_TASKS", "4")];
    let outcome = run(command().arg(&network).envs(srun));
    let message = outcome.failure(2);
    assert!(message.contains("4 tasks") && message.contains("srun --mpi="));
    assert_eq!(outcome.stdout, "");

    let mut task_farm = command();
    task_farm.arg(&network).envs(srun).env("TSDPA_NO_MPI", "1");
    assert_eq!(run(&mut task_farm).value(), tsdpa([&network]).value());
}

#[test]
fn mpi_starts_only_with_a_launcher_or_on_request() {
    let (_scratch, network) = network();
    // Open MPI cannot start with the first setting, nor MPICH with the second.
    let broken = [("OMPI_MCA_pml", "none"), ("MPIR_CVAR_NOLOCAL", "maybe")];
    let batch_script = [("SLURM_PROCID", "0"), ("SLURM_NTASKS", "4")];
    let mut alone = command();
    alone.arg(&network).envs(broken).envs(batch_script);
    run(&mut alone).value();
    assert_ne!(run(alone.arg("--mpi")).code, Some(0));
}

#[test]
fn the_version_names_the_libraries_once() {
    let outcome = mpirun(2, ["--version"]);
    let lines = Vec::from_iter(outcome.ok().lines());
    assert_eq!(lines[0], concat!("tsdpa ", env!("CARGO_PKG_VERSION")));
    let has_version = |line: &str| line.contains('.');
    assert!(lines[1].starts_with("MPI: ") && has_version(lines[1]));
    assert!(lines[2].starts_with("HDF5: "));
    assert_eq!(has_version(lines[2]), cfg!(feature = "hdf5"));
    assert_eq!(lines.len(), 4);
}

#[test]
fn help_lists_each_option_under_its_own_heading() {
    let headings = [
        ("--source", "Input"),
        ("--json", "Output"),
        ("--algorithm", "Method"),
        ("--warm-start", "Method"),
        ("--threads", "Ranks"),
        ("--quiet", "Logging"),
    ];
    let outcome = tsdpa(["solve", "-h"]);
    for (option, heading) in headings {
        let declares = |line: &str| line.split_whitespace().take(2).any(|word| word == option);
        let above = outcome.ok().lines().take_while(|line| !declares(line));
        let last = above
            .filter(|line| line.starts_with(char::is_alphabetic))
            .last();
        assert_eq!(last, Some(&*format!("{heading}:")), "{option}");
    }
}
