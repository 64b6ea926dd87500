//! What is known of a network. A dear measurement is made when the plan asks for it, and only once.

/// A result, or the measurement that it needs first.
pub(super) type Known<T> = Result<T, Measure>;

/// The same on every rank.
#[derive(Clone, Debug, Default)]
pub(super) struct Survey {
    pub nodes: u64,
    pub arcs: u64,
    /// Whether no rank may hold the whole network.
    pub keeps_spread: bool,
    pub may_use_metis: bool,
    /// Whether there is a flow to go on from.
    pub has_start: bool,
    /// Whether the solve may have to stop early.
    pub may_halt: bool,
    pub sampled: Option<Sampled>,
    /// For each number of blocks that has been tried.
    pub blocks: Vec<Boundary>,
    pub levels_by_ids: Option<usize>,
    pub levels_by_search: Option<usize>,
    /// The [breadth](crate::regions::divide::Levels::breadth) of those levels.
    pub breadth: usize,
    pub short_distance: Option<Option<usize>>,
    pub terminal_arcs: Option<u64>,
    pub may_be_planar: Option<bool>,
}

/// What a few thousand arcs tell.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sampled {
    /// The share of the arcs that touch a terminal.
    pub terminal_share: f64,
    /// The greatest distance between the ids of an inner arc's ends.
    pub longest_arc: u32,
    /// At most this many ids lie between the source's arcs and the sink's.
    pub terminal_gap: u32,
    /// The mean degree of an arc's end, over that of a node.
    pub degree_skew: f64,
    /// Whether one core would store the network by diagonals.
    pub is_a_lattice: bool,
}

/// What lies between a number of blocks.
#[derive(Clone, Copy, Debug)]
pub(super) struct Boundary {
    pub blocks: usize,
    /// The share of the inner arcs that join two of them.
    pub crossing_share: f64,
    /// The capacity of those arcs, over that of the terminal arcs.
    pub border_weight: f64,
    /// The share of the scarcer kind of terminal arc that has one of the other kind in its block.
    pub paired_share: f64,
    /// If the ids form a lattice, its axes, and its longest side over its next longest.
    pub axes: usize,
    pub elongation: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    Sample,
    Blocks(usize),
    LevelsByIds,
    LevelsBySearch,
    ShortDistance,
    TerminalArcs,
    Planarity,
}

impl Survey {
    pub fn sampled(&self) -> Known<Sampled> {
        self.sampled.ok_or(Measure::Sample)
    }

    pub fn blocks(&self, count: usize) -> Known<Boundary> {
        let known = self.blocks.iter().find(|it| it.blocks == count);
        known.copied().ok_or(Measure::Blocks(count))
    }

    /// The levels of consecutive ids between source and sink.
    pub fn levels_by_ids(&self) -> Known<usize> {
        self.levels_by_ids.ok_or(Measure::LevelsByIds)
    }

    /// The levels between source and sink, by distance with direction ignored.
    pub fn levels_by_search(&self) -> Known<usize> {
        self.levels_by_search.ok_or(Measure::LevelsBySearch)
    }

    /// A bound on the arcs between source and sink, if there are very few.
    pub fn short_distance(&self) -> Known<Option<usize>> {
        self.short_distance.ok_or(Measure::ShortDistance)
    }

    pub fn terminal_arcs(&self) -> Known<u64> {
        self.terminal_arcs.ok_or(Measure::TerminalArcs)
    }

    pub fn may_be_planar(&self) -> Known<bool> {
        self.may_be_planar.ok_or(Measure::Planarity)
    }
}
