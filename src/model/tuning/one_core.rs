//! The thresholds of the engines and of the planar solver.

#[derive(Clone, Debug, Default)]
pub(crate) struct OneCore {}

impl OneCore {
    #[cfg(test)]
    pub fn small() -> Self {
        Self {}
    }
}
