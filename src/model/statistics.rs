//! What ran, and what it cost.

use crate::{Algorithm, Quantity};

/// The account of one solve.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Statistics {
    /// The algorithm that ran; never [`Algorithm::Auto`].
    pub algorithm: Algorithm,
    /// Why [`Algorithm::Auto`] chose it, in one line.
    pub reason: Option<String>,
    /// The number of ranks in the job.
    pub ranks: usize,
    /// Whether the times are projected from virtual clocks rather than measured.
    pub simulated: bool,
    /// The time by phase, on rank 0.
    pub seconds: Seconds,
    /// Rounds, pulses or supersteps of communication.
    pub rounds: u64,
    /// Messages sent by all ranks.
    pub messages: u64,
    /// Bytes sent by all ranks.
    pub bytes: u64,
    /// Arcs whose ends lie in different regions.
    pub boundary_arcs: u64,
    /// What had reached the sink when stage 1 ended.
    pub stage1_flow: Quantity,
    /// The peak memory of each process.
    pub peak_rss_bytes: Vec<u64>,
    /// The time by phase on each rank.
    pub(crate) seconds_by_rank: Vec<Seconds>,
    /// Figures that only some algorithms have. Each is a top-level key of the JSON output.
    pub(crate) details: serde_json::Map<String, serde_json::Value>,
}

/// Wall-clock time by phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
#[non_exhaustive]
#[repr(C)]
pub struct Seconds {
    /// Opening and parsing the input; 0 in the library.
    pub read: f64,
    /// From parsed arcs to the answer: the sum of the five phases below.
    pub solve: f64,
    /// Numbering, levelling and partitioning; for a sequential engine, building its graph.
    pub partition: f64,
    /// Sending regions to their ranks and building them there.
    pub distribute: f64,
    /// The distributed work, head start included.
    pub stage1: f64,
    /// Collecting the regions' flows on rank 0.
    pub gather: f64,
    /// The sequential work, with recovering flows and cuts.
    pub stage2: f64,
    /// The whole command but for starting MPI.
    pub total: f64,
}

/// What the engines did, in counts that are the same in every run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(crate) struct Work {
    /// Relabels, and arcs along which flow was moved.
    pub steps: u64,
    /// How often the watchdog stopped an engine and started another.
    pub hand_overs: u64,
}

impl std::ops::AddAssign for Work {
    fn add_assign(&mut self, other: Self) {
        self.steps += other.steps;
        self.hand_overs += other.hand_overs;
    }
}

/// A part of [`Seconds::solve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Partition,
    Distribute,
    Stage1,
    Gather,
    Stage2,
}

impl Phase {
    pub fn name(self) -> &'static str {
        match self {
            Self::Partition => "partition",
            Self::Distribute => "distribute",
            Self::Stage1 => "stage 1",
            Self::Gather => "gather",
            Self::Stage2 => "stage 2",
        }
    }
}

impl Seconds {
    pub(crate) fn charge(&mut self, phase: Phase, seconds: f64) {
        *match phase {
            Phase::Partition => &mut self.partition,
            Phase::Distribute => &mut self.distribute,
            Phase::Stage1 => &mut self.stage1,
            Phase::Gather => &mut self.gather,
            Phase::Stage2 => &mut self.stage2,
        } += seconds;
        self.solve += seconds;
        self.total += seconds;
    }
}
