//! The budget of a guess: how much the ranks may do before one core takes over.
//!
//! Each rank counts its work in [ticks](crate::model::tuning::Prices): the methods charge what they
//! scan, push and place, and messages are read off the [`Comm`]. At a *review* the busiest rank's
//! ticks are spent, since all others wait for it. The ranks may spend a share of what one core is
//! estimated to take. Reviews are collective, so all ranks see the same figures and turn together.

use std::cell::Cell;

use bytemuck::{Pod, Zeroable};

use crate::comm::Comm;
use crate::model::tuning::{Prices, Stakes};

/// The work since the last review, of one rank or of all.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Tab {
    /// The ticks of the busiest rank, with its messages.
    pub most: u64,
    /// The ticks of all ranks, without messages.
    total: u64,
}

impl Tab {
    pub fn join(self, other: Self) -> Self {
        Self {
            most: self.most.max(other.most),
            total: self.total + other.total,
        }
    }
}

/// What some work tells of the time that one core would take.
#[derive(Clone, Copy)]
pub(crate) enum Evidence {
    /// Nothing: one core has no such work.
    Overhead,
    Slabs,
    Regions,
    Pulses,
}

#[derive(Default)]
pub(crate) struct Budget {
    stakes: Stakes,
    /// If not, the work is only counted.
    is_binding: bool,
    /// The ticks that one core takes on an easy network of this size.
    first_estimate: f64,
    estimate: Cell<f64>,
    spent: Cell<u64>,
    /// The most that may be spent, however the estimate rises.
    limit: Cell<Option<u64>>,
    /// This rank's ticks since the last review, and its messages and bytes until then.
    own: Cell<u64>,
    traffic: Cell<[u64; 2]>,
}

impl Budget {
    /// The budget for a network with so many nodes and arcs.
    pub fn new(comm: &Comm, size: [u64; 2], stakes: Stakes, is_binding: bool) -> Self {
        let first_estimate = stakes.on_one_core(size) as f64;
        Self {
            stakes,
            is_binding,
            first_estimate,
            estimate: first_estimate.into(),
            traffic: comm.messages_and_bytes().into(),
            ..Self::default()
        }
    }

    pub fn prices(&self) -> &Prices {
        &self.stakes.prices
    }

    /// Counts work of this rank.
    pub fn charge(&self, ticks: u64) {
        self.own.set(self.own.get() + ticks);
    }

    /// Leaves out the messages since the traffic was `before`. Those that the clock causes would make
    /// runs differ.
    pub fn excuse(&self, comm: &Comm, before: [u64; 2]) {
        let (counted, now) = (self.traffic.get(), comm.messages_and_bytes());
        self.traffic
            .set([0, 1].map(|it| counted[it] + now[it] - before[it]));
    }

    /// The ticks spent until the last review.
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// The ticks that were left at the last review.
    pub fn left(&self) -> u64 {
        match self.is_binding {
            true => ((self.stakes.share * self.estimate.get()) as u64)
                .min(self.limit.get().unwrap_or(u64::MAX))
                .saturating_sub(self.spent()),
            false => u64::MAX,
        }
    }

    /// Leaves at most so many `times` what one core takes on an easy network of this size.
    pub fn limit_to(&self, times: u64, size: [u64; 2]) {
        let ticks = times.saturating_mul(self.stakes.on_one_core(size));
        self.limit.set(Some(self.spent().saturating_add(ticks)));
    }

    /// What must still be left when a search for cells ends, if it begins now.
    pub fn kept_from_a_search(&self) -> u64 {
        ((1.0 - self.stakes.search_share) * self.left() as f64) as u64
    }

    pub fn is_spent(&self) -> bool {
        self.left() == 0
    }

    /// Books the work since the last review, and returns the busiest rank's. Collective.
    pub fn review(&self, comm: &Comm, evidence: Evidence) -> u64 {
        let tab = comm.all_reduce(self.take_tab(comm), Tab::join);
        self.book(tab, evidence);
        tab.most
    }

    /// Takes over rank 0's figures, after reviews in which not all ranks took part. Collective.
    pub fn follow_root(&self, comm: &Comm) {
        let [spent, estimate] = comm.broadcast(&[[self.spent(), self.estimate.get().to_bits()]])[0];
        self.spent.set(spent);
        self.estimate.set(f64::from_bits(estimate));
    }

    /// The first half of a review, for a caller with a global step of its own to join the tabs in.
    pub fn take_tab(&self, comm: &Comm) -> Tab {
        let ([messages, bytes], prices) = (comm.messages_and_bytes(), self.prices());
        let [old_messages, old_bytes] = self.traffic.replace([messages, bytes]);
        let traffic = (messages - old_messages) * prices.message
            + (bytes - old_bytes) / prices.bytes_in_a_tick;
        let total = self.own.take();
        Tab {
            most: total + traffic,
            total,
        }
    }

    /// The second half of a review: `tab` is that of all ranks.
    pub fn book(&self, tab: Tab, evidence: Evidence) {
        let (stakes, estimate) = (&self.stakes, self.estimate.get());
        let (worth, ceiling) = match evidence {
            Evidence::Overhead => (0.0, estimate),
            Evidence::Slabs => (stakes.slab_worth, f64::INFINITY),
            Evidence::Regions => (stakes.region_worth, f64::INFINITY),
            Evidence::Pulses => (stakes.pulse_worth, stakes.most_growth * self.first_estimate),
        };
        let raised = (estimate + worth * tab.total as f64).min(ceiling);
        self.estimate.set(raised.max(estimate));
        self.spent.set(self.spent() + tab.most);
    }
}
