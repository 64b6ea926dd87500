//! What the work of ranks costs, and how much of it `auto` risks on a guess.
//!
//! The unit is the *tick*, a nanosecond or two. Ticks are counted and never timed, so a run takes the
//! same course on every machine.

/// The ticks that each kind of work takes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prices {
    /// A step of an engine for one core.
    pub step: u64,
    /// An arc that pulses look at, which follows the one before in memory.
    pub scanned_arc: u64,
    /// A push, or a look at a node's arcs, which start somewhere else in memory.
    pub visit: u64,
    /// Writing, reading and acting on the news of one link.
    pub news: u64,
    /// Sending a message and waiting for one.
    pub message: u64,
    /// A link carries this many bytes in a tick, with the copy at its end.
    pub bytes_in_a_tick: u64,
    /// Listing an arc as its ends' neighbour, and meeting it in a search.
    pub searched_arc: u64,
    /// Taking an arc to its region, and building it into the graph there.
    pub placed_arc: u64,
    /// The same for an arc that goes to a diagonal.
    pub scattered_arc: u64,
    /// What an arc between two regions costs each of them besides, to become a link with a port.
    pub boundary_arc: u64,
    /// An arc that is still open in a round of peeling.
    pub peeled_arc: u64,
}

/// How long one core is thought to take, and the share of that which the ranks may spend.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stakes {
    pub share: f64,
    /// The part of the budget that the rounds of a search for cells may take. Cells that need more
    /// are so long that pulses would need many times as many rounds.
    pub search_share: f64,
    /// The ticks that one core takes for each arc and each node of an easy network. Nodes weigh
    /// most, since a node's arcs lie together in memory, and many of them make paths short.
    pub solved_arc: u64,
    pub solved_node: u64,
    /// Work that the ranks get done shows that the network is not easy. Each tick of it adds this
    /// much to the estimate. The work in slabs counts most: stage 2 can go on from it.
    pub slab_worth: f64,
    /// Other regions are drained for nothing if the guess is wrong, and may be harder than the whole.
    pub region_worth: f64,
    /// Pulses do several times the work of one core.
    pub pulse_worth: f64,
    /// Pulses may be slow where one core is not, so they raise the estimate to at most this many
    /// times the first.
    pub most_growth: f64,
    pub prices: Prices,
}

impl Stakes {
    /// The ticks of an easy network.
    pub fn on_one_core(&self, [nodes, arcs]: [u64; 2]) -> u64 {
        nodes * self.solved_node + arcs * self.solved_arc
    }

    /// Whether one rank searches all arcs, and so many `regions` place them, sooner than one core is done.
    pub fn repay_a_search(&self, size @ [_, arcs]: [u64; 2], regions: usize) -> bool {
        let placing = arcs * self.prices.placed_arc / regions as u64;
        arcs * self.prices.searched_arc + placing < self.on_one_core(size)
    }
}

impl Default for Stakes {
    fn default() -> Self {
        Self {
            share: 0.5,
            search_share: 0.25,
            solved_arc: 20,
            solved_node: 200,
            slab_worth: 1.5,
            region_worth: 0.5,
            pulse_worth: 0.25,
            most_growth: 2.0,
            prices: Prices {
                step: 10,
                scanned_arc: 2,
                visit: 12,
                news: 20,
                message: 500,
                bytes_in_a_tick: 4,
                searched_arc: 20,
                placed_arc: 20,
                scattered_arc: 6,
                boundary_arc: 80,
                peeled_arc: 25,
            },
        }
    }
}
