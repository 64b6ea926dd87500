//! Families of minimum cuts, in which the supply of each node grows in a line with one parameter.
//!
//! The smallest source sides are then nested, so the answer is the value of the parameter above
//! which each node is on the source side: where it *joins*. One [`driver`] finds that for all nodes.
//! The other modules state a problem in those terms:
//!
//! | module | supply of a node | what joining means |
//! |---|---|---|
//! | [`network`] | its terminal arcs, and the parameter times its slope | a breakpoint |
//! | [`closure`] | its value, times the parameter if that is positive | the item is chosen |
//! | [`densest`] | the weight of its edges, and the parameter | the first to join are the densest |
//! | [`variation`] | its grey level, and the parameter | minus its level in the smooth image |

pub(crate) mod closure;
pub(crate) mod densest;
mod driver;
pub(crate) mod network;
mod padded;
mod piece;
mod rings;
mod share;
pub(crate) mod slope;
mod stops;
#[cfg(test)]
mod tests;
#[cfg(any(python, test))]
pub(crate) mod variation;

use crate::Error;
use crate::model::hint::Hint::Round;

/// Sums of sizes stay below this, which leaves room for adding a few of them.
const LIMIT: u128 = 1 << 124;

fn too_long() -> Error {
    Error::Invalid(format!(
        "the exact answer needs numbers of more than 128 bits; give the input fewer digits, \
         for instance with {Round}"
    ))
}
