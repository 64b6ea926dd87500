//! Every threshold by which a method is chosen or paced. No value here can make an answer wrong.

mod one_core;
mod ranks;

pub(crate) use one_core::{Bands, Engine, OneCore};
pub(crate) use ranks::{Pace, Ranks};

/// The default is what was measured to be fastest. Tests set their own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tuning {
    pub one_core: OneCore,
    pub ranks: Ranks,
    /// Whether `auto` passes over the planar solver. Its flow fills so many arcs that later repairs
    /// need long detours.
    pub wants_slack: bool,
}

impl Tuning {
    /// Thresholds under which networks of a few dozen nodes take the paths of large ones.
    #[cfg(test)]
    pub fn small() -> Self {
        Self {
            one_core: OneCore::small(),
            ranks: Ranks::small(),
            wants_slack: false,
        }
    }
}
