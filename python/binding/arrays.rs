//! NumPy arrays in and out, through the buffer protocol.
//!
//! An array that comes in is flat, contiguous and native, with 32 or 64 bits to an element.

use std::fmt::{LowerExp, Write};
use std::ops::Range;

use bytemuck::Pod;
use pyo3::buffer::PyBuffer;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList, PyString};

use super::errors::{BadCapacity, guarded};
use super::worker;
use crate::Quantity;
use crate::model::amount::Amounts;
use crate::model::network::AmountColumn;
use crate::model::quantity::BadNumber;
use crate::support::cpu::with_wide_vectors;
use crate::support::{interrupt, memory};

/// Returns `$body` from the function, with `$cells` as the elements of `$array`, if that has one of
/// the types.
macro_rules! return_with_cells {
    ($array:expr, [$($type:ty),*], |$cells:ident| $body:expr) => {$(
        if let Ok(buffer) = PyBuffer::<$type>::get($array)
            && let Some(elements) = buffer.as_slice_ptr()
        {
            // SAFETY: `buffer` keeps the memory in place. Each body copies what it needs before
            // it runs Python code or releases the GIL, and only that copy is trusted.
            let $cells: &[$type] = unsafe { elements.as_ref() };
            return guarded(|| $body);
        }
    )*};
}

/// A list of strings, copied into two arrays so that a lack of memory is an error.
pub(super) struct Texts {
    bytes: Vec<u8>,
    spans: Vec<Range<usize>>,
}

impl Texts {
    pub fn len(&self) -> usize {
        self.spans.len()
    }

    /// This allocates for each string, so it belongs in a job.
    pub fn into_strings(self) -> Vec<String> {
        let string = |span| String::from_utf8_lossy(&self.bytes[span]).into_owned();
        self.spans.iter().cloned().map(string).collect()
    }
}

impl FromPyObject<'_, '_> for Texts {
    type Error = PyErr;

    fn extract(list: Borrowed<PyAny>) -> PyResult<Self> {
        let list = list.cast::<PyList>()?;
        let length = |text: Bound<PyAny>| Ok(text.cast::<PyString>()?.to_str()?.len());
        let total = list.iter().map(length).sum::<PyResult<usize>>()?;
        guarded(|| {
            let mut bytes = memory::with_capacity(total);
            let mut spans = memory::with_capacity(list.len());
            for text in list.iter() {
                let start = bytes.len();
                bytes.extend(text.cast::<PyString>()?.to_str()?.as_bytes());
                spans.push(start..bytes.len());
            }
            Ok(Self { bytes, spans })
        })
    }
}

/// The integers of `array` and one more than the largest, if all lie from 0 to below `limit`.
pub(super) fn nodes(array: &Bound<PyAny>, limit: usize) -> PyResult<Option<(Vec<u32>, usize)>> {
    let within = |(nodes, largest): (Vec<u32>, u32)| {
        let count = nodes.first().map_or(0, |_| largest as usize + 1);
        (count <= limit).then_some((nodes, count))
    };
    if array.len()? == 0 {
        return Ok(Some((Vec::new(), 0)));
    }
    return_with_cells!(array, [i64, i32, u32, u64], |cells| {
        Ok(narrowed(cells).and_then(within))
    });
    Err(unsupported())
}

/// The same numbers in 32 bits and the largest, if all fit.
fn narrowed<T: Copy + Into<i128>>(cells: &[T]) -> Option<(Vec<u32>, u32)> {
    let mut narrow = memory::zeroed::<u32>(cells.len());
    let (bits, largest) = with_wide_vectors(
        #[inline(always)]
        || {
            let (mut bits, mut largest) = (0, 0);
            for (place, &cell) in narrow.iter_mut().zip(cells) {
                let wide = cell.into() as u64;
                *place = wide as u32;
                (bits, largest) = (bits | wide, u32::max(largest, wide as u32));
            }
            (bits, largest)
        },
    );
    (bits >> 32 == 0).then_some((narrow, largest))
}

/// The capacities of `parts`, one after the other. Each is an array, or a list of numbers as text.
pub(super) fn capacities(parts: &[Bound<PyAny>], round: Option<u32>) -> PyResult<AmountColumn> {
    let mut column = AmountColumn::default();
    for part in parts {
        if part.len()? > 0 {
            column = extended(column, part, round)?;
        }
    }
    Ok(column)
}

fn extended(
    mut column: AmountColumn,
    part: &Bound<PyAny>,
    round: Option<u32>,
) -> PyResult<AmountColumn> {
    let py = part.py();
    if part.is_instance_of::<PyList>() {
        let Texts { bytes, spans } = part.extract()?;
        let parse = move |span: Range<usize>| Quantity::parse(bytes[span].trim_ascii(), round);
        return with_each(py, column, spans, parse);
    }
    return_with_cells!(part, [i64, i32, u32, u64], |cells| {
        match (&mut column.amounts, column.decimals, narrowed(cells)) {
            (Amounts::U32(old), 0, Some((new, _))) if old.is_empty() => *old = new,
            (Amounts::U32(old), 0, Some((new, _))) => {
                let mut both = memory::with_capacity(old.len() + new.len());
                both.extend(old.iter().chain(&new));
                *old = both;
            }
            _ => return with_each(py, column, copied(cells), of_integer),
        }
        Ok(column)
    });
    return_with_cells!(part, [f64, f32], |cells| {
        let mut text = String::new();
        let convert = move |value| of_float(value, round, &mut text);
        with_each(py, column, copied(cells), convert)
    });
    Err(unsupported())
}

/// The numbers of one array or list.
pub(super) fn quantities(part: Bound<PyAny>, round: Option<u32>) -> PyResult<Vec<Quantity>> {
    let AmountColumn { amounts, decimals } = capacities(&[part], round)?;
    let quantities = amounts.iter().map(|it| Quantity::scaled(it, decimals));
    guarded(|| Ok(memory::collect(quantities)))
}

fn copied<T: Copy>(cells: &[T]) -> Vec<T> {
    memory::collect(cells.iter().copied())
}

/// `column` with `values` at its end. The exception holds the place of a value that is refused, the
/// reason, and whether that is its number of digits.
fn with_each<T: Send + 'static>(
    py: Python,
    mut column: AmountColumn,
    values: Vec<T>,
    mut convert: impl FnMut(T) -> Result<Quantity, BadNumber> + Send + 'static,
) -> PyResult<AmountColumn> {
    let (count, first) = (values.len(), column.amounts.len());
    let job = move || {
        for (arc, value) in (first..).zip(values) {
            interrupt::check();
            if let Err(why) = convert(value).and_then(|it| column.push(it)) {
                let is_too_long = !matches!(why, BadNumber::Malformed | BadNumber::Negative);
                return Ok(Err((arc, why.to_string(), is_too_long)));
            }
        }
        Ok(Ok(column))
    };
    worker::run(py, count, job)?.map_err(BadCapacity::new_err)
}

fn of_integer(value: impl Into<i128>) -> Result<Quantity, BadNumber> {
    let units = u64::try_from(value.into()).map_err(|_| BadNumber::Negative)?;
    Ok(units.into())
}

/// As in an HDF5 file, a float that is whole keeps every digit, and any other becomes the shortest
/// decimal that reads back as itself. `text` is room to work in.
fn of_float<T: Copy + Into<f64> + LowerExp>(
    value: T,
    round: Option<u32>,
    text: &mut String,
) -> Result<Quantity, BadNumber> {
    let wide: f64 = value.into();
    let whole = wide as i64;
    if whole as f64 == wide && whole < i64::MAX {
        return of_integer(whole);
    }
    text.clear();
    let written = match wide.fract() == 0.0 {
        true => write!(text, "{wide:.0}"),
        false => write!(text, "{value:e}"),
    };
    written.map_err(|_| BadNumber::Malformed)?;
    Quantity::parse(text.as_bytes(), round)
}

fn unsupported() -> PyErr {
    PyTypeError::new_err("expected a contiguous array of 32-bit or 64-bit numbers")
}

/// The bytes of `items`, for `numpy.frombuffer`.
pub(super) fn bytes_of<T: Pod>(
    py: Python<'_>,
    items: impl ExactSizeIterator<Item = T>,
) -> PyResult<Bound<'_, PyByteArray>> {
    // Python 3.11 prints a SystemError if a new array gets no memory, but not if a growing one does.
    let array = PyByteArray::new(py, &[]);
    array.resize(items.len() * size_of::<T>())?;
    let first = array.data().cast::<T>();
    for (place, item) in (0..items.len()).zip(items) {
        // SAFETY: the array has room for so many items, and nobody else holds it yet.
        unsafe { first.add(place).write_unaligned(item) };
    }
    Ok(array)
}
