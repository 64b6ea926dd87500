#![doc = include_str!("../docs/library.md")]

mod amount;
mod cli;
mod comm;
mod edmonds_karp;
mod error;
mod formats;
mod generate;
mod geo;
mod memory;
mod network;
mod options;
mod partition;
mod planar;
mod problem;
mod progress;
mod pulse;
mod quantity;
mod residual;
mod run;
mod sampling;
mod sensors;
mod sequential;
mod shard;
mod sliced;
mod solution;
mod solve;
mod statistics;
#[cfg(test)]
mod testing;
mod two_stage;
mod verify;
mod whatif;

#[doc(hidden)]
pub use cli::{Allocator, run_command_line};
pub use comm::mpi_api::*;
pub use error::{Error, Result};
pub use formats::api::*;
pub use network::api::*;
pub use options::{Algorithm, CutSide, Options, Partitioner};
pub use quantity::Quantity;
pub use solution::Solution;
pub use solve::{solve, solve_on};
pub use statistics::{Seconds, Statistics};
pub use verify::api::*;
pub use whatif::api::*;
