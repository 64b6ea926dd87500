//! One pass over a block's weights, which checks them and finds what its unit is chosen from.

use super::runs::{Reader, sum};
use crate::model::grid::{Block, Lattice, Sheaf};
use crate::support::cpu::with_wide_vectors;
use crate::{Error, Result};

const INFINITY: u64 = f64::INFINITY.to_bits();

/// Some numbers that are not negative. Their bits have the order of the numbers, with NaN last.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spread {
    least: u64,
    most: u64,
    most_finite: u64,
    /// Those of the finite ones.
    pub total: f64,
    pub above_zero: u64,
    pub has_fractions: bool,
}

impl Spread {
    pub const EMPTY: Self = Self {
        least: INFINITY,
        most: 0,
        most_finite: 0,
        total: 0.0,
        above_zero: 0,
        has_fractions: false,
    };

    /// Takes in `run`, and clears its infinities. Returns whether none was negative or NaN.
    #[inline(always)]
    pub fn add(&mut self, run: &mut [f64]) -> bool {
        let (mut least, mut most, mut most_finite) = (INFINITY as i64, 0, 0);
        let (mut signs, mut above_zero, mut fractions) = (0, 0, 0);
        for number in run.iter_mut() {
            // Adding 0 turns -0 into 0.
            let bits = (*number + 0.0).to_bits() as i64;
            let finite = if bits < INFINITY as i64 { bits } else { 0 };
            *number = f64::from_bits(finite as u64);
            least = least.min(if bits == 0 { INFINITY as i64 } else { bits });
            (most, most_finite, signs) = (most.max(bits), most_finite.max(finite), signs | bits);
            above_zero += u64::from(finite > 0);
            fractions |= u64::from(number.floor() != *number);
        }
        self.least = self.least.min(least as u64);
        self.most = self.most.max(most as u64);
        self.most_finite = self.most_finite.max(most_finite as u64);
        self.total += sum(run);
        self.above_zero += above_zero;
        self.has_fractions |= fractions != 0;
        signs >= 0 && most as u64 <= INFINITY
    }

    pub fn most(&self) -> f64 {
        f64::from_bits(self.most)
    }

    pub fn most_finite(&self) -> f64 {
        f64::from_bits(self.most_finite)
    }

    /// Whether all estimates but those of 0 are the same.
    pub fn is_uniform(&self) -> bool {
        self.least >= self.most
    }

    /// The sum, with the infinite ones.
    pub fn sum(&self) -> f64 {
        if self.most == INFINITY {
            f64::INFINITY
        } else {
            self.total
        }
    }
}

pub(super) struct Survey {
    /// One for each sheaf, of the arcs whose tails are in the block.
    pub arcs: Vec<Spread>,
    /// By how much the source weights exceed the sink weights, and the other way round.
    pub supply: Spread,
    pub demand: Spread,
    /// The sizes of those weights themselves.
    pub terminals: Spread,
}

impl Survey {
    pub fn of(lattice: &Lattice, sheaves: &[Sheaf], block: &Block) -> Result<Self> {
        let mut survey = Self {
            arcs: vec![Spread::EMPTY; sheaves.len()],
            supply: Spread::EMPTY,
            demand: Spread::EMPTY,
            terminals: Spread::EMPTY,
        };
        let (mut reader, mut is_sound) = (Reader::new(lattice), true);
        let mut differences = [[0.0; crate::model::grid::LONGEST_RUN]; 2];
        block.for_each_run(|point, length| {
            with_wide_vectors(
                #[inline(always)]
                || {
                    let [source, sink] = reader.terminals(point, length);
                    let [supply, demand] = differences.each_mut().map(|it| &mut it[..length]);
                    for cell in 0..length {
                        // NaN passes both tests, and so is noticed.
                        let surplus = source[cell] - sink[cell];
                        supply[cell] = if surplus < 0.0 { 0.0 } else { surplus };
                        demand[cell] = if surplus > 0.0 { 0.0 } else { -surplus };
                        (source[cell], sink[cell]) = (source[cell].abs(), sink[cell].abs());
                    }
                    is_sound &= survey.supply.add(supply) & survey.demand.add(demand);
                    is_sound &= survey.terminals.add(source) & survey.terminals.add(sink);
                    for (sheaf, spread) in sheaves.iter().zip(&mut survey.arcs) {
                        if let Some((_, run)) = reader.arcs((sheaf, &sheaf.tails), point, length) {
                            is_sound &= spread.add(run);
                        }
                    }
                },
            )
        });
        match is_sound {
            true => Ok(survey),
            false => lattice.check(block).and(Err(Error::Invalid(
                "the weights changed while they were read".into(),
            ))),
        }
    }
}
