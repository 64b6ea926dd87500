//! Ranks that build the residual graph for rank 0.

use std::borrow::Cow;
use std::collections::BTreeSet;

use rand::RngExt;

use super::slices::{check, options, share_of};
use crate::comm::{self, Comm};
use crate::flow::residual::Folded;
use crate::generate::generate;
use crate::model::amount::{Amount, INFINITE};
use crate::model::tuning::Tuning;
use crate::regions::Builders;
use crate::solve::{Width, slice_of};
use crate::testing::{check_options, random_network, rng};
use crate::{Algorithm, Network, Options};

/// Rank 0 always solves alone, and the ranks always build for it.
fn eager() -> Tuning {
    let mut tuning = Tuning::small();
    tuning.ranks.fewest_arcs_in_a_region = u64::MAX;
    tuning.ranks.building.most_cost = f64::MAX;
    tuning.one_core.lattices.fewest_arcs = usize::MAX;
    tuning.one_core.fewest_planar_nodes = usize::MAX;
    tuning
}

/// A random network, as it is or in a form that the builder treats in a way of its own: with the opposite
/// beside each arc, sorted with all opposites, or with no two arcs between the same nodes.
fn in_some_form(seed: u64) -> Network {
    let network = random_network(seed);
    let mut arcs = Vec::from_iter(network.indexed_arcs());
    if matches!(seed % 4, 1 | 2) {
        let halved = |it: u128| if it == INFINITE { it } else { it.div_ceil(2) };
        let with_opposite = |&arc: &(u32, u32, u128)| [arc, (arc.1, arc.0, halved(arc.2))];
        arcs = arcs.iter().flat_map(with_opposite).collect();
    }
    match seed % 4 {
        2 => arcs.sort_by_key(|arc| arc.0),
        3 => {
            let mut seen = BTreeSet::new();
            arcs.retain(|arc| seen.insert((arc.0.min(arc.1), arc.0.max(arc.1))));
        }
        _ => {}
    }
    Network::from_arcs(
        network.node_count(),
        &arcs,
        &network.sources,
        &network.sinks,
    )
}

/// Whether ranks with these shares of the arcs build, and if so, that they build the graph of one core.
fn build_as_one_core_does<C: Amount>(network: &Network, width: Width, shares: &[u64]) -> bool {
    let tuning = &eager();
    let bytes_of = |folded: Folded<C>| {
        let graph = &folded.graph;
        let arcs = bytemuck::cast_slice::<_, u8>(graph.arcs()).to_vec();
        (
            graph.first().to_vec(),
            arcs,
            graph.excess.clone(),
            folded.terminals.supply,
        )
    };
    let built = comm::run_threads(shares.len(), |comm| {
        let mut part = Cow::Owned(share_of(network, comm));
        let mut slice = slice_of::<C>(comm, &mut part, width);
        let start_of = |rank| {
            let [before, all] = [&shares[..rank], shares].map(|it| it.iter().sum::<u64>());
            network.arc_count() as u64 * before / all
        };
        slice.divide_anew(comm, (0..=comm.size()).map(start_of).collect());
        let (graph, supply) = Builders::choose(comm, &slice, tuning)?.build(comm, &slice);
        Some(bytes_of(Folded::around(
            &slice.problem(),
            graph,
            supply,
            &tuning.one_core,
        )))
    });
    let Some(built) = built.unwrap().swap_remove(0) else {
        return false;
    };
    let mut whole = Cow::Borrowed(network);
    let slice = slice_of::<C>(&Comm::alone(), &mut whole, width);
    let alone = bytes_of(Folded::new(&slice.problem(), None, false, &tuning.one_core));
    assert!(built == alone, "{shares:?} of {network:?}");
    true
}

#[test]
fn ranks_build_the_graph_of_one_core_however_the_arcs_are_spread() {
    let mut seen = BTreeSet::new();
    for seed in 0..400 {
        let (network, rng) = (in_some_form(seed), &mut rng(!seed));
        let ranks = [2, 3, 4, 7, 19][seed as usize % 5];
        let mut shares = Vec::from_iter((0..ranks).map(|_| rng.random_range(0..3)));
        shares[rng.random_range(0..ranks)] += 1;
        let width = Width::of(&Comm::alone(), &network, true).unwrap();
        let has_built = match width.bits {
            32 => build_as_one_core_does::<u32>(&network, width, &shares),
            64 => build_as_one_core_does::<u64>(&network, width, &shares),
            128 => build_as_one_core_does::<u128>(&network, width, &shares),
            _ => false,
        };
        seen.extend(has_built.then_some((width.bits, seed % 4, ranks > 16)));
    }
    assert_eq!(seen.len(), 3 * 4 * 2, "{seen:?}");
}

#[test]
fn what_ranks_have_built_is_solved_exactly() {
    use Algorithm::*;
    let mut built = 0;
    for seed in 0..240 {
        let algorithm = [Auto, Auto, Auto, HPrf, Pseudoflow, Dinic, QPrf][seed as usize % 7];
        let options = Options {
            flows: false,
            tuning: eager(),
            threads: [2, 3, 4, 5, 18][seed as usize % 5],
            ..options(algorithm, seed)
        };
        let network = in_some_form(seed);
        let statistics = check(&network, &options, options.threads, false);
        built += usize::from(statistics.details.contains_key("builders"));
        if seed % 6 == 0 {
            check_options(&network, &options);
        }
    }
    assert!(built > 160, "{built}");
}

#[test]
fn ranks_build_only_where_each_has_a_small_share_of_the_work() {
    let builders = |network: &Network, ranks, flows| {
        let mut options = Options {
            flows,
            tuning: eager(),
            ..options(Algorithm::Auto, 1)
        };
        let building = &mut options.tuning.ranks.building;
        building.most_cost = Tuning::default().ranks.building.most_cost;
        let statistics = check(network, &options, ranks, false);
        statistics
            .details
            .get("builders")
            .and_then(|it| it.as_u64())
    };
    let local = generate("rlg", &[("rows", 6), ("columns", 60), ("degree", 3)], 1).unwrap();
    assert_eq!(
        [2, 3, 20].map(|ranks| builders(&local, ranks, false)),
        [None, Some(3), Some(16)]
    );
    assert_eq!(builders(&local, 8, true), None);

    let scattered = super::slices::shuffled(&local, 1);
    assert_eq!(
        [3, 8].map(|ranks| builders(&scattered, ranks, false)),
        [None, Some(8)]
    );

    let spokes = (2..200).flat_map(|node| [(1, node, 2), (node, 200, 1)]);
    let star = Network::from_arcs(
        201,
        &Vec::from_iter(spokes.chain([(0, 1, 90)])),
        &[0],
        &[200],
    );
    assert_eq!(builders(&star, 8, false), None);
}
