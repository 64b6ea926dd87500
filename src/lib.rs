#![doc = include_str!("../docs/library.md")]

mod apps;
#[cfg(not(python))]
mod cli;
mod comm;
mod flow;
#[cfg(any(not(python), test))]
mod generate;
mod io;
mod model;
mod parallel;
#[cfg(feature = "binding")]
#[path = "../python/binding/mod.rs"]
mod python;
mod regions;
mod run;
mod solve;
mod support;
#[cfg(test)]
mod testing;
mod verify;

pub use apps::bottlenecks::api::*;
pub use apps::cuts::api::*;
pub use apps::feasible::api::*;
pub use apps::grid::api::*;
pub use apps::whatif::api::*;
#[cfg(not(python))]
#[doc(hidden)]
pub use cli::{Allocator, run_command_line};
#[cfg(not(python))]
pub use comm::mpi_api::*;
pub use io::formats::api::*;
pub use model::error::{Error, Result};
pub use model::limits::{Attempt, Limits, Unproven};
pub use model::network::api::*;
pub use model::options::{Algorithm, CutSide, Options, Partitioner};
pub use model::quantity::Quantity;
pub use model::solution::Solution;
pub use model::statistics::{Seconds, Statistics};
pub use solve::{solve, solve_within};
#[cfg(not(python))]
pub use solve::{solve_on, solve_on_within};
pub use verify::api::*;
