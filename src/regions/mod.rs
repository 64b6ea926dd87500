//! Divides a network among ranks, and brings the answer back.
//!
//! Each rank starts with a [`Slice`] of the arc list. A [`Layout`] gives every node a position, so
//! that each region is a range of positions, and a [`Route`] takes each arc to the regions of its
//! ends. Flows go back the same way. Terminals belong to no region: their arcs are excess and
//! deficit where they end, so they make no two ranks neighbours.

mod builders;
mod cycles;
pub(crate) mod divide;
mod extent;
mod flood;
mod graph;
mod grid;
mod groups;
mod kernel;
mod layout;
mod linked;
mod look_up;
mod map;
mod node_set;
mod pieces;
mod region;
mod remnant;
mod route;
mod scatter;
mod slice;
mod unread;

pub(crate) use builders::Builders;
pub(crate) use cycles::cancel_cycles;
pub(crate) use flood::{reached_inside, source_side, source_side_with};
pub(crate) use graph::RegionGraph;
pub(crate) use groups::Groups;
pub(crate) use kernel::{Kernel, KernelArcs, Seating, Side};
pub(crate) use layout::Layout;
pub(crate) use map::parts;
pub(crate) use node_set::NodeSet;
pub(crate) use region::{Border, Crossing, Region, TerminalArc};
pub(crate) use remnant::Remnant;
pub(crate) use route::Route;
pub(crate) use scatter::{Scattered, scatter, scatter_on_root};
pub(crate) use slice::{Slice, leaving};
