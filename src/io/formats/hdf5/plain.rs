//! The fast path for datasets of whole numbers that are not compressed.
//!
//! The library copies a checksummed chunk twice, and converts numbers one at a time. Here it only says
//! where they lie. They are read straight into their place, and checked while still in the cache.

use std::fs::File;
use std::ops::Range;

use bytemuck::Pod;
use hdf5::dataset::Layout;
use hdf5::filters::Filter;
use hdf5::{Dataset, Datatype};

use super::checksum;
use crate::model::network::StoredArcs;
use crate::support::system::files::read_exact_at;

/// The library walks its whole index to find one chunk, so past this many its own reading is faster.
pub(super) const MAX_CHUNKS: usize = 1024;
const CHECKSUM_BYTES: usize = 4;
/// So many numbers fit the second-level cache, with room to spare.
const BLOCK_LENGTH: usize = 1 << 14;

/// Fills some numbers from an address, and returns one that is at least their largest.
type Reader = fn(&File, u64, &mut [u32]) -> Option<u32>;

/// Where some of a dataset's numbers lie in the file.
pub(super) struct Plain {
    /// The numbers in each chunk. A contiguous dataset is one chunk.
    chunk: usize,
    first_chunk: usize,
    addresses: Vec<u64>,
    bytes: usize,
    reader: Reader,
    is_checksummed: bool,
}

impl Plain {
    /// `None` if the dataset is of another kind, and so must be left to the library.
    pub fn of(dataset: &Dataset, range: Range<usize>) -> Option<Self> {
        let (datatype, size) = (dataset.dtype().ok()?, dataset.size());
        let is_checksummed = match dataset.filters()[..] {
            [] => false,
            [Filter::Fletcher32] if datatype.is::<u32>() && cfg!(target_endian = "little") => true,
            _ => return None,
        };
        let (reader, bytes) = (reader_of(&datatype)?, datatype.size());
        let (chunk, addresses) = match dataset.layout() {
            Layout::Contiguous if size > 0 => (size, vec![dataset.offset()?]),
            Layout::Chunked => {
                let chunk = *dataset.chunk()?.first()?;
                if !(1..=size).contains(&chunk) || size.div_ceil(chunk) > MAX_CHUNKS {
                    return None;
                }
                let stored = chunk * bytes + usize::from(is_checksummed) * CHECKSUM_BYTES;
                let address = |index: usize| {
                    let it = dataset.chunk_info(index)?;
                    let is_whole = it.filter_mask == 0 && it.size == stored as u64;
                    (is_whole && it.offset == [(index * chunk) as u64]).then_some(it.addr)
                };
                let indices = range.start / chunk..range.end.div_ceil(chunk);
                (chunk, indices.map(address).collect::<Option<_>>()?)
            }
            _ => return None,
        };
        Some(Self {
            chunk,
            first_chunk: range.start / chunk,
            addresses,
            bytes,
            reader,
            is_checksummed,
        })
    }

    fn address(&self, place: usize) -> Option<u64> {
        let index = (place / self.chunk).checked_sub(self.first_chunk)?;
        (self.addresses.get(index)?).checked_add((place % self.chunk * self.bytes) as u64)
    }

    /// Fills `numbers` from the place `first` on, and returns one that is at least their largest.
    /// `None` if one does not fit, or anything is amiss.
    pub fn read(&self, file: &File, mut first: usize, mut numbers: &mut [u32]) -> Option<u32> {
        let mut largest = 0;
        while !numbers.is_empty() {
            let skipped = first % self.chunk;
            let most = if self.is_checksummed {
                self.chunk
            } else {
                BLOCK_LENGTH
            };
            let length = numbers.len().min(self.chunk - skipped).min(most);
            let place = numbers.split_off_mut(..length)?;
            largest = largest.max(match self.is_checksummed {
                false => (self.reader)(file, self.address(first)?, place)?,
                true if length == self.chunk => read_checked(file, self.address(first)?, place)?,
                true => {
                    let mut whole = vec![0; self.chunk];
                    let largest = read_checked(file, self.address(first - skipped)?, &mut whole)?;
                    place.copy_from_slice(&whole[skipped..][..length]);
                    largest
                }
            });
            first += length;
        }
        Some(largest)
    }
}

fn reader_of(datatype: &Datatype) -> Option<Reader> {
    macro_rules! converting {
        ($($type:ty),*) => {[$((datatype.is::<$type>(), read_converted::<$type> as Reader)),*]};
    }
    let others = converting!(i64, u64, i32, u16, i16, u8, i8);
    let mut readers = [(datatype.is::<u32>(), read_as_is as Reader)]
        .into_iter()
        .chain(others);
    readers.find_map(|(is_it, reader)| is_it.then_some(reader))
}

fn read_as_is(file: &File, address: u64, numbers: &mut [u32]) -> Option<u32> {
    read_exact_at(file, bytemuck::cast_slice_mut(numbers), address).ok()?;
    Some(checksum::largest(numbers))
}

fn read_converted<T: Pod + Into<i128>>(
    file: &File,
    address: u64,
    numbers: &mut [u32],
) -> Option<u32> {
    let mut given = vec![T::zeroed(); numbers.len()];
    read_exact_at(file, bytemuck::cast_slice_mut(&mut given), address).ok()?;
    let mut bits = 0;
    for (number, given) in numbers.iter_mut().zip(given) {
        let given = given.into() as u64;
        (*number, bits) = (given as u32, bits | given);
    }
    u32::try_from(bits).ok().map(|_| checksum::largest(numbers))
}

/// Fills `numbers` from the chunk at `address`, and returns the largest if the checksum is right.
fn read_checked(file: &File, address: u64, numbers: &mut [u32]) -> Option<u32> {
    let mut stored = [0; CHECKSUM_BYTES];
    read_exact_at(file, bytemuck::cast_slice_mut(numbers), address).ok()?;
    read_exact_at(file, &mut stored, address + size_of_val(numbers) as u64).ok()?;
    checksum::largest_if_right(numbers, u32::from_le_bytes(stored))
}

/// The three datasets of a network's arcs.
pub(super) struct PlainArcs {
    pub file: File,
    pub columns: [Plain; 3],
    pub nodes: usize,
    pub count: usize,
}

impl PlainArcs {
    fn are_nodes(&self, [tail, head, _]: [u32; 3]) -> bool {
        (tail.max(head) as usize) < self.nodes
    }
}

impl StoredArcs for PlainArcs {
    fn count(&self) -> usize {
        self.count
    }

    fn grain(&self) -> usize {
        let checksummed = self.columns.iter().filter(|it| it.is_checksummed);
        checksummed.map(|it| it.chunk).fold(1, usize::max)
    }

    fn read(&self, first: usize, columns: [&mut [u32]; 3]) -> Option<()> {
        let mut largest = [0; 3];
        for (index, numbers) in columns.into_iter().enumerate() {
            largest[index] = self.columns[index].read(&self.file, first, numbers)?;
        }
        self.are_nodes(largest).then_some(())
    }

    fn peek(&self, arc: usize) -> Option<[u32; 3]> {
        let mut found = [0; 3];
        for (column, number) in self.columns.iter().zip(found.chunks_mut(1)) {
            (column.reader)(&self.file, column.address(arc)?, number)?;
        }
        self.are_nodes(found).then_some(found)
    }
}

#[cfg(test)]
mod tests {
    use hdf5::H5Type;
    use rand::RngExt;

    use super::*;

    /// What the fast path reads of `numbers` in `range`, if the library stored them in that way.
    fn read<T: H5Type>(numbers: &[T], way: &str, range: Range<usize>) -> Option<Vec<u32>> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.h5");
        let file = hdf5::File::create(&path).unwrap();
        let builder = match way {
            "checksummed" => file.new_dataset_builder().chunk(4999).fletcher32(),
            "chunked" => file.new_dataset_builder().chunk(4999),
            _ => file.new_dataset_builder(),
        };
        let dataset = builder.with_data(numbers).create("numbers").unwrap();
        file.flush().unwrap();
        let (plain, mut read) = (Plain::of(&dataset, range.clone())?, vec![0; range.len()]);
        let largest = plain.read(&File::open(&path).unwrap(), range.start, &mut read)?;
        assert!(read.iter().all(|&number| number <= largest));
        Some(read)
    }

    #[test]
    fn reads_any_range_of_what_the_library_wrote() {
        let rng = &mut crate::testing::rng(1);
        let mut numbers: Vec<u32> = (0..22_345).map(|_| rng.random()).collect();
        numbers[..2500].fill(u32::MAX);
        let long = Vec::from_iter(numbers.iter().map(|&it| i64::from(it)));
        for range in [0..22_345, 0..0, 17..4999, 4998..10_001, 22_000..22_345] {
            let expected = Some(numbers[range.clone()].to_vec());
            for way in ["checksummed", "chunked", "contiguous"] {
                assert_eq!(read(&numbers, way, range.clone()), expected, "{way}");
            }
            assert_eq!(read(&long, "contiguous", range.clone()), expected);
            assert_eq!(read(&long, "chunked", range), expected);
        }
    }

    #[test]
    fn leaves_numbers_that_do_not_fit_to_the_library() {
        assert_eq!(read(&[7u8, 255], "", 0..2), Some(vec![7, 255]));
        assert_eq!(read(&[7i16, -1], "", 0..1), Some(vec![7]));
        assert_eq!(read(&[7i16, -1], "", 0..2), None);
        assert_eq!(read(&[i32::MIN], "", 0..1), None);
        assert_eq!(read(&[1u64 << 32], "", 0..1), None);
        assert_eq!(read(&[1.0f32], "", 0..1), None);
    }
}
