//! The fast path for datasets of 32-bit numbers as tsdpa writes them.
//!
//! The library copies each checksummed chunk twice and sums it a word at a time. Here it only says
//! where the chunks lie. Each is read straight into its place, and summed with vector instructions
//! while it is still in the cache.

use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::FileExt;

use hdf5::Dataset;
use hdf5::datatype::ByteOrder;
use hdf5::filters::Filter;

use crate::support::memory;

/// The library walks its whole index to find one chunk, so past this many its own reading is faster.
pub(super) const MAX_CHUNKS: usize = 1024;
const CHECKSUM_BYTES: u64 = 4;
const MODULUS: u64 = 65535;

/// The numbers of `range` and one that is at least their largest. `None` if the dataset is of
/// another kind or anything is amiss, and so must be left to the library.
pub(super) fn read(file: &File, dataset: &Dataset, range: Range<usize>) -> Option<(Vec<u32>, u32)> {
    let datatype = dataset.dtype().ok()?;
    let length = *dataset.chunk()?.first()?;
    let is_plain = cfg!(target_endian = "little")
        && datatype.is::<u32>()
        && matches!(datatype.byte_order(), ByteOrder::LittleEndian)
        && dataset.filters() == [Filter::Fletcher32]
        && (1..=dataset.size()).contains(&length)
        && dataset.size().div_ceil(length) <= MAX_CHUNKS;
    if !is_plain {
        return None;
    }
    let (mut numbers, mut largest) = (memory::zeroed(range.len()), 0);
    for index in range.start / length..range.end.div_ceil(length) {
        let (chunk, start) = (dataset.chunk_info(index)?, index * length);
        let bytes = (length * size_of::<u32>()) as u64;
        if chunk.offset != [start as u64]
            || chunk.filter_mask != 0
            || chunk.size != bytes + CHECKSUM_BYTES
        {
            return None;
        }
        let wanted = start.max(range.start)..(start + length).min(range.end);
        let place = &mut numbers[wanted.start - range.start..][..wanted.len()];
        if wanted.len() == length {
            largest = largest.max(read_chunk(file, chunk.addr, place)?);
        } else {
            let mut whole = vec![0; length];
            largest = largest.max(read_chunk(file, chunk.addr, &mut whole)?);
            place.copy_from_slice(&whole[wanted.start - start..][..wanted.len()]);
        }
    }
    Some((numbers, largest))
}

/// Fills `numbers` from the chunk at `address`, and returns the largest if the checksum is right.
fn read_chunk(file: &File, address: u64, numbers: &mut [u32]) -> Option<u32> {
    let mut stored = [0; CHECKSUM_BYTES as usize];
    file.read_exact_at(bytemuck::cast_slice_mut(numbers), address)
        .ok()?;
    file.read_exact_at(&mut stored, address + size_of_val(numbers) as u64)
        .ok()?;
    let stored = u64::from(u32::from_le_bytes(stored));
    let (sums, largest) = summarise(numbers);
    // The library sums big-endian words. Swapping a word's bytes multiplies it by 256.
    let expected = [stored & 0xffff, stored >> 16].map(|sum| sum % MODULUS);
    (sums.map(|sum| sum * 256 % MODULUS) == expected).then_some(largest)
}

fn summarise(numbers: &[u32]) -> ([u64; 2], u32) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(numbers: &[u32]) -> ([u64; 2], u32) {
            sum_in_lanes(numbers)
        }
        // SAFETY: the processor has just been found to have AVX2.
        return unsafe { with_avx2(numbers) };
    }
    sum_in_lanes(numbers)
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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    #[test]
    fn reads_any_range_of_what_the_library_checksummed() {
        let folder = tempfile::tempdir().unwrap();
        let (path, rng) = (folder.path().join("a.h5"), &mut crate::testing::rng(1));
        let mut numbers: Vec<u32> = (0..12_345).map(|_| rng.random()).collect();
        numbers[..2500].fill(u32::MAX);
        let file = hdf5::File::create(&path).unwrap();
        let builder = file.new_dataset_builder().chunk(4999).fletcher32();
        let dataset = builder.with_data(&numbers[..]).create("numbers").unwrap();
        file.flush().unwrap();
        let raw = std::fs::File::open(&path).unwrap();
        for range in [0..12_345, 0..0, 17..4999, 4998..10_001, 12_000..12_345] {
            let (read, largest) =
                super::read(&raw, &dataset, range.clone()).expect("the fast path applies");
            assert_eq!(read, numbers[range]);
            assert!(read.iter().all(|&number| number <= largest));
        }
    }
}
