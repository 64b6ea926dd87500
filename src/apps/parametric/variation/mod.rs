//! Exact total variation: the array that minimises half the squared distance to a given one, plus a
//! weight times the absolute differences between neighbours (Hochbaum, 2001).
//!
//! The cells above any level are a minimum cut, so the driver could start from the whole array. It
//! is several times faster to [`guess`] which edges carry all they can, and so to start from the
//! small pieces between those. Most are [`flat`], and need no cut.
//!
//! The guess is right if no full edge then runs uphill. Where one does,
//! it is freed, and the flat regions at its ends are solved again as one. Each such round improves
//! the dual, so the rounds end, and the last proves the answer.

mod flat;
mod guess;

use super::driver::{Driver, Goal, Joins};
use super::piece::{Link, Node, Piece};
use super::{LIMIT, too_long};
use crate::Result;
use crate::comm::Comm;
use crate::model::ratio::Ratio;
use crate::model::signed::Signed;
use crate::model::tuning::OneCore;
use crate::support::memory;

/// The most steps of the guess. On photographs, fewer leave more to the cuts than they save.
#[cfg(python)]
pub(crate) const GUESSING_STEPS: usize = 1500;
/// After so many rounds a free edge stays free, so that pieces only grow and few rounds remain.
const ROUNDS_THAT_FILL: usize = 16;

/// A guessed flow this near to 1 is taken to fill its edge, as in a tie it does.
const NEARLY_FULL: f32 = 0.9999;

/// What an edge is taken to carry: all it can towards the later cell (1) or the earlier (-1).
type Way = i8;
const FREE: Way = 0;
const MISSING: Way = 2;

pub(crate) struct Image {
    pub shape: Vec<usize>,
    pub levels: Signed,
    /// In the units of the levels.
    pub weight: u128,
}

/// For each cell of rank 0's `image`, the double nearest to its exact level. Collective.
pub(crate) fn smooth(
    comm: &Comm,
    image: Option<&Image>,
    guessing_steps: usize,
    tuning: &OneCore,
) -> Result<Vec<f64>> {
    let mut state = comm.agree(image.map(State::new).transpose())?;
    let mut flat = Joins::default();
    let guessed = state.as_mut().map(|it| it.guess(guessing_steps, &mut flat));
    let mut doubtful = guessed.unwrap_or_default();
    for round in 0.. {
        if round > 0 && !comm.any(!doubtful.is_empty()) {
            break;
        }
        let mut driver = Driver::new(Goal::Every, tuning);
        driver.joins = std::mem::take(&mut flat);
        if let Some(state) = &mut state {
            state.gather(&doubtful, &mut driver, comm.size() == 1)?;
        }
        let joins = driver.finish(comm)?;
        if let Some(state) = &mut state {
            doubtful = state.review(&joins, round < ROUNDS_THAT_FILL);
        }
    }
    Ok(state.map(|it| it.smooth).unwrap_or_default())
}

struct State<'a> {
    image: &'a Image,
    /// The stride and the length of each axis that has edges.
    axes: Vec<(usize, usize)>,
    /// For each of those: its stride, and the way and the guessed flow of the edge from
    /// each cell to the next.
    strides: Vec<usize>,
    ways: Vec<Vec<Way>>,
    flows: Vec<Vec<f32>>,
    smooth: Vec<f64>,
    /// Where each flat region joins, which is minus its exact level, and the region of each cell.
    regions: Vec<Ratio>,
    region: Vec<u32>,
    /// For each cell, the last piece that held it, counted from 1, and its place there.
    places: Vec<(u32, u32)>,
    pieces: u32,
}

impl<'a> State<'a> {
    fn new(image: &'a Image) -> Result<Self> {
        let (count, mut axes, mut stride) = (image.levels.len(), Vec::new(), 1);
        for &length in image.shape.iter().rev() {
            axes.extend((length > 1 && count > 0 && image.weight > 0).then_some((stride, length)));
            stride *= length;
        }
        let capacities = image
            .weight
            .saturating_mul((2 * count * axes.len()) as u128);
        if capacities.saturating_add(image.levels.bulk()) >= LIMIT {
            return Err(too_long());
        }
        Ok(Self {
            image,
            strides: axes.iter().map(|axis| axis.0).collect(),
            axes,
            ways: Vec::new(),
            flows: Vec::new(),
            smooth: memory::zeroed(count),
            regions: Vec::new(),
            region: memory::zeroed(count),
            places: vec![(0, 0); count],
            pieces: 0,
        })
    }

    /// Guesses the flows in at most so many `steps`, and adds the regions that are then `flat`. Returns a cell
    /// of each other region.
    fn guess(&mut self, steps: usize, flat: &mut Joins) -> Vec<u32> {
        let Image { levels, weight, .. } = self.image;
        let (weight, least) = (*weight.max(&1) as f64, levels.iter().min().unwrap_or(0));
        let levels = Vec::from_iter(levels.iter().map(|it| (it - least) as f64 / weight));
        // Near 0, the guess would meet subnormal floats, which are slow.
        let raised = Vec::from_iter(levels.iter().map(|&it| it as f32 + 1.0));
        self.flows = guess::flows(&raised, &self.axes, steps);
        for (flows, &(stride, length)) in self.flows.iter_mut().zip(&self.axes) {
            let mut ways = Vec::from_iter(flows.iter_mut().map(|flow| {
                let way = Way::from(*flow > NEARLY_FULL) - Way::from(*flow < -NEARLY_FULL);
                *flow = std::hint::select_unpredictable(way == FREE, *flow, way.into());
                way
            }));
            (ways.chunks_mut(stride * length))
                .for_each(|it| it[stride * (length - 1)..].fill(MISSING));
            self.ways.push(ways);
        }
        self.prove_flat(levels, flat)
    }

    /// Gives `driver` the pieces that free edges join to the `doubtful` cells. If it `is_alone`, it
    /// resolves each while that is in the cache.
    fn gather(&mut self, doubtful: &[u32], driver: &mut Driver, is_alone: bool) -> Result<()> {
        let (earlier, mut cells) = (self.pieces, Vec::new());
        for &seed in doubtful {
            if self.places[seed as usize].0 <= earlier {
                self.pieces += 1;
                self.flood(seed, &mut cells);
                driver.pieces.push(self.piece(&cells));
                if is_alone {
                    driver.resolve()?;
                }
            }
        }
        Ok(())
    }

    fn flood(&mut self, seed: u32, cells: &mut Vec<u32>) {
        cells.clear();
        cells.push(seed);
        self.places[seed as usize] = (self.pieces, 0);
        let mut next = 0;
        while let Some(cell) = cells.get(next).map(|&it| it as usize) {
            next += 1;
            for (ways, &stride) in self.ways.iter().zip(&self.strides) {
                let before = cell.wrapping_sub(stride);
                for (edge, other) in [(cell, cell + stride), (before, before)] {
                    if ways.get(edge) == Some(&FREE) && self.places[other].0 != self.pieces {
                        self.places[other] = (self.pieces, cells.len() as u32);
                        cells.push(other as u32);
                    }
                }
            }
        }
    }

    /// The piece that was just flooded. All edges inside it become free. A link stands for an edge
    /// that is full towards the earlier cell, so it has twice the weight.
    fn piece(&mut self, cells: &[u32]) -> Piece {
        let weight = self.image.weight;
        let mut piece = Piece::new(2 * weight);
        // Flows count in weights.
        piece.header.scale = 1.0 / weight as f64;
        piece.nodes.reserve_exact(cells.len());
        piece
            .links
            .reserve_exact((cells.len() - 1) * self.strides.len());
        for (&id, tail) in cells.iter().zip(0..) {
            let (cell, mut gain) = (id as usize, 0);
            let is_inside = |other: usize| self.places[other].0 == self.pieces;
            for ((ways, flows), &stride) in self.ways.iter_mut().zip(&self.flows).zip(&self.strides)
            {
                let (before, after) = (cell.wrapping_sub(stride), cell + stride);
                gain += match ways.get(before) {
                    None | Some(&MISSING) => 0,
                    Some(_) if is_inside(before) => -1,
                    Some(&way) => way,
                };
                if ways[cell] != MISSING && is_inside(after) {
                    let (head, flow) = (self.places[after].1, f64::from(flows[cell]) + 1.0);
                    piece.links.push(Link { tail, head, flow });
                    (ways[cell], gain) = (FREE, gain + 1);
                } else if ways[cell] != MISSING {
                    gain -= ways[cell];
                }
            }
            let base = self.image.levels.get(cell) + i128::from(gain) * weight as i128;
            piece.nodes.push(Node::new(id, base, 1));
        }
        piece
    }

    /// Records the levels of `joins`, and frees the edges that run uphill. Returns their cells. If it
    /// `fills`, a free edge between two levels is taken to be full from now on.
    fn review(&mut self, joins: &Joins, fills: bool) -> Vec<u32> {
        for (at, cells) in joins.groups() {
            let level = 0.0 - at.nearest(self.image.levels.decimals);
            for &cell in cells {
                self.smooth[cell as usize] = level;
                self.region[cell as usize] = self.regions.len() as u32;
            }
            self.regions.push(at);
        }
        let downhill = |tail: usize, head: usize| {
            let exact = |cell: usize| self.regions[self.region[cell] as usize];
            let way = self.smooth[tail].total_cmp(&self.smooth[head]) as Way;
            match (way == FREE) & (self.region[tail] != self.region[head]) {
                true => exact(head).cmp(&exact(tail)) as Way,
                false => way,
            }
        };
        let mut uphill = Vec::new();
        let is_all = joins.groups().map(|it| it.1.len()).sum::<usize>() == self.smooth.len();
        for (axis, (ways, &stride)) in self.ways.iter_mut().zip(&self.strides).enumerate() {
            let mut check = |edge: usize| {
                let Some(way) = ways.get_mut(edge).filter(|it| **it != MISSING) else {
                    return;
                };
                let right = downhill(edge, edge + stride);
                if *way * right < 0 {
                    uphill.push((axis, edge));
                } else if fills {
                    *way |= right;
                }
            };
            if is_all {
                (0..self.smooth.len()).for_each(check);
                continue;
            }
            for cell in joins.groups().flat_map(|it| it.1).map(|&it| it as usize) {
                check(cell);
                check(cell.wrapping_sub(stride));
            }
        }
        (uphill.iter()).for_each(|&(axis, edge)| self.ways[axis][edge] = FREE);
        uphill.into_iter().map(|it| it.1 as u32).collect()
    }
}
