//! Counts an engine's work, and tells it when to stop.

/// Arcs are read in order, so a scan of this many costs about as much as one visit to a node.
const ARCS_PER_STEP: u64 = 4;
/// This many steps of a short walk use up one step of the limit.
const SHORT_STEPS_PER_STEP: u64 = 8;

/// A step is a relabel, a move to another node, or a scan of a few arcs.
#[derive(Clone, Copy)]
pub(super) struct Meter {
    /// All three count in scanned arcs.
    spent: u64,
    limit: u64,
    pause: u64,
}

impl Meter {
    pub const UNLIMITED: Self = Self::allowing(u64::MAX);

    pub const fn allowing(steps: u64) -> Self {
        Self {
            spent: 0,
            limit: steps.saturating_mul(ARCS_PER_STEP),
            pause: u64::MAX,
        }
    }

    /// Asks for a pause after `steps` more.
    pub fn pause_after(&mut self, steps: u64) {
        self.pause = (self.spent).saturating_add(steps.saturating_mul(ARCS_PER_STEP));
    }

    /// The steps of one pass over a graph.
    pub fn pass(nodes: usize, arcs: usize) -> u64 {
        nodes as u64 + arcs as u64 / ARCS_PER_STEP
    }

    #[inline(always)]
    pub fn charge(&mut self, nodes: u32, arcs: u32) {
        self.spent += u64::from(nodes) * ARCS_PER_STEP + u64::from(arcs);
    }

    /// Charges a search, which may scan more arcs than 32 bits count.
    pub fn charge_search(&mut self, nodes: u32, arcs: u64) {
        self.spent += u64::from(nodes) * ARCS_PER_STEP + arcs;
    }

    /// Charges a walk of `length` along a tree path, and adds most of its first `short` steps to the
    /// limit. Short walks are cheap and do useful work. Long ones are what makes pseudoflow quadratic.
    #[inline(always)]
    pub fn charge_walk(&mut self, length: u32, short: u32) {
        self.charge(length, 0);
        let rebate = u64::from(length.min(short)) * ARCS_PER_STEP;
        self.limit = self
            .limit
            .saturating_add(rebate - rebate.div_ceil(SHORT_STEPS_PER_STEP));
    }

    #[inline(always)]
    pub fn is_spent(&self) -> bool {
        crate::support::interrupt::check();
        self.spent > self.limit
    }

    /// Whether the budget is spent or a pause is due.
    #[inline(always)]
    pub fn calls_a_halt(&self) -> bool {
        self.is_spent() | (self.spent > self.pause)
    }

    pub fn steps(&self) -> u64 {
        self.spent / ARCS_PER_STEP
    }
}
