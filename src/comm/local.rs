//! Ranks as threads of one process: all at once, or one at a time on virtual clocks.
//!
//! In a simulation a rank runs until it needs a message that has not been sent, and then hands the
//! turn to one whose message has come. Its clock advances by the CPU time of its thread. A message
//! occupies the sender's link for its bytes divided by the bandwidth, and from one latency later the
//! receiver's, which takes one message at a time. The receiver also pays, in CPU time, for copying
//! it into fresh memory.

use std::cell::Cell;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::{Comm, Message, Transport};
use crate::support::cpu::ThreadClock;
use crate::support::interrupt;
use crate::support::system::process::Pinned;
use crate::{Error, Result};

/// Unpacking this much takes less time than reading the clock does, so it is charged after the arrival.
const SHORT_BYTES: usize = 4096;

/// A thread that has a core to itself waits this long before it sleeps, since waking takes about as long.
const WAKEFUL: Duration = Duration::from_micros(200);

/// The cost of a message in a simulation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub latency_seconds: f64,
    pub bytes_per_second: f64,
}

/// Runs `job` on `size` ranks at once, and returns what each returned.
pub(crate) fn run_threads<T: Send>(size: usize, job: impl Fn(&Comm) -> T + Sync) -> Result<Vec<T>> {
    match size {
        0 | 1 => Ok(vec![job(&Comm::alone())]),
        _ => run(size, None, &job),
    }
}

/// Runs `job` on `size` ranks, one at a time on virtual clocks, and returns what each returned.
pub(crate) fn run_simulated<T: Send>(
    size: usize,
    link: Link,
    job: impl Fn(&Comm) -> T + Sync,
) -> Result<Vec<T>> {
    // Waking a thread on another core takes many times as long as switching to it on this one.
    let _pinned = Pinned::here();
    run(size, Some(link), &job)
}

/// The panic with which a rank leaves a job that another rank has already broken.
struct Abandoned;

fn run<T: Send>(
    size: usize,
    link: Option<Link>,
    job: &(dyn Fn(&Comm) -> T + Sync),
) -> Result<Vec<T>> {
    let world = &World {
        mailboxes: (0..size).map(|_| Mailbox::default()).collect(),
        ready: Mutex::new((1..size).collect()),
        link,
        has_enough_cores: std::thread::available_parallelism().is_ok_and(|it| size <= it.get()),
    };
    let rank_main = |rank| {
        let result = catch_unwind(AssertUnwindSafe(|| {
            let transport = Local::new(world, rank);
            job(&Comm::new(Some(&transport), rank, size))
        }));
        result
            .inspect(|_| world.retire(rank))
            .inspect_err(|_| world.abandon())
    };
    let results = std::thread::scope(|scope| {
        let spawn = |rank| {
            let work = interrupt::in_this_job(move || rank_main(rank));
            std::thread::Builder::new().spawn_scoped(scope, work)
        };
        let threads: std::io::Result<Vec<_>> = (1..size).map(spawn).collect();
        let threads = threads.map_err(|error| {
            world.abandon();
            Error::io(format!("cannot start {size} threads"), error)
        })?;
        let mut results = vec![rank_main(0)];
        results.extend(threads.into_iter().map(|thread| thread.join().flatten()));
        Ok(results)
    })?;
    let mut values = Vec::new();
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(panic) if panic.is::<Abandoned>() => {}
            Err(panic) => resume_unwind(panic),
        }
    }
    Ok(values)
}

struct World {
    mailboxes: Vec<Mailbox>,
    /// The simulated ranks that could run, and wait for their turn.
    ready: Mutex<VecDeque<usize>>,
    link: Option<Link>,
    has_enough_cores: bool,
}

#[derive(Default)]
struct Mailbox {
    inbox: Mutex<Inbox>,
    changed: Condvar,
    /// Whether the owner's job has returned.
    has_ended: AtomicBool,
}

#[derive(Default)]
struct Inbox {
    /// For each sender, its messages with the virtual time at which the first byte arrives.
    queues: FxHashMap<usize, VecDeque<(Message, f64)>>,
    /// The sender that this rank is waiting for, if it is waiting.
    awaited: Option<usize>,
    may_go_on: bool,
    abandoned: bool,
}

impl World {
    fn retire(&self, rank: usize) {
        self.mailboxes[rank].has_ended.store(true, Ordering::SeqCst);
        for (other, mailbox) in self.mailboxes.iter().enumerate() {
            self.release(other, lock(&mailbox.inbox), rank);
        }
        self.pass_the_turn();
    }

    /// Lets `rank`, whose `inbox` this is, go on if it waits for `sender`: at once, or in its turn.
    fn release(&self, rank: usize, mut inbox: MutexGuard<Inbox>, sender: usize) {
        if inbox.awaited.take_if(|it| *it == sender).is_some() {
            drop(inbox);
            match self.link {
                Some(_) => lock(&self.ready).push_back(rank),
                None => self.wake(rank),
            }
        }
    }

    fn pass_the_turn(&self) {
        let next = self.link.and_then(|_| lock(&self.ready).pop_front());
        next.into_iter().for_each(|rank| self.wake(rank));
    }

    fn wake(&self, rank: usize) {
        lock(&self.mailboxes[rank].inbox).may_go_on = true;
        self.mailboxes[rank].changed.notify_one();
    }

    /// Waits until `rank` is woken.
    fn sleep(&self, rank: usize) {
        let mailbox = &self.mailboxes[rank];
        let is_asleep = |inbox: &mut Inbox| !inbox.may_go_on && !inbox.abandoned;
        if self.link.is_none() && self.has_enough_cores {
            let start = Instant::now();
            while start.elapsed() < WAKEFUL && is_asleep(&mut lock(&mailbox.inbox)) {
                std::thread::yield_now();
            }
        }
        let woken = mailbox.changed.wait_while(lock(&mailbox.inbox), is_asleep);
        let mut inbox = woken.unwrap_or_else(PoisonError::into_inner);
        if !std::mem::take(&mut inbox.may_go_on) {
            resume_unwind(Box::new(Abandoned));
        }
    }

    fn abandon(&self) {
        for mailbox in &self.mailboxes {
            lock(&mailbox.inbox).abandoned = true;
            mailbox.changed.notify_all();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

struct Local<'a> {
    world: &'a World,
    rank: usize,
    cpu: ThreadClock,
    /// The virtual clock minus the thread's CPU time.
    clock_offset: Cell<f64>,
    /// When the last incoming message had arrived in full.
    inbound_free_at: Cell<f64>,
}

impl<'a> Local<'a> {
    fn new(world: &'a World, rank: usize) -> Self {
        if world.link.is_some() && rank > 0 {
            world.sleep(rank);
        }
        let cpu = ThreadClock::new();
        Self {
            world,
            rank,
            clock_offset: Cell::new(-cpu.seconds()),
            cpu,
            inbound_free_at: Cell::new(0.0),
        }
    }

    fn set_clock(&self, seconds: f64) {
        self.clock_offset.set(seconds - self.cpu.seconds());
    }

    fn deliver(&self, to: usize, message: Message, arrival: f64) {
        let mailbox = &self.world.mailboxes[to];
        let mut inbox = lock(&mailbox.inbox);
        let queue = inbox.queues.entry(self.rank).or_default();
        queue.push_back((message, arrival));
        self.world.release(to, inbox, self.rank);
    }

    /// Gives up the turn, if this rank holds one, for as long as it must wait.
    fn wait_for(&self, from: usize) -> (Message, f64) {
        loop {
            let mut inbox = lock(&self.world.mailboxes[self.rank].inbox);
            if let Some(letter) = inbox.queues.get_mut(&from).and_then(VecDeque::pop_front) {
                return letter;
            }
            let has_ended = self.world.mailboxes[from].has_ended.load(Ordering::SeqCst);
            assert!(!has_ended, "rank {from} ended while another waited for it");
            inbox.awaited = Some(from);
            drop(inbox);
            self.world.pass_the_turn();
            self.world.sleep(self.rank);
            if self.world.link.is_some() {
                self.cpu.synchronize();
            }
        }
    }

    /// Hands the next message from `from` to `unpack`. In a simulation, that goes on while the bytes
    /// arrive, and is charged.
    fn take<T>(&self, from: usize, unpack: impl FnOnce(&[u8]) -> T) -> T {
        let (Some(link), Some(now)) = (self.world.link, self.virtual_seconds()) else {
            return unpack(self.wait_for(from).0.items());
        };
        let (in_transit, first_byte_at) = self.wait_for(from);
        let bytes = in_transit.items::<u8>();
        let start = first_byte_at.max(self.inbound_free_at.get());
        let arrival = start + bytes.len() as f64 / link.bytes_per_second;
        self.inbound_free_at.set(arrival);
        let is_long = bytes.len() > SHORT_BYTES;
        self.set_clock(now.max(if is_long { start } else { arrival }));
        let unpacked = unpack(bytes);
        if is_long {
            let unpacked_at = self.cpu.seconds() + self.clock_offset.get();
            drop(in_transit);
            self.set_clock(unpacked_at.max(arrival));
        }
        unpacked
    }
}

impl Transport for Local<'_> {
    fn send(&self, to: usize, bytes: &[u8]) {
        let (Some(link), Some(now)) = (self.world.link, self.virtual_seconds()) else {
            return self.deliver(to, Message::copy_of(bytes), 0.0);
        };
        self.deliver(to, Message::copy_of(bytes), now + link.latency_seconds);
        self.set_clock(now + bytes.len() as f64 / link.bytes_per_second);
    }

    fn post(&self, to: usize, bytes: &[u8]) {
        self.send(to, bytes);
    }

    fn receive(&self, from: usize) -> Message {
        match self.world.link {
            Some(_) => self.take(from, Message::copy_of),
            None => self.wait_for(from).0,
        }
    }

    fn has_arrived(&self, from: usize) -> bool {
        let inbox = || lock(&self.world.mailboxes[self.rank].inbox);
        let Some(now) = self.virtual_seconds() else {
            return inbox().queues.get(&from).is_some_and(|it| !it.is_empty());
        };
        let letter = self.wait_for(from);
        let has_arrived = letter.1 <= now;
        inbox().queues.entry(from).or_default().push_front(letter);
        self.set_clock(now);
        has_arrived
    }

    fn swap(&self, sends: &[(usize, &[u8])], places: Vec<(usize, &mut [u8])>) {
        sends.iter().for_each(|&(to, bytes)| self.send(to, bytes));
        for (from, place) in places {
            self.take(from, |bytes| place.copy_from_slice(bytes));
        }
    }

    fn virtual_seconds(&self) -> Option<f64> {
        let clock = |_| self.cpu.seconds() + self.clock_offset.get();
        self.world.link.map(clock)
    }
}
