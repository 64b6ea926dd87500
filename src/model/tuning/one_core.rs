//! The thresholds of the engines and of the planar solver.

/// A way to drain a graph: an engine, and the labels that it starts from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engine {
    /// Pseudoflow from exact distances.
    Pseudoflow,
    /// Pseudoflow from flat labels: 0 for a deficit and 1 for any other node.
    FlatPseudoflow,
    HPrf,
    Dinic,
}

#[derive(Clone, Debug)]
pub(crate) struct OneCore {
    pub hub_degree: usize,
    pub nodes_per_peeled_node: usize,
    pub first_passes: u64,
    pub short_walk: u32,
    pub trial: Trial,
    pub broad_rim: u32,
    pub paths_per_crowded_path: usize,
    pub rotation: &'static [Engine],
    pub lattices: Scattering,
    pub delivery: Delivery,
    pub delivery_for_a_gap: Delivery,
    pub most_arcs_to_list: usize,
    pub uneven_ratio: u128,
    pub nodes_per_deficit: usize,
    pub dense_degree: usize,
    pub sparse_degree: usize,
    pub walks_per_meeting: usize,
    pub thin_ratio: u64,
    pub shallow_levels: u32,
    pub small_world_spread: u32,
    pub climbing_relabels_per_merger: u64,
    pub rises_before_look: u32,
    pub wave_discharges_per_node: usize,
    pub bands: Bands,
    pub fewest_arcs_for_rounds: usize,
    pub fewest_planar_nodes: usize,
    pub narrowest_planar_percent: usize,
    pub shortest_planar_flow: usize,
}

/// When pseudoflow takes the lowest label first, so that the lower bound rises.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Delivery {
    pub first_step: u64,
    /// The time between two spells, in spells.
    pub rest_for_a_spell: u64,
}

/// When a list of arcs is scattered into diagonals.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scattering {
    pub fewest_arcs: usize,
    pub least_share_of_places: f64,
    pub least_breadth: u32,
    pub fewest_steps: u64,
    pub arcs_in_a_piece: usize,
}

/// When and how both directions are tried on windows of a graph.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Trial {
    pub level_ratio: u128,
    pub fewest_graph_arcs: usize,
    pub windows: usize,
    pub arcs_per_window_arc: usize,
    pub fewest_window_arcs: usize,
    pub clear_percent: u64,
}

/// When H_PRF relabels a band of labels.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bands {
    pub margin: u32,
    pub relabels_per_node: usize,
    pub nodes_per_band_node: usize,
    pub fewest_relabels: usize,
}

impl Default for OneCore {
    fn default() -> Self {
        use Engine::*;
        Self {
            // An engine scans a node's arcs for each label that it serves. Below this, that is cheap.
            hub_degree: 64,
            // A look at every node repays itself if one in this many is peeled.
            nodes_per_peeled_node: 8,
            // The first budget of the watchdog, in passes over the graph. Real networks need less.
            first_passes: 40,
            // Walks up to this long hardly count against a budget. Wide GENRMF networks take many.
            short_walk: 512,
            trial: Trial {
                // Excess and deficit are level if they differ by one part in this many, or less.
                level_ratio: 32,
                // On a smaller graph, the trial would add more than an eighth to the work.
                fewest_graph_arcs: 1 << 20,
                // One window may lie wholly on one side of the cut.
                windows: 4,
                // So the trial adds about 3% to the work on a large graph.
                arcs_per_window_arc: 256,
                // A smaller window is nearly all border.
                fewest_window_arcs: 1 << 14,
                // The trial decides if one direction takes this percentage of the other's steps.
                clear_percent: 140,
            },
            // With fewer deficits, equal arcs carry few paths, and exact distances find them at once.
            broad_rim: 32,
            // Shortest paths are crowded if one in this many passes the same node. By chance, an eighth do.
            paths_per_crowded_path: 3,
            // Each of these is tried in turn when a budget is spent, and the direction changes too.
            rotation: &[FlatPseudoflow, HPrf, HPrf, FlatPseudoflow],
            lattices: Scattering {
                // A smaller graph fits the cache in either form.
                fewest_arcs: 1 << 16,
                // With an arc for fewer of the places, diagonals take more memory than the list's graph.
                least_share_of_places: 0.25,
                // Where no arc joins ids so far apart, the network is a chain, which peeling or a wave suits.
                least_breadth: 16,
                // Where the shortest offset crosses all ids in fewer steps, arcs join two far sides, as
                // in a matching, and pseudoflow may be the wrong engine.
                fewest_steps: 16,
                // They and their nodes fit the second-level cache.
                arcs_in_a_piece: 1 << 13,
            },
            // After a few seconds someone watches the bounds. This costs about 3% where it applies.
            delivery: Delivery {
                first_step: 1 << 27,
                rest_for_a_spell: 31,
            },
            // A gap is met no sooner than the lower bound has come near the value.
            delivery_for_a_gap: Delivery {
                first_step: 0,
                rest_for_a_spell: 3,
            },
            // Diagonals are copied to a list for another engine only if that takes at most 2 GB or so.
            most_arcs_to_list: 1 << 26,
            // The median capacity over the lowest tenth's. Uniform capacities give 5.
            uneven_ratio: 100,
            // With a deficit at one node in this many, nearly every node is next to one.
            nodes_per_deficit: 8,
            // From this mean degree, a node seldom runs out of admissible arcs.
            dense_degree: 32,
            // Below this mean degree a matching needs long paths, which Dinic's phases find best.
            sparse_degree: 8,
            // In a lattice, one two-arc walk in this many ends where another does. A square grid
            // has 1 in 3.
            walks_per_meeting: 5,
            // From this many levels for each node of a level, one wave does nearly all the work.
            thin_ratio: 2,
            // Up to this many levels, labels settle after a few global relabels.
            shallow_levels: 24,
            // Levels that grow to this many times the first are a small world's, not a strip's.
            small_world_spread: 4,
            // With more, trees are climbing towards a gap that a global relabel finds sooner. While
            // flow still moves, there are tens at most.
            climbing_relabels_per_merger: 100,
            // A tree that has risen this often without a merger may be trapped. Most merge sooner.
            rises_before_look: 3,
            // A wave pushes four to six times from a node. After this many, H_PRF takes paths.
            wave_discharges_per_node: 16,
            bands: Bands {
                // Labels added on each side of those in use by the wave, which is about to reach them.
                margin: 8,
                // A band is searched after this many relabels a node. From 1 to 3 differ little.
                relabels_per_node: 2,
                // A band with more than one live node in this many is left to the global search.
                nodes_per_band_node: 4,
                // Enough relabels between two looks at the band that looking costs nothing.
                fewest_relabels: 1024,
            },
            // With fewer arcs, residuals of 128 bits stay in the cache, and cost little more.
            fewest_arcs_for_rounds: 1 << 14,
            // Pseudoflow and the planar solver draw level here on triangulations, and sooner on grids.
            fewest_planar_nodes: 1 << 17,
            // A flow is broad if each terminal has this percentage of the square root of the nodes
            // in arcs. On grids, pseudoflow wins at 50 and loses at 100.
            narrowest_planar_percent: 75,
            // A flow is long if there are this many nodes for each arc of a terminal. On grids,
            // pseudoflow wins with 8 and loses with 32.
            shortest_planar_flow: 16,
        }
    }
}

impl OneCore {
    #[cfg(test)]
    pub fn small() -> Self {
        Self {
            hub_degree: 4,
            first_passes: 2,
            short_walk: 2,
            trial: Trial {
                level_ratio: 1,
                fewest_graph_arcs: 0,
                fewest_window_arcs: 24,
                ..Self::default().trial
            },
            lattices: Scattering {
                fewest_arcs: 0,
                least_share_of_places: 0.1,
                least_breadth: 3,
                fewest_steps: 2,
                arcs_in_a_piece: 7,
            },
            broad_rim: 2,
            delivery: Self::default().delivery_for_a_gap,
            rises_before_look: 1,
            wave_discharges_per_node: 2,
            bands: Bands {
                margin: 1,
                relabels_per_node: 0,
                nodes_per_band_node: 2,
                fewest_relabels: 2,
            },
            fewest_arcs_for_rounds: 0,
            fewest_planar_nodes: 1 << 12,
            ..Self::default()
        }
    }
}
