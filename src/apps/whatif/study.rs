//! Independent scenarios on several ranks.
//!
//! All ranks solve the unchanged network together. Then each gets a copy of it and its flow, and
//! they deal out the scenarios like cards. They meet between rounds, to report progress and to share
//! the bound that prunes a ranking. No answer depends on the number of ranks.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::engine::{Account, Engine, Method};
use super::fresh::{Baseline, resume, through_limits};
use super::graph::Graph;
use super::{CEILING, Change, Scenario};
use crate::comm::Comm;
use crate::model::amount::Amounts;
use crate::model::network::NodeIds;
use crate::run::progress;
use crate::solve::without_node_limits;
use crate::{Error, Network, Options, Result, Statistics};

/// Each round waits for its slowest rank, and only then counts the others' progress.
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

        let options = Options {
            flows: true,
            ..options.clone()
        };
        let plain = engine.graph.network();
        let solution = if comm.any(start.is_some()) {
            let start = start.map(|flows| (plain, through_limits(plain, flows)));
            resume(comm, start, &options)?
        } else {
            crate::solve::on(comm, Some(plain), &options)?
        };
        let statistics = solution.as_ref().map(|it| it.statistics.clone());
        let baseline = solution.map(|it| Baseline::from_solution(plain, it, options.algorithm));
        let baseline = share_baseline(comm, comm.agree(baseline.transpose())?);
        let (value, flows) = (baseline.value, baseline.flows.clone());
        if method == Method::Warm {
            engine.keep(baseline);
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
    pub fn answer(&mut self, scenarios: &[Scenario]) -> Result<Vec<u128>> {
        let changes = share_changes(self.comm, scenarios);
        self.answer_all(changes.len(), |engine, index| {
            engine
                .value_with(&changes[index])
                .map_err(|error| Error::Invalid(format!("scenario number {}: {error}", index + 1)))
        })
    }

    /// The value after the failure of each arc, as `(value, arc)` in ascending order, on rank 0;
    /// or only the first `top` of them. Collective.
    pub fn rank_arcs(&mut self, top: Option<usize>) -> Result<Vec<(u128, u32)>> {
        if let Some(top) = top {
            return self.most_vital_arcs(top);
        }
        let values = self.answer_all(self.user_arcs, |engine, arc| fail(engine, arc as u32))?;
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
    fn most_vital_arcs(&mut self, top: usize) -> Result<Vec<(u128, u32)>> {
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
            let values = self.deal(round.clone(), end, |engine, at| fail(engine, order[at]))?;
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
        self.report_progress(done, done);
        self.flows = flows;
        Ok(best.into_sorted_vec())
    }

    fn answer_all(
        &mut self,
        count: usize,
        answer: impl Fn(&mut Engine, usize) -> Result<u128>,
    ) -> Result<Vec<u128>> {
        let length = count.div_ceil(ROUNDS).max(1);
        let length = length.next_multiple_of(self.comm.size());
        let mut values = Vec::new();
        for first in (0..count).step_by(length) {
            values.extend(self.deal(first..count.min(first + length), count, &answer)?);
        }
        self.report_progress(count, count);
        Ok(values)
    }

    /// The answers to the scenarios of one round, in order, on rank 0.
    fn deal(
        &mut self,
        round: Range<usize>,
        total: usize,
        answer: impl Fn(&mut Engine, usize) -> Result<u128>,
    ) -> Result<Vec<u128>> {
        let comm = self.comm;
        let hand = |rank| (0..round.len()).skip(rank).step_by(comm.size());
        let own = hand(comm.rank()).enumerate().map(|(done, offset)| {
            self.report_progress(round.start + done, total);
            answer(&mut self.engine, round.start + offset)
        });
        let own: Vec<u128> = comm.agree(own.collect())?;
        let by_rank = comm.gather_joined(&own);
        let mut values = vec![0; by_rank.len()];
        for (value, offset) in by_rank.into_iter().zip((0..comm.size()).flat_map(hand)) {
            values[offset] = value;
        }
        Ok(values)
    }

    fn report_progress(&self, done: usize, total: usize) {
        if self.comm.is_root() {
            progress::count("scenarios", done as u64, total as u64);
        }
    }
}

fn fail(engine: &mut Engine, arc: u32) -> Result<u128> {
    engine.value_with(&[Change::Arc { arc, capacity: 0 }])
}

/// Rank 0's network on every rank; elsewhere without its ids.
fn share_network(comm: &Comm, network: Option<Network>) -> Network {
    let mut network = network.unwrap_or_default();
    if comm.size() > 1 {
        let sizes = [network.node_count(), network.decimals as usize];
        let sizes = comm.broadcast(&sizes);
        if !comm.is_root() {
            network.ids = NodeIds::counted_from_one(sizes[0]);
            network.decimals = sizes[1] as u32;
        }
        let ends = [&mut network.tails, &mut network.heads].into_iter();
        for nodes in ends.chain([&mut network.sources, &mut network.sinks]) {
            *nodes = comm.broadcast(nodes);
        }
        network.capacities = share_amounts(comm, network.capacities);
        let coordinates = comm.broadcast(network.coordinates.as_deref().unwrap_or_default());
        network.coordinates = Some(coordinates).filter(|it| !it.is_empty());
    }
    network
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

fn share_amounts(comm: &Comm, amounts: Amounts) -> Amounts {
    let (mut narrow, mut middle, mut wide): (&[u32], &[u64], &[u128]) = (&[], &[], &[]);
    match &amounts {
        _ if comm.size() == 1 => return amounts,
        Amounts::U32(values) => narrow = values,
        Amounts::U64(values) => middle = values,
        Amounts::U128(values) => wide = values,
    }
    let widths = [
        Amounts::U32(comm.broadcast(narrow)),
        Amounts::U64(comm.broadcast(middle)),
        Amounts::U128(comm.broadcast(wide)),
    ];
    let used = widths.into_iter().find(|amounts| amounts.len() > 0);
    used.unwrap_or_default()
}

/// The changes of each of rank 0's `scenarios`, on every rank.
fn share_changes(comm: &Comm, scenarios: &[Scenario]) -> Vec<Vec<Change>> {
    let pack = |change: &Change| match *change {
        Change::Pair {
            tail,
            head,
            capacity,
        } => ([0, tail, head], capacity),
        Change::Arc { arc, capacity } => ([1, arc, 0], capacity),
        Change::FailNode(node) => ([2, node, 0], 0),
    };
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
