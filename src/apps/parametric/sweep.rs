//! Goes up a list of stops with one kept solver, for needs that are a pattern.
//!
//! The solver runs on diagonals, and from one stop to the next it only gains excess. The cells that
//! join in between are a *shell*. Where stops were passed over, the shell becomes a piece for the
//! driver. Each rank sweeps a stretch of the stops.

use super::closure::node_of;
use super::driver::Driver;
use super::piece::{Link, Piece};
use super::stops::{Stops, VALUES_TO_AN_ARC};
use crate::CutSide;
use crate::comm::Comm;
use crate::flow::diagonals::{self, Diagonal, Diagonals, MOST_DIAGONALS, OnDiagonals};
use crate::flow::kept::TO_THE_END;
use crate::flow::pairs::{Pair, Pairs};
use crate::model::amount::{Amount, INFINITE, Number};
use crate::model::needs::Pattern;
use crate::model::signed::Signed;
use crate::support::memory;

/// Each halt costs a pass over the cells and the trees. With more, pieces are cheaper.
const MOST_HALTS: usize = 16;

pub(super) struct Sweep<'a> {
    values: &'a Signed,
    pattern: &'a Pattern,
    stops: &'a Stops,
    /// The distinct steps of the pattern, one for each diagonal.
    steps: Vec<isize>,
    /// The stop before this rank's stretch, and those at which it halts.
    start: Option<u32>,
    halts: Vec<u32>,
}

impl<'a> Sweep<'a> {
    /// `None` if the pattern has too many offsets for diagonals, or two opposite ones.
    pub fn new(
        comm: &Comm,
        values: &'a Signed,
        pattern: &'a Pattern,
        stops: &'a Stops,
    ) -> Option<Self> {
        let mut steps = pattern.steps.clone();
        steps.sort_unstable();
        steps.dedup();
        if steps.len() > MOST_DIAGONALS || steps.iter().any(|step| steps.contains(&-step)) {
            return None;
        }
        let short = Vec::from_iter((0..stops.never()).filter(|&it| stops.is_short(it)));
        let count = short.len().min(MOST_HALTS.max(2 * comm.size()));
        let halt = |index: usize| short[(index + 1) * short.len() / count - 1];
        let [first, end] = [0, 1].map(|it| ((comm.rank() + it) * count).div_ceil(comm.size()));
        Some(Self {
            values,
            pattern,
            stops,
            steps,
            start: first.checked_sub(1).map(halt),
            halts: (first..end).map(halt).collect(),
        })
    }

    /// Gives `driver` the shells of this rank's stretch. The sizes of the values have this `largest`
    /// and this sum. Returns false, and gives it nothing, if no width holds the flows.
    pub fn run(&self, (largest, bulk): (u128, u128), driver: &mut Driver) -> bool {
        let [least, enough] = [largest.saturating_mul(VALUES_TO_AN_ARC), bulk]
            .map(|it| it.saturating_mul(self.stops.multiplier).saturating_add(1));
        let arcs = (self.values.len() * self.steps.len()).max(1) as u128;
        let widest = [u32::MAX.into(), u64::MAX.into(), (1 << 126) / arcs];
        let sweeps = [Self::sweep::<u32>, Self::sweep::<u64>, Self::sweep::<u128>];
        // Lowering the infinite arcs only allows more sets. So if the best are closed, they are right.
        self.halts.is_empty()
            || widest.into_iter().zip(sweeps).any(|(widest, sweep)| {
                let is_done = least.min(enough) < widest
                    && sweep(self, enough.min(widest - 1), driver).is_some();
                if !is_done {
                    (driver.pieces, driver.joins) = Default::default();
                }
                is_done
            })
    }

    /// With arcs of this `capacity`. `None` if a cut holds one.
    fn sweep<C: Amount>(&self, capacity: u128, driver: &mut Driver) -> Option<()> {
        let (values, stops) = (self.values, self.stops);
        let units = |stop: u32| stops.grid / stops.at(stop).below * stops.at(stop).above;
        let mut reached = units(self.start.unwrap_or(self.halts[0]));
        let graph = self.graph(C::saturating_from(capacity), reached);
        let mut solver = diagonals::solver(graph, driver.tuning);
        let mut side = Side::empty(values.len());
        if self.start.is_some() {
            solver.drain(TO_THE_END);
            side.grow(&mut *solver);
        }
        let cells = 0..values.len() as u32;
        let (mut ore, mut places) = (None, memory::zeroed(values.len()));
        let mut first = self.start.map_or(0, |it| it + 1);
        for &halt in &self.halts {
            let rise = units(halt) - std::mem::replace(&mut reached, units(halt));
            if rise > 0 {
                let is_ore = |&cell: &u32| values.get(cell as usize) > 0;
                let ore = ore.get_or_insert_with(|| Vec::from_iter(cells.clone().filter(is_ore)));
                // More excess on the source side would change no cut.
                ore.retain(|&cell| !side.holds[cell as usize]);
                let gain = |&cell: &u32| (cell, excess::<C>(values.get(cell as usize) * rise));
                solver.change_excess(&Vec::from_iter(ore.iter().map(gain)));
            }
            solver.drain(TO_THE_END);
            let shell = side.grow(&mut *solver);
            let needs = |cell| self.needs_of(solver.graph(), cell);
            if (shell.iter())
                .any(|&cell| needs(cell).any(|(it, flow)| !side.holds[it] && flow().is_some()))
            {
                return None;
            }
            if !stops.is_decided(first, halt) {
                let mut piece = Piece::new(INFINITE);
                (piece.header.scale, piece.header.stops) = (stops.grid as f64, [first, halt]);
                (shell.iter().zip(0..)).for_each(|(&cell, place)| places[cell as usize] = place);
                piece.nodes = memory::collect(shell.iter().map(|&cell| node_of(values, cell)));
                let is_inside =
                    |cell: usize| shell.get(places[cell] as usize) == Some(&(cell as u32));
                for (&cell, tail) in shell.iter().zip(0..) {
                    for (needed, flow) in needs(cell).filter(|it| is_inside(it.0)) {
                        piece.links.extend(flow().map(|flow| Link {
                            tail,
                            head: places[needed],
                            flow: flow.to_u128() as f64,
                        }));
                    }
                }
                driver.pieces.push(piece);
            } else if let Some(factor) = stops.factor_from(first) {
                driver.joins.add(factor, shell.into_iter());
            }
            first = halt + 1;
        }
        Some(())
    }

    /// The graph where the factor is so many `units` of the grid.
    fn graph<C: Amount>(&self, capacity: C, units: i128) -> Diagonals<C> {
        let diagonal = |step: &isize| Diagonal {
            offset: step.unsigned_abs() as u32,
            total: Some(capacity),
        };
        let diagonals = Vec::from_iter(self.steps.iter().map(diagonal));
        let mut graph = Diagonals::new(self.values.len(), &diagonals);
        for (place, value) in graph.excess_mut().iter_mut().zip(self.values.iter()) {
            *place = excess::<C>(value * if value > 0 { units } else { self.stops.grid });
        }
        self.pattern.for_each_run(|offset, first, length| {
            let step = self.pattern.steps[offset];
            let (lower, pair) = match step {
                1.. => (first, (capacity, C::ZERO)),
                _ => (first - step.unsigned_abs() as u32, (C::ZERO, capacity)),
            };
            let diagonal = self.steps.partition_point(|&it| it < step);
            graph.add_run(diagonal, lower, std::iter::repeat_n(pair, length as usize));
        });
        graph
    }

    /// The cells that `cell` may need. Each comes with a way to read the flow to it, which is `None`
    /// if the need would cross a face of the box.
    #[inline(always)]
    fn needs_of<C: Amount>(
        &self,
        graph: &Diagonals<C>,
        cell: u32,
    ) -> impl Iterator<Item = (usize, impl Fn() -> Option<C>)> {
        let steps = self.steps.iter().enumerate();
        steps.filter_map(move |(diagonal, &step)| {
            let needed = (cell as usize).wrapping_add_signed(step);
            let flow = move || {
                let (up, down) = graph.rooms(diagonal, cell.min(needed as u32));
                (up + down != C::ZERO).then_some(if step > 0 { down } else { up })
            };
            (needed < graph.node_count()).then_some((needed, flow))
        })
    }
}

#[inline(always)]
fn excess<C: Amount>(value: i128) -> C::Excess {
    let size = C::Excess::saturating_from(value.unsigned_abs());
    if value < 0 { -size } else { size }
}

/// The smallest source side of a solver that only gains excess, and none on that side.
struct Side<C: Amount> {
    holds: Vec<bool>,
    /// The excess on it, once it has been searched for. If that is the same, no flow has entered.
    excess: Option<C::Excess>,
}

impl<C: Amount> Side<C> {
    fn empty(cells: usize) -> Self {
        Self {
            holds: memory::zeroed(cells),
            excess: None,
        }
    }

    /// Adds the cells that have joined, and returns them in ascending order. `solver` is drained.
    fn grow(&mut self, solver: &mut dyn OnDiagonals<C>) -> Vec<u32> {
        let (is_mirrored, zero) = (solver.is_mirrored(), C::Excess::ZERO);
        let (mut shell, mut inside, mut outside) = (Vec::new(), zero, zero);
        for (cell, &excess) in solver.graph().excesses().iter().enumerate() {
            let excess = if is_mirrored { -excess } else { excess };
            if excess > zero && self.holds[cell] {
                inside += excess;
            } else if excess > zero {
                outside += excess;
                shell.push(cell as u32);
            }
        }
        if self.excess.replace(inside + outside) != Some(inside) {
            let before = std::mem::replace(&mut self.holds, solver.source_side(CutSide::Source));
            return newcomers(&before, &self.holds);
        }
        // No arc with room leaves the old side, so the search need not enter it.
        (shell.iter()).for_each(|&cell| self.holds[cell as usize] = true);
        let (graph, mut next) = (solver.graph(), 0);
        while let Some(&cell) = shell.get(next) {
            next += 1;
            for Pair { head, room, back } in graph.pairs_of(cell) {
                if !self.holds[head as usize] && (if is_mirrored { back } else { room }) != C::ZERO
                {
                    self.holds[head as usize] = true;
                    shell.push(head);
                }
            }
        }
        shell.sort_unstable();
        shell
    }
}

/// The cells that are marked `now`, and were not `before`.
fn newcomers(before: &[bool], now: &[bool]) -> Vec<u32> {
    /// Most stretches of this length have none, and comparing two is a few instructions.
    const STRETCH: usize = 64;
    let mut cells = Vec::new();
    for (index, (before, now)) in before.chunks(STRETCH).zip(now.chunks(STRETCH)).enumerate() {
        if before != now {
            let places = (0..now.len()).filter(|&place| now[place] && !before[place]);
            cells.extend(places.map(|place| (index * STRETCH + place) as u32));
        }
    }
    cells
}
