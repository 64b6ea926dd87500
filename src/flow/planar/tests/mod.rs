mod path_embedding;

use rand::RngExt;
use rand::seq::SliceRandom;

use super::embedding::{self, planar_face_count};
use super::skeleton::Skeleton;
use super::{choice, locality};
use crate::comm::{self, Comm};
use crate::flow::problem::Problem;
use crate::generate::generate;
use crate::model::amount::INFINITE;
use crate::model::tuning::Tuning;
use crate::solve::without_node_limits;
use crate::testing::{check_algorithm, check_solution, narrow_problem, random_network, rng};
use crate::{Algorithm, CutSide, Network, Options, Result, Solution};

const BOTH_TREES: [Algorithm; 2] = [Algorithm::Planar, Algorithm::PlanarNaive];

/// A thinned Delaunay triangulation with its coordinates, so with bridges, cut vertices and
/// several components. It has one-way, parallel, antiparallel and empty arcs, loops, ties, and
/// capacities of every width.
fn random_planar_network(seed: u64, most_nodes: u32) -> Network {
    let rng = &mut rng(seed);
    let nodes = rng.random_range(2..most_nodes);
    let positions: Vec<[f64; 2]> = (0..nodes).map(|_| rng.random()).collect();
    let point = |&[x, y]: &[f64; 2]| delaunator::Point { x, y };
    let points: Vec<_> = positions.iter().map(point).collect();
    let corners = delaunator::triangulate(&points).triangles;
    let sides = (0..corners.len()).map(|side| [side, delaunator::next_halfedge(side)]);
    let mut ends: Vec<[u32; 2]> = sides.map(|it| it.map(|at| corners[at] as u32)).collect();

    let kept = [1.0, 0.9, 0.7, 0.5, 0.3][rng.random_range(0..5)];
    ends.retain(|_| rng.random_bool(kept));
    for arc in 0..ends.len() {
        let [tail, head] = ends[arc];
        let extras = [[tail, head], [head, tail], [tail, tail]];
        ends.extend(extras.get(rng.random_range(0..12)));
    }
    ends.shuffle(rng);
    let widths = [1, 3, 1000, u32::MAX.into(), u64::MAX.into(), 1 << 100];
    let top: u128 = widths[rng.random_range(0..widths.len())];
    let bottom = [0, 0, top][rng.random_range(0..3)];
    let infinite_share = [0.0, 0.0, 0.2][rng.random_range(0..3)];
    let arc = |[tail, head]: [u32; 2]| match rng.random_bool(infinite_share) {
        true => (tail, head, INFINITE),
        false => (tail, head, rng.random_range(bottom..=top)),
    };
    let arcs: Vec<_> = ends.into_iter().map(arc).collect();
    Network {
        coordinates: Some(positions),
        ..Network::from_arcs(nodes as usize, &arcs, &[0], &[nodes - 1])
    }
}

fn unit_network(nodes: u32, ends: &[(u32, u32)], sources: &[u32], sinks: &[u32]) -> Network {
    let arcs: Vec<_> = ends.iter().map(|&(tail, head)| (tail, head, 1)).collect();
    Network::from_arcs(nodes as usize, &arcs, sources, sinks)
}

fn ends(network: &Network) -> impl ExactSizeIterator<Item = (u32, u32)> + Clone {
    let heads = network.heads.iter().copied();
    network.tails.iter().copied().zip(heads)
}

fn solve(network: &Network, algorithm: Algorithm) -> Result<Solution> {
    let options = Options {
        algorithm,
        tuning: Tuning::small(),
        ..Options::default()
    };
    crate::solve(network, &options)
}

fn detail(network: &Network, key: &str) -> serde_json::Value {
    let solution = solve(network, Algorithm::Planar).unwrap();
    solution.statistics.details[key].clone()
}

fn refusal(network: &Network) -> String {
    let error = solve(network, Algorithm::Planar).unwrap_err();
    assert!(error.is_bad_input());
    assert!(error.to_string().contains("--algorithm auto"), "{error}");
    error.to_string()
}

#[test]
fn left_right_agrees_with_path_embedding_and_its_embeddings_obey_euler() {
    let mut verdicts = [0; 2];
    for seed in 0..1200 {
        let network = random_planar_network(seed, [9, 16, 28][seed as usize % 3]);
        let (nodes, rng) = (network.node_count() as u32, &mut rng(!seed));
        let mut arcs: Vec<_> = ends(&network).collect();
        for _ in 0..rng.random_range(0..5) {
            arcs.push((rng.random_range(0..nodes), rng.random_range(0..nodes)));
        }
        let expected = path_embedding::is_planar(arcs.iter().copied());
        let (graph, _) = Skeleton::new(nodes as usize, arcs.iter().copied());
        assert_eq!(embedding::exists(&graph), expected, "{arcs:?}");
        let faces = embedding::by_left_right(&graph).map(|faces| faces.count());
        let euler = expected.then(|| planar_face_count(&graph));
        assert_eq!(faces, euler, "{arcs:?}");
        verdicts[usize::from(expected)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 200), "{verdicts:?}");
}

#[test]
fn larger_planar_graphs_get_embeddings_that_obey_euler() {
    for seed in 0..60 {
        let network = random_planar_network(seed, 600);
        let (graph, _) = Skeleton::new(network.node_count(), ends(&network));
        let faces = embedding::by_left_right(&graph).unwrap();
        assert_eq!(faces.count(), planar_face_count(&graph), "seed {seed}");
    }
}

#[test]
fn both_trees_find_the_value_the_flows_and_both_cuts() {
    for seed in 0..250 {
        let mut network = random_planar_network(seed, 45);
        network.coordinates.take_if(|_| seed % 3 > 0);
        for algorithm in BOTH_TREES {
            check_algorithm(&network, algorithm, 1);
        }
    }
}

#[test]
fn generated_families_match_h_prf_and_both_trees_pivot_alike() {
    let grid = [("rows", 25), ("columns", 30)];
    let families: [(_, &[_], _); 3] = [
        ("grid", &grid, true),
        ("thinned-grid", &grid, true),
        ("delaunay", &[("nodes", 900)], false),
    ];
    for (family, sizes, shares_a_face) in families {
        for (seed, top) in [(1, 1), (2, 3), (3, 10_000)] {
            let sizes = [sizes, &[("max-capacity", top)]].concat();
            let network = generate(family, &sizes, seed).unwrap();
            let expected = solve(&network, Algorithm::HPrf).unwrap().value;
            let [dynamic, plain] = BOTH_TREES.map(|algorithm| {
                let options = Options {
                    algorithm,
                    flows: true,
                    cut: Some(CutSide::Sink),
                    ..Options::default()
                };
                let solution = crate::solve(&network, &options).unwrap();
                assert_eq!(solution.value, expected);
                check_solution(&network, &options, &solution);
                solution.statistics.details
            });
            assert_eq!(dynamic, plain);
            assert_eq!(dynamic["embedding"], "coordinates");
            assert_eq!(dynamic["shared_face"], shares_a_face);
            let pivots = dynamic["pivots"].as_u64().unwrap() as usize;
            assert_eq!(pivots == 0, shares_a_face);
            assert!(pivots <= network.arc_count());
        }
    }
}

#[test]
fn any_network_is_solved_if_planar_before_and_after_joining_and_refused_if_not() {
    let mut outcomes = [0; 3];
    for seed in 0..400 {
        let mut network = random_planar_network(seed, 16);
        let last = network.node_count() as u32 - 1;
        if seed % 4 == 0 {
            network = random_network(seed);
        } else if last > 4 {
            network.sources = (0..1 + seed as u32 % 3).collect();
            network.sinks = (last - seed as u32 % 2..=last).collect();
        }
        if solve(&network, Algorithm::HPrf).unwrap().value == INFINITE {
            continue;
        }
        let join = |node| {
            let groups = [&network.sources, &network.sinks];
            let group = groups.into_iter().find(|group| group.contains(&node));
            group.map_or(node, |group| group[0])
        };
        let joined = ends(&network).map(|(tail, head)| (join(tail), join(head)));
        let is_planar = path_embedding::is_planar(ends(&network));
        assert_eq!(super::is_planar(&network), is_planar);
        if !is_planar {
            assert!(refusal(&network).starts_with("the network is not planar"));
            outcomes[0] += 1;
        } else if !path_embedding::is_planar(joined) {
            assert!(refusal(&network).contains("stops being planar"));
            outcomes[1] += 1;
        } else {
            check_algorithm(&network, Algorithm::Planar, 1 + seed as usize % 2);
            outcomes[2] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn a_refusal_names_the_terminals_that_spoil_planarity() {
    // The complete bipartite graph on 0..3 and 3..6, but that node 6 has one of node 0's edges.
    let mut arcs: Vec<_> = (0..9).map(|edge| (edge / 3, 3 + edge % 3)).collect();
    arcs[0].0 = 6;
    let sources = refusal(&unit_network(7, &arcs, &[0, 6], &[4]));
    assert!(sources.contains("once its 2 sources are joined, so"));
    let sinks = refusal(&unit_network(7, &arcs, &[4], &[0, 6]));
    assert!(sinks.contains("once its 2 sinks are joined, so"));
}

#[test]
fn misleading_coordinates_cost_time_but_not_the_answer() {
    let mut network = generate("delaunay", &[("nodes", 200)], 1).unwrap();
    let drawing = network.coordinates.take().unwrap();
    let wrong_places = [
        [f64::NAN; 2],
        [f64::INFINITY, 0.0],
        [f64::MAX, f64::MIN],
        drawing[5],
    ];
    for place in wrong_places {
        let mut drawing = drawing.clone();
        drawing[100] = place;
        network.coordinates = Some(drawing);
        assert_eq!(detail(&network, "embedding"), "left-right");
        check_algorithm(&network, Algorithm::Planar, 1);
    }
}

#[test]
fn a_deep_search_and_a_wide_node_need_no_deep_stack() {
    // A fan, numbered so that one search runs along its rim and another forks at its hub.
    const RIM: u32 = 20_000;
    let rim = (1..RIM).map(|node| (node, node + 1));
    let fan: Vec<_> = rim.chain((1..=RIM).map(|node| (0, node))).collect();
    let paths = (2..=RIM).flat_map(|node| [(0, node), (node, 1)]);
    let networks = [
        (unit_network(RIM + 1, &fan, &[0], &[RIM]), 2),
        (
            unit_network(RIM + 1, &paths.collect::<Vec<_>>(), &[0], &[1]),
            RIM - 1,
        ),
    ];
    std::thread::scope(|scope| {
        let small_stack = std::thread::Builder::new().stack_size(128 << 10);
        let embed = || {
            for (network, _) in &networks {
                let (graph, _) = Skeleton::new(network.node_count(), ends(network));
                let faces = embedding::by_left_right(&graph).unwrap();
                assert_eq!(faces.count(), planar_face_count(&graph));
            }
        };
        small_stack.spawn_scoped(scope, embed).unwrap();
    });
    for (network, value) in networks {
        let solution = solve(&network, Algorithm::Planar).unwrap();
        assert_eq!(solution.value, value.into());
    }
}

#[test]
fn renumbering_keeps_the_flows_and_cuts_of_a_scattered_network() {
    for seed in 0..12 {
        let mut network = random_planar_network(seed, 400);
        network.coordinates.take_if(|_| seed % 2 > 0);
        check_algorithm(&network, Algorithm::Planar, 1);
    }
    let mut network = generate("delaunay", &[("nodes", 2000)], 1).unwrap();
    for end in network.tails.iter_mut().chain(&mut network.heads) {
        *end = *end * 611 % 2000;
    }
    let (graph, mut darts) = Skeleton::new(network.node_count(), ends(&network));
    let mut names: Vec<u32> = (0..2000).collect();
    assert!(locality::is_scattered(&graph));
    let graph = locality::gather(graph, &mut names, &mut darts);
    for ((tail, head), dart) in ends(&network).zip(darts) {
        let renamed = [tail, head].map(|node| names[node as usize]);
        assert_eq!([graph.tail(dart), graph.head(dart)], renamed);
    }
}

/// Whether `auto` would embed `network`. Three ranks, of which one has no arcs, must say the same.
fn is_promising(network: &Network) -> bool {
    let (whole, tuning) = (narrow_problem(network), &Tuning::small().one_core);
    let bounds = [0, 1, 1, 3].map(|thirds| whole.arc_count() * thirds / 3);
    let verdicts = comm::run_threads(3, |comm| {
        let own = bounds[comm.rank()]..bounds[comm.rank() + 1];
        let part = Problem {
            tails: &whole.tails[own.clone()],
            heads: &whole.heads[own.clone()],
            capacities: whole.capacities[own].into(),
            ..whole.clone()
        };
        choice::is_promising(comm, &part, tuning)
    });
    let alone = choice::is_promising(&Comm::alone(), &whole, tuning);
    assert_eq!(verdicts.unwrap(), [alone; 3]);
    alone
}

fn lattice(family: &str, rows: u64, columns: u64, top: u64) -> Network {
    let sizes = [("rows", rows), ("columns", columns), ("max-capacity", top)];
    generate(family, &sizes, 1).unwrap()
}

/// `network` with more arcs, which carry nothing.
fn with_arcs(mut network: Network, ends: &[(u32, u32)]) -> Network {
    for &(tail, head) in ends {
        network.tails.push(tail);
        network.heads.push(head);
        network.capacities.push(0);
    }
    network
}

#[test]
fn auto_embeds_only_for_a_broad_long_uneven_flow() {
    let grid = lattice("grid", 96, 96, 100);
    assert!(is_promising(&grid));
    assert!(is_promising(&lattice("grid", 300, 32, 100)));
    let sources = (3_000..3_080).collect();
    assert!(!is_promising(&Network { sources, ..grid }));
    assert!(!is_promising(&lattice("grid", 96, 96, 1)));
    assert!(!is_promising(&lattice("grid", 1200, 8, 100)));
    assert!(!is_promising(&lattice("grid", 48, 192, 100)));
}

#[test]
fn the_probes_find_a_lone_crossing_in_a_lattice_and_pass_a_planar_diagonal() {
    assert!(!is_promising(&lattice("mesh", 256, 256, 100)));
    let promises = |ends: &[_]| is_promising(&with_arcs(lattice("grid", 96, 96, 100), ends));
    assert!(!promises(&[(2_050, 7_050)]));
    assert!(!promises(&[(2_050, 2_147), (2_051, 2_146)]));
    assert!(promises(&[(2_050, 2_147)]));
    assert!(promises(&[(2_050, 2_050)]));
}

#[test]
fn auto_answers_with_planar_and_falls_back_if_a_crossing_turns_up_late() {
    let network = generate("delaunay", &[("nodes", 6_000)], 1).unwrap();
    let planar = solve(&network, Algorithm::Auto).unwrap();
    assert_eq!(planar.statistics.algorithm, Algorithm::Planar);

    let network = with_arcs(network, &[(2_000, 4_000)]);
    assert!(is_promising(&network));
    let general = solve(&network, Algorithm::Auto).unwrap();
    assert_ne!(general.statistics.algorithm, Algorithm::Planar);
    assert_eq!(general.value, planar.value);
}

#[test]
fn a_node_capacity_that_makes_a_crossing_is_named_as_the_cause() {
    let mut network = generate("grid", &[("rows", 9), ("columns", 9)], 1).unwrap();
    network.node_limits = vec![(41, 5)];
    let split = without_node_limits(&network).unwrap();
    let error = super::check_split(&network, &split, Algorithm::Planar).unwrap_err();
    assert!(error.to_string().contains("split in two"), "{error}");
    super::check_split(&network, &split, Algorithm::Auto).unwrap();
}
