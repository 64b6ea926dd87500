//! Compact regions, by METIS.

use crate::Result;
use crate::amount::Amount;
use crate::problem::Problem;

/// For each node, a part below `parts`. Terminals and their arcs play no role, a terminal's own
/// entry means nothing, and a part may be empty.
pub(crate) fn owners<C: Amount>(_problem: &Problem<C>, _parts: usize) -> Result<Vec<u32>> {
    todo!()
}
