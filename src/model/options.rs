//! What to solve for, and how.

use std::fmt;

use clap::ValueEnum;

use super::tuning::Tuning;

/// How to solve. Start from `Options::default()` and set the fields that matter.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The algorithm.
    pub algorithm: Algorithm,
    /// How a distributed algorithm divides the network; `None` leaves it to the algorithm.
    pub partition: Option<Partitioner>,
    /// Whether to find the flow on each arc.
    pub flows: bool,
    /// Which minimum cut to find, if any.
    pub cut: Option<CutSide>,
    /// How many ranks [`solve`](crate::solve()) runs as threads; 0 counts as 1.
    pub threads: usize,
    /// For pulses: the pushes for each node between two global relabels.
    pub(crate) relabel_every: Option<f64>,
    pub(crate) sync: WaitFor,
    /// Whether the flow will be repaired later. `auto` then passes over the planar solver, whose
    /// flow fills so many arcs that repairs need long detours.
    pub(crate) wants_slack: bool,
    pub(crate) tuning: Tuning,
}

/// Whom a rank waits for between pulses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
pub(crate) enum WaitFor {
    /// Its neighbours
    #[default]
    Neighbours,
    /// All ranks
    Barrier,
}

/// A maximum-flow algorithm. All of them are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Algorithm {
    /// Chosen from the network's shape and the number of ranks
    #[default]
    Auto,
    /// Tuned TSDPA: a head start in every region at once, then stages 1 and 2 if any work is left
    Tsdpa,
    /// TSDPA as published, with MDP in both stages
    TsdpaM,
    /// TSDPA as published, with SDP in both stages
    TsdpaS,
    /// TSDPA as published, with MDP in stage 1 and H_PRF in stage 2
    TsdpaMh,
    /// TSDPA as published, with SDP in stage 1 and H_PRF in stage 2
    TsdpaSh,
    /// Sequential highest-label push-relabel
    HPrf,
    /// Sequential first-in first-out push-relabel
    QPrf,
    /// Sequential multi-directional push
    Mdp,
    /// Sequential single-directional push
    Sdp,
    /// Sequential blocking flows
    Dinic,
    /// Sequential pseudoflow, after Hochbaum
    Pseudoflow,
    /// Distributed push-relabel in synchronised pulses
    Pulse,
    /// Distributed shortest augmenting paths
    EdmondsKarp,
    /// Erickson's algorithm for planar networks, with a dynamic tree
    Planar,
    /// Erickson's algorithm for planar networks, with a plain tree
    PlanarNaive,
    /// Each region proves the side of most of its nodes, and only the rest is solved further
    Settle,
    /// Short pulses on many small regions for each rank
    Tiles,
}

/// The name that `--algorithm` takes.
impl fmt::Display for Algorithm {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.to_possible_value().ok_or(fmt::Error)?.get_name())
    }
}

/// A way to divide a network among ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
#[non_exhaustive]
pub enum Partitioner {
    /// Leveled nested dissection: slabs of whole levels, counted from the sink
    Lnd,
    /// METIS: compact regions with few arcs between them
    Metis,
    /// Boxes of the lattice that the ids form, or else ranges of ids
    Blocks,
    /// Cells grown from evenly spread seeds
    Cells,
}

/// Which of a network's minimum cuts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, ValueEnum)]
pub enum CutSide {
    /// The one nearest the source
    Source,
    /// The one nearest the sink
    Sink,
}
