//! What a trip along the path of a solve gives.

use std::borrow::Cow;

use crate::model::amount::Amount;
use crate::regions::{NodeSet, Slice};
use crate::run::Run;

/// What one rank knows at the end.
pub(super) struct Found<C> {
    pub value: u128,
    /// One for each arc of its slice.
    pub flows: Option<Vec<C>>,
    pub source_side: Option<NodeSet>,
}

impl<C: Amount> Found<C> {
    /// Sends the flows to the ranks that held their arcs at `starts`. Collective.
    pub fn returned(mut self, run: &Run, slice: &Slice<C>, starts: &[u64]) -> Self {
        let send = |flows| {
            run.comm
                .divide_anew(Cow::Owned(flows), &slice.starts, starts)
        };
        self.flows = self.flows.map(|flows| send(flows).into_owned());
        self
    }
}
