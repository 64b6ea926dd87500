//! What a rank sends grows with the logarithm of the number of ranks, if its share stays the same.

use std::borrow::Cow;

use super::settling::image;
use super::slices::{Collected, share_of, shuffled};
use crate::comm::{self, Comm};
use crate::generate::generate;
use crate::model::grid::{Block, Cells, Lattice, Weights};
use crate::model::tuning::Tuning;
use crate::run::Run;
use crate::solve::grid::GridSolver;
use crate::solve::{on_slices, with_empty_slices};
use crate::{Algorithm, CutSide, Network, Options, Partitioner, solve};

/// The logarithm grows by 1.4 from the first of these to the last, and the number itself by 4.
const RANKS: [u32; 3] = [32, 64, 128];

fn options(algorithm: Algorithm) -> Options {
    Options {
        algorithm,
        cut: Some(CutSide::Source),
        ..Options::default()
    }
}

/// The messages that each rank sends for `job`.
fn sent(ranks: u32, job: impl Fn(&Comm) + Sync) -> Vec<u64> {
    let sent = comm::run_threads(ranks as usize, |comm| {
        job(comm);
        comm.messages_and_bytes()[0]
    });
    sent.unwrap()
}

/// The most of a rank other than the first, which may deal out long parts of the arcs.
fn busiest(ranks: u32, job: impl Fn(&Comm) + Sync) -> u64 {
    sent(ranks, job)[1..].iter().copied().max().unwrap()
}

fn assert_logarithmic(sent: [u64; 3]) {
    assert!(sent[0] > 0 && sent[2] < 2 * sent[0], "{sent:?}");
}

/// Solves the `network` for each number of ranks, read whole and in slices.
fn check_growth(options: &Options, network: impl Fn(u32) -> Network) {
    let sent = RANKS.map(|ranks| {
        let network = network(ranks);
        let value = solve(&network, &Options::default()).unwrap().value;
        [false, true].map(|is_sliced| {
            busiest(ranks, |comm| {
                let mut part = match is_sliced {
                    true => Cow::Owned(share_of(&network, comm)),
                    false => with_empty_slices(comm, comm.is_root().then_some(&network)),
                };
                let solved = on_slices(&mut Run::start(comm, options), &mut part, None);
                assert_eq!(solved.unwrap().value, value);
            })
        })
    });
    (0..2).for_each(|way| assert_logarithmic(sent.map(|it| it[way])));
}

#[test]
fn the_head_start_and_its_cut() {
    let options = Options {
        tuning: Tuning::small(),
        ..options(Algorithm::Tsdpa)
    };
    // Each rung of the ladder can carry all, and the cut is at its far end.
    check_growth(&options, |ranks| {
        let end = 16 * ranks;
        let rails = (1..end - 1).map(|node| (node, node + 2, 9));
        let rungs = (1..end).map(|node| (node, node + 1, 9));
        let arcs = Vec::from_iter(rails.chain(rungs).chain([(0, 1, 9), (end, end + 1, 4)]));
        Network::from_arcs(end as usize + 2, &arcs, &[0], &[end + 1])
    });
    check_growth(&options, |ranks| {
        let sizes = [("rows", 4), ("columns", 12 * u64::from(ranks))];
        generate("rlg", &sizes, 1).unwrap()
    });
}

#[test]
fn settling_in_blocks() {
    check_growth(&options(Algorithm::Settle), |ranks| {
        image(1, &[64, 2 * ranks], 100_000)
    });
}

#[test]
fn settling_where_every_rank_has_arcs_for_every_other() {
    let options = Options {
        partition: Some(Partitioner::Blocks),
        ..options(Algorithm::Settle)
    };
    check_growth(&options, |ranks| {
        shuffled(&image(1, &[64, 2 * ranks], 100_000), 1)
    });
}

#[test]
fn ranks_without_a_part_of_a_kernel_sit_out_its_pulses() {
    let mut options = options(Algorithm::Settle);
    let tuning = &mut options.tuning.ranks;
    (
        tuning.most_rounds,
        tuning.thinnest_border,
        tuning.fewest_ranks_for_tiles,
    ) = (1, 1, 2);
    tuning.fewest_arcs_in_a_kernels_region = 2000;
    let network = image(1, &[96, 96], 6);
    let figures = [32, 128].map(|ranks| {
        let mut sent = sent(ranks, |comm| {
            let mut run = Run::start(comm, &options);
            on_slices(&mut run, &mut Cow::Owned(share_of(&network, comm)), None).unwrap();
            assert!(run.statistics.details.contains_key("pulses") || !comm.is_root());
        });
        sent.sort_unstable();
        [sent[sent.len() / 2], sent[sent.len() - 1]]
    });
    let [[_, busiest_of_few], [middle, busiest]] = figures;
    assert!(
        busiest < 3 * busiest_of_few && 10 * middle < busiest,
        "{figures:?}"
    );
}

#[test]
fn rank_0_dealing_gathering_and_writing_short_parts() {
    let options = Options {
        flows: true,
        ..options(Algorithm::Settle)
    };
    assert_logarithmic(RANKS.map(|ranks| {
        let network = image(1, &[32, ranks], 100_000);
        sent(ranks, |comm| {
            let mut part = with_empty_slices(comm, comm.is_root().then_some(&network));
            on_slices(&mut Run::start(comm, &options), &mut part, None).unwrap();
            let mut part = Cow::Owned(share_of(&network, comm));
            let solved = on_slices(&mut Run::start(comm, &options), &mut part, None).unwrap();
            let (lists, items) = (
                solved.into_lists(comm, &part),
                options.tuning.ranks.items_in_a_message,
            );
            lists
                .write(comm, items, Some(&mut Collected::default()))
                .unwrap();
        })[0]
    }));
}

#[test]
fn the_blocks_of_a_grid() {
    let mut options = Options::default();
    options.tuning.ranks.fewest_cells_in_a_block = 64;
    assert_logarithmic(RANKS.map(|ranks| {
        let shape = vec![2 * ranks as usize, 64];
        let whole = Block::of_shape(&shape);
        let pull = |step: usize| {
            let pulls = (0..whole.cell_count()).map(|cell| (cell * step % 251) as u8);
            Weights::dense(Cells::U8(pulls.collect()), &whole)
        };
        let one = || Weights::constant(Cells::U8(vec![1].into()), 2);
        let lattice = Lattice {
            source: pull(37),
            sink: pull(101),
            neighbours: vec![(vec![0, 1], one()), (vec![1, 0], one())],
            periodic: vec![false; 2],
            is_directed: false,
            mask: None,
            shape,
        };
        busiest(ranks, |comm| {
            let mut run = Run::start(comm, &options);
            let mut solver = GridSolver::choosing(&run, &lattice);
            assert_eq!(solver.blocks().len(), ranks as usize);
            solver.cut(&mut run, &lattice, CutSide::Source).unwrap();
        })
    }));
}
