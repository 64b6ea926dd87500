//! What the pseudoflow algorithm asks of a graph, its labels and its forest.

use crate::flow::meter::Meter;
use crate::model::amount::Amount;

/// The label of a node that cannot reach a deficit. It is not one below any label, not even 0.
pub(in crate::flow) const DEAD: u32 = u32::MAX - 2;

/// An arc with room, to a node that is one label lower than its tail.
#[derive(Clone, Copy)]
pub(in crate::flow) struct Merger<C> {
    /// Its index, or its direction.
    pub arc: u32,
    pub head: u32,
    pub room: C,
}

/// Nodes are numbers that came from these trees, and `NONE` stands for no node.
pub(in crate::flow) trait Trees<C: Amount> {
    /// If not, other nodes may have the labels that these lack, so an unused label proves nothing.
    const IS_WHOLE: bool = true;

    fn node_count(&self) -> u32;
    fn label(&self, node: u32) -> u32;
    fn set_label(&mut self, node: u32, label: u32);
    /// Sets the label, and lets the search for a merger arc begin again.
    fn raise(&mut self, node: u32, label: u32);
    fn excess(&mut self, node: u32) -> &mut C::Excess;

    fn parent(&self, node: u32) -> u32;
    fn first_child(&self, node: u32) -> u32;
    /// The next child of the parent of `node`.
    fn sibling(&self, node: u32) -> u32;
    /// The root after `root` in its queue.
    fn queued_after(&mut self, root: u32) -> &mut u32;
    /// Asks for what a search from `root` will read first.
    fn prefetch_root(&self, root: u32);
    /// Asks for what a merger from `root` will read next.
    fn prefetch_neighbours(&self, root: u32);

    /// The next merger arc of `node`, which has `label`.
    fn find_merger(&mut self, node: u32, label: u32, meter: &mut Meter) -> Option<Merger<C>>;
    /// Fills a merger arc of `node`. Excesses do not change.
    fn saturate(&mut self, node: u32, merger: Merger<C>);
    /// Turns over the path from `node` to its root, and hangs the tree from the merger arc.
    fn merge(&mut self, node: u32, merger: Merger<C>);
    /// Sends `amount` from `node` to its parent, if it has one, and returns the parent. If less fits,
    /// it sends that much, makes `node` a root, and returns that too. Excesses do not change.
    fn send_up(&mut self, node: u32, amount: C::Excess) -> Option<(u32, Option<C>)>;
    /// Whether every arc of `node` that has room leads to a label of `least` or more.
    fn leads_only_to(&self, node: u32, least: u32, meter: &mut Meter) -> bool;

    /// Looks for a merger arc from `node` to another part. If `node` is the `root`, it pushes over all such
    /// arcs, and returns whether no excess is left. Otherwise it returns whether there is one, and then
    /// makes `node` the root. The old root keeps its excess.
    #[inline(always)]
    fn finds_exit(&mut self, _root: u32, _node: u32, _label: u32, _: &mut Meter) -> bool {
        false
    }

    /// Makes the labels exact, and cuts the tree arcs that no longer fit them. Returns the number of
    /// nodes with each label. The queues are lost.
    fn relabel_globally(&mut self, meter: &mut Meter) -> Vec<u32>;
}
