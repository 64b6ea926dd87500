//! Each test starts this test program again under the launcher, to run itself on every rank.

use std::process::Command;

use super::*;

const INSIDE: &str = "TSDPA_TEST_RANK";

/// Runs `job` under real MPI, and returns the job's exit code and standard error.
fn launch(
    ranks: usize,
    piece_bytes: usize,
    job: impl FnOnce(&Comm) -> Result<()>,
) -> (Option<i32>, String) {
    if std::env::var_os(INSIDE).is_some() {
        let result = run_mpi(
            || (),
            job,
            |error| match error {
                Error::OtherRank { .. } => {}
                cause => eprintln!("reported: {cause}"),
            },
        );
        std::process::exit(result.map_or_else(|error| 1 + i32::from(error.is_bad_input()), |()| 0));
    }
    let launcher = std::env::var("MPIRUN").unwrap_or("mpirun".into());
    let output = Command::new("timeout")
        .arg("300")
        .args(launcher.split_whitespace())
        .args(["-n", &ranks.to_string()])
        .arg(std::env::current_exe().unwrap())
        .args(["--exact", "--include-ignored", "--nocapture"])
        .arg(std::thread::current().name().unwrap())
        .env(INSIDE, "1")
        .env("TSDPA_PIECE_BYTES", piece_bytes.to_string())
        .env("OMPI_ALLOW_RUN_AS_ROOT", "1")
        .env("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1")
        .env("OMPI_MCA_rmaps_base_oversubscribe", "1")
        .env("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe")
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    (output.status.code(), stderr)
}

/// Shows that the ranks ran the test, since a name that matched none would exit with 0 too.
fn done(comm: &Comm) -> Result<()> {
    eprintln!("rank {} is done", comm.rank());
    Ok(())
}

#[track_caller]
fn assert_all_done(ranks: usize, (code, stderr): (Option<i32>, String)) {
    let finished = stderr.matches("is done").count();
    assert_eq!((code, finished), (Some(0), ranks), "{stderr}");
}

#[test]
fn messages_arrive_whole_and_in_order_whatever_their_pieces() {
    const PIECE: usize = 70_001;
    let lengths = [0, 1, 16, PIECE - 1, PIECE, PIECE + 1, 2 * PIECE, 500_000, 0];
    let bytes = |from: usize, length: usize| {
        Vec::from_iter((0..length).map(|index| ((index + from) % 251) as u8))
    };
    let outcome = launch(3, PIECE, |comm| {
        let (rank, size) = (comm.rank(), comm.size());
        let (next, previous) = ((rank + 1) % size, (rank + size - 1) % size);
        for length in lengths {
            comm.post(next, &bytes(rank, length));
        }
        for length in lengths {
            assert_eq!(
                comm.receive(previous).items::<u8>(),
                bytes(previous, length)
            );
        }
        for length in lengths {
            assert_eq!(comm.broadcast(&bytes(rank, length)), bytes(0, length));
        }
        // A message that nobody receives must not keep its sender from leaving.
        comm.post(next, &bytes(rank, 500_000));
        done(comm)
    });
    assert_all_done(3, outcome);
}

#[test]
#[ignore = "needs 5 GB of memory; `make test-large-transfer` runs it"]
fn a_message_above_two_gibibytes_arrives_whole() {
    // Of prime length, so that a piece in the wrong place shows.
    let block = Vec::from_iter((0..1_000_003).map(|index: u32| (index % 251) as u8));
    let blocks = (1 << 31) / block.len() + 1;
    let outcome = launch(2, usize::MAX, |comm| {
        if comm.is_root() {
            comm.send(1, &block.repeat(blocks));
        } else {
            let message = comm.receive(0);
            let intact = message.items::<u8>().chunks(block.len());
            assert_eq!(intact.filter(|part| *part == block).count(), blocks);
        }
        done(comm)
    });
    assert_all_done(2, outcome);
}

#[test]
fn of_several_failures_the_lowest_rank_reports_its_own() {
    let (code, stderr) = launch(3, usize::MAX, |comm| match comm.rank() {
        0 => Ok(()),
        1 => Err(Error::Invalid("the first".into())),
        _ => Err(Error::Failed("the second".into())),
    });
    let reports = stderr.matches("reported").count();
    assert_eq!((code, reports), (Some(2), 1), "{stderr}");
    assert!(stderr.contains("the first"), "{stderr}");
}

#[test]
fn a_rank_that_fails_unnoticed_ends_the_ranks_that_wait_for_it() {
    let (code, stderr) = launch(3, usize::MAX, |comm| {
        if comm.rank() == 2 {
            return Err(Error::Invalid("alone".into()));
        }
        comm.barrier();
        done(comm)
    });
    assert_eq!(code, Some(2), "{stderr}");
    assert!(stderr.contains("alone") && !stderr.contains("is done"));
}
