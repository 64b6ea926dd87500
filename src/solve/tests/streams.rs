use super::settling::image;
use super::slices::{Collected, check_answer, options};
use crate::model::network::StoredArcs;
use crate::solve::{Stream, streamed};
use crate::testing::listed_lattice;
use crate::{Algorithm, CutSide, Network, Options, Statistics, comm};

/// A file of a network's arcs.
struct Stored<'a> {
    network: &'a Network,
    grain: usize,
    /// Whether its capacities have doubled when it is read in long runs, as it is for the cut.
    changes: bool,
}

impl StoredArcs for Stored<'_> {
    fn count(&self) -> usize {
        self.network.arc_count()
    }

    fn grain(&self) -> usize {
        self.grain
    }

    fn read(&self, first: usize, [tails, heads, capacities]: [&mut [u32]; 3]) -> Option<()> {
        let has_changed = self.changes && tails.len() > 100;
        for arc in 0..tails.len() {
            [tails[arc], heads[arc], capacities[arc]] = self.peek(first + arc)?;
            capacities[arc] <<= u32::from(has_changed);
        }
        Some(())
    }

    fn peek(&self, arc: usize) -> Option<[u32; 3]> {
        let (tail, head, capacity) = self.network.indexed_arc(arc);
        Some([tail, head, capacity.try_into().ok()?])
    }
}

/// Checks the answer, if the file gave one.
fn check(file: &Stored, options: &Options, ranks: usize, may_fetch: bool) -> Option<Statistics> {
    let network = file.network;
    let results = comm::run_threads(ranks, |comm| {
        let mut outline =
            Network::from_arcs(network.node_count(), &[], &network.sources, &network.sinks);
        let stream = Stream {
            file,
            keeps_spread: false,
            may_fetch,
        };
        let (solution, lists) = streamed(comm, &mut outline, stream, options)?;
        let mut collected = Collected::default();
        lists.write(comm, 5, Some(&mut collected)).unwrap();
        Some((solution, collected))
    });
    let mut results = results.unwrap();
    assert!(
        results
            .iter()
            .all(|it| it.is_some() == results[0].is_some())
    );
    let (solution, collected) = results.swap_remove(0)?;
    check_answer(network, options, solution.value, collected);
    Some(solution.statistics)
}

fn stored(network: &Network, grain: usize) -> Stored<'_> {
    Stored {
        network,
        grain,
        changes: false,
    }
}

fn for_a_cut(seed: u64) -> Options {
    Options {
        flows: false,
        ..options(Algorithm::Auto, seed)
    }
}

#[test]
fn a_lattice_is_solved_from_its_file_at_any_rank_count() {
    let (mut settled, mut alone, mut fetched) = (0, 0, 0);
    for seed in 0..240 {
        let mut network = match seed % 2 {
            0 => listed_lattice(seed / 2),
            _ => image(seed, [&[16, 16][..], &[8, 8, 8]][seed as usize / 2 % 2], 12),
        };
        if seed % 5 == 0 {
            network.sources.push(9);
            network.sinks.push(20);
            network.sort_node_lists();
        }
        let (ranks, grain) = (
            [1, 2, 3, 4, 5, 8, 2][seed as usize % 7],
            [1, 10][seed as usize / 4 % 2],
        );
        let Some(found) = check(&stored(&network, grain), &for_a_cut(seed), ranks, true) else {
            continue;
        };
        match (found.details["streamed"].as_bool(), found.algorithm) {
            (Some(true), Algorithm::Settle) => settled += 1,
            (Some(true), _) => alone += 1,
            _ => fetched += 1,
        }
    }
    assert!(
        settled > 20 && alone > 20 && fetched > 3,
        "{settled} {alone} {fetched}"
    );
}

#[test]
fn a_file_that_changes_before_its_cut_is_read_gives_no_answer() {
    let network = image(1, &[16, 16], 12);
    let options = Options {
        cut: Some(CutSide::Source),
        ..for_a_cut(0)
    };
    for changes in [false, true] {
        let file = Stored {
            changes,
            ..stored(&network, 1)
        };
        assert_eq!(check(&file, &options, 1, false).is_none(), changes);
    }
}

#[test]
fn no_list_is_read_without_the_memory_for_it() {
    let mut network = image(1, &[16, 16], 12);
    let is_inner = |node| !(network.sources.contains(&node) || network.sinks.contains(&node));
    let twin = network
        .indexed_arcs()
        .find(|it| is_inner(it.0) && is_inner(it.1) && it.2 > 0);
    let (tail, head, capacity) = twin.unwrap();
    network.tails.push(tail);
    network.heads.push(head);
    network.capacities.push(capacity);
    for ranks in [1, 3] {
        let [with, without] =
            [true, false].map(|it| check(&stored(&network, 1), &for_a_cut(1), ranks, it));
        assert_eq!(with.unwrap().details["streamed"], false);
        assert!(without.is_none());
    }
}
