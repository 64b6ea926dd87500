//! HDF5's Fletcher checksum and the largest of some numbers, with vector instructions.

use crate::support::cpu::with_wide_vectors;

const MODULUS: u64 = 65535;

/// The largest of `numbers`, if their checksum is `stored`.
pub(super) fn largest_if_right(numbers: &[u32], stored: u32) -> Option<u32> {
    let (sums, largest) = with_wide_vectors(
        #[inline(always)]
        || sum_in_lanes(numbers),
    );
    // The library sums big-endian words. Swapping a word's bytes multiplies it by 256.
    let expected = [stored & 0xffff, stored >> 16].map(|sum| u64::from(sum) % MODULUS);
    (sums.map(|sum| sum * 256 % MODULUS) == expected).then_some(largest)
}

pub(super) fn largest(numbers: &[u32]) -> u32 {
    with_wide_vectors(
        #[inline(always)]
        || numbers.iter().copied().fold(0, u32::max),
    )
}

/// Fletcher's two sums of the 16-bit halves of `numbers`, low half first, and the largest number.
///
/// The first sum adds the halves, and the second adds the first after each half. Both are linear,
/// so lanes can sum every sixteenth number on their own and be weighted afterwards.
#[inline(always)]
fn sum_in_lanes(numbers: &[u32]) -> ([u64; 2], u32) {
    const LANES: usize = 16;
    /// A lane's second sum stays below 2^32 for this many rows.
    const ROWS: usize = 128;
    let (rows, rest) = numbers.as_chunks::<LANES>();
    let (mut first, mut second, mut largest) = (0, 0, [0; LANES]);
    for block in rows.chunks(ROWS) {
        let [mut sums, mut sums_of_sums, mut highs] = [[0u32; LANES]; 3];
        for row in block {
            for lane in 0..LANES {
                sums[lane] += (row[lane] & 0xffff) + (row[lane] >> 16);
                sums_of_sums[lane] += sums[lane];
                highs[lane] += row[lane] >> 16;
                largest[lane] = largest[lane].max(row[lane]);
            }
        }
        second += (2 * LANES * block.len()) as u64 * first;
        for lane in 0..LANES {
            let weighted =
                LANES as u64 * u64::from(sums_of_sums[lane]) - lane as u64 * u64::from(sums[lane]);
            second += 2 * weighted - u64::from(highs[lane]);
            first += u64::from(sums[lane]);
        }
        (first, second) = (first % MODULUS, second % MODULUS);
    }
    for half in rest
        .iter()
        .flat_map(|number| [number & 0xffff, number >> 16])
    {
        first += u64::from(half);
        second += first;
    }
    (
        [first, second],
        largest.iter().chain(rest).copied().max().unwrap_or(0),
    )
}
