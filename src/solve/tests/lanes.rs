use super::settling::image;
use super::slices::{check, options};
use crate::testing::{check_options, listed_lattice, random_network};
use crate::{Algorithm, Network, Options, solve};

/// Options under which any blocks are lanes, with pulses of a few steps.
fn in_lanes(seed: u64) -> Options {
    let mut options = Options {
        flows: false,
        ..options(Algorithm::Tiles, seed)
    };
    let ranks = &mut options.tuning.ranks;
    ranks.fewest_ranks_for_tiles = 99;
    let lanes = &mut ranks.lanes;
    (lanes.most_crossing_share, lanes.most_light_crossing_share) = (2.0, 2.0);
    (
        lanes.least_breadth,
        lanes.least_degree,
        lanes.least_paired_share,
    ) = (0.0, 0.0, 0.0);
    lanes.steps_in_a_pulse = [[2, 20, 200][seed as usize % 3]; 2];
    lanes.pulses_in_a_check = [1, 4][seed as usize / 3 % 2];
    lanes.most_passes = u64::MAX;
    options
}

#[test]
fn lanes_are_exact_at_every_rank_count() {
    for seed in 0..150 {
        let options = Options {
            threads: [2, 3, 5, 8][seed as usize % 4],
            ..in_lanes(seed)
        };
        check_options(&random_network(seed), &options);
    }
}

#[test]
fn lanes_of_a_lattice_are_exact_on_diagonals() {
    let mut starts = [0; 2];
    for seed in 0..200 {
        let network = match seed % 5 {
            0 => image(seed, &[14, 11], 25),
            1 => image(seed, &[8, 8, 9], [3, 999][seed as usize % 2]),
            _ => listed_lattice(seed),
        };
        let ranks = [2, 3, 4, 8, 2, 5, 2][seed as usize % 7];
        let details = check(&network, &in_lanes(seed), ranks, seed % 4 == 0).details;
        if details.contains_key("diagonals") && details.contains_key("lanes") {
            starts[usize::from(details["global_relabels"] == 0)] += 1;
        }
    }
    assert!(starts.iter().all(|&count| count > 20), "{starts:?}");
}

#[test]
fn whole_batches_of_arcs_reach_their_lanes_wherever_the_terminals_lie() {
    for seed in 0..24 {
        let sides: &[u32] = [&[40, 30][..], &[12, 9, 10]][seed as usize % 2];
        let image = image(seed, sides, 25);
        // The terminals come last in an image. Here they move into the middle of a lane.
        let nodes = image.node_count() as u32;
        let turned = |node: u32| (node + [0, 2, 300][seed as usize % 3]) % nodes;
        let mut arcs = Vec::from_iter((0..image.arc_count()).map(|arc| {
            let [tail, head] = [&image.tails, &image.heads].map(|it| turned(it[arc]));
            (tail, head, image.capacities.get(arc))
        }));
        arcs.sort_by_key(|&(tail, head, _)| tail.abs_diff(head).min(200));
        let terminals = [nodes - 2, nodes - 1].map(|it| [turned(it)]);
        let network = Network::from_arcs(nodes as usize, &arcs, &terminals[0], &terminals[1]);
        let mut options = in_lanes(seed);
        options.tuning.one_core.lattices.arcs_in_a_piece = 333;
        let details = check(&network, &options, [2, 3, 4, 8][seed as usize / 6], false).details;
        assert!(seed % 3 == 2 || details.contains_key("diagonals"), "{seed}");
    }
}

#[test]
fn lanes_start_from_distances_where_the_arcs_are_one_way() {
    let image = image(1, &[14, 11], 25);
    let searches = |is_kept: fn(u32, u32) -> bool| {
        let arcs = (0..image.arc_count()).map(|arc| {
            (
                image.tails[arc],
                image.heads[arc],
                image.capacities.get(arc),
            )
        });
        let arcs = Vec::from_iter(arcs.filter(|it| it.0 == 154 || is_kept(it.0, it.1)));
        let network = Network::from_arcs(156, &arcs, &[154], &[155]);
        let mut options = in_lanes(2);
        options.tuning.one_core.climbing_relabels_per_merger = 9999;
        check(&network, &options, 2, false).details["global_relabels"].as_u64()
    };
    assert_eq!(searches(|_, _| true), Some(0));
    assert_eq!(searches(|tail, head| tail < head), Some(1));
}

/// The middle arc of this path is narrow, and the excess behind it cannot see that by itself.
fn pinched_path() -> Network {
    let width = |node| if node == 20 { 1 } else { 9 };
    let arcs = Vec::from_iter((0..40).map(|node| (node, node + 1, width(node))));
    Network::from_arcs(41, &arcs, &[0], &[40])
}

#[test]
fn trapped_excess_is_ended_by_a_gap_or_by_a_search() {
    let counts = |relabels_per_merger| {
        let mut options = in_lanes(0);
        options.tuning.one_core.climbing_relabels_per_merger = relabels_per_merger;
        let details = check(&pinched_path(), &options, 4, true).details;
        ["lanes", "gaps", "global_relabels"].map(|key| details[key].as_u64().unwrap())
    };
    assert!(matches!(counts(9999), [4, (1..), 1]));
    assert!(matches!(counts(0), [4, _, (2..)]));
}

#[test]
fn lanes_that_take_too_long_yield_to_one_core_or_to_push_relabel() {
    let network = image(1, &[14, 11], 3);
    for (keeps_spread, successor) in [(false, "one core"), (true, "push-relabel")] {
        let mut options = in_lanes(0);
        options.algorithm = Algorithm::Auto;
        let ranks = &mut options.tuning.ranks;
        (ranks.lanes.most_passes, ranks.lanes.fewest_arcs) = (0, 0);
        ranks.fewest_regions_to_settle = 99;
        let reason = check(&network, &options, 2, keeps_spread).reason.unwrap();
        let change = format!("too many passes, and {successor} took over");
        assert!(reason.contains(&change), "{reason}");
    }
}

#[test]
fn lanes_with_a_light_border_take_few_more_steps_than_one_core() {
    let network = image(1, &[16, 16, 128], 12);
    let [alone, together] = [(Algorithm::Auto, 1), (Algorithm::Tiles, 2)].map(|it| {
        let options = Options {
            algorithm: it.0,
            threads: it.1,
            ..Options::default()
        };
        solve(&network, &options).unwrap()
    });
    assert_eq!(alone.value, together.value);
    assert_eq!(together.statistics.details["lanes"], 2);
    let [alone, together] = [alone, together].map(|it| it.statistics.details["steps"].as_u64());
    assert!(
        together < alone.map(|it| it * 3 / 2),
        "{alone:?}, {together:?}"
    );
}
