//! The thresholds of the methods for several ranks.

#[derive(Clone, Debug, Default)]
pub(crate) struct Ranks {}

impl Ranks {
    #[cfg(test)]
    pub fn small() -> Self {
        Self {}
    }
}
