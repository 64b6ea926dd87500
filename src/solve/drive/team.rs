//! The ranks that have a region work as if there were no others.

use super::Driver;
use crate::Result;
use crate::model::amount::Amount;
use crate::parallel::{Ending, Outcome};
use crate::regions::Region;

impl Driver<'_, '_> {
    /// Lets the ranks that have a `region` `solve`, and then tells the others how that ended. They take
    /// no part in the steps in between, unless the run may halt: any rank may be asked to.
    pub(super) fn in_a_team<C: Amount>(
        &mut self,
        region: &Region<C>,
        solve: impl FnOnce(&mut Self) -> Result<Ending<C>>,
    ) -> Result<Ending<C>> {
        let (comm, options, team) = (self.run.comm, self.run.options, region.map.ranges.len());
        if team >= comm.size() || self.run.watch.may_halt() {
            return solve(self);
        }
        let ending = comm.agree(comm.among_first(team, || solve(self)).transpose())?;
        self.run.budget.follow_root(comm);
        let value = match &ending {
            Some(Ending::Solved(outcome)) => Some(outcome.value),
            Some(Ending::Leftover(_)) => unreachable!("a team leaves nothing to stage 2"),
            _ => None,
        };
        let value = comm.broadcast(value.as_slice()).pop();
        Ok(ending.unwrap_or(match value {
            Some(value) => Ending::Solved(Outcome {
                value,
                flows: options.flows.then(Vec::new),
                source_side: options.cut.map(|_| Vec::new()),
            }),
            None => Ending::Abandoned("the other ranks gave up"),
        }))
    }
}
