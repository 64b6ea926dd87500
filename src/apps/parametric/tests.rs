//! Small problems are compared with trying every set. Values are few, so that ties abound.

use num_bigint::BigInt;
use rand::RngExt;

use super::closure::{Closure, NEVER, choose};
use super::variation::{Image, smooth};
use super::{densest, network, slope};
use crate::Network;
use crate::comm::{Comm, first_cause, run_threads};
use crate::model::amount::INFINITE;
use crate::model::decimal::Decimal;
use crate::model::needs::{Needs, Pattern};
use crate::model::ratio::{Fraction, Ratio};
use crate::model::signed::Signed;
use crate::model::tuning::OneCore;
use crate::testing::rng;

/// Runs `job` at a number of ranks and under thresholds that `seed` picks.
fn on_ranks<T: Send>(
    seed: u64,
    job: impl Fn(&Comm, &OneCore) -> crate::Result<T> + Sync,
) -> crate::Result<T> {
    let tuning = [OneCore::default(), OneCore::small()][seed as usize % 2].clone();
    let ranks = [1, 1, 2, 3, 5][seed as usize % 5];
    first_cause(run_threads(ranks, |comm| job(comm, &tuning))?)
}

fn has(set: u32, node: u32) -> bool {
    set >> node & 1 == 1
}

fn members(set: u32) -> impl Iterator<Item = u32> {
    (0..32).filter(move |&node| has(set, node))
}

/// The first of the sets with the most `worth`. The best sets form a lattice, so it is the smallest.
fn smallest_best<T: Ord>(sets: impl Iterator<Item = u32>, worth: impl Fn(u32) -> T) -> u32 {
    sets.min_by_key(|&set| std::cmp::Reverse(worth(set)))
        .unwrap()
}

fn first_factors(problem: &Closure, seed: u64) -> Vec<i32> {
    let job =
        |comm: &Comm, tuning: &OneCore| choose(comm, comm.is_root().then_some(problem), tuning);
    on_ranks(seed, job).unwrap()
}

fn listed(needs: &Needs) -> Vec<[u32; 2]> {
    let mut pairs = Vec::new();
    needs.for_each(|item, needed| pairs.push([item, needed]));
    pairs
}

#[test]
fn closures_are_the_smallest_best_sets() {
    for seed in 0..400 {
        let rng = &mut rng(seed);
        let shape = vec![rng.random_range(1..4), rng.random_range(1..4)];
        let count = (shape[0] * shape[1]) as u32;
        let mut values = Signed::default();
        let scale = [0, 0, 9, 19][rng.random_range(0..4)];
        for _ in 0..count {
            let size = Decimal::new(rng.random_range(0..5), scale);
            values.push_decimal(rng.random(), size).unwrap();
        }
        let some = 0..rng.random_range(0..2 * count);
        let needs = match rng.random() {
            true => Needs::Listed(
                some.map(|_| [0; 2].map(|_| rng.random_range(0..count)))
                    .collect(),
            ),
            false => {
                let offset = |_| Vec::from([0; 2].map(|_| rng.random_range(-2..3i32) as isize));
                Needs::Pattern(Pattern::new(shape, some.take(4).map(offset).collect()))
            }
        };
        // Some lie on a tie, and some a hair beside it.
        let mut factors = Vec::from_iter((0..rng.random_range(1..6)).map(|_| {
            let (hair, side) = (
                10i128.pow([0, 13][rng.random_range(0..2)]),
                rng.random_range(-1..2),
            );
            Ratio::new(
                rng.random_range(1..9) * hair + side,
                rng.random_range(1..5) * hair,
            )
        }));
        factors.sort();
        let pairs = listed(&needs);
        let is_closed = |&set: &u32| pairs.iter().all(|it| !has(set, it[0]) || has(set, it[1]));
        let mut right = vec![NEVER; count as usize];
        for (index, factor) in factors.iter().enumerate().rev() {
            let worth = |item: u32| match values.get(item as usize) {
                gain @ 1.. => gain * factor.above,
                loss => loss * factor.below,
            };
            let worth = |set| members(set).map(worth).sum::<i128>();
            let best = smallest_best((0..1 << count).filter(is_closed), worth);
            members(best).for_each(|item| right[item as usize] = index as i32);
        }
        let problem = Closure {
            values,
            needs,
            factors,
        };
        assert_eq!(first_factors(&problem, seed), right, "{problem:?}");
    }
}

#[test]
fn many_factors_on_a_pattern_choose_what_each_chooses_alone_on_a_list() {
    for seed in 0..10 {
        let (rng, offsets) = (&mut rng(seed), slope::offsets(&[(0.0, 45.0)], [1.0; 3], 3));
        let pattern = Needs::Pattern(Pattern::new(vec![4, 7, 6], offsets.unwrap()));
        let mut problem = Closure {
            values: Signed::of_integers((0..168).map(|_| rng.random_range(-9..7)).collect()),
            factors: (0..300).map(|it| Ratio::new(it, 97)).collect(),
            needs: pattern.clone(),
        };
        let first = first_factors(&problem, seed);
        problem.needs = Needs::Listed(listed(&pattern));
        assert_eq!(first_factors(&problem, seed), first);
        for index in (0..300).step_by(37) {
            problem.factors = vec![Ratio::new(index.into(), 97)];
            let chosen = first.iter().map(|it| -i32::from(!(0..=index).contains(it)));
            assert_eq!(first_factors(&problem, 0), Vec::from_iter(chosen));
        }
    }
}

#[test]
fn patterns_of_any_direction_choose_what_their_lists_do() {
    for seed in 0..60 {
        let rng = &mut rng(seed);
        // Needs that lead up, down, or both ways and within a layer.
        let rises = [1..3, -2..0, -1..2][seed as usize % 3].clone();
        let offset = |_| {
            let shifts = [rises.clone(), -2..3, -2..3].map(|it| rng.random_range::<i32, _>(it));
            Vec::from(shifts.map(|it| it as isize))
        };
        let pattern = Needs::Pattern(Pattern::new(vec![6, 5, 7], (0..4).map(offset).collect()));
        let unit = [1, 1 << 55][rng.random_range(0..2)];
        let values = (0..210).map(|_| rng.random_range(-5..4) * unit);
        let mut problem = Closure {
            values: Signed::of_integers(values.collect()),
            factors: (0..40).map(|it| Ratio::new(it, 8)).collect(),
            needs: Needs::Listed(listed(&pattern)),
        };
        let right = first_factors(&problem, 0);
        problem.needs = pattern;
        assert_eq!(first_factors(&problem, seed), right, "{seed}");
    }
}

#[test]
fn a_chain_that_the_forest_gives_up_is_listed() {
    // Each cell needs the next. The first pays for all from the factor 3 on, and the last for itself.
    let mut values = vec![-1; 1500];
    (values[0], values[1499]) = (600, 1);
    let problem = Closure {
        values: Signed::of_integers(values),
        needs: Needs::Pattern(Pattern::new(vec![1500], vec![vec![1]])),
        factors: (0..6).map(Ratio::whole).collect(),
    };
    for seed in 0..10 {
        assert_eq!(
            first_factors(&problem, seed),
            [&[3; 1499][..], &[1]].concat()
        );
    }
}

#[test]
fn a_need_holds_more_flow_than_32_bits() {
    // Each cell needs the next, so the need in the middle carries all the gains.
    let values = (0..401).map(|cell| if cell < 200 { 1 << 25 } else { -1 << 25 });
    let problem = Closure {
        values: Signed::of_integers(values.collect()),
        needs: Needs::Pattern(Pattern::new(vec![401], vec![vec![1]])),
        factors: vec![Ratio::whole(1)],
    };
    assert_eq!(first_factors(&problem, 0), [NEVER; 401]);
}

#[test]
fn a_slope_keeps_the_offsets_that_no_others_imply() {
    assert_eq!(
        slope::offsets(&[(0.0, 45.0)], [1.0; 3], 8).unwrap().len(),
        17
    );
    assert_eq!(
        slope::offsets(&[(0.0, 90.0)], [1.0; 3], 8).unwrap(),
        [[1, 0, 0]]
    );
    let east = slope::offsets(&[(90.0, 25.0), (270.0, 80.0)], [1.0; 3], 1).unwrap();
    assert!(east.contains(&vec![1, 0, 2]) && east.iter().all(|it| it[2] >= 0));
    // From the middle of the floor, the offsets reach just the cone.
    let offsets = slope::offsets(&[(0.0, 38.0)], [10.0, 15.0, 20.0], 6).unwrap();
    let mut is_needed = Vec::from_iter((0..7 * 13 * 13).map(|cell| cell == 6 * 13 + 6));
    let needs = Needs::Pattern(Pattern::new(vec![7, 13, 13], offsets));
    needs.for_each(|item, needed| is_needed[needed as usize] |= is_needed[item as usize]);
    for (cell, is_needed) in is_needed.into_iter().enumerate() {
        let [z, y, x] = [cell / 169, cell / 13 % 13, cell % 13].map(|it| it as f64);
        let rise = (15.0 * (y - 6.0)).hypot(20.0 * (x - 6.0)) * 38f64.to_radians().tan();
        assert_eq!(is_needed, rise <= 10.0 * z, "{z} {y} {x}");
    }
}

fn small_network(seed: u64, has_infinite_arcs: bool) -> Network {
    let rng = &mut rng(seed);
    let (count, unit) = (
        rng.random_range(2..9),
        [1, 1, 1 << 40, 1 << 70][rng.random_range(0..4)],
    );
    let arcs = Vec::from_iter((0..rng.random_range(0..4 * count)).map(|_| {
        let is_infinite = has_infinite_arcs && rng.random_ratio(1, 12);
        let capacity = if is_infinite {
            INFINITE
        } else {
            rng.random_range(0..4) * unit
        };
        (
            rng.random_range(0..count),
            rng.random_range(0..count),
            capacity,
        )
    }));
    Network::from_arcs(count as usize, &arcs, &[0], &[1])
}

#[test]
fn the_curve_has_every_breakpoint_and_no_other() {
    let mut breakpoints = 0;
    for seed in 0..500 {
        let (network, rng) = (small_network(seed, true), &mut rng(!seed));
        let count = network.node_count() as u32;
        let slopes = Signed::of_integers((0..count).map(|_| rng.random_range(0..3)).collect());
        let capacity = |set| crate::testing::cut_capacity(&network, |node| has(set, node));
        let cuts =
            Vec::from_iter((0..1 << count).filter(|&it| it % 4 == 1 && capacity(it) != INFINITE));
        let slope = |set: u32| {
            members(!set % (1 << count))
                .map(|it| slopes.get(it as usize))
                .sum::<i128>()
        };
        let curve = on_ranks(seed, |comm, tuning| {
            network::curve(comm, comm.is_root().then_some((&network, &slopes)), tuning)
        });
        assert_eq!(curve.is_err(), cuts.is_empty());
        let Ok(Some(curve)) = curve else { continue };
        let set_of = |nodes: &[u32]| nodes.iter().map(|node| 1 << node).sum::<u32>();
        let mut side = set_of(&curve.start);
        for (index, corner) in curve.corners.iter().enumerate() {
            let at = corner.at.to_ratio().unwrap();
            let cost = |set| capacity(set) as i128 * at.below + slope(set) * at.above;
            assert_eq!(side, smallest_best(cuts.iter().copied(), |set| -cost(set)));
            assert_eq!(corner.value, Fraction::new(cost(side), at.below));
            assert!(index == 0 && at == Ratio::ZERO || !corner.nodes.is_empty());
            side += set_of(&corner.nodes);
            assert_eq!(
                side,
                smallest_best(cuts.iter().copied(), |set| (-cost(set), -slope(set)))
            );
            assert_eq!(corner.slope, Fraction::new(slope(side), 1));
        }
        assert_eq!(
            side,
            smallest_best(cuts.iter().copied(), |set| (-slope(set), !capacity(set)))
        );
        breakpoints += curve.corners.len() - 1;
    }
    assert!(breakpoints > 100, "{breakpoints}");
}

#[test]
fn numbers_that_outgrow_128_bits_are_refused() {
    let network = Network::from_arcs(4, &[(2, 3, 1 << 100), (3, 1, (1 << 100) + 1)], &[0], &[1]);
    let slopes = Signed::of_integers(vec![0, 0, (1 << 60) + 1, 1 << 60]);
    let refusal = on_ranks(2, |comm, tuning| {
        network::curve(comm, comm.is_root().then_some((&network, &slopes)), tuning)
    });
    assert!(refusal.unwrap_err().to_string().contains("128 bits"));
}

#[test]
fn the_densest_set_is_the_largest_of_the_best() {
    for seed in 0..400 {
        let mut network = small_network(seed, false);
        let edges = Vec::from_iter(network.indexed_arcs().filter(|arc| arc.0 != arc.1));
        if seed % 2 == 0 || crate::apps::cuts::one_way_pair(&network).is_none() {
            network.add_opposite_arcs().unwrap();
        }
        let density = |set: u32| {
            let inside = edges
                .iter()
                .filter(|arc| has(set, arc.0) && has(set, arc.1));
            Ratio::new(
                inside.map(|arc| arc.2 as i128).sum(),
                set.count_ones().into(),
            )
        };
        let best = (1..1 << network.node_count())
            .max_by_key(|&set| density(set))
            .unwrap();
        let found = densest::densest(&network, &OneCore::default()).unwrap();
        assert_eq!(
            found,
            (density(best).into(), members(best).collect()),
            "{seed}"
        );
    }
}

/// The highest level is the best mean of a set, after what its edges take. The rest follow in turn.
fn smoothed_by_trying(image: &Image) -> Vec<f64> {
    let (count, mut edges) = (image.levels.len(), Vec::new());
    for axis in 0..image.shape.len() {
        let offset = (0..image.shape.len())
            .map(|it| isize::from(it == axis))
            .collect();
        edges.extend(listed(&Needs::Pattern(Pattern::new(
            image.shape.clone(),
            vec![offset],
        ))));
    }
    let worth = |set: u32| {
        let cut = edges
            .iter()
            .filter(|it| has(set, it[0]) != has(set, it[1]))
            .count();
        members(set)
            .map(|it| image.levels.get(it as usize))
            .sum::<i128>()
            - cut as i128 * image.weight as i128
    };
    let (mut levels, mut done) = (vec![0.0; count], 0);
    while let Some((level, set)) = (1..1u32 << count)
        .filter(|set| set & done == 0)
        .map(|set| {
            (
                Ratio::new(worth(set | done) - worth(done), set.count_ones().into()),
                set,
            )
        })
        .max()
    {
        let digits = BigInt::from(level.above) * BigInt::from(10).pow(99) / level.below;
        let level = format!("{digits}e-{}", 99 + image.levels.decimals)
            .parse()
            .unwrap();
        members(set).for_each(|cell| levels[cell as usize] = level);
        done |= set;
    }
    levels
}

fn smoothed(image: &Image, steps: usize, seed: u64) -> Vec<f64> {
    let job = |comm: &Comm, tuning: &OneCore| {
        smooth(comm, comm.is_root().then_some(image), steps, tuning)
    };
    on_ranks(seed, job).unwrap()
}

#[test]
fn total_variation_is_exact_whatever_the_guess() {
    for seed in 0..200 {
        let rng = &mut rng(seed);
        let shapes: [&[usize]; 5] = [&[8], &[3, 3], &[2, 2, 2], &[2, 1, 4], &[1]];
        let (shape, unit) = (
            shapes[rng.random_range(0..5)].to_vec(),
            [1.0, 255.0][seed as usize % 2],
        );
        let floats = (0..shape.iter().product()).map(|_| f64::from(rng.random_range(-6..7)) / unit);
        let levels = Signed::of_floats(&Vec::from_iter(floats), |it: f64| {
            Decimal::from_f64(it.abs()).ok()
        });
        let levels = levels.unwrap();
        let weight = rng.random_range(0..4) * 10u128.pow(levels.decimals.saturating_sub(3));
        let image = Image {
            shape,
            levels,
            weight,
        };
        assert_eq!(
            smoothed(&image, (seed as usize % 7).pow(2), seed),
            smoothed_by_trying(&image),
            "{seed}"
        );
    }
    // These have rows along each axis, and the last two are long enough for a start from their halves.
    for (shape, seed) in [&[20, 24][..], &[9, 8, 11], &[1201], &[65, 67]]
        .into_iter()
        .zip(0..)
    {
        let (rng, cells) = (&mut rng(seed), 0..shape.iter().product::<usize>() as i64);
        let levels = cells.map(|it| it % 24 + rng.random_range(0..30));
        let image = Image {
            shape: shape.to_vec(),
            levels: Signed::of_integers(levels.collect()),
            weight: 2 + 2 * u128::from(seed),
        };
        let right = smoothed(&image, 0, 0);
        for steps in [3 + 10 * seed as usize, 100] {
            assert_eq!(smoothed(&image, steps, seed), right);
        }
    }
}
