//! Random choices that are the same on every platform and in every release.
//!
//! Only ChaCha8's raw stream comes from outside: `rand`'s distributions may change between its
//! releases. Floats see only the operations that IEEE 754 defines exactly.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

pub(super) struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(ChaCha8Rng::from_seed(key))
    }

    /// A number from 0 to `bound - 1`.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    /// A number from 1 to `most`.
    pub fn capacity(&mut self, most: usize) -> usize {
        1 + self.below(most)
    }

    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    /// A number from -1 to 1.
    pub fn signed_fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 52) as f64 - 1.0
    }

    /// A standard normal variate, by Marsaglia's polar method.
    pub fn normal(&mut self) -> f64 {
        loop {
            let (x, y) = (self.signed_fraction(), self.signed_fraction());
            let square = x * x + y * y;
            if square > 0.0 && square < 1.0 {
                return x * (-2.0 * ln(square) / square).sqrt();
            }
        }
    }

    /// The numbers below `count` in a random order.
    pub fn permutation(&mut self, count: usize) -> Vec<u32> {
        let mut order: Vec<u32> = (0..count as u32).collect();
        for last in (1..count).rev() {
            order.swap(last, self.below(last + 1));
        }
        order
    }
}

/// Draws sets of distinct numbers below a bound, each in time proportional to its size.
pub(super) struct Sampler(Vec<u32>);

impl Sampler {
    pub fn below(bound: usize) -> Self {
        Self((0..bound as u32).collect())
    }

    pub fn draw(&mut self, count: usize, random: &mut Random) -> Vec<usize> {
        let pool = &mut self.0;
        let pick = |place: usize| {
            let chosen = place + random.below(pool.len() - place);
            pool.swap(place, chosen);
            pool[place] as usize
        };
        (0..count).map(pick).collect()
    }
}

/// Scaling by two to this power brings an argument close enough for three terms of a series.
const HALVINGS: u32 = 16;

fn ln(x: f64) -> f64 {
    let root = (0..HALVINGS).fold(x, |root, _| root.sqrt());
    let ratio = (root - 1.0) / (root + 1.0);
    2.0 * (ratio + ratio * ratio * ratio / 3.0) * f64::from(1 << HALVINGS)
}

pub(super) fn exp(x: f64) -> f64 {
    let small = x / f64::from(1 << HALVINGS);
    (0..HALVINGS).fold(1.0 + small + small * small / 2.0, |power, _| power * power)
}
