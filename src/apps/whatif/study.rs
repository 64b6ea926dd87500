//! Independent scenarios on several ranks.
//!
//! All ranks solve the unchanged network together. Then each gets a copy of it and its flow, and
//! takes scenarios as it becomes free. A ranking that is pruned goes in rounds, between which the
//! ranks share its bound. No answer depends on the number of ranks.

use std::collections::BinaryHeap;

use super::engine::{Account, Engine, Method};
use super::fresh::Baseline;
use super::graph::Graph;
use super::{CEILING, Change, Scenario};
use crate::apps::batch::{Journal, deal, share_amounts, share_network};
use crate::comm::Comm;
use crate::model::amount::Amounts;
use crate::run::progress;
use crate::solve::{self, Job, without_node_limits};
use crate::{Error, Network, Options, Result, Statistics};

/// A round of a pruned ranking adds one part in this many to the arcs tried so far.
const ROUNDS: usize = 8;

/// One rank's copy of a solved network.
pub(crate) struct Study<'a> {
    comm: &'a Comm<'a>,
    pub engine: Engine,
    /// The maximum flow of the unchanged network.
    pub value: u128,
    /// Of the first solve; complete on rank 0.
    pub statistics: Statistics,
    user_arcs: usize,
    /// No arc's failure costs more than its flow here.
    flows: Amounts,
}

impl<'a> Study<'a> {
    /// Solves rank 0's `network`, from the flows `start` if rank 0 has some. Collective.
    pub fn start(
        comm: &'a Comm<'a>,
        network: Option<&Network>,
        start: Option<Amounts>,
        method: Method,
        options: &Options,
    ) -> Result<Self> {
        let plain = network.map(|network| without_node_limits(network).map(|it| it.into_owned()));
        let plain = share_network(comm, comm.agree(plain.transpose())?);
        let user_arcs = comm.broadcast(&[network.map_or(0, Network::arc_count)])[0];
        // A network that is too large for the method is refused before it is solved.
        let graph = Graph::new(plain, user_arcs);
        let mut engine = comm.agree(Engine::new(graph, method, options.algorithm))?;

        let mut options = options.clone();
        (options.flows, options.wants_slack) = (true, method == Method::Warm);
        let plain = engine.graph.network();
        let job = Job {
            start: comm.any(start.is_some()).then(|| start.unwrap_or_default()),
            ..Job::default()
        };
        let solution = solve::whole(comm, Some(plain), &options, job)?;
        let statistics = solution.as_ref().map(|it| it.statistics.clone());
        let baseline = solution.map(|it| Baseline::from_solution(plain, it, options.algorithm));
        let baseline = share_baseline(comm, comm.agree(baseline.transpose())?);
        let (value, flows) = (baseline.value, baseline.flows.clone());
        if method == Method::Warm {
            engine.keep(baseline, options.tuning.repairs);
        }
        Ok(Self {
            comm,
            engine,
            value,
            statistics: statistics.unwrap_or_default(),
            user_arcs,
            flows,
        })
    }

    /// The value in each of rank 0's `scenarios`, on rank 0. Collective.
    pub fn answer(&mut self, scenarios: &[Scenario], journal: &mut Journal) -> Result<Vec<u128>> {
        let changes = share_changes(self.comm, scenarios);
        let indices = Vec::from_iter(0..scenarios.len() as u64);
        deal(
            self.comm,
            &indices,
            journal,
            progress_from(0, indices.len()),
            |index| {
                self.engine
                    .value_with(&changes[index as usize])
                    .map_err(|error| {
                        Error::Invalid(format!("scenario number {}: {error}", index + 1))
                    })
            },
        )
    }

    /// The value after the failure of each arc, as `(value, arc)` in ascending order, on rank 0;
    /// or only the first `top` of them. Collective.
    pub fn rank_arcs(
        &mut self,
        top: Option<usize>,
        journal: &mut Journal,
    ) -> Result<Vec<(u128, u32)>> {
        if let Some(top) = top {
            return self.most_vital_arcs(top, journal);
        }
        let values = self.fail_each(
            0..self.user_arcs as u32,
            journal,
            progress_from(0, self.user_arcs),
        )?;
        let mut ranking: Vec<_> = values.into_iter().zip(0..).collect();
        ranking.sort_unstable();
        Ok(ranking)
    }

    /// The account of all ranks together. Collective.
    pub fn account(&self) -> Account {
        self.comm.all_reduce(self.engine.account, Account::plus)
    }

    /// Tries the arcs in the order of the least that their failure could leave, until even that is
    /// more than the last of the best `top` leaves.
    fn most_vital_arcs(&mut self, top: usize, journal: &mut Journal) -> Result<Vec<(u128, u32)>> {
        let (value, flows) = (self.value, std::mem::take(&mut self.flows));
        let bound = |arc: u32| match value < CEILING {
            true => (value - flows.get(arc as usize), arc),
            false => (0, arc),
        };
        let mut order: Vec<u32> = (0..self.user_arcs as u32).collect();
        order.sort_unstable_by_key(|&arc| bound(arc));

        let mut best = BinaryHeap::new();
        let (mut done, mut end) = (0, order.len());
        while done < end {
            let length = (done / ROUNDS).max(top.saturating_sub(done));
            let round = done..end.min(done.saturating_add(length.max(self.comm.size())));
            let values = self.fail_each(
                order[round.clone()].iter().copied(),
                journal,
                progress_from(done, end),
            )?;
            for entry in values.into_iter().zip(order[round.clone()].iter().copied()) {
                best.push(entry);
                if best.len() > top {
                    best.pop();
                }
            }
            if let Some(&last) = best.peek().filter(|_| best.len() == top) {
                end = order.partition_point(|&arc| bound(arc) < last);
            }
            (done, end) = (round.end, self.comm.broadcast(&[end])[0]);
        }
        if self.comm.is_root() {
            progress_from(done, done)(0);
        }
        self.flows = flows;
        Ok(best.into_sorted_vec())
    }

    /// The value after the failure of each of `arcs`, on rank 0. Collective.
    fn fail_each(
        &mut self,
        arcs: impl Iterator<Item = u32>,
        journal: &mut Journal,
        report: impl Fn(usize),
    ) -> Result<Vec<u128>> {
        let arcs = Vec::from_iter(arcs.take_while(|_| self.comm.is_root()).map(u64::from));
        deal(self.comm, &arcs, journal, report, |arc| {
            let arc = arc as u32;
            self.engine.value_with(&[Change::Arc { arc, capacity: 0 }])
        })
    }
}

/// Reports the scenarios that are done beyond the `first` of `total`.
fn progress_from(first: usize, total: usize) -> impl Fn(usize) {
    move |done| progress::count("scenarios", (first + done) as u64, total as u64)
}

/// All that the answers to `scenarios` depend on besides the network, for a [`Journal`].
pub(crate) fn outline(scenarios: &[Scenario]) -> Vec<u128> {
    let mut numbers = Vec::new();
    for scenario in scenarios {
        numbers.push(scenario.changes.len() as u128);
        for (place, capacity) in scenario.changes.iter().map(pack) {
            numbers.extend(place.map(u128::from).into_iter().chain([capacity]));
        }
    }
    numbers
}

fn share_baseline(comm: &Comm, baseline: Option<Baseline>) -> Baseline {
    let baseline = baseline.unwrap_or_default();
    let values = comm.broadcast(&[baseline.value, baseline.capped_value]);
    Baseline {
        value: values[0],
        capped_value: values[1],
        flows: share_amounts(comm, baseline.flows),
    }
}

/// The changes of each of rank 0's `scenarios`, on every rank.
fn share_changes(comm: &Comm, scenarios: &[Scenario]) -> Vec<Vec<Change>> {
    let unpack = |(place, capacity): ([u32; 3], u128)| match place {
        [0, tail, head] => Change::Pair {
            tail,
            head,
            capacity,
        },
        [1, arc, _] => Change::Arc { arc, capacity },
        [_, node, _] => Change::FailNode(node),
    };
    let lengths: Vec<usize> = scenarios.iter().map(|it| it.changes.len()).collect();
    let packed = scenarios.iter().flat_map(|it| &it.changes).map(pack);
    let (places, capacities): (Vec<[u32; 3]>, Vec<u128>) = packed.unzip();
    let packed = std::iter::zip(comm.broadcast(&places), comm.broadcast(&capacities));
    let mut changes = packed.map(unpack);
    let lengths = comm.broadcast(&lengths).into_iter();
    lengths
        .map(|length| changes.by_ref().take(length).collect())
        .collect()
}

fn pack(change: &Change) -> ([u32; 3], u128) {
    match *change {
        Change::Pair {
            tail,
            head,
            capacity,
        } => ([0, tail, head], capacity),
        Change::Arc { arc, capacity } => ([1, arc, 0], capacity),
        Change::FailNode(node) => ([2, node, 0], 0),
    }
}
