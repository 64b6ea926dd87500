//! What a solve may be given besides its network and options: a flow to start from, and limits.

use crate::comm::Comm;
use crate::model::amount::Amounts;
use crate::run::Run;
use crate::run::watch::{Store, Watch};
use crate::{Algorithm, CutSide, Error, Limits, Options, Result, Statistics};

/// The same on every rank, but for the flows of `start`. The default is a plain solve.
#[derive(Default)]
pub(crate) struct Job<'a> {
    /// A flow on each of this rank's arcs. It need be neither conserved nor within the capacities.
    /// A flow that the store holds takes its place.
    pub start: Option<Amounts>,
    pub limits: Limits,
    pub store: Option<&'a dyn Store>,
    /// Whether no rank may hold the whole network.
    pub keeps_spread: bool,
}

/// Whether `algorithm` can go on from a given flow.
pub(crate) fn takes_a_start(algorithm: Algorithm) -> bool {
    !matches!(algorithm, Algorithm::Planar | Algorithm::PlanarNaive)
}

/// Fails unless `algorithm` pauses, as limits and checkpoints need.
pub(crate) fn check_pauses(algorithm: Algorithm) -> Result<()> {
    use Algorithm::*;
    match algorithm {
        Auto | Tsdpa | HPrf | Dinic | Pseudoflow | Pulse | Settle | Tiles => Ok(()),
        _ => Err(Error::Invalid(format!(
            "the algorithm {algorithm} cannot pause, as a time limit, a gap or a checkpoint needs; \
             use auto, tsdpa, settle, tiles, pulse, pseudoflow, h-prf or dinic"
        ))),
    }
}

impl Job<'_> {
    /// Whether the solve runs from no flow to its end.
    pub fn is_plain(&self) -> bool {
        self.start.is_none() && self.store.is_none() && self.limits == Limits::default()
    }

    /// Lets `solve` work from the start flow, and closes the account of its run. Collective.
    pub(super) fn run<T>(
        self,
        comm: &Comm,
        options: &Options,
        solve: impl FnOnce(&mut Run, Option<Amounts>) -> Result<T>,
    ) -> Result<(T, Statistics)> {
        // A checkpoint holds the flow and the best cut, whether or not the answer is to.
        let tracking = self.store.map(|_| Options {
            flows: true,
            cut: options.cut.or(Some(CutSide::Source)),
            ..options.clone()
        });
        let mut run = Run::start(comm, tracking.as_ref().unwrap_or(options));
        run.keeps_spread = self.keeps_spread;
        run.watch = Watch::new(self.limits, self.store);
        run.watch.discards_flows = run.options.flows && !options.flows;
        run.watch.discards_cut = run.options.cut != options.cut;

        let algorithm = options.algorithm;
        let mut checked = self.limits.check();
        if run.watch.may_halt() {
            checked = comm.agree(checked.and_then(|()| check_pauses(algorithm)));
        } else if self.start.is_some() && !takes_a_start(algorithm) {
            checked = comm.agree(Err(Error::Invalid(format!(
                "the algorithm {algorithm} cannot start from a saved flow; use auto"
            ))));
        }
        let answer = checked.and_then(|()| solve(&mut run, self.start))?;
        Ok((answer, run.finish()))
    }
}
