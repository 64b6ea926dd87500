//! Proves, without a cut, that most regions of the guess are flat.
//!
//! A region is what free edges join. It is flat if some flow inside it brings each cell to its mean.
//! The guess nearly does, so what each cell has too much is passed along a spanning tree. That is
//! done in doubles, and counts only if every edge then has more room than their rounding can explain.

use super::{FREE, MISSING, State, guess};
use crate::apps::parametric::driver::Joins;
use crate::model::ratio::Ratio;
use crate::support::{interrupt, memory};

/// A cell of a region, and the edge to its parent in the tree.
#[derive(Clone, Copy, Default)]
struct Member {
    cell: u32,
    /// The parent's place in the region, and the flow to it.
    parent: u32,
    flow: f32,
    /// What its branch has too much.
    surplus: f64,
}

impl State<'_> {
    /// Adds the regions that are flat to `joins`, at fractions that are not in their lowest terms.
    /// Returns a cell of each other region. `levels` are in units of the weight, and not negative.
    pub(super) fn prove_flat(&self, mut levels: Vec<f64>, joins: &mut Joins) -> Vec<u32> {
        let edges = 2.0 * self.strides.len() as f64;
        let largest = levels.iter().fold(0.0, |most: f64, &it| most.max(it)) + edges;
        // What full edges bring to each cell. Those inside a region cancel.
        let mut gains = memory::zeroed::<i8>(levels.len());
        for ((flows, ways), &stride) in self.flows.iter().zip(&self.ways).zip(&self.strides) {
            guess::deliver(&mut levels, flows, stride);
            let ways = || ways.iter().map(|&it| if it == MISSING { FREE } else { it });
            (gains.iter_mut().zip(ways())).for_each(|(gain, way)| *gain -= way);
            (gains[stride..].iter_mut().zip(ways())).for_each(|(gain, way)| *gain += way);
        }
        let mut is_seen = memory::zeroed::<bool>(levels.len());
        let (mut members, mut doubtful) = (Vec::new(), Vec::new());
        for seed in 0..levels.len() {
            if is_seen[seed] {
                continue;
            }
            interrupt::check();
            let count = self.span(seed, &mut is_seen, &mut members);
            let region = &mut members[..count];
            let (mut sum, mut sizes, mut exact, mut gain) = (0.0, 0.0, 0, 0i64);
            for member in region.iter_mut() {
                let cell = member.cell as usize;
                member.surplus = levels[cell] - levels[seed];
                (sum, sizes) = (sum + member.surplus, sizes + member.surplus.abs());
                exact += self.image.levels.get(cell);
                gain += i64::from(gains[cell]);
            }
            // A level was rounded once for each edge and four times more, and a sum once for each term.
            let error = (edges + 4.0) * largest + sizes;
            let most = 1.0 - 8.0 * f64::EPSILON * count as f64 * error;
            let mean = sum / count as f64;
            let is_flat = (1..count).rev().all(|place| {
                let member = region[place];
                region[member.parent as usize].surplus += member.surplus - mean;
                (f64::from(member.flow) + (member.surplus - mean)).abs() < most
            });
            if is_flat {
                let at = Ratio {
                    above: -exact - i128::from(gain) * self.image.weight as i128,
                    below: count as i128,
                };
                joins.add(at, region.iter().map(|it| it.cell));
            } else {
                doubtful.push(seed as u32);
            }
        }
        doubtful
    }

    /// Writes the region of `seed` at the start of `members`, parents first. Returns its size.
    #[inline(always)]
    fn span(&self, seed: usize, is_seen: &mut [bool], members: &mut Vec<Member>) -> usize {
        let (mut next, mut end, edges) = (0, 1, 2 * self.strides.len());
        members.resize(members.len().max(1), Member::default());
        (members[0].cell, is_seen[seed]) = (seed as u32, true);
        while next < end {
            if members.len() < end + edges {
                members.resize(2 * (end + edges), Member::default());
            }
            let cell = members[next].cell as usize;
            for ((ways, flows), &stride) in self.ways.iter().zip(&self.flows).zip(&self.strides) {
                // The first cells have no edge before them. They get their own, which leads nowhere new.
                let before = cell.checked_sub(stride).unwrap_or(cell);
                for (edge, other, sign) in [(cell, cell + stride, -1.0), (before, before, 1.0)] {
                    // No branch, since any would be mispredicted.
                    let other = std::hint::select_unpredictable(ways[edge] == FREE, other, cell);
                    let member = &mut members[end];
                    (member.cell, member.parent) = (other as u32, next as u32);
                    member.flow = sign * flows[edge];
                    end += usize::from(!std::mem::replace(&mut is_seen[other], true));
                }
            }
            next += 1;
        }
        end
    }
}
