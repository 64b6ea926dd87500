//! The thresholds of the engines and of the planar solver.

#[derive(Clone, Debug)]
pub(crate) struct OneCore {
    pub hub_degree: usize,
    pub fewest_planar_nodes: usize,
}

impl Default for OneCore {
    fn default() -> Self {
        Self {
            // An engine scans a node's arcs for each label that it serves. Below this, that is cheap.
            hub_degree: 64,
            // Pseudoflow and the planar solver draw level here on triangulations, and sooner on grids.
            fewest_planar_nodes: 1 << 17,
        }
    }
}

impl OneCore {
    #[cfg(test)]
    pub fn small() -> Self {
        Self {
            hub_degree: 4,
            fewest_planar_nodes: 1 << 12,
        }
    }
}
