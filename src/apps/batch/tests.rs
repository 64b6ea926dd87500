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

/// A folder in which [`Job::run`] squares five numbers.
struct Job(tempfile::TempDir);

impl Job {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn kept(&self) -> std::path::PathBuf {
        self.0.path().join("out.partial")
    }

    fn open(&self, resume: bool, capacity: u128) -> Result<Journal> {
        journal(&Comm::alone(), &self.0.path().join("out"), resume, capacity)
    }

    /// Resumes from `bytes`, and returns the questions that it had to ask.
    fn run(&self, capacity: u128, bytes: &[u8]) -> Result<Vec<u64>> {
        std::fs::write(self.kept(), bytes).unwrap();
        let asked = Mutex::default();
        let values = squares(
            &Comm::alone(),
            &mut self.open(true, capacity)?,
            [5, 5],
            &asked,
        )?;
        assert_eq!(values, [0, 1, 4, 9, 16]);
        Ok(sorted(asked))
    }

    /// The lines of a whole journal.
    fn lines(&self, capacity: u128) -> Vec<String> {
        self.run(capacity, b"").unwrap();
        let text = std::fs::read_to_string(self.kept()).unwrap();
        text.split_inclusive('\n').map(Into::into).collect()
    }
}

#[test]
fn two_jobs_cannot_share_a_journal() {
    let job = Job::new();
    let first = job.open(false, 1).unwrap();
    for (resume, capacity) in [(false, 2), (true, 1)] {
        let error = job.open(resume, capacity).err().unwrap();
        assert!(error.is_bad_input() && error.to_string().contains("another job"));
    }
    drop(first);
    assert!(!job.kept().exists());
    job.open(false, 2).unwrap();
}

#[test]
fn no_line_counts_in_the_journal_of_another_job() {
    let job = Job::new();
    let (old, new) = (job.lines(1), job.lines(2));
    let mixed = [&new[..4], &old[4..]].concat().concat();
    let error = job.run(2, mixed.as_bytes()).unwrap_err().to_string();
    assert!(
        error.contains("line 5") && error.contains("two jobs"),
        "{error}"
    );
}

#[test]
fn a_crash_may_leave_nul_bytes_anywhere_in_a_journal() {
    let job = Job::new();
    let lines = job.lines(1);
    let whole = lines.concat().into_bytes();
    for place in 0..whole.len() {
        let asked = job.run(1, &[&whole[..place], &[0; 99]].concat()).unwrap();
        let kept = whole[..place].iter().filter(|&&it| it == b'\n').count();
        assert_eq!(asked, Vec::from_iter(kept.saturating_sub(2) as u64..5));
        assert_eq!(std::fs::read(job.kept()).unwrap(), whole);
    }
    let holed = [&lines[..3], &["\0\0\0".into()], &lines[5..]]
        .concat()
        .concat();
    assert_eq!(job.run(1, holed.as_bytes()).unwrap(), [1, 2, 3, 4]);
    assert!(job.run(1, b"\0another file").is_err());
}

#[test]
fn a_journal_of_version_1_can_be_resumed_again_and_again() {
    let job = Job::new();
    let line = |entry: &str| {
        let check = twox_hash::XxHash3_128::oneshot(entry.as_bytes()) as u32;
        format!("{entry} {check:x}\n")
    };
    let old = format!(
        "tsdpa journal, version 1\n{}{}",
        job.lines(1)[1],
        line("3 9")
    );
    assert_eq!(job.run(1, old.as_bytes()).unwrap(), [0, 1, 2, 4]);
    let whole = std::fs::read(job.kept()).unwrap();
    for place in old.len()..=whole.len() {
        assert!(!job.run(1, &whole[..place]).unwrap().contains(&3));
        assert_eq!(std::fs::read(job.kept()).unwrap(), whole);
    }
    let error = job.run(1, (old + &line("3 8")).as_bytes()).unwrap_err();
    assert!(error.to_string().contains("two answers"));
}
