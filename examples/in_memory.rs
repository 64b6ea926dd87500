//! Builds a network in memory, solves it, and prints the flow and a minimum cut.
//!
//!     cargo run --example in_memory

use tsdpa::{CutSide, NetworkBuilder, Options, Quantity};

fn main() -> tsdpa::Result<()> {
    let pipes = [
        ("well", "north", "7.5"),
        ("well", "south", "4"),
        ("north", "south", "2.25"),
        ("north", "town", "3"),
        ("south", "town", "9"),
    ];
    let mut builder = NetworkBuilder::new();
    for (tail, head, capacity) in pipes {
        builder.arc(tail, head, capacity.parse::<Quantity>()?);
    }
    builder.source("well");
    builder.sink("town");
    let network = builder.build()?;

    let mut options = Options::default();
    options.flows = true;
    options.cut = Some(CutSide::Source);
    let solution = tsdpa::solve(&network, &options)?;
    tsdpa::verify(&network, &solution)?;

    println!("maximum flow: {}", solution.value());
    let cut = solution.cut_arcs().unwrap_or_default();
    for (index, flow) in solution.flows().into_iter().flatten().enumerate() {
        let (tail, head, capacity) = pipes[index];
        let mark = if cut.contains(&index) {
            ", in the cut"
        } else {
            ""
        };
        println!("{tail} to {head}: {flow} of {capacity}{mark}");
    }
    Ok(())
}
