mod blocks;
mod strokes;

use std::borrow::Cow;
use std::sync::Mutex;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::runs::{sum, whole};
use super::survey::Spread;
use super::{GridSolver, Sample, cost};
use crate::comm::{self, Comm};
use crate::flow::wide;
use crate::model::decimal::Decimal;
use crate::model::grid::{Block, Cells, Lattice, Weights};
use crate::model::sum::Sum;
use crate::model::tuning::{OneCore, Tuning};
use crate::run::Run;
use crate::support::cpu::with_wide_vectors;
use crate::testing::rng;
use crate::{CutSide, Options, Result};

fn small() -> Options {
    Options {
        tuning: Tuning::small(),
        ..Options::default()
    }
}

/// `count` weights of one of several kinds, with many ties.
fn numbers(rng: &mut ChaCha8Rng, kind: u64, count: usize, is_terminal: bool) -> Cells<'static> {
    let infinite_share =
        [0.0, 0.0, 0.03, 0.3][rng.random_range(0..if is_terminal { 3 } else { 4 })];
    let [zero_share, negative_share] = [
        rng.random_range(0.0..0.9),
        if is_terminal { 0.3 } else { 0.0 },
    ];
    let draw = |_| {
        let small = f64::from(rng.random_range(1..6));
        let size = match kind {
            _ if rng.random_bool(zero_share) => return 0.0,
            0 | 1 => small,
            _ if rng.random_bool(infinite_share) => return f64::INFINITY,
            2 => small,
            3 => small * 1e11,
            4 | 5 => small / 10.0,
            6 | 7 => rng.random(),
            8 => small * 10f64.powi(rng.random_range(-300..300)),
            _ => (-rng.random_range(0.0..12.0f64).powi(2)).exp(),
        };
        if rng.random_bool(negative_share) {
            -size
        } else {
            size
        }
    };
    let values = Vec::from_iter((0..count).map(draw));
    match kind {
        0 => Cells::I16(values.iter().map(|&it| it as i16).collect()),
        1 => Cells::I64(
            values
                .iter()
                .map(|&it| it as i64 * ((1 << 58) + 1))
                .collect(),
        ),
        5 | 7 | 10 => Cells::F32(values.iter().map(|&it| it as f32).collect()),
        _ => Cells::F64(Cow::Owned(values)),
    }
}

fn random_lattice(seed: u64, longest: usize) -> Lattice<'static> {
    let rng = &mut rng(seed);
    let axes = rng.random_range(1..4);
    let shape = Vec::from_iter(
        (0..axes).map(|_| rng.random_range(1..=longest.pow(3 / axes as u32).min(40))),
    );
    let periodic = Vec::from_iter((0..axes).map(|_| rng.random_bool(0.2)));
    let whole = Block::of_shape(&shape);
    let weights = |rng: &mut ChaCha8Rng, block: &Block, is_terminal: bool| {
        let kind = if rng.random_bool(0.1) {
            rng.random_range(0..11)
        } else {
            seed % 11
        };
        match rng.random_bool(0.2) && !is_terminal {
            true => Weights::constant(numbers(rng, kind, 1, false), axes),
            false => Weights::dense(numbers(rng, kind, block.cell_count(), is_terminal), block),
        }
    };
    let neighbours = Vec::from_iter((0..rng.random_range(0..6)).map(|_| {
        let offset = Vec::from_iter((0..axes).map(|_| rng.random_range(-5..=5i32) as isize / 2));
        let tails = Lattice::tails_of(&shape, &periodic, &offset);
        (offset, weights(rng, &tails, false))
    }));
    let marks = Cells::U8(
        (0..whole.cell_count())
            .map(|_| rng.random_bool(0.8).into())
            .collect(),
    );
    Lattice {
        is_directed: rng.random_bool(0.4),
        source: weights(rng, &whole, true),
        sink: weights(rng, &whole, true),
        mask: rng.random_bool(0.3).then(|| Weights::dense(marks, &whole)),
        shape,
        periodic,
        neighbours,
    }
}

/// The grid as arcs, written down cell by cell, and the constant that its cuts cost more.
fn listed(lattice: &Lattice) -> (Vec<(u32, u32, Decimal)>, Sum) {
    let (whole, mut arcs, mut constant) = (lattice.whole(), Vec::new(), Sum::default());
    let (source, mut point) = (whole.cell_count() as u32, vec![0; lattice.shape.len()]);
    for cell in 0..source {
        whole.locate(cell as usize, &mut point);
        if !lattice.is_inside_mask(&point) {
            arcs.push((cell, source + 1, Decimal::INFINITE));
            continue;
        }
        let ways = [(source, cell), (cell, source + 1)];
        for (way, weights) in [&lattice.source, &lattice.sink].into_iter().enumerate() {
            let weight = weights.exact(&point);
            let (tail, head) = ways[way ^ usize::from(weight.is_negative)];
            arcs.push((tail, head, weight.size));
            if weight.is_negative {
                constant -= weight.size;
            }
        }
        for (offset, weights) in &lattice.neighbours {
            let far = Vec::from_iter((0..point.len()).map(|axis| match lattice.periodic[axis] {
                true => (point[axis] + offset[axis]).rem_euclid(lattice.shape[axis] as isize),
                false => point[axis] + offset[axis],
            }));
            if whole.contains(&far) && lattice.is_inside_mask(&far) {
                let (far, weight) = (whole.number(&far) as u32, weights.exact(&point).size);
                arcs.push((cell, far, weight));
                arcs.extend((!lattice.is_directed).then_some((far, cell, weight)));
            }
        }
    }
    (arcs, constant)
}

/// The cut and its cost, unless every cut is infinite. A few cells are tried in every way.
fn expected(lattice: &Lattice, side: CutSide) -> Option<(Vec<bool>, Sum)> {
    let ((arcs, constant), cells) = (listed(lattice), lattice.whole().cell_count());
    let priced = |marks: Vec<bool>| {
        let (mut sum, is_inside) = (constant.clone(), |node: u32| {
            *marks.get(node as usize).unwrap_or(&(node == cells as u32))
        });
        arcs.iter()
            .filter(|arc| is_inside(arc.0) && !is_inside(arc.1))
            .for_each(|arc| sum += arc.2);
        (marks, sum)
    };
    let mut marks = wide::source_side(
        cells + 2,
        &arcs,
        cells as u32,
        cells as u32 + 1,
        side,
        &OneCore::default(),
    )?;
    marks.truncate(cells);
    if cells <= 6 {
        let all = (0..1u32 << cells)
            .map(|bits| priced((0..cells).map(|it| bits >> it & 1 != 0).collect()));
        let size = |marks: &[bool]| {
            marks
                .iter()
                .filter(|&&it| it == (side == CutSide::Source))
                .count()
        };
        assert_eq!(
            all.min_by_key(|it| (it.1.clone(), size(&it.0))).unwrap().0,
            marks
        );
    }
    Some(priced(marks))
}

/// Cuts on one thread for each of `solvers`, and joins the blocks.
fn found(
    lattice: &Lattice,
    solvers: &mut [GridSolver],
    options: &Options,
    side: CutSide,
) -> Result<(Vec<bool>, Sum)> {
    let solvers = Vec::from_iter(solvers.iter_mut().map(Mutex::new));
    let marks = Mutex::new(vec![false; lattice.whole().cell_count()]);
    let job = |comm: &Comm| {
        let mut solver = solvers[comm.rank()].lock().unwrap();
        let own = solver.cut(&mut Run::start(comm, options), lattice, side)?;
        if let Some(block) = solver.blocks().get(comm.rank()) {
            block.for_each_run(|point, length| {
                let run = &own[block.number(point)..][..length];
                marks.lock().unwrap()[lattice.whole().number(point)..][..length]
                    .copy_from_slice(run);
            });
        }
        cost(comm, lattice, solver.blocks(), &own)
    };
    let sum = comm::first_cause(comm::run_threads(solvers.len(), job)?)?;
    Ok((marks.into_inner().unwrap(), sum))
}

fn check(seed: u64, mut lattice: Lattice, ranks: usize) {
    let mut options = small();
    options.tuning.ranks.second_drain_percent = [0, 1000, 1000][seed as usize % 3];
    options.tuning.ranks.arcs_of_a_large_kernel = [5, 300][seed as usize / 4 % 2];
    options.tuning.ranks.fewest_arcs_in_a_kernels_region = 4;
    let make = |comm: &Comm| {
        let run = Run::start(comm, &options);
        let blocks = Sample::of(&lattice, &lattice.whole()).blocks(&lattice.shape, ranks);
        if seed.is_multiple_of(5) {
            GridSolver::choosing(&run, &lattice)
        } else {
            GridSolver::in_blocks(&run, blocks).within(seed.is_multiple_of(7), u64::MAX)
        }
    };
    let (mut solvers, rng) = (comm::run_threads(ranks, make).unwrap(), &mut rng(seed));
    for side in [CutSide::Source, CutSide::Sink, CutSide::Source] {
        let found = found(&lattice, &mut solvers, &options, side);
        match (found, expected(&lattice, side)) {
            (Err(error), None) => {
                return assert!(
                    error.to_string().contains("every mask costs inf"),
                    "{error}"
                );
            }
            (found, expected) => assert_eq!(found.ok(), expected, "seed {seed}"),
        }
        let count = lattice.whole().cell_count();
        let cells =
            Vec::from_iter((0..rng.random_range(1..=count)).map(|_| rng.random_range(0..count)));
        let kind = if rng.random_bool(0.3) {
            rng.random_range(0..11)
        } else {
            seed % 11
        };
        let values = [cells.len(), 1].map(|count| numbers(rng, kind, count, true));
        if GridSolver::set_terminals(&mut solvers, &mut lattice, &cells, values.each_ref()).is_ok()
        {
            let mut point = vec![0; lattice.shape.len()];
            lattice.whole().locate(cells[0], &mut point);
            assert_eq!(
                lattice.sink.exact(&point),
                Weights::constant(values[1].clone(), 1).exact(&[0])
            );
        }
    }
}

#[test]
fn one_core_finds_the_exact_cuts_of_any_weights_and_follows_changes() {
    for seed in 0..330 {
        check(seed, random_lattice(seed, [2, 5][seed as usize % 2]), 1);
    }
}

#[test]
fn blocks_on_several_ranks_find_the_same() {
    for seed in 1000..1220 {
        check(
            seed,
            random_lattice(seed, 5),
            [2, 3, 5, 8][seed as usize % 4],
        );
    }
}

/// An image of two noisy halves.
fn photograph(side: usize) -> Lattice<'static> {
    let (rng, whole) = (&mut rng(1), Block::of_shape(&[side, side]));
    let grey = Vec::from_iter(
        (0..side * side).map(|it| f64::from(it % side > it / side) + rng.random_range(-0.9..0.9)),
    );
    let dense = |values: Vec<f64>| Weights::dense(Cells::F64(values.into()), &whole);
    let contrast = |step: usize| {
        let pairs = grey.iter().zip(grey.iter().cycle().skip(step));
        dense(
            pairs
                .map(|(one, other)| (-(one - other).powi(2)).exp())
                .collect(),
        )
    };
    Lattice {
        shape: vec![side; 2],
        periodic: vec![false; 2],
        is_directed: false,
        source: dense(grey.iter().map(|it| it * it).collect()),
        sink: dense(grey.iter().map(|it| (it - 1.0).powi(2)).collect()),
        neighbours: vec![(vec![0, 1], contrast(1)), (vec![1, 0], contrast(side))],
        mask: None,
    }
}

#[test]
fn more_offsets_than_diagonals_can_hold_take_a_list_of_arcs() {
    let mut lattice = photograph(14);
    let weight = Weights::constant(Cells::F64(vec![0.003].into()), 2);
    lattice.neighbours =
        Vec::from_iter((1..150).map(|it| (vec![it / 14, it % 14], weight.clone())));
    check(1, lattice, 1);
}

#[test]
fn a_bad_weight_is_named_with_its_cell() {
    for (weight, words) in [(f64::NAN, "is NaN"), (-0.5, "is negative: -0.5")] {
        let (mut lattice, options) = (photograph(4), Options::default());
        let whole = lattice.whole();
        lattice.neighbours[1]
            .1
            .assign(&whole, &[6], &Cells::F64(vec![weight].into()));
        let comm = Comm::alone();
        let mut run = Run::start(&comm, &options);
        let error = GridSolver::choosing(&run, &lattice).cut(&mut run, &lattice, CutSide::Source);
        let expected =
            format!("weights/1, for the offset (1, 0): the weight of cell (1, 2) {words}");
        assert_eq!(error.unwrap_err().to_string(), expected);
    }
}

#[test]
fn wide_vectors_give_what_the_plain_code_does() {
    #[inline(always)]
    fn figures(mut run: Vec<f64>) -> String {
        let mut spread = Spread::EMPTY;
        let is_sound = spread.add(&mut run);
        let wholes = Vec::from_iter(run.iter().map(|it| whole((it * 1e15).floor())));
        assert!(
            wholes
                .iter()
                .zip(&run)
                .all(|(&whole, it)| whole == (it * 1e15) as u64)
        );
        format!("{spread:?} {is_sound} {} {wholes:?}", sum(&run))
    }
    let rng = &mut rng(1);
    for length in 0..70 {
        let draw = |_| [rng.random(), 0.0, 1.0, f64::INFINITY][rng.random_range(0..4)];
        let run = Vec::from_iter((0..length).map(draw));
        assert_eq!(with_wide_vectors(|| figures(run.clone())), figures(run));
    }
}

#[test]
fn a_nan_outside_the_mask_survives_a_change_of_type() {
    let (mut lattice, nan) = (photograph(2), Cells::F64(vec![f64::NAN].into()));
    let whole = lattice.whole();
    lattice.mask = Some(Weights::dense(Cells::U8(vec![1, 1, 1, 0].into()), &whole));
    let large = Cells::U64(vec![(1 << 53) + 1].into());
    for (cell, values) in [(3, &nan), (0, &large), (3, &nan)] {
        GridSolver::set_terminals(&mut [], &mut lattice, &[cell], [values; 2]).unwrap();
    }
    check(1, lattice, 1);
}
