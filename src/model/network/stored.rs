//! Arcs that stay in their file, and can be read in any order.

/// The tails, the heads and the capacities of a network whose capacities may all fit 32 bits.
///
/// A read gives `None` if anything is amiss, even if a capacity is only too large. The file's own
/// reader then knows what to do or to say.
pub(crate) trait StoredArcs {
    fn count(&self) -> usize;

    /// A read is cheapest if it starts and ends at a multiple of this.
    fn grain(&self) -> usize;

    /// Fills each of the `columns` with the arcs from `first` on. Each end is a node.
    fn read(&self, first: usize, columns: [&mut [u32]; 3]) -> Option<()>;

    /// One arc, for a guess. Its ends are nodes, but no checksum is looked at.
    fn peek(&self, arc: usize) -> Option<[u32; 3]>;
}
