use std::ops::Range;

use super::*;

fn solver(lattice: &Lattice, options: &Options) -> [GridSolver; 1] {
    [GridSolver::choosing(
        &Run::start(&Comm::alone(), options),
        lattice,
    )]
}

/// The mask, and the steps that it took.
fn cut(
    [solver]: &mut [GridSolver; 1],
    lattice: &Lattice,
    options: &Options,
    side: CutSide,
) -> Result<(Vec<bool>, u64)> {
    let comm = Comm::alone();
    let mut run = Run::start(&comm, options);
    Ok((solver.cut(&mut run, lattice, side)?, run.work.steps))
}

#[test]
fn every_cut_in_a_sequence_of_strokes_is_exact() {
    for seed in 2000..2132 {
        let (mut lattice, rng) = (
            random_lattice(seed, [2, 5, 5][seed as usize % 3]),
            &mut rng(seed),
        );
        let (mut options, count) = (small(), lattice.whole().cell_count());
        // Small budgets make repairs give up.
        options.tuning.one_core.first_passes = [1, 40][seed as usize % 2];
        let (mut solvers, mut side) = (solver(&lattice, &options), CutSide::Source);
        for _ in 0..10 {
            if rng.random_bool(0.15) {
                side = [CutSide::Source, CutSide::Sink][rng.random_range(0..2)];
            }
            let found = cut(&mut solvers, &lattice, &options, side).ok();
            let exact = expected(&lattice, side);
            assert_eq!(found.map(|it| it.0), exact.map(|it| it.0), "seed {seed}");
            for _ in 0..rng.random_range(1..3) {
                let first = rng.random_range(0..count);
                let cells = Vec::from_iter(first..count.min(first + rng.random_range(1..6)));
                let values = [1, cells.len()].map(|it| numbers(rng, seed % 11, it, true));
                // Two infinite weights are refused, and change nothing.
                GridSolver::set_terminals(&mut solvers, &mut lattice, &cells, values.each_ref())
                    .ok();
            }
        }
    }
}

#[test]
fn strokes_of_either_kind_and_their_undoing_work_near_the_stroke() {
    const SIDE: usize = 64;
    let seeds = |cells: Range<usize>| {
        let weight = |it| if cells.contains(&it) { 9.0 } else { 0.0 };
        let weights = Cells::F64((0..SIDE * SIDE).map(weight).collect());
        Weights::dense(weights, &Block::of_shape(&[SIDE; 2]))
    };
    let with_seeds = Lattice {
        source: seeds(10..50),
        sink: seeds(SIDE * SIDE - 50..SIDE * SIDE - 10),
        ..photograph(SIDE)
    };
    for mut lattice in [photograph(SIDE), with_seeds] {
        let (options, rng) = (Options::default(), &mut rng(1));
        let mut solvers = solver(&lattice, &options);
        let (mut last, fresh) = cut(&mut solvers, &lattice, &options, CutSide::Source).unwrap();
        solvers[0].prepare_changes(&lattice);
        cut(&mut solvers, &lattice, &options, CutSide::Source).unwrap();
        let (mut cells, mut steps, mut moved) = (Vec::new(), 0, 0);
        for turn in 0..12 {
            let weights = [[9.0, 0.0], [0.0, f64::INFINITY], [0.0, 0.0]][turn % 3];
            if turn % 3 < 2 {
                let first = rng.random_range(0..SIDE * SIDE - 3);
                cells = Vec::from_iter(first..first + 3);
            }
            let values = weights.map(|it| Cells::F64(vec![it].into()));
            GridSolver::set_terminals(&mut solvers, &mut lattice, &cells, values.each_ref())
                .unwrap();
            let (mask, own) = cut(&mut solvers, &lattice, &options, CutSide::Source).unwrap();
            let again = cut(
                &mut solver(&lattice, &options),
                &lattice,
                &options,
                CutSide::Source,
            );
            assert_eq!(mask, again.unwrap().0);
            (steps, moved, last) = (steps + own, moved + usize::from(mask != last), mask);
        }
        assert!(
            moved >= 3 && steps / 12 < fresh / 4,
            "{moved} {steps} {fresh}"
        );
    }
}
