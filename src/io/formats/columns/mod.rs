//! What the columns of a table, or the attributes of a graph's edges, mean for a network.
//!
//! [`Choice`] gives each column its role from the headings and the first values, and warns of every
//! guess and of every column that might matter but is not read. [`ArcList`] then makes arcs of the rows.

mod arc_list;
mod choice;
mod direction;
mod heading;
mod review;
mod ways;

pub(super) use arc_list::{ArcList, Cells, Mirrored, product};
pub(super) use choice::{Choice, Question};
pub(super) use heading::{Heading, is_missing, places_of};
