use super::*;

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
fn the_block_where_flow_moves_is_the_smaller() {
    let (mut lattice, options) = (photograph(60), small());
    let (whole, quiet) = (lattice.whole(), Vec::from_iter(600..3600));
    (lattice.source).assign(&whole, &quiet, &Cells::F64(vec![-0.1].into()));
    lattice.neighbours[0].1 = Weights::constant(Cells::U8(vec![2].into()), 2);
    let job = |comm: &Comm| GridSolver::choosing(&Run::start(comm, &options), &lattice).blocks;
    let blocks = &comm::run_threads(2, job).unwrap()[0];
    assert!(
        3 * blocks[0].cell_count() < 2 * blocks[1].cell_count(),
        "{blocks:?}"
    );
}

#[test]
fn a_kernel_of_floats_that_cannot_fit_rank_0_is_refused() {
    let (lattice, options) = (photograph(30), small());
    let blocks = Sample::of(&lattice, &lattice.whole()).blocks(&lattice.shape, 2);
    let job = |comm: &Comm| {
        let mut run = Run::start(comm, &options);
        let mut solver = GridSolver::in_blocks(&run, blocks.clone()).within(false, 100);
        solver.cut(&mut run, &lattice, CutSide::Source)
    };
    let error = comm::first_cause(comm::run_threads(2, job).unwrap()).unwrap_err();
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
