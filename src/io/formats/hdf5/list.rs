//! Reads a one-dimensional dataset of whatever type h5py gave it.

use std::fmt::Display;
use std::ops::Range;

use hdf5::types::{
    FixedAscii, FixedUnicode, FloatSize, TypeDescriptor, VarLenAscii, VarLenUnicode,
};
use hdf5::{Container, Dataset, H5Type};

use super::reader::Reader;
use super::{FIXED_TEXT_BYTES, chunks};
use crate::io::formats::text::{decode, quoted};
use crate::model::amount::{Amounts, INFINITE};
use crate::model::network::AmountColumn;
use crate::support::memory;
use crate::{Error, Quantity, Result};

/// Elements read at a time, where they must be converted.
const BLOCK_LENGTH: usize = 1 << 16;
/// A little more than deflate can reach.
const MAX_COMPRESSION: u64 = 1100;
/// The registered numbers of common filters that a library may lack.
#[rustfmt::skip]
const FILTERS: [(i32, &str); 6] = [
    (4, "szip"), (307, "bzip2"), (32000, "lzf"), (32001, "blosc"), (32004, "lz4"), (32015, "zstd"),
];

/// The elements of `range`, or all those of an attribute.
fn elements<T: H5Type>(container: &Container, range: Option<Range<usize>>) -> hdf5::Result<Vec<T>> {
    match range.filter(|range| range.len() < container.size()) {
        Some(range) if range.is_empty() => Ok(Vec::new()),
        Some(range) => Ok(container.read_slice_1d(range)?.into_raw_vec_and_offset().0),
        None => container.read_raw(),
    }
}

/// [`elements`] as text. A float becomes the shortest decimal that reads back as itself.
pub(super) fn texts(
    container: &Container,
    range: Option<Range<usize>>,
) -> hdf5::Result<Vec<String>> {
    fn printed<T: H5Type + Display>(values: hdf5::Result<Vec<T>>) -> hdf5::Result<Vec<String>> {
        Ok(values?.iter().map(T::to_string).collect())
    }
    fn decoded<T: H5Type>(
        values: hdf5::Result<Vec<T>>,
        bytes: fn(&T) -> &[u8],
    ) -> hdf5::Result<Vec<String>> {
        Ok(values?
            .iter()
            .map(|value| decode(bytes(value)).into())
            .collect())
    }
    use TypeDescriptor as Type;
    match container.dtype()?.to_descriptor()? {
        Type::Unsigned(_) => printed::<u64>(elements(container, range)),
        Type::Integer(_) => printed::<i64>(elements(container, range)),
        Type::Float(FloatSize::U4) => printed::<f32>(elements(container, range)),
        Type::Float(_) => printed::<f64>(elements(container, range)),
        Type::VarLenAscii => decoded(elements(container, range), VarLenAscii::as_bytes),
        Type::VarLenUnicode => decoded(elements(container, range), VarLenUnicode::as_bytes),
        Type::FixedAscii(..=FIXED_TEXT_BYTES) => decoded(
            elements(container, range),
            FixedAscii::<FIXED_TEXT_BYTES>::as_bytes,
        ),
        Type::FixedUnicode(..=FIXED_TEXT_BYTES) => decoded(
            elements(container, range),
            FixedUnicode::<FIXED_TEXT_BYTES>::as_bytes,
        ),
        other if other == <[u64; 2]>::type_descriptor() => {
            let text = |[low, high]: [u64; 2]| {
                Quantity::scaled(u128::from(high) << 64 | u128::from(low), 0).to_string()
            };
            Ok(elements(container, range)?.into_iter().map(text).collect())
        }
        other => Err(format!("tsdpa does not read the type {other}").into()),
    }
}

/// A one-dimensional dataset whose elements are really in the file.
pub(super) struct List<'a> {
    reader: &'a Reader,
    path: &'static str,
    dataset: Dataset,
    kind: TypeDescriptor,
    pub length: usize,
}

impl<'a> List<'a> {
    pub fn new(reader: &'a Reader, path: &'static str, dataset: Dataset) -> Result<Self> {
        let length = match reader.checked(dataset.get_shape())?[..] {
            [] => dataset.size(),
            [length] => length,
            _ => return Err(reader.error(format!("the dataset {path} must have one dimension"))),
        };
        let kind = reader.checked(dataset.dtype().and_then(|it| it.to_descriptor()))?;
        if let Some(filter) = dataset.filters().iter().find(|it| !it.decode_enabled()) {
            let id = filter.id();
            let name = FILTERS
                .iter()
                .find(|it| it.0 == id)
                .map_or_else(|| id.to_string(), |it| it.1.into());
            return Err(reader.error(format!(
                "the dataset {path} needs the filter {name}, which this HDF5 library lacks; \
                 write it with compression=\"gzip\", or none"
            )));
        }
        // Chunks that were never written read as zeros, in any number.
        let stored = dataset.storage_size().min(reader.file.size());
        let ratio = if dataset
            .filters()
            .iter()
            .all(|it| *it == hdf5::filters::Filter::Fletcher32)
        {
            1
        } else {
            MAX_COMPRESSION
        };
        let chunks = dataset
            .chunk()
            .and_then(|chunk| Some(length.div_ceil(*chunk.first().filter(|&&it| it > 0)?)));
        let lacks_chunks =
            || length > 0 && chunks.is_some_and(|chunks| dataset.num_chunks() < Some(chunks));
        if (length as u64).saturating_mul(kind.size() as u64) > stored.saturating_mul(ratio)
            || lacks_chunks()
        {
            let cause = format!(
                "the dataset {path} claims {length} elements, but only {stored} bytes of it are in the file"
            );
            return Err(reader.error(cause));
        }
        Ok(Self {
            reader,
            path,
            dataset,
            kind,
            length,
        })
    }

    pub fn all(&self) -> Range<usize> {
        0..self.length
    }

    pub fn expect_length(&self, length: usize) -> Result<()> {
        match self.length == length {
            true => Ok(()),
            false => Err(self.reader.error(format!(
                "the dataset {} has {} elements, where {length} belong",
                self.path, self.length
            ))),
        }
    }

    fn bad_element(&self, place: usize, text: &str, fault: impl Display) -> Error {
        self.reader.error(format!(
            "element {place} of {}, {}, {fault}",
            self.path,
            quoted(text)
        ))
    }

    /// Calls `take` with the place and the value of each element of `range`, as `read` gives them.
    fn each<T>(
        &self,
        range: Range<usize>,
        read: impl Fn(&Container, Option<Range<usize>>) -> hdf5::Result<Vec<T>>,
        mut take: impl FnMut(usize, T) -> Result<()>,
    ) -> Result<()> {
        // Whole chunks at a time, or one too large for the library's cache is decoded many times.
        let chunk = self
            .dataset
            .chunk()
            .and_then(|chunk| chunk.first().copied())
            .unwrap_or(1);
        let step = BLOCK_LENGTH.next_multiple_of(chunk.max(1));
        range.clone().step_by(step).try_for_each(|start| {
            let values = self.reader.checked(read(
                &self.dataset,
                Some(start..range.end.min(start + step)),
            ))?;
            (start..)
                .zip(values)
                .try_for_each(|(place, value)| take(place, value))
        })
    }

    pub fn texts(&self) -> Result<Vec<String>> {
        let mut all = Vec::new();
        self.each(self.all(), texts, |_, text| {
            all.push(text);
            Ok(())
        })?;
        Ok(all)
    }

    pub fn floats(&self) -> Result<Vec<f64>> {
        self.reader.checked(elements(&self.dataset, None))
    }

    /// Calls `take` with each number of `range`. It may refuse one, with the end of a sentence.
    fn each_number<E: Display>(
        &self,
        range: Range<usize>,
        round: Option<u32>,
        mut take: impl FnMut(Quantity) -> std::result::Result<(), E>,
    ) -> Result<()> {
        let mut take = |place, number: Quantity| {
            take(number).map_err(|why| self.bad_element(place, &number.to_string(), why))
        };
        match self.kind {
            TypeDescriptor::Unsigned(_) => self.each(range, elements::<u64>, |place, units| {
                take(
                    place,
                    Quantity::scaled(
                        if units == u64::MAX {
                            INFINITE
                        } else {
                            units.into()
                        },
                        0,
                    ),
                )
            }),
            TypeDescriptor::Integer(_) => self.each(range, elements::<i64>, |place, units| {
                match u64::try_from(units) {
                    Ok(units) => take(place, units.into()),
                    Err(_) => Err(self.bad_element(place, &units.to_string(), "is negative")),
                }
            }),
            _ => self.each(range, texts, |place, text| {
                let number = Quantity::parse(text.trim().as_bytes(), round);
                take(
                    place,
                    number.map_err(|why| self.bad_element(place, &text, why))?,
                )
            }),
        }
    }

    fn read_directly(&self, range: Range<usize>) -> Option<(Vec<u32>, u32)> {
        // Addresses count from the end of a user block.
        let has_plain_addresses = self.reader.file.userblock() == 0;
        has_plain_addresses.then(|| chunks::read(&self.reader.raw, &self.dataset, range))?
    }

    /// The nodes of `range`, each below `nodes`.
    pub fn nodes(&self, range: Range<usize>, nodes: usize) -> Result<Vec<u32>> {
        if let Some((found, largest)) = self.read_directly(range.clone())
            && (largest as usize) < nodes
        {
            return Ok(found);
        }
        let mut found = memory::with_capacity(range.len());
        self.each_number(range, None, |number| match number.to_integer() {
            Some(node) if node < nodes as u128 => {
                found.push(node as u32);
                Ok(())
            }
            _ => Err(format!("is no node: there are {nodes}, counted from 0")),
        })?;
        Ok(found)
    }

    /// The amounts of `range`, which count in ten to the power minus `decimals`.
    pub fn amounts(
        &self,
        range: Range<usize>,
        decimals: u32,
        round: Option<u32>,
    ) -> Result<AmountColumn> {
        let needs_rounding = round.is_some_and(|places| places < decimals);
        if !needs_rounding && let Some((units, _)) = self.read_directly(range.clone()) {
            return Ok(AmountColumn {
                amounts: Amounts::U32(units),
                decimals,
            });
        }
        let mut column = AmountColumn::with_capacity(range.len());
        self.each_number(range, round.filter(|_| decimals == 0), |number| {
            let number = number.divided_by_power_of_ten(decimals);
            match round.filter(|&places| places < number.decimals()) {
                Some(_) => column.push(Quantity::parse(number.to_string().as_bytes(), round)?),
                None => column.push(number),
            }
        })?;
        Ok(column)
    }
}
