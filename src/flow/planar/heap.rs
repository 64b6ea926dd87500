//! A priority queue for Dijkstra's algorithm: a radix heap in base 64.
//!
//! No key may be below the last one taken, the floor. An item waits at the level of the highest
//! digit in which its key differs from the floor, in the bucket of that digit. It only ever moves
//! to a lower level, so it costs at most one move for each digit of the longest edge.

use crate::model::amount::Number;

/// One machine word then tells which buckets of a level hold anything.
const DIGIT_BITS: u32 = 6;
const BASE: usize = 1 << DIGIT_BITS;
const LEVELS: usize = u128::BITS.div_ceil(DIGIT_BITS) as usize;

pub(super) struct RadixHeap<K> {
    floor: K,
    buckets: Vec<Vec<(K, u32)>>,
    /// For each level, a bit for each bucket that is not empty.
    occupied: [u64; LEVELS],
}

impl<K: Number> RadixHeap<K> {
    pub fn new() -> Self {
        Self {
            floor: K::ZERO,
            buckets: vec![Vec::new(); LEVELS * BASE],
            occupied: [0; LEVELS],
        }
    }

    #[inline]
    pub fn push(&mut self, key: K, item: u32) {
        debug_assert!(key >= self.floor);
        let level = ((key.to_u128() ^ self.floor.to_u128()) | 1).ilog2() / DIGIT_BITS;
        let digit = (key.to_u128() >> (level * DIGIT_BITS)) as usize % BASE;
        self.occupied[level as usize] |= 1 << digit;
        self.buckets[level as usize * BASE + digit].push((key, item));
    }

    /// Takes an item with the least key.
    #[inline]
    pub fn pop(&mut self) -> Option<(K, u32)> {
        if self.occupied[0] == 0 {
            self.raise_floor()?;
        }
        let digit = self.occupied[0].trailing_zeros();
        let bucket = &mut self.buckets[digit as usize];
        self.occupied[0] ^= u64::from(bucket.len() == 1) << digit;
        bucket.pop()
    }

    /// Spreads the first bucket that holds anything over the levels below it.
    fn raise_floor(&mut self) -> Option<()> {
        let level = self.occupied.iter().position(|&bits| bits != 0)?;
        let digit = self.occupied[level].trailing_zeros() as usize;
        self.occupied[level] ^= 1 << digit;
        let mut bucket = std::mem::take(&mut self.buckets[level * BASE + digit]);
        self.floor = bucket.iter().map(|&(key, _)| key).min()?;
        for (key, item) in bucket.drain(..) {
            self.push(key, item);
        }
        self.buckets[level * BASE + digit] = bucket;
        Some(())
    }
}
