//! Splits an MPI job into two teams, each of which solves a network on its own communicator.
//!
//!     cargo build --example own_communicator
//!     mpirun -n 4 target/debug/examples/own_communicator

use tsdpa::mpi::topology::Color;
use tsdpa::mpi::traits::Communicator;
use tsdpa::{Network, NetworkBuilder, Options};

/// A ladder with two rails of `capacity` each, whose maximum flow is twice that.
fn ladder(rungs: u64, capacity: u64) -> tsdpa::Result<Network> {
    let mut builder = NetworkBuilder::new();
    for left in (0..2 * rungs).step_by(2) {
        builder.edge(left, left + 1, 1);
        builder.arc(left, left + 2, capacity);
        builder.arc(left + 1, left + 3, capacity);
    }
    for rail in [0, 1] {
        builder.source(rail);
        builder.sink(2 * rungs + rail);
    }
    builder.build()
}

fn main() -> tsdpa::Result<()> {
    let universe = tsdpa::mpi::initialize().expect("MPI starts once");
    let world = universe.world();
    let number = world.rank() % 2;
    let team = world.split_by_color(Color::with_value(number));
    let team = team.expect("every rank has a colour");

    // Only rank 0 of a team holds the network. If it has none to pass, the call fails on the
    // whole team; returning early instead would leave the others waiting.
    let network = (team.rank() == 0).then(|| ladder(20_000, 10 + number as u64));
    let network = network.transpose();
    let passed = network.as_ref().ok().and_then(Option::as_ref);
    let solution = tsdpa::solve_on(&team, passed, &Options::default());
    network?;

    if let Some(solution) = solution? {
        let (value, ranks) = (solution.value(), solution.statistics().ranks);
        println!("team {number}: maximum flow {value} on {ranks} ranks");
    }
    Ok(())
}
