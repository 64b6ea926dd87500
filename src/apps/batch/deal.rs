//! Hands questions to ranks as they become free.
//!
//! Rank 0 deals, and answers questions itself in between. So that no rank waits for it to finish
//! one, each holds a second hand while it works on the first. Hands shrink towards the end.

use std::collections::VecDeque;

use super::Journal;
use crate::Result;
use crate::comm::Comm;

/// The answers to this many stay under 4 KiB, which MPI delivers without the sender's help.
const LARGEST_HAND: usize = 240;
/// A hand should take about this long. A stopped job loses the hands that are under way.
const HAND_SECONDS: f64 = 0.05;
/// A hand is at most one part in this many of a rank's share of what is left.
const HANDS_FOR_A_SHARE: usize = 8;
/// Rank 0 works at least this long before it looks for answers again, and writes them down.
const SECONDS_BETWEEN_LOOKS: f64 = 3e-4;

/// The answer to each of rank 0's `questions`, on rank 0. Those in its `journal` are not asked
/// again, and the others are added to it. `report` hears on rank 0 how many are done. Collective.
pub(crate) fn deal(
    comm: &Comm,
    questions: &[u64],
    journal: &mut Journal,
    report: impl Fn(usize),
    mut answer: impl FnMut(u64) -> Result<u128>,
) -> Result<Vec<u128>> {
    if !comm.is_root() {
        return comm.agree(serve(comm, &mut answer)).map(|()| Vec::new());
    }
    let mut dealer = Dealer::new(comm, questions, journal);
    let worked = dealer.work(&report, &mut answer);
    let finished = dealer.finish(&report);
    comm.agree(worked.and(finished)).map(|()| dealer.values)
}

/// Answers hands until an empty one comes. After a failure its replies are short.
fn serve(comm: &Comm, answer: &mut dyn FnMut(u64) -> Result<u128>) -> Result<()> {
    let mut failure = None;
    loop {
        let hand = comm.receive(0).to_vec::<u64>();
        if hand.is_empty() {
            return failure.map_or(Ok(()), Err);
        }
        let values = hand.into_iter().map_while(|question| match failure {
            Some(_) => None,
            None => answer(question).map_err(|error| failure = Some(error)).ok(),
        });
        comm.post(0, &Vec::from_iter(values));
    }
}

struct Dealer<'a> {
    comm: &'a Comm<'a>,
    questions: &'a [u64],
    journal: &'a mut Journal,
    values: Vec<u128>,
    /// The places of the questions that nobody has yet.
    deck: VecDeque<usize>,
    /// For each rank, the hands that it has not answered.
    hands: Vec<VecDeque<Vec<usize>>>,
    /// The answers that the journal had, and those found since.
    known: usize,
    found: usize,
    began: f64,
}

impl<'a> Dealer<'a> {
    fn new(comm: &'a Comm<'a>, questions: &'a [u64], journal: &'a mut Journal) -> Self {
        let (mut values, mut deck) = (vec![0; questions.len()], VecDeque::new());
        for (place, &question) in questions.iter().enumerate() {
            match journal.answer(question) {
                Some(value) => values[place] = value,
                None => deck.push_back(place),
            }
        }
        Self {
            comm,
            questions,
            journal,
            values,
            known: questions.len() - deck.len(),
            found: 0,
            deck,
            hands: vec![VecDeque::new(); comm.size()],
            began: comm.now(),
        }
    }

    fn work(
        &mut self,
        report: &dyn Fn(usize),
        answer: &mut dyn FnMut(u64) -> Result<u128>,
    ) -> Result<()> {
        let mut next_look = f64::NEG_INFINITY;
        while let Some(place) = self.deck.pop_front() {
            if self.comm.now() >= next_look {
                for rank in 1..self.comm.size() {
                    while !self.hands[rank].is_empty() && self.comm.has_arrived(rank) {
                        self.collect(rank);
                    }
                }
                self.top_up();
                self.journal.flush()?;
                report(self.known + self.found);
                next_look = self.comm.now() + SECONDS_BETWEEN_LOOKS;
            }
            self.record(place, answer(self.questions[place])?);
        }
        Ok(())
    }

    /// Gives every rank a hand, and then a second unless the questions are running out.
    fn top_up(&mut self) {
        let ranks = self.comm.size();
        let seconds = (self.comm.now() - self.began) * ranks as f64;
        let in_time = (HAND_SECONDS * self.found as f64 / seconds) as usize;
        for (held, reserve) in [(0, 0), (1, ranks)] {
            for rank in 1..ranks {
                if self.hands[rank].len() == held && self.deck.len() > reserve {
                    let fair = self.deck.len() / (ranks * HANDS_FOR_A_SHARE);
                    let length = fair.min(in_time).clamp(1, LARGEST_HAND);
                    let hand = Vec::from_iter(self.deck.drain(..length));
                    let questions = hand.iter().map(|&place| self.questions[place]);
                    self.comm.post(rank, &Vec::from_iter(questions));
                    self.hands[rank].push_back(hand);
                }
            }
        }
    }

    /// Waits for the oldest hand of `rank`. If that rank has failed, nothing more is dealt.
    fn collect(&mut self, rank: usize) {
        let hand = self.hands[rank].pop_front().unwrap_or_default();
        let values = self.comm.receive(rank).to_vec::<u128>();
        if values.len() < hand.len() {
            self.deck.clear();
        }
        for (place, value) in hand.into_iter().zip(values) {
            self.record(place, value);
        }
    }

    fn record(&mut self, place: usize, value: u128) {
        self.values[place] = value;
        self.found += 1;
        self.journal.add(self.questions[place], value);
    }

    /// Dismisses the other ranks and collects what they hold, even after a failure.
    fn finish(&mut self, report: &dyn Fn(usize)) -> Result<()> {
        let others = 1..self.comm.size();
        others
            .clone()
            .for_each(|rank| self.comm.post::<u64>(rank, &[]));
        let mut written = self.journal.flush();
        for rank in others {
            while !self.hands[rank].is_empty() {
                report(self.known + self.found);
                self.collect(rank);
                written = written.and_then(|()| self.journal.flush());
            }
        }
        report(self.known + self.found);
        written
    }
}
