use super::settling::image;
use super::slices::{check, options};
use crate::testing::{check_options, random_network};
use crate::{Algorithm, Network, Options, solve};

/// Options under which any blocks are lanes, with pulses of a few steps.
fn in_lanes(seed: u64) -> Options {
    let mut options = options(Algorithm::Tiles, seed);
    let ranks = &mut options.tuning.ranks;
    ranks.fewest_ranks_for_tiles = 99;
    let lanes = &mut ranks.lanes;
    (lanes.most_crossing_share, lanes.least_paired_share) = (2.0, 0.0);
    (lanes.least_breadth, lanes.least_degree) = (0.0, 0.0);
    lanes.steps_in_a_pulse = [2, 20, 200][seed as usize % 3];
    lanes.most_passes = u64::MAX;
    options
}

#[test]
fn lanes_are_exact_at_every_rank_count() {
    for seed in 0..120 {
        let options = Options {
            threads: [2, 3, 5, 8][seed as usize % 4],
            ..in_lanes(seed)
        };
        let network = match seed % 10 {
            0 => image(seed, &[14, 11], 25),
            1 => image(seed, &[5, 4, 9], 999),
            _ => random_network(seed),
        };
        check_options(&network, &options);
    }
}

#[test]
fn forests_meet_gaps_and_searches_and_may_leave_the_rest_to_push_relabel() {
    // The middle arc of a path is narrow, and the excess behind it cannot see that by itself.
    let width = |node| if node == 20 { 1 } else { 9 };
    let arcs = Vec::from_iter((0..40).map(|node| (node, node + 1, width(node))));
    let path = Network::from_arcs(41, &arcs, &[0], &[40]);
    let counts = |relabels_per_merger, most_passes| {
        let mut options = in_lanes(0);
        options.tuning.ranks.lanes.most_passes = most_passes;
        options.tuning.one_core.climbing_relabels_per_merger = relabels_per_merger;
        let details = check(&path, &options, 4, true).details;
        ["lanes", "gaps", "global_relabels"].map(|key| details[key].as_u64().unwrap())
    };
    assert!(matches!(counts(9999, u64::MAX), [4, (1..), 1]));
    assert!(matches!(counts(0, u64::MAX), [4, _, (2..)]));
    assert!(matches!(counts(9999, 0), [4, _, (2..)]));
}

#[test]
fn lanes_with_a_light_border_take_few_more_steps_than_one_core() {
    let network = image(1, &[30, 30, 36], 12);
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
    assert!(together < alone.map(|it| 2 * it), "{alone:?}, {together:?}");
}
