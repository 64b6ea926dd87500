//! Ranks as threads of one process: all at once, or one at a time on virtual clocks.
//!
//! In a simulation a rank runs until it needs a message that has not been sent. Its clock advances
//! by the CPU time of its thread. A message occupies the sender's link for its bytes divided by the
//! bandwidth, and from one latency later the receiver's, which takes one message at a time. The
//! receiver also pays, in CPU time, for copying it into fresh memory.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;

use super::{Comm, Message, Transport};
use crate::{Error, Result};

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
        turn: Mutex::default(),
        link,
    };
    let rank_main = |rank| {
        let transport = Local::new(world, rank);
        let comm = Comm::new(Some(&transport), rank, size);
        let result = catch_unwind(AssertUnwindSafe(|| job(&comm)));
        result
            .inspect(|_| world.retire(rank))
            .inspect_err(|_| world.abandon())
    };
    let results = std::thread::scope(|scope| {
        let spawn = |rank| std::thread::Builder::new().spawn_scoped(scope, move || rank_main(rank));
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
    /// Held by the one simulated rank that is running.
    turn: Mutex<()>,
    link: Option<Link>,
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
    abandoned: bool,
}

impl World {
    fn retire(&self, rank: usize) {
        self.mailboxes[rank].has_ended.store(true, Ordering::SeqCst);
        for mailbox in &self.mailboxes {
            if lock(&mailbox.inbox).awaited == Some(rank) {
                mailbox.changed.notify_all();
            }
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
    turn: RefCell<Option<MutexGuard<'a, ()>>>,
    /// The virtual clock minus the thread's CPU time.
    clock_offset: Cell<f64>,
    /// When the last incoming message had arrived in full.
    inbound_free_at: Cell<f64>,
}

impl<'a> Local<'a> {
    fn new(world: &'a World, rank: usize) -> Self {
        let turn = world.link.map(|_| lock(&world.turn));
        Self {
            world,
            rank,
            turn: RefCell::new(turn),
            clock_offset: Cell::new(-thread_cpu_seconds()),
            inbound_free_at: Cell::new(0.0),
        }
    }

    fn set_clock(&self, seconds: f64) {
        self.clock_offset.set(seconds - thread_cpu_seconds());
    }

    fn deliver(&self, to: usize, message: Message, arrival: f64) {
        let mailbox = &self.world.mailboxes[to];
        let mut inbox = lock(&mailbox.inbox);
        let queue = inbox.queues.entry(self.rank).or_default();
        queue.push_back((message, arrival));
        drop(inbox);
        mailbox.changed.notify_one();
    }

    /// Gives up the turn, if this rank holds one, for as long as it must wait.
    fn wait_for(&self, from: usize) -> (Message, f64) {
        let mailbox = &self.world.mailboxes[self.rank];
        let mut inbox = lock(&mailbox.inbox);
        let mut had_turn = false;
        let letter = loop {
            if let Some(letter) = inbox.queues.get_mut(&from).and_then(VecDeque::pop_front) {
                break letter;
            }
            if inbox.abandoned {
                resume_unwind(Box::new(Abandoned));
            }
            let has_ended = self.world.mailboxes[from].has_ended.load(Ordering::SeqCst);
            assert!(!has_ended, "rank {from} ended while another waited for it");
            inbox.awaited = Some(from);
            had_turn |= self.turn.take().is_some();
            let woken = mailbox.changed.wait(inbox);
            inbox = woken.unwrap_or_else(PoisonError::into_inner);
        };
        inbox.awaited = None;
        drop(inbox);
        if had_turn {
            self.turn.replace(Some(lock(&self.world.turn)));
        }
        letter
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
        let (Some(link), Some(now)) = (self.world.link, self.virtual_seconds()) else {
            return self.wait_for(from).0;
        };
        let (in_transit, first_byte_at) = self.wait_for(from);
        let bytes = in_transit.items::<u8>();
        let start = first_byte_at.max(self.inbound_free_at.get());
        let arrival = start + bytes.len() as f64 / link.bytes_per_second;
        self.inbound_free_at.set(arrival);
        // The copy into fresh memory goes on while the bytes arrive.
        self.set_clock(now.max(start));
        let message = Message::copy_of(bytes);
        let copied_at = thread_cpu_seconds() + self.clock_offset.get();
        drop(in_transit);
        self.set_clock(copied_at.max(arrival));
        message
    }

    fn virtual_seconds(&self) -> Option<f64> {
        let clock = |_| thread_cpu_seconds() + self.clock_offset.get();
        self.world.link.map(clock)
    }
}

fn thread_cpu_seconds() -> f64 {
    let mut time = libc::timespec {
        tv_sec: 0,
        tv_nsec: 0,
    };
    // SAFETY: `time` is a valid place for the call to write.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 * 1e-9
}
