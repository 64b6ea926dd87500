//! What `solve`, `verify` and `info` do with a grid file, on its arrays. Whatever needs arcs reads
//! the file as any other network instead.

mod divide;
pub(super) mod info;
pub(super) mod solve;
pub(super) mod verify;

use super::input::InputArgs;
use crate::io::formats::hdf5::GridFile;
use crate::model::grid::Lattice;

/// The grid file of `input`, unless it is none or an option changes its network.
pub(super) fn open(input: &InputArgs) -> Option<GridFile> {
    GridFile::probe(&input.network).filter(|_| input.is_taken_as_it_is())
}

/// The arcs between cells, whatever they weigh, and one more for each cell.
fn arc_count(lattice: &Lattice) -> usize {
    let pairs = lattice
        .sheaves()
        .into_iter()
        .map(|it| it.tails.cell_count());
    let ways = if lattice.is_directed { 1 } else { 2 };
    pairs.fold(lattice.whole().cell_count(), |sum, it| {
        sum.saturating_add(ways * it)
    })
}
