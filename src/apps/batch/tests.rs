use std::path::Path;
use std::sync::Mutex;

use super::{Journal, deal};
use crate::comm::{Comm, Link, first_cause, run_simulated, run_threads};
use crate::io::formats::OutputFile;
use crate::{Error, Network, Result};

const LINK: Link = Link {
    latency_seconds: 1e-6,
    bytes_per_second: 1e9,
};

fn journal(comm: &Comm, output: &Path, resume: bool, capacity: u128) -> Result<Journal> {
    let network = Network::from_arcs(2, &[(0, 1, capacity)], &[], &[]);
    let open = || {
        Journal::beside(
            &OutputFile::create(Some(output))?,
            resume,
            "squares",
            &network,
            &[],
        )
    };
    Ok(comm.on_root(open)?.unwrap_or_default())
}

/// Squares `0..count`, but fails at `bad`. Notes what was `asked`.
fn squares(
    comm: &Comm,
    journal: &mut Journal,
    [count, bad]: [u64; 2],
    asked: &Mutex<Vec<u64>>,
) -> Result<Vec<u128>> {
    deal(comm, &Vec::from_iter(0..count), journal, drop, |question| {
        if question == bad {
            return Err(Error::Invalid("bad".into()));
        }
        asked.lock().unwrap().push(question);
        Ok((question * question).into())
    })
}

fn sorted(asked: Mutex<Vec<u64>>) -> Vec<u64> {
    let mut asked = asked.into_inner().unwrap();
    asked.sort_unstable();
    asked
}

#[test]
fn each_question_is_asked_once_on_every_back_end() {
    for (ranks, count) in [(1, 9), (2, 0), (2, 1), (3, 5000), (5, 3), (8, 700)] {
        for is_simulated in [false, true] {
            let asked = Mutex::default();
            let job = |comm: &Comm| squares(comm, &mut Journal::default(), [count, count], &asked);
            let results = if is_simulated {
                run_simulated(ranks, LINK, job)
            } else {
                run_threads(ranks, job)
            };
            let expected = Vec::from_iter((0..count).map(|it| u128::from(it * it)));
            assert_eq!(first_cause(results.unwrap()).unwrap(), expected);
            assert_eq!(sorted(asked), Vec::from_iter(0..count));
        }
    }
}

#[test]
fn every_rank_gets_a_question_if_there_are_enough() {
    let job = |comm: &Comm| {
        deal(comm, &[0; 4], &mut Journal::default(), drop, |_| {
            Ok(comm.rank() as u128)
        })
    };
    assert_eq!(
        first_cause(run_threads(4, job).unwrap()).unwrap(),
        [0, 1, 2, 3]
    );
}

#[test]
fn a_failed_job_keeps_its_answers_and_the_next_asks_only_for_the_rest() {
    for (ranks, bad) in [(1, 50), (2, 1), (3, 50), (5, 0), (5, 99)] {
        let (folder, asked) = (tempfile::tempdir().unwrap(), Mutex::default());
        let output = folder.path().join("out");
        let run = |bad| {
            let job = |comm: &Comm| {
                squares(
                    comm,
                    &mut journal(comm, &output, true, 1)?,
                    [100, bad],
                    &asked,
                )
            };
            run_threads(ranks, job).unwrap()
        };
        let failed = run(bad);
        assert!(failed.iter().all(Result::is_err));
        assert_eq!(first_cause(failed).unwrap_err().to_string(), "bad");
        assert_eq!(
            first_cause(run(100)).unwrap(),
            Vec::from_iter((0..100).map(|it| it * it))
        );
        assert_eq!(sorted(asked), Vec::from_iter(0..100));
    }
}

#[test]
fn a_journal_may_be_cut_short_anywhere_but_not_changed() {
    let (folder, comm) = (tempfile::tempdir().unwrap(), &Comm::alone());
    let [output, kept] = ["out", "out.partial"].map(|name| folder.path().join(name));
    let run = |capacity| {
        squares(
            comm,
            &mut journal(comm, &output, true, capacity)?,
            [5, 5],
            &Mutex::default(),
        )
    };
    let values = run(1).unwrap();
    let whole = std::fs::read(&kept).unwrap();
    assert!(run(2).unwrap_err().to_string().contains("another network"));
    for place in 0..whole.len() {
        std::fs::write(&kept, &whole[..place]).unwrap();
        assert_eq!(run(1).unwrap(), values);
        assert_eq!(std::fs::read(&kept).unwrap(), whole);
        let mut changed = whole.clone();
        changed[place] ^= 1;
        std::fs::write(&kept, &changed).unwrap();
        assert!(place == whole.len() - 1 || run(1).unwrap_err().is_bad_input());
    }
}
