use std::borrow::Cow;

use rand::seq::SliceRandom;

use crate::io::formats::solution::{Piece, SolutionWriter};
use crate::model::amount::{Amounts, INFINITE};
use crate::model::tuning::Tuning;
use crate::regions::divide::Levels;
use crate::run::Run;
use crate::solve::on_slices;
use crate::testing::{oracle, random_network, rng};
use crate::{Algorithm, CutSide, Network, Options, Result, Solution, Statistics, comm};

#[derive(Default)]
pub(super) struct Collected {
    flows: Amounts,
    source_side: Vec<u32>,
    cut: Vec<(u32, u32, u128)>,
}

impl SolutionWriter for Collected {
    fn write(&mut self, piece: Piece) -> Result<()> {
        match piece {
            Piece::Flows(arcs) => arcs.amounts.iter().for_each(|flow| self.flows.push(flow)),
            Piece::SourceSide(nodes) => self.source_side.extend(nodes),
            Piece::CutArcs(arcs) => {
                let arc = |it: usize| (arcs.tails[it], arcs.heads[it], arcs.amounts.get(it));
                self.cut.extend((0..arcs.tails.len()).map(arc));
            }
            _ => panic!("no other list is asked for"),
        }
        Ok(())
    }

    fn finish(self: Box<Self>, _: &Statistics) -> Result<()> {
        Ok(())
    }
}

fn arc_of(network: &Network, index: usize) -> (u32, u32, u128) {
    let capacity = network.capacities.get(index);
    (network.tails[index], network.heads[index], capacity)
}

fn arcs_of(network: &Network) -> Vec<(u32, u32, u128)> {
    Vec::from_iter((0..network.arc_count()).map(|it| arc_of(network, it)))
}

/// This rank's slice of `network`.
pub(super) fn share_of(network: &Network, comm: &comm::Comm) -> Network {
    let [start, end] = [0, 1].map(|it| network.arc_count() * (comm.rank() + it) / comm.size());
    let own = Vec::from_iter((start..end).map(|it| arc_of(network, it)));
    Network::from_arcs(network.node_count(), &own, &network.sources, &network.sinks)
}

/// Solves `network` in slices, and checks the whole answer.
pub(super) fn check(
    network: &Network,
    options: &Options,
    ranks: usize,
    keeps_spread: bool,
) -> Statistics {
    let results = comm::run_threads(ranks, |comm| {
        let mut part = Cow::Owned(share_of(network, comm));
        let (mut run, mut collected) = (Run::start(comm, options), Collected::default());
        run.keeps_spread = keeps_spread;
        let solved = on_slices(&mut run, &mut part, None).unwrap();
        let (value, lists) = (solved.value, solved.into_lists(comm, &part));
        lists.write(comm, 5, Some(&mut collected)).unwrap();
        (value, collected, run.statistics)
    });
    let (value, collected, statistics) = results.unwrap().swap_remove(0);
    check_answer(network, options, value, collected);
    statistics
}

pub(super) fn check_answer(
    network: &Network,
    options: &Options,
    value: u128,
    collected: Collected,
) {
    let (arcs, nodes, expected) = (arcs_of(network), network.node_count(), oracle(network));
    assert_eq!(value, expected.value, "{options:?} on {network:?}");
    if let Some(side) = options.cut.filter(|_| value != INFINITE) {
        let side = expected.source_side(side);
        let source_side = (0..nodes as u32).filter(|&node| side[node as usize]);
        assert_eq!(collected.source_side, Vec::from_iter(source_side));
        let leaves = |arc: &(u32, u32, u128)| side[arc.0 as usize] && !side[arc.1 as usize];
        assert_eq!(
            collected.cut,
            Vec::from_iter(arcs.into_iter().filter(leaves))
        );
    }
    if options.flows && value != INFINITE {
        let solution = Solution {
            value,
            flows: Some(collected.flows),
            ..Solution::default()
        };
        crate::verify::verify(network, &solution).unwrap();
    }
}

pub(super) fn options(algorithm: Algorithm, seed: u64) -> Options {
    Options {
        algorithm,
        flows: seed % 7 > 1,
        cut: [None, Some(CutSide::Source), Some(CutSide::Sink)][seed as usize % 3],
        tuning: Tuning::small(),
        ..Options::default()
    }
}

pub(super) fn shuffled(network: &Network, seed: u64) -> Network {
    let mut names = Vec::from_iter(0..network.node_count() as u32);
    names.shuffle(&mut rng(seed));
    let name = |node: u32| names[node as usize];
    let mut arcs = Vec::from_iter(
        arcs_of(network)
            .iter()
            .map(|it| (name(it.0), name(it.1), it.2)),
    );
    arcs.shuffle(&mut rng(seed));
    let (source, sink) = (name(network.sources[0]), name(network.sinks[0]));
    Network::from_arcs(names.len(), &arcs, &[source], &[sink])
}

#[test]
fn slices_are_exact_with_every_algorithm_and_rank_count() {
    use Algorithm::*;
    for seed in 0..660 {
        let algorithm = [Auto, Tsdpa, Pulse, EdmondsKarp, Settle, Tiles][seed as usize / 11 % 6];
        let ranks = [1, 2, 3, 4, 7][seed as usize % 5];
        check(
            &random_network(seed),
            &options(algorithm, seed),
            ranks,
            seed % 2 == 0,
        );
    }
}

#[test]
fn the_head_start_runs_whatever_the_ids_and_pulses_finish_what_it_leaves() {
    let mut outcomes = std::collections::BTreeSet::new();
    for seed in 0..60 {
        // Thin slabs seldom mend their seams, and thick ones mostly do.
        let columns = [14, 14, 60][seed as usize % 3];
        let sizes = [("rows", 5), ("columns", columns), ("degree", 2)];
        let network = crate::generate::generate("rlg", &sizes, seed).unwrap();
        let is_shuffled = seed % 2 == 1;
        let network = if is_shuffled {
            shuffled(&network, seed)
        } else {
            network
        };
        let options = options(Algorithm::Tsdpa, seed);
        check(&network, &options, 4, false);
        let outcome = &check(&network, &options, 4, true).details["head_start"];
        outcomes.insert((is_shuffled, outcome.as_str().unwrap().to_owned()));
    }
    for is_shuffled in [false, true] {
        for outcome in ["proven", "leftover"] {
            assert!(
                outcomes.contains(&(is_shuffled, outcome.into())),
                "{outcomes:?}"
            );
        }
    }
}

#[test]
fn slices_too_wide_for_their_terminal_arcs_are_narrowed_by_a_search() {
    let arcs = [(0, 1, 1 << 126), (1, 2, 7), (2, 3, 1 << 126)];
    let network = Network::from_arcs(4, &arcs, &[0], &[3]);
    check(&network, &options(Algorithm::Auto, 2), 3, false);
}

#[test]
fn ranks_that_all_touch_one_another_are_exact_through_a_relay() {
    let network = shuffled(&super::settling::image(1, &[40, 30], 4), 1);
    for algorithm in [Algorithm::Settle, Algorithm::Tiles] {
        let mut options = options(algorithm, 2);
        options.partition = Some(crate::Partitioner::Blocks);
        options.tuning.ranks.tile_pace.pushes_in_a_pulse = 100;
        check(&network, &options, 24, true);
    }
}

#[test]
fn a_search_through_local_ids_talks_to_neighbours_only() {
    let (levels, ranks) = (960, 32);
    let messages = comm::run_threads(ranks, |comm| {
        let nodes =
            (comm.rank() * levels / ranks) as u32..((comm.rank() + 1) * levels / ranks) as u32;
        let arcs = Vec::from_iter(nodes.map(|node| (node, node + 1, 1)));
        let mut part = Cow::Owned(Network::from_arcs(
            levels + 1,
            &arcs,
            &[0],
            &[levels as u32],
        ));
        let width = crate::solve::Width::of(comm, &part, false).unwrap();
        let slice = crate::solve::slice_of::<u32>(comm, &mut part, width);
        assert_eq!(
            Levels::by_search(comm, &slice, &Default::default())
                .unwrap()
                .count,
            levels - 1
        );
        comm.messages_and_bytes()[0] as usize
    });
    assert!(messages.unwrap().iter().sum::<usize>() < 3 * levels * ranks);
}
