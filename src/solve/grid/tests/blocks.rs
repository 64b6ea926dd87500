use super::*;
use crate::apps::grid::joined;

#[test]
fn blocks_decide_nearly_all_of_a_photograph() {
    let (lattice, options) = (photograph(100), small());
    for (ranks, most_open) in [(1, 10), (4, 1000)] {
        let job = |comm: &Comm| {
            let mut run = Run::start(comm, &options);
            GridSolver::choosing(&run, &lattice)
                .cut(&mut run, &lattice, CutSide::Source)
                .unwrap();
            ["regions", "open_cells"].map(|key| run.statistics.details[key].as_u64().unwrap())
        };
        let [regions, open] = comm::run_threads(ranks, job).unwrap()[0];
        assert!(
            regions == ranks as u64 && open < most_open,
            "{regions} {open}"
        );
    }
}

#[test]
fn balanced_blocks_follow_the_work_when_the_grid_is_reversed_turned_or_larger() {
    // Supply and demand mix in the first fifth along one axis. Borders across the other are dear.
    let border = |side: usize, axis: usize, is_reversed: bool| {
        let (mut lattice, options) = (photograph(side), small());
        let whole = lattice.whole();
        let is_quiet = |cell: &usize| [cell / side, cell % side][axis] >= side / 5;
        let quiet = Vec::from_iter((0..side * side).filter(is_quiet));
        (lattice.source).assign(&whole, &quiet, &Cells::F64(vec![-0.1].into()));
        lattice.neighbours[axis].1 = Weights::constant(Cells::U8(vec![2].into()), 2);
        if is_reversed {
            std::mem::swap(&mut lattice.source, &mut lattice.sink);
        }
        let job = |comm: &Comm| GridSolver::choosing(&Run::start(comm, &options), &lattice).blocks;
        comm::run_threads(2, job).unwrap()[0][0].0[axis].end as f64 / side as f64
    };
    let first = border(60, 0, false);
    assert!(first < 0.35, "{first}");
    for (side, axis, is_reversed) in [(60, 0, true), (60, 1, false), (190, 0, false)] {
        let other = border(side, axis, is_reversed);
        assert!((other - first).abs() < 0.08, "{first} {other}");
    }
}

/// The mask from 4 blocks, where rank 0 has so many bytes, and the cells that rounding left open.
fn kept_spread(lattice: &Lattice, root_bytes: u64, side: CutSide) -> Result<(Vec<bool>, u64)> {
    let options = small();
    let blocks = Sample::of(lattice, &lattice.whole()).blocks(&lattice.shape, 4);
    let job = |comm: &Comm| {
        let mut run = Run::start(comm, &options);
        run.keeps_spread = true;
        let mut solver = GridSolver::in_blocks(&run, blocks.clone()).within(false, root_bytes);
        let own = solver.cut(&mut run, lattice, side)?;
        let open = run.statistics.details["open_after_rounding"].as_u64();
        Ok((joined(comm, &lattice.whole(), &blocks, &own), open.unwrap()))
    };
    comm::first_cause(comm::run_threads(4, job)?)
}

/// A square whose first and last cells are seeds, with the `weight` of each arc from its tail's number.
fn seeded(side: usize, mut weight: impl FnMut(usize) -> f64) -> Lattice<'static> {
    let (mut lattice, cells) = (photograph(side), side * side);
    let whole = lattice.whole();
    let dense = |values: Vec<f64>| Weights::dense(Cells::F64(values.into()), &whole);
    let seed = |at: usize| (0..cells).map(move |it| if it == at { f64::INFINITY } else { 0.0 });
    (lattice.source, lattice.sink) = (dense(seed(0).collect()), dense(seed(cells - 1).collect()));
    for neighbours in &mut lattice.neighbours {
        neighbours.1 = dense((0..cells).map(&mut weight).collect());
    }
    lattice
}

#[test]
fn ranks_find_the_exact_cut_of_a_kernel_of_floats_that_cannot_fit_rank_0() {
    let rng = &mut rng(1);
    let lattices = [
        photograph(30),
        seeded(16, |_| rng.random()),
        seeded(16, |_| (-rng.random_range(0.0..12.0f64).powi(2)).exp()),
        seeded(16, |_| {
            [rng.random(), rng.random(), 1e250][rng.random_range(0..3)]
        }),
    ];
    for lattice in &lattices {
        for side in [CutSide::Source, CutSide::Sink] {
            let (marks, open) = kept_spread(lattice, 1000, side).unwrap();
            assert_eq!(marks, expected(lattice, side).unwrap().0);
            assert!(open < 10, "{open}");
        }
    }
}

#[test]
fn ties_among_floats_are_left_to_rank_0_and_refused_if_they_cannot_fit() {
    // The cuts around the two seeds differ by less than any unit, or not at all.
    for first in [0.1, 0.1f64.next_up(), 0.1f64.next_down()] {
        let lattice = seeded(12, |cell| if cell == 0 { first } else { 0.1 });
        for side in [CutSide::Source, CutSide::Sink] {
            let (marks, open) = kept_spread(&lattice, u64::MAX, side).unwrap();
            assert_eq!((marks, open), (expected(&lattice, side).unwrap().0, 142));
        }
    }
    let error = kept_spread(&seeded(12, |_| 0.1), 1000, CutSide::Source).unwrap_err();
    assert!(
        error.to_string().contains("round the weights to integers"),
        "{error}"
    );
}

#[test]
fn seeds_alone_are_left_to_one_core_however_many_and_wherever() {
    let (mut lattice, tuning) = (photograph(40), Tuning::default().ranks);
    let whole = lattice.whole();
    let is_shared = |lattice: &Lattice| {
        let sample = Sample::of(lattice, &whole);
        sample.useful_ranks(1 << 20, 2, &tuning).is_ok()
    };
    assert!(is_shared(&lattice));
    let seeds = |is_seed: fn(usize) -> bool| {
        Weights::dense(
            Cells::U8((0..1600).map(|it| 9 * u8::from(is_seed(it))).collect()),
            &whole,
        )
    };
    type IsSeed = fn(usize) -> bool;
    let kinds: [[IsSeed; 2]; 4] = [
        [|cell| cell == 820, |cell| !(80..1520).contains(&cell)],
        [|cell| cell % 40 < 4, |cell| cell % 40 > 35],
        [|cell| cell < 160, |cell| cell > 1440],
        [|cell| cell < 500, |cell| cell > 1000],
    ];
    for [one, other] in kinds {
        for [source, sink] in [[one, other], [other, one]] {
            (lattice.source, lattice.sink) = (seeds(source), seeds(sink));
            assert!(!is_shared(&lattice));
        }
    }
}
