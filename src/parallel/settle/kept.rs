//! Settling with one kept solver for each region, where no flows are wanted.
//!
//! The solver holds only the arcs inside the region, on diagonals if they form a lattice. A link is
//! no more than excess or deficit at its own end. So going from links that take all they can to links
//! that bring all they can only adds supply, and the second drain goes on from the first. If the solver
//! moves the deficits, the two come in the other order.
//!
//! The second drain has a budget. If that is spent, the flow is kept, and more nodes stay open.

use crate::flow::diagonals;
use crate::flow::kept::Kept;
use crate::flow::residual::Residual;
use crate::flow::sequential::Solver;
use crate::model::amount::{Amount, Number};
use crate::model::statistics::Phase;
use crate::parallel::drain;
use crate::parallel::pauses::{self, Meaning};
use crate::regions::{Region, Remnant, Scattered, Side};
use crate::run::Run;
use crate::run::budget::Evidence;
use crate::support::memory;
use crate::{Algorithm, CutSide};

/// What is left of `region`, or `None` if the ranks' budget ran out. Given an `inside`, the region itself
/// has only its boundary arcs. Collective.
pub(crate) fn settle<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    inside: Option<Scattered<C>>,
) -> Option<Remnant<C>> {
    let (comm, options) = (run.comm, run.options);
    let tuning = &options.tuning;
    let (nearest, zero) = (run.options.cut.unwrap_or(CutSide::Source), C::Excess::ZERO);
    let links = |bring: bool| {
        let crossings = region.crossings().filter(move |it| it.is_outgoing != bring);
        crossings.map(move |it| {
            (
                it.node,
                if bring {
                    it.capacity.widen()
                } else {
                    -it.capacity.widen()
                },
            )
        })
    };
    // The links add to what is plentiful, so that the second drain moves the same way as the first.
    let mut bring = false;
    let mut add_links = |excess: &mut [C::Excess]| {
        bring = excess.iter().copied().sum::<C::Excess>() > zero;
        links(bring).for_each(|(node, change)| excess[node as usize] += change);
    };
    // A box of a lattice takes no more work than its share of the whole. Other regions can be harder.
    let evidence = if inside.is_some() {
        Evidence::Slabs
    } else {
        Evidence::Regions
    };
    let (mut solver, supply): (Box<dyn Kept<C>>, _) = match inside {
        Some(Scattered { mut graph, supply }) => {
            add_links(graph.excess_mut());
            run.detail("diagonals", graph.diagonal_count());
            (diagonals::solver(graph, &tuning.one_core), supply)
        }
        None => {
            let mut excess = region.excess(None, 0);
            add_links(&mut excess);
            let graph = Residual::build(excess, region.inner_arcs(), false).0;
            (
                Box::new(Solver::new(graph, &tuning.one_core)),
                region.supply(),
            )
        }
    };

    run.enter(Phase::Stage1);
    run.announce(Algorithm::Settle);
    let pretended = [false, true].map(|bring| Vec::from_iter(links(bring)));
    let meaning = |bring: bool| Meaning::Region {
        supply,
        changes: &pretended[usize::from(bring)],
        is_mirrored: false,
    };
    let is_drained = drain::on_budget(run, &mut Ok(&mut *solver), evidence, meaning(bring));
    let first = solver.work().steps;
    if !is_drained {
        run.work += solver.work();
        return None;
    }
    let mut sides = memory::filled(region.node_count(), Side::Open);
    prove(&mut *solver, nearest, bring, &mut sides);

    let undone = links(bring).map(|(node, change)| (node, -change));
    solver.change_excess(&Vec::from_iter(undone.chain(links(!bring))));
    bring ^= true;
    let allowed = tuning
        .ranks
        .second_drain(comm.sum(first.max(solver.pass())));
    let allowed = allowed.min(
        solver
            .pass()
            .max(run.budget.left() / run.budget.prices().step),
    );
    let traffic = comm.messages_and_bytes();
    let is_drained = pauses::drain(run, &mut Ok(&mut *solver), allowed, meaning(bring));
    run.budget.excuse(comm, traffic);
    if is_drained {
        prove(&mut *solver, nearest, bring, &mut sides);
    }
    run.work += solver.work();
    run.budget
        .charge((solver.work().steps - first) * run.budget.prices().step);
    run.budget.review(comm, Evidence::Overhead);

    let open =
        Vec::from_iter((0..sides.len() as u32).filter(|&it| sides[it as usize] == Side::Open));
    let is_source = memory::collect(sides.iter().map(|&it| it == Side::Source));
    let mut part = solver.part(&open, Some(&is_source));
    let mut cut = supply - solver.saving(&is_source);
    drop(solver);
    for (node, change) in links(bring) {
        if let Ok(place) = open.binary_search(&node) {
            part.excess[place] -= change;
        } else if is_source[node as usize] {
            cut += change;
        }
    }
    Some(Remnant::new(comm, region, sides, open, (part, cut)))
}

/// Marks what the drained `solver` proves: the sink side if the links `bring`, else the source side.
fn prove<C: Amount>(solver: &mut dyn Kept<C>, nearest: CutSide, bring: bool, sides: &mut [Side]) {
    let proved = if bring { Side::Sink } else { Side::Source };
    for (side, is_inside) in sides.iter_mut().zip(solver.source_side(nearest)) {
        *side = if is_inside != bring { proved } else { *side };
    }
}
