//! A block of a grid in whole units: its diagonals, its excesses, and what a cut of them leaves out.

mod gap;

use super::runs::{Reader, whole};
use super::survey::{Spread, Survey};
use super::units::Units;
use crate::flow::diagonals::{Diagonal, Diagonals, MOST_DIAGONALS};
use crate::model::amount::{Amount, Number};
use crate::model::grid::{Block, LONGEST_RUN, Lattice, MARGIN, Sheaf, step};
use crate::support::cpu::with_wide_vectors;

/// The arcs of a sheaf that lie inside the block.
struct Strand {
    sheaf: Sheaf,
    diagonal: usize,
    /// From the number of a tail to that of its head.
    distance: isize,
    weights: Spread,
}

/// What the links of a cell can take from it and bring to it, or a little more.
#[derive(Clone, Copy)]
struct Link {
    cell: u32,
    takes: f64,
    brings: f64,
}

/// A block as its solver sees it.
pub(super) struct Layout {
    /// That of each diagonal.
    offsets: Vec<u32>,
    pub block: Block,
    strands: Vec<Strand>,
    /// In the order of their cells.
    links: Vec<Link>,
    /// Whether the links now bring all they can, rather than take it.
    pub links_bring: bool,
    pub units: Units,
    /// The sum of the sizes of the finite terminal weights.
    terminal_total: f64,
}

fn links(lattice: &Lattice, sheaves: &[Sheaf], block: &Block, units: &Units) -> Vec<Link> {
    let (mut reader, mut links) = (Reader::new(lattice), Vec::new());
    let mut head = vec![0; lattice.shape.len()];
    for sheaf in sheaves {
        let weights = &lattice.neighbours[sheaf.offset].1;
        // A link's weight has not been surveyed if its tail is in another block.
        let is_plain = |it: f64| weights.has_exact_integers() && it.floor() == it && it < 1e13;
        let more = |it: f64| {
            let above = it * (1.0 + weights.error()) + 1e-44;
            match units.is_plain {
                true if is_plain(it) => it,
                true if above < 1e13 => above.ceil(),
                true => f64::INFINITY,
                false => above,
            }
        };
        let [near, far] =
            [block.clone(), block.moved(&sheaf.shift, -1)].map(|it| it.within(&sheaf.tails));
        for (is_outward, boxes) in [(true, near.without(&far)), (false, far.without(&near))] {
            for tails in boxes {
                tails.for_each_run(|point, length| {
                    step(point, &sheaf.shift, (!is_outward).into(), &mut head);
                    let run = reader.arcs((sheaf, &tails), point, length);
                    let cells = (block.number(&head) as u32..).zip(&*run.expect("a whole run").1);
                    for (cell, &weight) in cells.filter(|it| *it.1 > 0.0) {
                        let [takes, brings] = [is_outward, !is_outward].map(|has_arc| {
                            if has_arc || !lattice.is_directed {
                                more(weight)
                            } else {
                                0.0
                            }
                        });
                        links.push(Link {
                            cell,
                            takes,
                            brings,
                        });
                    }
                });
            }
        }
    }
    links.sort_by_key(|link| link.cell);
    links.dedup_by(|later, first| {
        let is_twin = later.cell == first.cell;
        if is_twin {
            let up = if units.is_plain { 1.0 } else { 1.0 + MARGIN };
            (first.takes, first.brings) = (
                (first.takes + later.takes) * up,
                (first.brings + later.brings) * up,
            );
        }
        is_twin
    });
    links
}

impl Layout {
    /// `None` if the block has more offsets than diagonals can hold.
    pub fn new(
        lattice: &Lattice,
        sheaves: &[Sheaf],
        block: &Block,
        survey: &Survey,
    ) -> Option<Self> {
        let (mut strands, mut offsets) = (Vec::new(), Vec::<(u32, usize)>::new());
        for (sheaf, &weights) in sheaves.iter().zip(&survey.arcs) {
            let tails = (sheaf.tails.within(block)).within(&block.moved(&sheaf.shift, -1));
            if tails.is_empty() || weights.most() == 0.0 {
                continue;
            }
            let distance = block.distance(&sheaf.shift);
            let offset = distance.unsigned_abs() as u32;
            let diagonal = offsets
                .iter()
                .position(|it| it.0 == offset)
                .unwrap_or(offsets.len());
            offsets.extend((diagonal == offsets.len()).then_some((offset, 0)));
            offsets[diagonal].1 += if lattice.is_directed { 1 } else { 2 };
            let sheaf = Sheaf {
                tails,
                ..sheaf.clone()
            };
            strands.push(Strand {
                sheaf,
                diagonal,
                distance,
                weights,
            });
        }
        if offsets.len() > MOST_DIAGONALS {
            return None;
        }
        let shares = offsets.iter().map(|it| it.1).max().unwrap_or(0);
        let units = Units::choose(
            lattice,
            survey,
            block.cell_count(),
            [2 * strands.len(), shares],
        );
        Some(Self {
            offsets: offsets.iter().map(|it| it.0).collect(),
            links: links(lattice, sheaves, block, &units),
            // The links add to what is plentiful, so that the second drain moves the same way as the first.
            links_bring: survey.supply.sum() > survey.demand.sum(),
            block: block.clone(),
            strands,
            units,
            terminal_total: survey.terminals.total,
        })
    }

    /// The diagonal of the arcs between cells whose numbers are this far apart, if there are any.
    pub fn diagonal_of(&self, distance: usize) -> Option<usize> {
        self.offsets.iter().position(|&it| it as usize == distance)
    }

    /// Whether no cut has a [gap](gap), and there are no links.
    pub fn is_lossless(&self) -> bool {
        let mut arcs = self.strands.iter().map(|it| &it.weights);
        self.units.is_plain && self.links.is_empty() && arcs.all(|it| self.units.keeps(it))
    }

    /// The cells that have links, ascending.
    pub fn border(&self) -> Vec<u32> {
        self.links.iter().map(|it| it.cell).collect()
    }

    /// The least and the most that the surplus of each cell of a run can be, with its links.
    #[inline(always)]
    fn surpluses<'a>(
        &self,
        reader: &'a mut Reader,
        point: &[isize],
        length: usize,
    ) -> [&'a mut [f64]; 2] {
        let (lattice, first) = (reader.lattice, self.block.number(point) as u32);
        let mut runs = reader.terminals(point, length);
        self.units.surpluses(lattice, &mut runs);
        let later = &self.links[self.links.partition_point(|it| it.cell < first)..];
        for link in later
            .iter()
            .take_while(|it| it.cell < first + length as u32)
        {
            let change = if self.links_bring {
                link.brings
            } else {
                -link.takes
            };
            let doubt = if self.units.is_plain {
                0.0
            } else {
                change.abs() * MARGIN
            };
            for (run, doubt) in runs.iter_mut().zip([-doubt, doubt]) {
                let surplus = &mut run[(link.cell - first) as usize];
                *surplus = if change.is_finite() {
                    *surplus + change + doubt
                } else {
                    change
                };
            }
        }
        runs
    }

    /// The excess that the terminals and the links give each cell of a run.
    #[inline(always)]
    fn excesses<'a, C: Amount>(
        &self,
        reader: &'a mut Reader,
        point: &[isize],
        length: usize,
    ) -> impl Iterator<Item = C::Excess> + use<'a, C> {
        let ([low, high], units) = (self.surpluses(reader, point, length), self.units);
        let excess = move |it: f64| C::Excess::saturating_from(whole(units.of_terminal(it)).into());
        low.iter()
            .zip(&*high)
            .map(move |(&low, &high)| excess(low) - excess(-high))
    }

    /// The same for some cells, which ascend.
    pub fn excesses_of<C: Amount>(&self, lattice: &Lattice, cells: &[u32]) -> Vec<C::Excess> {
        let (mut reader, mut excesses) = (Reader::new(lattice), Vec::with_capacity(cells.len()));
        self.for_each_run_of(cells, |point, length| {
            excesses.extend(self.excesses::<C>(&mut reader, point, length))
        });
        excesses
    }

    /// Visits `cells`, which ascend, as [`Block::for_each_run`] does.
    pub fn for_each_run_of(&self, cells: &[u32], mut visit: impl FnMut(&[isize], usize)) {
        let row = self.block.0[self.block.0.len() - 1].len() as u32;
        let mut point = vec![0; self.block.0.len()];
        let runs = cells.chunk_by(|&one, &next| one + 1 == next && next % row != 0);
        for run in runs.flat_map(|it| it.chunks(LONGEST_RUN)) {
            self.block.locate(run[0] as usize, &mut point);
            visit(&point, run.len());
        }
    }

    pub fn diagonals<C: Amount>(&self, lattice: &Lattice) -> Diagonals<C> {
        let (units, is_directed) = (self.units, lattice.is_directed);
        let error = |strand: &Strand| units.error(&lattice.neighbours[strand.sheaf.offset].1);
        let amount = |units: f64| C::saturating_from(u128::from(whole(units)) & C::MAX.to_u128());
        let diagonal = |(index, &offset): (usize, &u32)| {
            let mut strands = self.strands.iter().filter(|it| it.diagonal == index);
            let only = strands
                .next()
                .filter(|it| it.weights.is_uniform() && strands.next().is_none());
            let each = only.map(|it| amount(units.of_arc(it.weights.most(), error(it))));
            let total = each.map(|it| if is_directed { it } else { it + it });
            Diagonal { offset, total }
        };
        let kinds = Vec::from_iter(self.offsets.iter().enumerate().map(diagonal));
        let (mut graph, mut reader) = (
            Diagonals::new(self.block.cell_count(), &kinds),
            Reader::new(lattice),
        );
        let mut amounts = [C::ZERO; LONGEST_RUN];
        self.block.for_each_run(|point, length| {
            with_wide_vectors(
                #[inline(always)]
                || {
                    let first = self.block.number(point);
                    let places = graph.excess_mut()[first..first + length].iter_mut();
                    places
                        .zip(self.excesses::<C>(&mut reader, point, length))
                        .for_each(|(place, it)| *place = it);
                    for strand in &self.strands {
                        let Some((skipped, run)) =
                            reader.arcs((&strand.sheaf, &strand.sheaf.tails), point, length)
                        else {
                            continue;
                        };
                        let (amounts, error) = (&mut amounts[..run.len()], error(strand));
                        for (place, &weight) in amounts.iter_mut().zip(&*run) {
                            *place = amount(units.of_arc(weight, error));
                        }
                        let lower = (first + skipped).wrapping_add_signed(strand.distance.min(0));
                        let only_if = |has_arc: bool, it: C| {
                            if has_arc || !is_directed { it } else { C::ZERO }
                        };
                        let pair = |&it: &C| {
                            (
                                only_if(strand.distance > 0, it),
                                only_if(strand.distance < 0, it),
                            )
                        };
                        graph.add_run(strand.diagonal, lower as u32, amounts.iter().map(pair));
                    }
                },
            )
        });
        graph
    }
}
