use rand::RngExt;

use crate::model::tuning::Tuning;
use crate::testing::rng;
use crate::{Algorithm, CutSide, Grid, GridBuilder, Options};

const SHAPE: [usize; 2] = [9, 11];
const CELLS: usize = SHAPE[0] * SHAPE[1];

fn grid<'a>(seed: u64, terminals: &[Vec<i16>; 2], mask: &'a [bool]) -> Grid<'a> {
    let rng = &mut rng(seed);
    let mut tenths =
        |count| Vec::from_iter((0..count).map(|_| rng.random_range(0..30) as f32 / 10.0));
    let builder = GridBuilder::new(&SHAPE, terminals[0].clone(), terminals[1].clone())
        .neighbours(&[0, 1], tenths(CELLS))
        .neighbours(&[-1, 0], tenths(CELLS - SHAPE[1]))
        .neighbours(&[1, -2], 0.5)
        .periodic(&[false, seed.is_multiple_of(2)])
        .directed(seed.is_multiple_of(3));
    builder.mask(mask).build().unwrap()
}

#[test]
fn a_kept_grid_follows_changes_on_any_threads_as_its_list_of_arcs_does() {
    for seed in 0..24 {
        let rng = &mut rng(seed);
        let mask = Vec::from_iter((0..CELLS).map(|_| rng.random_bool(0.9)));
        let mut terminals =
            [(); 2].map(|()| Vec::from_iter((0..CELLS).map(|_| rng.random_range(-4..5))));
        let mut kept = grid(seed, &terminals, &mask);
        for threads in [1, 1, 3, 3, 2] {
            let mut options = Options {
                cut: Some([CutSide::Source, CutSide::Sink][rng.random_range(0..2)]),
                tuning: Tuning::small(),
                threads,
                ..Options::default()
            };
            let found = kept.cut(&options).unwrap().mask;
            let mut fresh = grid(seed, &terminals, &mask);
            options.algorithm = Algorithm::Dinic;
            assert_eq!(found, fresh.cut(&options).unwrap().mask, "seed {seed}");

            let (network, surplus) = fresh.lattice.to_network(None).unwrap();
            let value = crate::solve(&network, &options).unwrap().value();
            let mut cost = kept.cost(&found).unwrap().0;
            cost -= value.into();
            assert_eq!(cost.to_f64(), -surplus.to_f64());

            let cells = [(); 5].map(|()| rng.random_range(0..CELLS));
            kept.set_terminals(&cells, 9, vec![-1; 5]).unwrap();
            cells
                .iter()
                .for_each(|&it| (terminals[0][it], terminals[1][it]) = (9, -1));
        }
    }
}

#[test]
fn what_does_not_fit_is_refused() {
    let builder = || GridBuilder::new(&[2, 2], 1, vec![0, 2, 0, 2]);
    let refusal = |it: GridBuilder| it.build().unwrap_err().to_string();
    assert!(refusal(GridBuilder::new(&[], 1, 1)).contains("at least one axis"));
    assert!(refusal(GridBuilder::new(&[usize::MAX, 2], 1, 1)).contains("too many cells"));
    assert!(refusal(builder().neighbours(&[1], 1)).contains("must be 2 integers"));
    assert!(refusal(builder().neighbours(&[1, 0], vec![1; 3])).contains("(1, 0): 3 numbers"));
    assert!(refusal(builder().periodic(&[true])).contains("1 flags"));
    assert!(refusal(builder().mask(&[true; 3])).contains("mask: 3 numbers"));

    let mut grid = builder().build().unwrap();
    assert!(grid.set_terminals(&[4], 1, 1).is_err());
    assert!(grid.set_terminals(&[0], vec![1, 2], 1).is_err());
    assert!(grid.set_terminals(&[0], f64::NAN, 1).is_err());
    assert!(grid.cost(&[true]).is_err());
    let mask = grid.cut(&Options::default()).unwrap().mask;
    assert_eq!(mask, [true, false, true, false]);
    let unchecked = builder().neighbours(&[0, 1], f64::NAN).build().unwrap();
    assert!(
        unchecked
            .cost(&mask)
            .unwrap_err()
            .to_string()
            .contains("NaN")
    );
}
