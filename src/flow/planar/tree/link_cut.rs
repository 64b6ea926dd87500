//! A spanning tree as Sleator and Tarjan's link-cut tree: O(log n) amortised for each operation.
//!
//! The tree is divided into paths, each held in a splay tree in order from the root outwards.
//! Nodes and edges both are items of those paths, so that reversing one moves no slack between
//! items. The root of a splay tree points at the item that its path hangs from, which does not
//! point back.
//!
//! Between a `link` and the next `saturate`, the root is the sink and the way from it to the
//! source is a single path.

use super::{Slack, SpanningTree};
use crate::flow::planar::skeleton::{NONE, Skeleton};
use crate::support::memory;

/// The item that stands for no item. It has no edge, so updates pass it by.
const NIL: u32 = 0;

/// Indices of an item's children, and of the two directions along a path.
const INWARD: usize = 0;
const OUTWARD: usize = 1;

/// An item's own fields are current once all its ancestors in the splay tree have settled.
#[derive(Clone, Copy)]
struct Item<W> {
    children: [u32; 2],
    parent: u32,
    /// An edge's dart that points inward.
    dart: u32,
    /// An edge's slack each way; `MAX` for a node.
    slacks: [W; 2],
    /// The least slack each way in this item's splay subtree.
    least: [W; 2],
    /// Whether the children have yet to be reversed.
    owes_reversal: bool,
    /// What has yet to be sent inward through the children after that, modulo the width.
    owed_flow: W,
}

impl<W: Slack> Item<W> {
    fn new(parent: u32, dart: u32, slacks: [W; 2]) -> Self {
        Self {
            children: [NIL; 2],
            parent,
            dart,
            slacks,
            least: slacks,
            owes_reversal: false,
            owed_flow: W::ZERO,
        }
    }

    fn edge(parent: u32, dart: u32, slacks: &[W]) -> Self {
        let both = [slacks[dart as usize], slacks[dart as usize ^ 1]];
        Self::new(parent, dart, both)
    }

    fn is_edge(&self) -> bool {
        self.slacks[INWARD] != W::MAX
    }

    #[inline(always)]
    fn reverse(&mut self) {
        self.children.swap(0, 1);
        self.slacks.swap(0, 1);
        self.least.swap(0, 1);
        self.dart ^= 1;
        self.owes_reversal ^= true;
        self.owed_flow = W::ZERO.wrapping_sub(self.owed_flow);
    }

    #[inline(always)]
    fn send_inward(&mut self, amount: W) {
        for [inward, outward] in [&mut self.slacks, &mut self.least] {
            let amount = if *inward == W::MAX { W::ZERO } else { amount };
            (*inward, *outward) = (inward.wrapping_sub(amount), outward.wrapping_add(amount));
        }
        self.owed_flow = self.owed_flow.wrapping_add(amount);
    }

    fn write_back(&self, slacks: &mut [W]) {
        slacks[self.dart as usize] = self.slacks[INWARD];
        slacks[self.dart as usize ^ 1] = self.slacks[OUTWARD];
    }
}

pub(in crate::flow::planar) struct LinkCut<'a, W> {
    graph: &'a Skeleton,
    slacks: &'a mut [W],
    /// After `NIL`, each node and then the edge that first led to its parent.
    items: Vec<Item<W>>,
    /// The root of the splay tree from the sink to the source; after `saturate`, a spare item.
    top: u32,
    /// Scratch space for the ancestors of an item.
    ancestors: Vec<u32>,
}

fn item_of(node: u32) -> u32 {
    2 * node + 1
}

impl<'a, W: Slack> SpanningTree<'a, W> for LinkCut<'a, W> {
    fn new(graph: &'a Skeleton, to_parent: Vec<u32>, source: u32, slacks: &'a mut [W]) -> Self {
        let node_under = |parent| Item::new(parent, NONE, [W::MAX; 2]);
        let mut items = memory::with_capacity(2 * to_parent.len() + 1);
        items.push(node_under(NIL));
        for dart in to_parent {
            items.extend(match dart {
                NONE => [node_under(NIL); 2],
                _ => [
                    node_under(items.len() as u32 + 1),
                    Item::edge(item_of(graph.head(dart)), dart, slacks),
                ],
            });
        }
        let mut tree = Self {
            graph,
            slacks,
            items,
            top: item_of(source),
            ancestors: Vec::new(),
        };
        tree.expose(tree.top);
        tree
    }

    fn saturate(&mut self) -> (u32, W) {
        let mut item = self.top;
        let amount = self.at(item).least[INWARD];
        self.at_mut(item).send_inward(amount);
        loop {
            self.settle(item);
            let [inner, outer] = self.at(item).children;
            if self.at(outer).least[INWARD] == W::ZERO {
                item = outer;
            } else if self.at(item).slacks[INWARD] == W::ZERO {
                break;
            } else {
                item = inner;
            }
        }
        self.splay_settled(item);

        let bottleneck = *self.at(item);
        bottleneck.write_back(self.slacks);
        *self.at_mut(item) = Item::new(NIL, NONE, [W::MAX; 2]);
        self.top = item;
        // The source becomes the root of its half.
        let [sink_half, source_half] = bottleneck.children;
        self.at_mut(sink_half).parent = NIL;
        self.at_mut(source_half).parent = NIL;
        self.at_mut(source_half).reverse();
        (bottleneck.dart, amount)
    }

    fn link(&mut self, dart: u32) -> bool {
        let [tail, head] = [self.graph.tail(dart), self.graph.head(dart)].map(item_of);
        self.expose(tail);
        self.expose(head);
        // Only exposing another item of its own tree can have given the tail a parent.
        if self.at(tail).parent != NIL {
            return false;
        }
        let edge = self.top;
        self.at_mut(tail).reverse();
        *self.at_mut(edge) = Item::edge(NIL, dart, self.slacks);
        self.attach(edge, INWARD, head);
        self.attach(edge, OUTWARD, tail);
        self.refresh(edge);
        true
    }

    fn finish(mut self) {
        let mut unsettled = Vec::new();
        for root in 1..self.items.len() as u32 {
            if self.side(root).is_none() {
                unsettled.push(root);
            }
            while let Some(item) = unsettled.pop() {
                self.settle(item);
                let item = &self.items[item as usize];
                unsettled.extend(item.children.into_iter().filter(|&child| child != NIL));
                if item.is_edge() {
                    item.write_back(self.slacks);
                }
            }
        }
    }
}

impl<W: Slack> LinkCut<'_, W> {
    #[inline(always)]
    fn at(&self, item: u32) -> &Item<W> {
        &self.items[item as usize]
    }

    #[inline(always)]
    fn at_mut(&mut self, item: u32) -> &mut Item<W> {
        &mut self.items[item as usize]
    }

    /// Which child of its parent `item` is, unless it is the root of a splay tree.
    #[inline(always)]
    fn side(&self, item: u32) -> Option<usize> {
        let [inner, outer] = self.at(self.at(item).parent).children;
        ((inner == item) | (outer == item)).then_some(usize::from(outer == item))
    }

    #[inline(always)]
    fn attach(&mut self, parent: u32, side: usize, child: u32) {
        self.at_mut(parent).children[side] = child;
        self.at_mut(child).parent = parent;
    }

    /// Passes on to the children what `item` owes them.
    #[inline(always)]
    fn settle(&mut self, item: u32) {
        let item = self.at_mut(item);
        let reversal = std::mem::take(&mut item.owes_reversal);
        let flow = std::mem::take(&mut item.owed_flow);
        for child in item.children {
            let child = self.at_mut(child);
            if reversal {
                child.reverse();
            }
            child.send_inward(flow);
        }
    }

    /// Recomputes the least slacks of a settled item.
    #[inline(always)]
    fn refresh(&mut self, item: u32) {
        let [inner, outer] = self.at(item).children.map(|child| self.at(child).least);
        let item = self.at_mut(item);
        item.least = [INWARD, OUTWARD].map(|way| item.slacks[way].min(inner[way]).min(outer[way]));
    }

    /// Makes `upper` a child of `item`, which was its child on `side`.
    #[inline(always)]
    fn rotate(&mut self, item: u32, side: usize, upper: u32) {
        self.attach(upper, side, self.at(item).children[1 - side]);
        self.attach(item, 1 - side, upper);
        self.refresh(upper);
    }

    /// Brings `item`, which is settled like all its ancestors, to the root of its splay tree.
    /// The caller must refresh it.
    fn splay_settled(&mut self, item: u32) {
        let (mut place, mut parent) = (self.side(item), self.at(item).parent);
        while let Some(side) = place {
            let grandparent = self.at(parent).parent;
            let Some(parent_side) = self.side(parent) else {
                self.rotate(item, side, parent);
                parent = grandparent;
                break;
            };
            // The item takes the grandparent's place, whose own parent is told in the next round.
            place = self.side(grandparent);
            let above = self.at(grandparent).parent;
            if side == parent_side {
                self.rotate(parent, side, grandparent);
                self.rotate(item, side, parent);
            } else {
                self.rotate(item, side, parent);
                self.rotate(item, parent_side, grandparent);
            }
            parent = above;
        }
        self.at_mut(item).parent = parent;
    }

    fn splay(&mut self, item: u32) {
        let mut ancestor = item;
        while self.side(ancestor).is_some() {
            self.ancestors.push(ancestor);
            ancestor = self.at(ancestor).parent;
        }
        self.settle(ancestor);
        while let Some(ancestor) = self.ancestors.pop() {
            self.settle(ancestor);
        }
        self.splay_settled(item);
    }

    /// Makes the way from the root to `item` one path, with `item` on top of its splay tree.
    fn expose(&mut self, item: u32) {
        let (mut below, mut joint) = (NIL, item);
        while joint != NIL {
            self.splay(joint);
            self.at_mut(joint).children[OUTWARD] = below;
            (below, joint) = (joint, self.at(joint).parent);
        }
        // Every item between this one and the top is a joint: settled, and refreshed as it sinks.
        self.splay_settled(item);
        self.refresh(item);
    }
}
