//! Every threshold by which a method is chosen or paced. No value here can make an answer wrong.

mod budget;
mod one_core;
mod pauses;
mod ranks;
mod repairs;

pub(crate) use budget::{Prices, Stakes};
pub(crate) use one_core::{Bands, Delivery, Engine, OneCore};
pub(crate) use pauses::Pauses;
pub(crate) use ranks::{Lattices, Pace, Ranks, Stall};
pub(crate) use repairs::Repairs;

/// The default is what was measured to be fastest. Tests set their own.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tuning {
    pub one_core: OneCore,
    pub ranks: Ranks,
    pub repairs: Repairs,
    pub pauses: Pauses,
}

impl Tuning {
    /// Thresholds under which networks of a few dozen nodes take the paths of large ones.
    #[cfg(test)]
    pub fn small() -> Self {
        Self {
            one_core: OneCore::small(),
            ranks: Ranks::small(),
            pauses: Pauses::small(),
            repairs: Repairs::default(),
        }
    }
}
