//! `--warm-start`, of `tsdpa solve` and `tsdpa whatif`.

use std::path::Path;

use crate::io::formats;
use crate::model::amount::Amounts;
use crate::{Error, Network, Result, verify};

/// The flows saved at `path`, if they are a flow of `network`. They need not be maximum.
pub(super) fn read(path: &Path, network: &Network) -> Result<Amounts> {
    let refusal = |cause: String| Error::input(formats::name_of(path), None, cause);
    let foreign = |error| match error {
        Error::Wrong(cause) => refusal(format!("it is no flow of this network: {cause}")),
        other => other,
    };
    let saved = formats::read_flows(path, network).map_err(foreign)?;
    let Some(flows) = &saved.flows else {
        let cause = "it holds no flows to start from; save a finite solution with --flows";
        return Err(refusal(cause.into()));
    };
    verify::check_feasible(network, &saved).map_err(foreign)?;
    // A start need not be conserved, so flows that are finer than the network are rounded down.
    let unit = 10u128.saturating_pow(saved.decimals - network.decimals);
    Ok(flows.iter().map(|flow| flow / unit).collect())
}
