//! `tsdpa verify` on a grid file, for a solution without flows.

use crate::comm::Comm;
use crate::io::formats::hdf5::GridFile;
use crate::io::slices::{Need, Room};
use crate::model::grid::Lattice;
use crate::model::sum::Sum;
use crate::run::Run;
use crate::solve::grid::{GridSolver, cost};
use crate::verify::grid::{Claim, lower_bound};
use crate::{CutSide, Error, Options, Result};

/// What is now known of `claim`, in words. Fails with [`Error::Wrong`] if it is false.
pub(in crate::cli) fn verdict(file: &GridFile, claim: &Claim) -> Result<String> {
    file.warn()?;
    let whole = file.outline().whole();
    let lattice = file.read(&whole, &whole)?;
    lattice.check(&whole).map_err(|it| file.blamed(it))?;
    let value = claim.checked_cost(&lattice)?;
    let (least, is_proved) = least_cost(&lattice).map_err(|it| file.blamed(it))?;
    if least != value {
        return Err(Error::Wrong(match claim.mask {
            Some(_) => format!("the cut is not minimum: there is one that costs {least}"),
            None => format!("the value is {value}, but the cheapest cut costs {least}"),
        }));
    }
    let cut = claim.mask.as_ref().map_or("", |_| ", as this cut does");
    let proof = match is_proved {
        true => "A flow proves that none costs less",
        false => "No flow proves that none costs less, but solving again agrees",
    };
    Ok(format!("the cheapest cut costs {value}{cut}. {proof}"))
}

/// What the cheapest cut costs, and whether the checker has seen a flow that proves it.
fn least_cost(lattice: &Lattice) -> Result<(Sum, bool)> {
    let (comm, mut options, blocks) = (Comm::alone(), Options::default(), [lattice.whole()]);
    let least = {
        let mut run = Run::start(&comm, &options);
        let mut solver = GridSolver::in_blocks(&run, blocks.to_vec());
        let mask = solver.cut(&mut run, lattice, CutSide::Source)?;
        let value = cost(&comm, lattice, &blocks, &mask)?;
        let bound = solver.witness().and_then(|it| lower_bound(lattice, it));
        let own = Claim {
            value,
            mask: Some(mask),
            is_of_arcs: false,
        };
        let least = own.checked_cost(lattice)?;
        if bound.is_some_and(|it| it == least) {
            return Ok((least, true));
        }
        least
    };
    // The solver rounds other weights, so their exact flows take a list of arcs.
    let need = Need::of(
        blocks[0].cell_count() as u64,
        super::arc_count(lattice) as u64,
    );
    let fits = need.likely_bytes.saturating_mul(WIDEST) <= Room::of(&comm).root_bytes;
    let Some((network, _)) = fits.then(|| lattice.to_network(None).ok()).flatten() else {
        return Ok((least, false));
    };
    options.flows = true;
    let solution = match crate::solve(&network, &options) {
        Err(error) if error.is_bad_input() => return Ok((least, false)),
        solved => solved?,
    };
    crate::verify(&network, &solution)?;
    let flow = Claim {
        value: Sum::from_iter([solution.value().into()]),
        mask: None,
        is_of_arcs: true,
    };
    Ok((flow.checked_cost(lattice)?, true))
}

/// How many times the memory of 32-bit capacities those of 128 bits take, with their flows.
const WIDEST: u64 = 3;
