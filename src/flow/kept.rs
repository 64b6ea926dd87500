//! A solver that is kept: it owns a graph, its flow and its labels, and goes on where it stopped.
//!
//! Any pseudoflow is a valid start, so warm starts, checkpoints, settling's second drain and
//! parametric cuts all come down to the operations of [`Kept`]. Arc lists and diagonals each have
//! such a solver.
//!
//! There are no terminals here. If their arcs supply S in all, the value of the maximum flow is at
//! least S less [`Kept::left_over`], and at most S less the `saving` of [`Kept::best_cut`]. Once the
//! graph is drained, the two are equal.

use super::pairs::Part;
use crate::CutSide;
use crate::model::amount::Amount;
use crate::model::statistics::Work;
use crate::model::tuning::Engine;

/// A number of steps that no drain reaches.
pub(crate) const TO_THE_END: u64 = u64::MAX;

/// The steps of one pass over a graph.
pub(crate) fn pass(nodes: usize, arcs: usize) -> u64 {
    super::meter::Meter::pass(nodes, arcs)
}

pub(crate) trait Kept<C: Amount>: Send {
    fn node_count(&self) -> usize;

    /// The steps of one pass over the graph, in which budgets are counted.
    fn pass(&self) -> u64;

    /// Moves excess to deficits, and returns whether no excess can reach one any more. It pauses
    /// soon after `steps` more steps. Pauses change neither the flow that is found nor its steps.
    fn drain(&mut self, steps: u64) -> bool;

    /// Adds to the excess of some nodes. The flow is kept, and another drain must follow.
    ///
    /// Gains alone cost only the new work, since labels stay valid and dead nodes stay dead (Gallo,
    /// Grigoriadis and Tarjan, 1989). Losses alone are gains of the mirrored graph. Each change from
    /// one kind to the other costs a search, and a mix of both drains the graph in between.
    fn change_excess(&mut self, changes: &[(u32, C::Excess)]);

    /// The excess of `node`, which is negative for a deficit.
    fn excess(&self, node: u32) -> C::Excess;

    /// The sum of the positive excesses.
    fn left_over(&self) -> C::Excess;

    /// The cheapest cut that the flow so far points to. It takes two passes.
    fn best_cut(&mut self) -> Priced<C>;

    /// By how much the capacity of the cut with this `source_side` is below the supply.
    fn saving(&mut self, source_side: &[bool]) -> C::Excess;

    /// For each node, whether it is on the source side of the minimum cut nearest `side`. The graph
    /// must be drained.
    fn source_side(&mut self, side: CutSide) -> Vec<bool> {
        let mut marks = self.reach(side, C::ZERO.widen());
        if side == CutSide::Sink {
            marks.iter_mut().for_each(|mark| *mark = !*mark);
        }
        marks
    }

    /// The nodes that an excess above `floor` reaches by arcs with more room than `floor`. For
    /// [`CutSide::Sink`], those that reach such a deficit.
    fn reach(&mut self, side: CutSide, floor: C::Excess) -> Vec<bool>;

    /// A copy of `nodes`, which ascend, with their excess and the residual arcs between them. With a
    /// `source_side` for the other nodes, those count as terminals: the arcs from that side and the
    /// arcs to the rest are saturated.
    fn part(&mut self, nodes: &[u32], source_side: Option<&[bool]>) -> Part<C>;

    fn work(&self) -> Work;

    /// The engine that is running, or that finished.
    fn engine(&self) -> Engine;

    /// Why it runs, to follow "because".
    fn reason(&self) -> String;
}

/// A cut, and by how much its capacity is below the supply.
pub(crate) struct Priced<C: Amount> {
    pub saving: C::Excess,
    pub source_side: Vec<bool>,
}

/// `changes` as gains of the graph and as gains of its mirror image, with those first that the
/// solver can take as it stands. Each list says whether it is for the mirrored graph.
pub(super) fn by_direction<C: Amount>(
    changes: &[(u32, C::Excess)],
    is_mirrored: bool,
) -> impl Iterator<Item = (bool, impl Iterator<Item = (u32, C::Excess)>)> {
    let lists = [is_mirrored, !is_mirrored].map(|is_mirrored| {
        let turned = move |&(node, change): &(u32, C::Excess)| {
            let gain = if is_mirrored { -change } else { change };
            (gain > C::ZERO.widen()).then_some((node, gain))
        };
        (is_mirrored, changes.iter().filter_map(turned))
    });
    (lists.into_iter()).filter(|(_, gains)| gains.clone().next().is_some())
}
