//! The check of every operation of a kept solver against the oracle.

use rand::RngExt;

use super::{cut_capacity, oracle, rng};
use crate::flow::kept::{Kept, TO_THE_END};
use crate::flow::sequential;
use crate::model::amount::{Amount, Number};
use crate::model::tuning::OneCore;
use crate::{Algorithm, CutSide, Network};

/// `arcs`, with a source that feeds each excess and a sink that takes each deficit.
pub(crate) fn with_terminals<C: Amount>(
    excess: &[C::Excess],
    arcs: impl Iterator<Item = (u32, u32, C)>,
) -> Network {
    let (source, sink) = (excess.len() as u32, excess.len() as u32 + 1);
    let terminal_arcs = (0..)
        .zip(excess)
        .map(|(node, &it)| match it > Number::ZERO {
            true => (source, node, it.to_u128()),
            false => (node, sink, (-it).to_u128()),
        });
    let arcs = arcs.map(|(tail, head, capacity)| (tail, head, capacity.to_u128()));
    let arcs: Vec<_> = arcs.chain(terminal_arcs).collect();
    Network::from_arcs(excess.len() + 2, &arcs, &[source], &[sink])
}

/// `start` makes a solver of `arcs` with `excess`.
pub(crate) fn check_kept<C: Amount>(
    seed: u64,
    excess: &[C::Excess],
    arcs: &[(u32, u32, C)],
    start: impl Fn() -> Box<dyn Kept<C>>,
) {
    let (rng, mut excess, nodes) = (&mut rng(seed), excess.to_vec(), excess.len());
    let (mut solver, mut unpaused) = (start(), start());
    for round in 0..5 {
        let network = with_terminals(&excess, arcs.iter().copied());
        let expected = oracle(&network);
        let supply: C::Excess = excess.iter().map(|&it| it.max(Number::ZERO)).sum();
        loop {
            let is_drained = solver.drain(rng.random_range(0..2 * nodes as u64));
            let best = solver.best_cut();
            let is_inside = |node: u32| best.source_side.get(node as usize).copied();
            let upper = cut_capacity(&network, |it| is_inside(it).unwrap_or(it == nodes as u32));
            assert_eq!(upper, (supply - best.saving).to_u128(), "seed {seed}");
            assert_eq!(solver.saving(&best.source_side), best.saving, "seed {seed}");
            let lower = (supply - solver.left_over()).max(Number::ZERO).to_u128();
            assert!(lower <= expected.value, "seed {seed}");
            if is_drained {
                assert_eq!([lower, upper], [expected.value; 2], "seed {seed}");
                break;
            }
        }
        assert!(unpaused.drain(TO_THE_END));
        assert_eq!(solver.work(), unpaused.work(), "seed {seed}");
        for side in [CutSide::Source, CutSide::Sink] {
            let expected = &expected.source_side(side)[..nodes];
            assert_eq!(solver.source_side(side), expected, "seed {seed}");
        }
        let part = solver.part(&Vec::from_iter(0..nodes as u32), None);
        assert!((0..nodes).all(|node| part.excess[node] == solver.excess(node as u32)));
        let side = part.into_residual().source_side(CutSide::Source);
        assert_eq!(side, expected.source_side(CutSide::Source)[..nodes]);

        // Whatever the flow is, any nodes may be fixed on their sides of a minimum cut.
        let smallest = expected.source_side(CutSide::Source);
        let open = Vec::from_iter((0..nodes as u32).filter(|_| rng.random_bool(0.6)));
        let mut kernel = solver.part(&open, Some(&smallest)).into_residual();
        sequential::drain(&mut kernel, Algorithm::Auto, &OneCore::default());
        let sides = Vec::from_iter(open.iter().map(|&node| smallest[node as usize]));
        assert_eq!(kernel.source_side(CutSide::Source), sides, "seed {seed}");

        // Gains, gains again, losses, and then a mix.
        let changes = Vec::from_iter((0..rng.random_range(1..=nodes)).map(|_| {
            let amount = C::saturating_from(rng.random_range(0..25)).widen();
            let is_gain = round < 2 || round > 2 && rng.random_bool(0.5);
            let node = rng.random_range(0..nodes as u32);
            (node, if is_gain { amount } else { -amount })
        }));
        changes
            .iter()
            .for_each(|&(node, it)| excess[node as usize] += it);
        solver.change_excess(&changes);
        unpaused.change_excess(&changes);
    }
}
