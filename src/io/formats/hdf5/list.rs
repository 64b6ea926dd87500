//! Reads a dataset of one row or column, of whatever type h5py or MATLAB gave it.

use std::fmt::{Display, LowerExp};
use std::ops::Range;

use hdf5::types::{
    FixedAscii, FixedUnicode, FloatSize, TypeDescriptor, VarLenAscii, VarLenUnicode,
};
use hdf5::{Container, Dataset, H5Type, Hyperslab, SliceOrIndex};

use super::file::OpenFile;
use super::layout::FIXED_TEXT_BYTES;
use super::plain::Plain;
use crate::io::formats::text::{decode, quoted};
use crate::model::amount::{Amounts, INFINITE};
use crate::model::decimal::Decimal;
use crate::model::network::AmountColumn;
use crate::model::quantity::BadNumber;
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
        Some(range) => {
            let along = |&length: &usize| match length {
                1 => SliceOrIndex::Index(0),
                _ => range.clone().into(),
            };
            let part = Hyperslab::from(Vec::from_iter(container.get_shape()?.iter().map(along)));
            Ok(container.read_slice_1d(part)?.into_raw_vec_and_offset().0)
        }
        None => container.read_raw(),
    }
}

/// [`elements`] as text. A float that is whole keeps every digit, and any other becomes the
/// shortest decimal that reads back as itself.
pub(super) fn texts(
    container: &Container,
    range: Option<Range<usize>>,
) -> hdf5::Result<Vec<String>> {
    fn printed<T: H5Type + Display>(values: hdf5::Result<Vec<T>>) -> hdf5::Result<Vec<String>> {
        Ok(values?.iter().map(T::to_string).collect())
    }
    fn float<T: Copy + Display + Into<f64>>(value: T) -> String {
        match value.into().fract() == 0.0 {
            true => format!("{value:.0}"),
            false => value.to_string(),
        }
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
        Type::Float(FloatSize::U4) => Ok(elements(container, range)?
            .into_iter()
            .map(float::<f32>)
            .collect()),
        Type::Float(_) => Ok(elements(container, range)?
            .into_iter()
            .map(float::<f64>)
            .collect()),
        Type::Boolean => printed::<i64>(elements(container, range)),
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

/// Fails if the library would not give the numbers that `dataset` was meant to hold.
pub(super) fn check_readable(file: &OpenFile, path: &str, dataset: &Dataset) -> Result<()> {
    if dataset.layout() == hdf5::dataset::Layout::Virtual && dataset.size() > 0 {
        return Err(file.error(format!(
                "the dataset {path} is virtual, and parts that are missing would read as zeros; store it whole, or link to it"
            )));
    }
    if let Some(filter) = dataset.filters().iter().find(|it| !it.decode_enabled()) {
        let id = filter.id();
        let name = FILTERS
            .iter()
            .find(|it| it.0 == id)
            .map_or_else(|| id.to_string(), |it| it.1.into());
        return Err(file.error(format!(
            "the dataset {path} needs the filter {name}, which this HDF5 library lacks; \
                 write it with compression=\"gzip\", or none"
        )));
    }
    Ok(())
}

/// A dataset of one row or column, whose elements are really in the file.
pub(crate) struct List<'a> {
    file: &'a OpenFile,
    path: &'static str,
    dataset: Dataset,
    kind: TypeDescriptor,
    pub length: usize,
    /// The elements in each chunk, if it has chunks.
    chunk: Option<usize>,
    /// Whether the addresses of its numbers are offsets in the file that we opened.
    has_plain_addresses: bool,
}

impl<'a> List<'a> {
    pub(super) fn new(file: &'a OpenFile, path: &'static str, dataset: Dataset) -> Result<Self> {
        let shape = file.checked(dataset.get_shape())?;
        if shape.iter().filter(|&&length| length > 1).count() > 1 {
            return Err(file.error(format!(
                "the dataset {path} must have one dimension, or be one row or column"
            )));
        }
        let (length, owner) = (dataset.size(), file.checked(dataset.file())?);
        check_readable(file, path, &dataset)?;
        let kind = file.checked(dataset.dtype().and_then(|it| it.to_descriptor()))?;
        // Chunks that were never written read as zeros, in any number.
        let stored = dataset.storage_size().min(owner.size());
        let ratio = if dataset
            .filters()
            .iter()
            .all(|it| *it == hdf5::filters::Filter::Fletcher32)
        {
            1
        } else {
            MAX_COMPRESSION
        };
        let axis = shape.iter().position(|&it| it > 1).unwrap_or(0);
        let chunk = dataset
            .chunk()
            .and_then(|it| it.get(axis).copied())
            .filter(|&it| it > 0);
        let chunks = chunk.map(|chunk| length.div_ceil(chunk));
        let lacks_chunks =
            || length > 0 && chunks.is_some_and(|chunks| dataset.num_chunks() < Some(chunks));
        if (length as u64).saturating_mul(kind.size() as u64) > stored.saturating_mul(ratio)
            || lacks_chunks()
        {
            let cause = format!(
                "the dataset {path} claims {length} elements, but only {stored} bytes of it are in the file"
            );
            return Err(file.error(cause));
        }
        Ok(Self {
            file,
            path,
            dataset,
            kind,
            length,
            chunk,
            // Addresses count from the end of a user block, and a link may lead to another file.
            has_plain_addresses: shape.len() == 1
                && owner.filename() == file.root.filename()
                && owner.userblock() == 0,
        })
    }

    pub fn all(&self) -> Range<usize> {
        0..self.length
    }

    pub fn expect_length(&self, length: usize) -> Result<()> {
        match self.length == length {
            true => Ok(()),
            false => Err(self.file.error(format!(
                "the dataset {} has {} elements, where {length} belong",
                self.path, self.length
            ))),
        }
    }

    fn bad_element(&self, place: usize, text: &str, fault: impl Display) -> Error {
        self.file.error(format!(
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
        let step = BLOCK_LENGTH.next_multiple_of(self.chunk.unwrap_or(1));
        range.clone().step_by(step).try_for_each(|start| {
            let values = self.file.checked(read(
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
        self.file.checked(elements(&self.dataset, None))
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
            TypeDescriptor::Float(FloatSize::U4) => {
                self.each(range, elements::<f32>, |place, it| {
                    take(
                        place,
                        self.of_float(place, it, Decimal::from_f32(it), round)?,
                    )
                })
            }
            TypeDescriptor::Float(_) => self.each(range, elements::<f64>, |place, it| {
                take(
                    place,
                    self.of_float(place, it, Decimal::from_f64(it), round)?,
                )
            }),
            _ => self.each(range, texts, |place, text| {
                take(place, self.of_text(place, &text, round)?)
            }),
        }
    }

    fn of_text(&self, place: usize, text: &str, round: Option<u32>) -> Result<Quantity> {
        Quantity::parse(text.trim().as_bytes(), round)
            .map_err(|why| self.bad_element(place, text, why))
    }

    #[inline]
    fn of_float(
        &self,
        place: usize,
        float: impl Copy + Display + LowerExp,
        exact: std::result::Result<Decimal, BadNumber>,
        round: Option<u32>,
    ) -> Result<Quantity> {
        Quantity::of_float(float, exact, round)
            .map_err(|why| self.bad_element(place, &float.to_string(), why))
    }

    /// Where the numbers of `range` lie, if they can be read past the library.
    pub(super) fn plain(&self, range: Range<usize>) -> Option<Plain> {
        (self.has_plain_addresses).then(|| Plain::of(&self.dataset, range))?
    }

    fn read_directly(&self, range: Range<usize>) -> Option<(Vec<u32>, u32)> {
        let (plain, mut numbers) = (self.plain(range.clone())?, memory::zeroed(range.len()));
        let largest = plain.read(&self.file.raw, range.start, &mut numbers)?;
        Some((numbers, largest))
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
        let column = self.capacities(range, decimals, round)?;
        let refusal = column.wide.as_ref().map(|wide| wide.refusal());
        refusal.map_or(Ok(column), Err)
    }

    /// [`amounts`](Self::amounts) of any span.
    pub fn capacities(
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
                wide: None,
            });
        }
        let mut column = AmountColumn::with_capacity(range.len());
        self.each_number(range.clone(), round.filter(|_| decimals == 0), |given| {
            let mut number = given.divided_by_power_of_ten(decimals);
            if round.is_some_and(|places| places < number.decimals()) {
                number = Quantity::parse(number.to_string().as_bytes(), round)?;
            }
            let place = range.start + column.amounts.len();
            let blame = |why| self.bad_element(place, &Decimal::from(given).to_string(), why);
            column.push_any(number, blame);
            Ok::<_, BadNumber>(())
        })?;
        Ok(column)
    }
}
