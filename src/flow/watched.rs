//! Drives a [`Kept`] solver for a whole problem, and attends to its user at each pause: reports the
//! bounds, writes checkpoints, and [halts](crate::run::watch) at a limit.

use super::kept::{Kept, Priced, TO_THE_END};
use super::pairs::Pairs;
use crate::comm::Comm;
use crate::model::amount::{Amount, Amounts, INFINITE, Number};
use crate::run::Run;
use crate::run::pace::Pace;
use crate::run::watch::Halt;

/// What the solver's graph does not know of its problem.
pub(crate) struct Terminals<'a, C: Amount> {
    /// The capacity of the arcs that leave the sources.
    pub supply: C::Excess,
    pub sources: &'a [u32],
    pub sinks: &'a [u32],
}

/// A cut of the problem.
pub(crate) struct Cut {
    pub capacity: u128,
    pub source_side: Vec<bool>,
}

impl<C: Amount> Terminals<'_, C> {
    /// The supply less `spare`: a bound, or the value.
    pub fn less(&self, spare: C::Excess) -> u128 {
        (self.supply - spare).max(Number::ZERO).to_u128()
    }

    /// The least and the most that the value can be, whatever is left to drain in `graph`.
    pub fn bounds(&self, graph: &impl Pairs<C>) -> [u128; 2] {
        let surplus: C::Excess = graph.excesses().iter().copied().sum();
        [graph.left_over(false), surplus].map(|spare| self.less(spare.max(Number::ZERO)))
    }

    /// Puts the terminals on their sides.
    pub fn place(&self, mut source_side: Vec<bool>) -> Vec<bool> {
        for (nodes, side) in [(self.sources, true), (self.sinks, false)] {
            nodes.iter().for_each(|&it| source_side[it as usize] = side);
        }
        source_side
    }

    fn cut(&self, priced: Priced<C>) -> Cut {
        Cut {
            capacity: self.less(priced.saving),
            source_side: self.place(priced.source_side),
        }
    }
}

/// Drains the graph, unless the run halts first. It then returns the best cut so far. `flows` reads
/// the flow on each of the problem's arcs, for a checkpoint.
pub(crate) fn drain<C: Amount, K: Kept<C> + ?Sized>(
    run: &mut Run,
    solver: &mut K,
    terminals: &Terminals<C>,
    mut flows: impl FnMut(&mut K) -> Amounts,
) -> Option<Cut> {
    let stretch = match run.is_watched() {
        true => run.options.tuning.pauses.stretch_steps,
        false => TO_THE_END,
    };
    // A kernel's flow is only a part of the user's, and the rest is on other ranks.
    let saves_in_place = !run.is_in_a_kernel;
    let mut pace = Pace::new(run, solver.pass());
    let (mut counted, mut best) = (solver.work().steps, None::<Cut>);
    loop {
        run.announce(solver.engine().into());
        if solver.drain(stretch) {
            return None;
        }
        let steps = solver.work().steps - counted;
        counted += steps;
        let mut halt = run.watch.after(steps, saves_in_place);
        let wants_a_cut = pace.wants_a_cut_after(steps) || halt.is_some();
        if !(wants_a_cut || pace.lower.is_due()) {
            continue;
        }
        let lower = terminals.less(pace.lower.measure(|| solver.left_over()));
        if wants_a_cut {
            let cut = terminals.cut(pace.cut.measure(|| solver.best_cut()));
            best = best.into_iter().chain([cut]).min_by_key(|it| it.capacity);
        }
        let upper = best.as_ref().map_or(INFINITE, |it| it.capacity);
        run.bounds(lower, upper);
        if wants_a_cut && run.meets_gap(lower, upper) {
            halt = halt.max(Some(Halt::Gap));
        }
        match (halt, &best) {
            (None, _) => {}
            // The flow is maximum, and the engine has only the proof left to find.
            _ if run.is_proven(lower) => return None,
            (Some(Halt::Save), Some(cut)) if saves_in_place => {
                run.watch.offer(cut.capacity, || words(&cut.source_side));
                run.watch.standing.lower = run.known_bounds()[0];
                run.watch.try_to_save(&Comm::alone(), &flows(solver));
            }
            _ => {
                run.watch.halt = halt;
                return best;
            }
        }
    }
}

/// `marks` as the side of a [`Standing`](crate::run::watch::Standing).
fn words(marks: &[bool]) -> Vec<u64> {
    let mut words = vec![0; marks.len() / 64 + 1];
    for (node, &mark) in marks.iter().enumerate() {
        words[node / 64] |= u64::from(mark) << (node % 64);
    }
    words
}
