//! The thresholds of the methods for several ranks.

use super::Stakes;

/// The pace of pulses.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pace {
    /// A pulse ends after this many pushes, so that no rank waits long for a neighbour.
    pub pushes_in_a_pulse: u64,
    /// How often a node may be relabelled between two global relabels. Excess that is walled in
    /// would otherwise climb for ever, since no rank alone can see a gap.
    pub relabels_allowed: u8,
    /// The busiest rank's pushes between two global relabels, for each node of an average rank.
    pub relabel_every: f64,
}

/// Blocks with so few arcs between them that pseudoflow can cross their borders.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lanes {
    /// In a smaller network, too much of a lane lies near its border.
    pub fewest_arcs: u64,
    /// Up to this share of boundary arcs, all lanes do less than twice the work of one core.
    pub most_crossing_share: f64,
    /// The same for a lattice whose borders are light, so that little flow crosses them.
    pub most_light_crossing_share: f64,
    /// The next three hold for a network that is no lattice. This part of its flow must be able to end in
    /// its own lane.
    pub least_paired_share: f64,
    /// A border has at least this many times the root of the number of arcs. Flat and thin networks have
    /// less, and one core has quicker engines for many of them.
    pub least_breadth: f64,
    /// With fewer inner arcs for each node, as on roads, the flow is narrow, and keeps one lane busy at a time.
    pub least_degree: f64,
    /// With more terminal arcs for each node, nearly all flow ends beside its start.
    pub most_terminal_arcs: f64,
    /// A pulse is short beside the time that a tree takes to rise, which grows with its lane.
    pub pulses_in_a_pass: u64,
    /// But it is long beside a message, and gains nothing from being longer than the second of these.
    pub steps_in_a_pulse: [u64; 2],
    /// Excess above a gap climbs in vain until the next global check.
    pub pulses_in_a_check: u64,
    /// Pseudoflow is quadratic on some networks. After so many passes over the network, they are given up.
    pub most_passes: u64,
}

/// Ranks that build the residual graph for rank 0. Costs are parts of the time that one core takes to build it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Building {
    /// One core builds a smaller graph in about the time that the messages take.
    pub fewest_arcs: u64,
    /// Sorting all arcs by the ranks of their ends, and sending them.
    pub routing_cost: f64,
    /// The ranks build if the busiest one's routing and building cost less. The rest goes on passes over
    /// all nodes, on linking the rows, and on receiving them. Two ranks only draw level with one.
    pub most_cost: f64,
}

impl Lanes {
    /// The steps of a pulse, in lanes over which a `pass` takes so many.
    pub fn pulse(&self, pass: u64) -> u64 {
        let [least, most] = self.steps_in_a_pulse;
        (pass / self.pulses_in_a_pass).clamp(least, most)
    }
}

/// How a sample is read as a lattice.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattices {
    /// A lattice's distance accounts for at least one arc in this many, even with 124 neighbours.
    pub stride_rarity: usize,
    /// Only the commonest distances suggest periods, which bounds the pairs to try.
    pub suggesting_strides: usize,
    /// An arc without a limit weighs as much as this many ordinary ones.
    pub heaviest_arc: f32,
    /// A sample misses less than one part in this many at either end of a lattice.
    pub sample_slack: u32,
    /// Rare distances are weighed by this many of them.
    pub rare_distances: usize,
    /// With fewer runs of an axis in a box, the boxes would differ much in size.
    pub fewest_runs: u32,
    /// A period is no axis if one cut across it meets more than this share of the capacity.
    pub dearest_cut: f64,
    /// A cut across the next faster axis counts this many times as dear. It divides every run of ids, so
    /// more arcs must travel to their regions.
    pub handicap: f64,
    /// An axis has at least this many points, unless it is the slowest.
    pub shortest_axis: u32,
}

/// When stage 1 has stalled. A *crossing* is the rounds that flow takes through all regions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stall {
    /// A crossing takes this many rounds more than there are regions. It then costs about one of
    /// stage 2's global relabels.
    pub spare_rounds: usize,
    /// Stage 2 is cheaper than crossings that each add less than this part of what has arrived.
    pub least_gain: u128,
    /// The published variants wait this many crossings, far longer than news needs to travel.
    pub published_patience: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct Ranks {
    pub stakes: Stakes,
    /// Rank 0 reads fewer arcs than this in a few thousandths of a second.
    pub fewest_arcs_to_share_reading: u64,
    pub building: Building,
    /// A region with fewer arcs is solved in about the time that its messages take.
    pub fewest_arcs_in_a_region: u64,
    /// The same for a kernel, which is what was hard in a network. Its nodes count as arcs.
    pub fewest_arcs_in_a_kernels_region: u64,
    /// The same for a block of a grid.
    pub fewest_cells_in_a_block: usize,
    /// The budget of a region's second drain, in percent of the first drains of all regions, which is
    /// about what one core takes. Where it needs more, the plentiful side is moving.
    pub second_drain_percent: u64,
    /// If blocks leave more of a grid open, one core solves it on diagonals sooner than their kernel.
    pub most_share_of_a_grid: f64,
    /// Ranks solve a grid's kernel of floats twice, in rounded weights, which fewer do not win back.
    pub fewest_ranks_to_round: usize,
    /// With this many terminal arcs for each node, most flow ends near where it starts.
    pub rich_terminal_arcs: f64,

    /// A network with fewer levels is wide for its length, and half of it is nearly as hard as all.
    pub fewest_levels: usize,
    /// In thinner slabs the seams cost more than the region saves.
    pub fewest_levels_in_a_slab: usize,
    /// A slab's levels for each arc on a way across it, which is measured from anywhere in a level.
    pub slab_thickness: f64,
    /// A seam's first window reaches this many times as deep into each region as the boundary arcs
    /// do. Smaller ones seldom give the flow room to change lanes.
    pub first_window: usize,
    pub stall: Stall,
    /// A planar network is left to the planar solver if its length in levels, times the least
    /// breadth that this solver asks for, is at most this many times its nodes.
    pub longest_planar_network: u64,

    pub lattices: Lattices,
    /// Settling places the arcs and drains each region twice, which fewer regions do not win back.
    pub fewest_regions_to_settle: usize,
    /// Settling assumes that boundary arcs are full. If they can carry this many times as much as
    /// the terminal arcs, it proves little, and leaves a harder network than it found.
    pub most_border_weight: f64,
    /// If fewer terminal arcs have one of the other kind in their block, the flow crosses the blocks,
    /// and the kernel holds all the work.
    pub least_paired_share: f64,
    /// With a greater share of boundary arcs, few nodes are far enough from them to be settled.
    pub most_crossing_share: f64,
    /// A network that is fewer arcs across than this is a thread, along which flow goes far. Pulses
    /// would carry it a few nodes at a time.
    pub thinnest_border: u32,
    /// A kernel with at most this many regions' worth of arcs is gathered, unless it is large.
    pub gathered_regions: f64,
    /// Tiles solve a kernel of this many arcs sooner than rank 0 does, and than a third round of settling.
    pub arcs_of_a_large_kernel: u64,
    /// Where rank 0 could have gathered it, they may take this many times as long as one core takes on an
    /// easy network of its size.
    pub patience_with_a_kernel: u64,
    /// A round that leaves a greater share of the arcs is not followed by another.
    pub most_share_to_settle_again: f64,
    /// A first kernel with a greater share is harder than the network, and is not worth gathering.
    pub most_share_to_gather: f64,
    /// Each round costs a placing, and settles less than the one before.
    pub most_rounds: usize,

    /// A round of peeling takes a rank half as long for each arc as solving does, and several are needed.
    pub fewest_ranks_to_peel: usize,
    /// If peeling leaves more of the arcs than this, copying them out costs more than it saves.
    pub most_share_after_peeling: f64,

    /// Pulses do several times the work of one core, which fewer ranks do not win back.
    pub fewest_ranks_for_tiles: usize,
    /// Where all flow must cross a wide lattice, pulses do more work still.
    pub fewest_ranks_for_wide_flow: usize,
    /// Where an arc's end has this many times the degree of an average node, hubs put every node
    /// near every other, and most arcs cross any border.
    pub most_degree_skew: f64,
    /// With fewer terminal arcs for each node, flow passes many cells, and their borders are broad.
    pub terminal_arcs_for_cells: f64,
    /// Enough that a cut or a search front passes through every rank.
    pub tiles_for_each_rank: usize,
    /// Between two global relabels the busiest rank may push at least once for this many ticks that
    /// the last one took. Where nodes have many arcs, searches would otherwise be nearly all the work.
    pub search_ticks_for_a_push: u64,
    /// With one region for each rank.
    pub region_pace: Pace,
    pub tile_pace: Pace,
    pub lanes: Lanes,
    /// The levels that a global relabel searches between two messages, until it has learnt better.
    pub first_band_levels: u32,

    /// So many pieces of a lattice are scattered between two exchanges. With more, the buffers outgrow the cache.
    pub pieces_in_a_round: usize,
    /// Large enough that asking for each piece of a long list costs nothing, and a few megabytes.
    pub items_in_a_message: usize,
}

impl Default for Ranks {
    fn default() -> Self {
        Self {
            stakes: Stakes::default(),
            fewest_arcs_to_share_reading: 200_000,
            building: Building {
                fewest_arcs: 100_000,
                routing_cost: 0.5,
                most_cost: 0.55,
            },
            fewest_arcs_in_a_region: 20_000,
            fewest_arcs_in_a_kernels_region: 5000,
            fewest_cells_in_a_block: 20_000,
            second_drain_percent: 50,
            most_share_of_a_grid: 0.4,
            fewest_ranks_to_round: 8,
            rich_terminal_arcs: 0.03,
            fewest_levels: 96,
            fewest_levels_in_a_slab: 16,
            slab_thickness: 1.5,
            first_window: 2,
            stall: Stall {
                spare_rounds: 2,
                least_gain: 20,
                published_patience: 16,
            },
            longest_planar_network: 2,
            lattices: Lattices {
                stride_rarity: 128,
                suggesting_strides: 16,
                heaviest_arc: 16.0,
                sample_slack: 64,
                rare_distances: 64,
                fewest_runs: 4,
                dearest_cut: 0.06,
                handicap: 1.15,
                shortest_axis: 8,
            },
            fewest_regions_to_settle: 4,
            most_border_weight: 4.0,
            least_paired_share: 0.5,
            most_crossing_share: 0.1,
            thinnest_border: 16,
            gathered_regions: 0.5,
            arcs_of_a_large_kernel: 200_000,
            patience_with_a_kernel: 2,
            most_share_to_settle_again: 0.3,
            most_share_to_gather: 0.7,
            most_rounds: 4,
            fewest_ranks_to_peel: 8,
            most_share_after_peeling: 0.95,
            fewest_ranks_for_tiles: 8,
            fewest_ranks_for_wide_flow: 32,
            most_degree_skew: 4.0,
            terminal_arcs_for_cells: 0.125,
            tiles_for_each_rank: 6,
            search_ticks_for_a_push: 60,
            region_pace: Pace {
                pushes_in_a_pulse: u64::MAX,
                relabels_allowed: 5,
                relabel_every: 1.0,
            },
            tile_pace: Pace {
                pushes_in_a_pulse: 1000,
                relabels_allowed: 20,
                relabel_every: 1.0,
            },
            lanes: Lanes {
                fewest_arcs: 1 << 21,
                most_crossing_share: 0.0125,
                most_light_crossing_share: 0.05,
                least_paired_share: 0.7,
                least_breadth: 3.0,
                least_degree: 3.5,
                most_terminal_arcs: 0.75,
                pulses_in_a_pass: 1024,
                steps_in_a_pulse: [2000, 16_000],
                pulses_in_a_check: 4,
                most_passes: 100,
            },
            first_band_levels: 6,
            pieces_in_a_round: 16,
            items_in_a_message: 1 << 17,
        }
    }
}

impl Ranks {
    /// The steps that a second drain may take after `first` steps on all ranks.
    pub fn second_drain(&self, first: u64) -> u64 {
        first.saturating_mul(self.second_drain_percent) / 100
    }

    #[cfg(test)]
    pub fn small() -> Self {
        let real = Self::default();
        Self {
            building: Building {
                fewest_arcs: 8,
                most_cost: 1.4,
                ..real.building
            },
            fewest_arcs_in_a_region: 20,
            fewest_arcs_in_a_kernels_region: 20,
            arcs_of_a_large_kernel: 300,
            patience_with_a_kernel: 1000,
            fewest_cells_in_a_block: 4,
            fewest_ranks_to_round: 3,
            rich_terminal_arcs: 0.6,
            fewest_levels: 4,
            fewest_levels_in_a_slab: 1,
            slab_thickness: 0.5,
            first_window: 1,
            fewest_regions_to_settle: 2,
            most_crossing_share: 0.7,
            thinnest_border: 2,
            gathered_regions: 0.5,
            most_share_to_settle_again: 0.9,
            fewest_ranks_to_peel: 2,
            fewest_ranks_for_tiles: 5,
            tiles_for_each_rank: 3,
            // Messages dwarf all other work on such small networks.
            stakes: Stakes {
                share: 1000.0,
                ..real.stakes
            },
            search_ticks_for_a_push: u64::MAX,
            tile_pace: Pace {
                pushes_in_a_pulse: 4,
                ..real.tile_pace
            },
            first_band_levels: 2,
            pieces_in_a_round: 3,
            items_in_a_message: 5,
            ..real
        }
    }
}
