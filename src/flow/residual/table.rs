//! Arrays indexed by the 32-bit numbers of nodes, arcs and labels.

use std::ops::{Deref, DerefMut, Index, IndexMut, Range};

use super::{Arc, Residual};
use crate::flow::pairs::{Pair, Pairs};
use crate::model::amount::Amount;

/// No node, or the end of a list.
pub(in crate::flow) const NONE: u32 = u32::MAX;

/// A slice or a vector that takes `u32` indices, and checks them only in debug builds. The checks
/// cost the engines a tenth of their time or more. Only [`Table::new`] makes one.
pub(in crate::flow) struct Table<S>(pub S, Vouched);

struct Vouched;

impl<S> Table<S> {
    /// # Safety
    ///
    /// Every index that is ever used with the table must be in range at that time.
    #[inline(always)]
    pub unsafe fn new(items: S) -> Self {
        Self(items, Vouched)
    }
}

impl<T> Table<Vec<T>> {
    /// The same items, for the same indices.
    #[inline(always)]
    pub fn borrowed(&mut self) -> Table<&mut [T]> {
        Table(&mut self.0, Vouched)
    }
}

impl<T, S: Deref<Target = [T]>> Table<S> {
    #[inline(always)]
    pub fn len(&self) -> u32 {
        self.0.len() as u32
    }

    /// Asks for the item at `index` to be brought into the cache. Any index will do.
    #[inline(always)]
    pub fn prefetch(&self, index: u32) {
        crate::support::memory::prefetch(&self.0, index as usize);
    }

    /// Also asks for the next cache line. Two hold most of the arcs of a sparse node.
    #[inline(always)]
    pub fn prefetch_two_lines(&self, index: u32) {
        const CACHE_LINE_BYTES: usize = 64;
        self.prefetch(index);
        self.prefetch(index + (CACHE_LINE_BYTES / size_of::<T>()) as u32);
    }
}

impl<T, S: Deref<Target = [T]>> Index<u32> for Table<S> {
    type Output = T;
    #[inline(always)]
    fn index(&self, index: u32) -> &T {
        debug_assert!(index < self.len());
        // SAFETY: the index is in range, as whoever made the table has vouched.
        unsafe { self.0.get_unchecked(index as usize) }
    }
}

impl<T, S: DerefMut<Target = [T]>> IndexMut<u32> for Table<S> {
    #[inline(always)]
    fn index_mut(&mut self, index: u32) -> &mut T {
        debug_assert!(index < self.len());
        // SAFETY: the index is in range, as whoever made the table has vouched.
        unsafe { self.0.get_unchecked_mut(index as usize) }
    }
}

/// A [`Residual`] as the engines borrow it.
pub(in crate::flow) struct Graph<'a, C: Amount> {
    first: Table<&'a [u32]>,
    arcs: Table<&'a mut [Arc<C>]>,
    pub excess: Table<&'a mut [C::Excess]>,
}

impl<C: Amount> Pairs<C> for Graph<'_, C> {
    fn excesses(&self) -> &[C::Excess] {
        self.excess.0
    }

    fn arc_count(&self) -> usize {
        self.arcs.0.len()
    }

    fn pairs_of(&self, node: u32) -> impl Iterator<Item = Pair<C>> {
        super::pairs_of(self.first.0, self.arcs.0, node)
    }
}

impl<'a, C: Amount> Graph<'a, C> {
    /// # Safety
    ///
    /// The graph may only be asked about its own nodes and arcs. Heads, reverses and the ranges of
    /// arcs are such, since only the builder of a [`Residual`] sets them.
    pub unsafe fn new(graph: &'a mut Residual<C>) -> Self {
        assert_eq!(graph.first.len(), graph.excess.len() + 1);
        assert_eq!(graph.first[graph.excess.len()] as usize, graph.arcs.len());
        Self {
            first: Table(&graph.first, Vouched),
            arcs: Table(&mut graph.arcs, Vouched),
            excess: Table(&mut graph.excess, Vouched),
        }
    }

    /// Where each node's arcs start, and where the last ones end.
    #[inline(always)]
    pub fn first(&self) -> Table<&[u32]> {
        Table(self.first.0, Vouched)
    }

    #[inline(always)]
    pub fn arcs(&self) -> Table<&[Arc<C>]> {
        Table(self.arcs.0, Vouched)
    }

    #[inline(always)]
    pub fn nodes(&self) -> Range<u32> {
        0..self.excess.len()
    }

    #[inline(always)]
    pub fn arcs_of(&self, node: u32) -> Range<u32> {
        self.first[node]..self.first[node + 1]
    }

    #[inline(always)]
    pub fn has_excess(&self, node: u32) -> bool {
        self.excess[node] > C::ZERO.widen()
    }

    #[inline(always)]
    pub fn has_deficit(&self, node: u32) -> bool {
        self.excess[node] < C::ZERO.widen()
    }

    /// Adds to the excess of `node`, and says whether that made it positive.
    #[inline(always)]
    pub fn receive(&mut self, node: u32, amount: C::Excess) -> bool {
        let had_excess = self.has_excess(node);
        self.excess[node] += amount;
        !had_excess & self.has_excess(node)
    }

    /// Sets the residual of `arc`, and that of its other direction to match.
    #[inline(always)]
    pub fn set_residual(&mut self, arc: u32, residual: C) {
        let forward = &mut self.arcs[arc];
        forward.residual = residual;
        // A store alone does not wait for the other direction's cache line.
        let (reverse, residual) = (forward.reverse, forward.reverse_residual());
        self.arcs[reverse].residual = residual;
    }

    /// Sends as much of `offer` along `arc` as fits, and returns that. Excesses do not change.
    #[inline(always)]
    pub fn send(&mut self, arc: u32, offer: C::Excess) -> C::Excess {
        let residual = self.arcs[arc].residual;
        let amount = residual.at_most(offer);
        self.set_residual(arc, residual - amount);
        amount.widen()
    }

    /// The first of `arcs` that has room and leads to a node labelled one below `label`.
    #[inline(always)]
    pub fn admissible(
        &self,
        mut arcs: Range<u32>,
        labels: &Table<Vec<u32>>,
        label: u32,
    ) -> Option<u32> {
        let below = label.wrapping_sub(1);
        arcs.find(|&index| {
            let arc = &self.arcs[index];
            (labels[arc.head] == below) & (arc.residual != C::ZERO)
        })
    }
}
