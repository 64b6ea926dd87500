use super::settling::image;
use super::slices::{check, shuffled};
use crate::generate::generate;
use crate::model::tuning::Ranks;
use crate::regions::Seating;
use crate::solve::course::{Remainder, Sequel, after_placing, after_settling};
use crate::solve::plan::{Division, Method, Plan, Solver, plan};
use crate::solve::survey::{Boundary, Measure, Sampled, Survey};
use crate::{Algorithm, CutSide, Network, Options, Partitioner, solve};

/// A network of a million nodes that is fully measured for `ranks`: a photograph, unless changed.
fn survey(ranks: usize, change: impl Fn(&mut Survey, &mut Sampled, &mut Boundary)) -> Survey {
    let mut sampled = Sampled {
        terminal_share: 0.2,
        longest_arc: 1000,
        terminal_gap: 1_000_000,
        degree_skew: 1.0,
        is_a_lattice: false,
    };
    let mut blocks = Boundary {
        blocks: ranks,
        crossing_share: 0.01,
        border_weight: 0.1,
        paired_share: 0.8,
        axes: 3,
        elongation: 1.0,
    };
    let mut survey = Survey {
        nodes: 1_000_000,
        arcs: 5_000_000,
        levels_by_ids: Some(0),
        levels_by_search: Some(30),
        short_distance: Some(None),
        terminal_arcs: Some(2000),
        may_be_planar: Some(false),
        ..Survey::default()
    };
    change(&mut survey, &mut sampled, &mut blocks);
    // Half as many blocks have about half the arcs between them.
    let halved = |it: &Boundary| {
        (it.blocks > 2).then(|| Boundary {
            blocks: it.blocks.div_ceil(2),
            crossing_share: it.crossing_share / 2.0,
            ..*it
        })
    };
    survey.blocks = std::iter::successors(Some(blocks), halved).collect();
    survey.sampled = Some(sampled);
    survey
}

#[test]
fn each_survey_gets_its_plan() {
    use Division::*;
    use Method::*;
    type Change = fn(&mut Survey, &mut Sampled, &mut Boundary);
    let photograph: Change = |_, _, _| {};
    let volume: Change = |_, it, _| it.is_a_lattice = true;
    let layers: Change = |_, it, _| (it.is_a_lattice, it.terminal_share) = (true, 0.01);
    let seeded_volume: Change =
        |_, it, blocks| (it.is_a_lattice, blocks.paired_share) = (true, 0.1);
    let snapshot: Change = |survey, it, _| (survey.arcs, it.is_a_lattice) = (1_000_000, true);
    let block_model: Change =
        |_, sampled, it| (sampled.is_a_lattice, it.border_weight) = (true, 1e9);
    let thin_model: Change = |_, sampled, it| {
        (sampled.is_a_lattice, it.border_weight, it.crossing_share) = (true, 1e9, 0.04)
    };
    let dabbed_volume: Change = |survey, it, _| {
        (it.is_a_lattice, it.terminal_share, survey.levels_by_search) = (true, 0.0, None)
    };
    let dabbed_photograph: Change =
        |_, it, blocks| (it.is_a_lattice, it.terminal_share, blocks.axes) = (true, 0.0, 2);
    let beam: Change = |survey, it, blocks| {
        (it.is_a_lattice, it.terminal_share, blocks.elongation) = (true, 0.0, 20.0);
        survey.levels_by_search = Some(999);
    };
    let bisection: Change = |_, it, _| it.terminal_share = 0.1;
    let flat: Change = |_, _, blocks| blocks.crossing_share = 0.001;
    let sparse: Change = |it, _, _| it.nodes = 1_500_000;
    let tiny: Change = |it, _, _| it.arcs = 30_000;
    let mine: Change = |_, _, blocks| blocks.border_weight = 1e4;
    let roads: Change = |_, _, blocks| blocks.paired_share = 0.1;
    let mesh: Change = |_, _, blocks| blocks.crossing_share = 0.7;
    let wide: Change = |_, it, blocks| (it.terminal_share, blocks.crossing_share) = (0.01, 0.25);
    let social: Change = |_, it, blocks| (it.degree_skew, blocks.crossing_share) = (9.0, 0.9);
    let huge_social: Change = |survey, it, blocks| {
        (survey.keeps_spread, it.degree_skew, blocks.crossing_share) = (true, 9.0, 0.9);
    };
    let long: Change = |survey, it, _| (survey.levels_by_ids, it.terminal_share) = (Some(160), 0.0);
    let long_and_fed_widely: Change = |survey, _, _| survey.levels_by_ids = Some(500);
    let long_and_shuffled: Change = |survey, it, _| {
        (survey.levels_by_search, it.terminal_share, it.longest_arc) = (Some(999), 0.0, 999_000);
    };
    let dense_and_shuffled: Change = |survey, it, _| {
        (survey.levels_by_search, it.terminal_share, it.longest_arc) = (Some(999), 0.0, 99_000);
        survey.nodes = 100_000;
    };
    let broad_and_shuffled: Change = |survey, it, _| {
        (survey.levels_by_search, survey.breadth, it.terminal_share) = (Some(300), 60, 0.0);
    };
    let square_and_shuffled: Change = |survey, it, _| {
        (survey.levels_by_search, survey.breadth, it.terminal_share) = (Some(300), 200, 0.0);
    };
    let short: Change = |_, it, _| it.terminal_share = 0.0;
    let funnel: Change = |_, it, _| (it.terminal_share, it.degree_skew) = (0.0, 1e4);
    let thread: Change = |_, it, _| it.longest_arc = 2;
    let planar: Change = |survey, it, _| {
        (survey.levels_by_ids, survey.may_be_planar) = (Some(999), Some(true));
        it.terminal_share = 0.0;
    };
    let searched = SlabsBySearch {
        spares_terminals: true,
    };
    for (change, ranks, expected, reason) in [
        (photograph, 1, None, ""),
        (
            photograph,
            4,
            Some((Settle, Blocks, 4)),
            "only 1.0% of the arcs",
        ),
        (photograph, 64, Some((Settle, Blocks, 64)), "terminal arcs"),
        (photograph, 2, Some((Lanes, Blocks, 2)), "2 lanes"),
        (bisection, 4, Some((Lanes, Blocks, 4)), "4 lanes"),
        (bisection, 8, Some((Settle, Blocks, 8)), "terminal arcs"),
        (roads, 2, None, "too few"),
        (flat, 2, None, "too few"),
        (sparse, 2, None, "too few"),
        (volume, 2, Some((Lanes, Blocks, 2)), "only 1.0%"),
        (volume, 4, Some((Settle, Blocks, 4)), "only 1.0%"),
        (layers, 2, Some((Settle, Blocks, 2)), "only 1.0%"),
        (seeded_volume, 16, Some((Lanes, Blocks, 16)), "16 lanes"),
        (dabbed_volume, 4, Some((Lanes, Blocks, 4)), "4 lanes"),
        (dabbed_photograph, 4, None, "as wide as it is long"),
        (beam, 4, Some((TwoStage, searched, 4)), "999 levels"),
        (thin_model, 2, None, "too few"),
        (snapshot, 2, None, "too few"),
        (tiny, 16, None, "too small"),
        (dense_and_shuffled, 2, None, "to repay a search"),
        (
            dense_and_shuffled,
            16,
            Some((TwoStage, searched, 16)),
            "999 levels",
        ),
        (mine, 16, Some((Tiles, Blocks, 16)), "much flow must cross"),
        (block_model, 16, Some((Lanes, Blocks, 16)), "16 lanes"),
        (thin_model, 16, Some((Lanes, Blocks, 4)), "4 lanes"),
        (mine, 4, None, "much flow must cross"),
        (roads, 16, Some((Settle, Blocks, 16)), "terminal arcs"),
        (roads, 4, None, "much flow must cross"),
        (mesh, 16, Some((Tiles, Cells, 16)), "few are hubs"),
        (mesh, 4, None, "70.0% of the arcs"),
        (wide, 16, None, "goes far"),
        (social, 4, None, "hubs"),
        (
            huge_social,
            16,
            Some((Pulses, Cells, 16)),
            "keeps its share",
        ),
        (long, 4, Some((TwoStage, SlabsByIds, 4)), "160 levels"),
        (long, 64, Some((TwoStage, SlabsByIds, 10)), "10 regions"),
        (
            long_and_fed_widely,
            4,
            Some((TwoStage, SlabsByIds, 4)),
            "500 levels",
        ),
        (
            long_and_shuffled,
            4,
            Some((TwoStage, searched, 4)),
            "999 levels",
        ),
        (
            broad_and_shuffled,
            8,
            Some((TwoStage, searched, 3)),
            "3 regions",
        ),
        (square_and_shuffled, 8, None, "as wide as it is long"),
        (funnel, 4, None, "hubs"),
        (thread, 4, None, "much flow must cross"),
        (short, 32, Some((Tiles, Blocks, 32)), "only 30 levels"),
        (short, 4, None, "only 30 levels"),
        (planar, 4, None, "as wide as it is long"),
    ] {
        let plan = plan(&survey(ranks, change), &Options::default(), ranks).unwrap();
        let teamwork = match plan.plan {
            Plan::Together(it) => Some((it.method, it.division, it.regions)),
            Plan::Alone(_) => None,
            Plan::Peel { .. } => panic!("{plan:?}"),
        };
        assert_eq!(teamwork, expected, "{plan:?}");
        assert!(
            plan.reason.clone().unwrap_or_default().contains(reason),
            "{plan:?}"
        );
    }
}

#[test]
fn the_plan_holds_peeling_and_the_planar_solver_and_heeds_the_options() {
    let social = survey(16, |_, it, blocks| {
        (it.degree_skew, blocks.crossing_share) = (9.0, 0.9)
    });
    let planar = survey(16, |survey, it, _| {
        (survey.levels_by_ids, survey.may_be_planar) = (Some(999), Some(true));
        it.terminal_share = 0.0;
    });
    let chosen = |survey, ranks, change: fn(&mut Options)| {
        let mut options = Options::default();
        change(&mut options);
        plan(survey, &options, ranks).unwrap().plan
    };
    let engine = Plan::Alone(Solver::Engine(Algorithm::Auto));
    let has_slabs = |plan| matches!(plan, Plan::Together(it) if it.method == Method::TwoStage);
    assert_eq!(chosen(&social, 16, |_| {}), Plan::Peel { ranks: 16 });
    assert_eq!(chosen(&social, 16, |it| it.flows = true), engine);
    assert!(has_slabs(
        chosen(&social, 16, |it| it.partition = Some(Partitioner::Lnd))
    ));
    for ranks in [1, 16] {
        assert_eq!(
            chosen(&planar, ranks, |_| {}),
            Plan::Alone(Solver::PlanarIfPossible)
        );
    }
    assert_eq!(chosen(&planar, 1, |it| it.wants_slack = true), engine);
    assert!(has_slabs(chosen(&planar, 16, |it| it.wants_slack = true)));
}

#[test]
fn a_plan_asks_only_for_what_it_needs() {
    let unmeasured = Survey {
        nodes: 1_000_000,
        arcs: 9_000_000,
        ..Survey::default()
    };
    for (algorithm, partition, ranks, wanted) in [
        (Algorithm::Auto, None, 1, None),
        (Algorithm::Tsdpa, None, 1, None),
        (Algorithm::HPrf, None, 8, None),
        (Algorithm::TsdpaM, None, 8, None),
        (Algorithm::Auto, Some(Partitioner::Metis), 8, None),
        (Algorithm::Auto, None, 8, Some(Measure::Sample)),
        (Algorithm::Tsdpa, None, 8, Some(Measure::LevelsByIds)),
        (Algorithm::Settle, None, 8, Some(Measure::Blocks(8))),
    ] {
        let options = Options {
            algorithm,
            partition,
            ..Options::default()
        };
        assert_eq!(
            plan(&unmeasured, &options, ranks).err(),
            wanted,
            "{algorithm}"
        );
    }
}

#[test]
fn the_size_of_a_kernel_decides_what_follows() {
    let (tiles, again) = (Some(Method::Tiles), Some(Method::Settle));
    let (gathered, abandoned) = ((None, 1), (None, 0));
    for (share, size, boundary_arcs, rounds, ranks, keeps_spread, expected) in [
        (0.03, 100_000, 9000, 1, 16, false, gathered),
        (0.03, 900_000, 9000, 1, 16, false, (again, 16)),
        (0.03, 900_000, 9000, 1, 4, false, gathered),
        (0.03, 900_000, 30, 1, 16, false, gathered),
        (0.01, 900_000, 9000, 2, 16, false, (tiles, 16)),
        (0.2, 900_000, 9000, 1, 64, false, (again, 64)),
        (0.2, 100_000, 9000, 2, 64, false, (again, 20)),
        (0.2, 100_000, 9000, 4, 64, false, (tiles, 20)),
        (0.2, 30_000, 9000, 4, 64, false, gathered),
        (0.2, 9000, 9000, 1, 64, false, gathered),
        (0.6, 900_000, 9000, 1, 16, false, (tiles, 16)),
        (0.6, 900_000, 30, 1, 16, false, gathered),
        (0.6, 900_000, 9000, 1, 4, false, gathered),
        (0.6, 900_000, 9000, 1, 4, true, (tiles, 4)),
        (0.6, 900, 9000, 1, 4, true, (tiles, 2)),
        (0.9, 900_000, 30, 1, 16, false, abandoned),
        (0.9, 900_000, 9000, 1, 2, false, abandoned),
        (0.9, 900_000, 9000, 1, 16, false, (tiles, 16)),
        (0.9, 900_000, 30, 1, 16, true, (tiles, 16)),
    ] {
        let left = Remainder {
            rounds,
            share_before: 1.0,
            share,
            size,
            boundary_arcs,
            regions: ranks,
            pieces: ranks,
            keeps_spread,
            may_change_course: !keeps_spread,
            is_budget_spent: false,
        };
        let found = match after_settling(left, &Ranks::default(), ranks) {
            Sequel::Divide(seating, method, team) => {
                assert_eq!(seating == Seating::AroundBorders, method == Method::Settle);
                (Some(method), team)
            }
            Sequel::Gather => gathered,
            Sequel::Abandon => abandoned,
        };
        assert_eq!(found, expected, "{left:?}");
    }
}

#[test]
fn tiles_that_hardly_touch_are_settled_instead() {
    let method = |boundary_arcs| after_placing(Method::Tiles, boundary_arcs, 96, &Ranks::default());
    assert_eq!([190, 9000].map(method), [Method::Settle, Method::Tiles]);
}

#[test]
fn the_real_thresholds_reach_each_method_and_advice_agrees() {
    let long = generate("rlg", &[("rows", 16), ("columns", 1000)], 1).unwrap();
    let photograph = image(1, &[130, 130], 60);
    let wide = image(2, &[190, 190], 60);
    let cases: [(&Network, usize, Algorithm); 4] = [
        (&long, 2, Algorithm::Tsdpa),
        (&shuffled(&long, 1), 2, Algorithm::Tsdpa),
        (&photograph, 4, Algorithm::Settle),
        (&shuffled(&wide, 1), 8, Algorithm::Tiles),
    ];
    for (network, threads, algorithm) in cases {
        let options = |threads| Options {
            threads,
            flows: true,
            cut: Some(CutSide::Sink),
            ..Options::default()
        };
        let [alone, together] = [1, threads].map(|it| solve(network, &options(it)).unwrap());
        assert_eq!(together.statistics.algorithm, algorithm);
        assert_eq!(together.cut.as_ref().unwrap().arcs, alone.cut.unwrap().arcs);
        crate::verify::verify(network, &together).unwrap();
        assert_eq!(
            solve::advice(network, Some(threads)).unwrap().algorithm,
            Some(algorithm)
        );
    }
    let small = check(&image(3, &[9, 9], 60), &Options::default(), 4, false);
    assert!(small.reason.unwrap().starts_with("one core is faster"));
}
