//! NumPy arrays in and out, through the buffer protocol.
//!
//! An array that comes in is flat, contiguous and native, with 32 or 64 bits to an element.

use std::ops::Range;

use bytemuck::Pod;
use pyo3::buffer::{Element, PyBuffer};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyList, PyString};

use super::errors::{BadCapacity, guarded};
use super::worker;
use crate::model::amount::Amounts;
use crate::model::decimal::Decimal;
use crate::model::network::AmountColumn;
use crate::model::quantity::BadNumber;
use crate::support::cpu::with_wide_vectors;
use crate::support::{interrupt, memory};
use crate::{Error, Quantity};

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

    pub fn get(&self, index: usize) -> &[u8] {
        &self.bytes[self.spans[index].clone()]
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
            column = extended(column, part, round, Span::OneScale)?;
        }
    }
    Ok(column)
}

/// The capacities of one array or list, in a column that may be wide.
pub(super) fn of_any_span(part: &Bound<PyAny>, round: Option<u32>) -> PyResult<AmountColumn> {
    /// A column, or the place of the first number that is refused, and why.
    type Checked = Result<AmountColumn, (usize, BadNumber)>;
    fn of_floats<T: Send + 'static>(
        py: Python,
        cells: Vec<T>,
        column: fn(Vec<T>) -> Checked,
    ) -> PyResult<AmountColumn> {
        let count = cells.len();
        let job = move || Ok(column(cells));
        worker::run(py, count, job)?.map_err(refused)
    }
    if part.len()? == 0 {
        return Ok(AmountColumn::default());
    } else if round.is_none() {
        return_with_cells!(part, [f64], |cells| {
            of_floats(part.py(), copied(cells), AmountColumn::of_floats)
        });
        return_with_cells!(part, [f32], |cells| {
            of_floats(part.py(), copied(cells), AmountColumn::of_singles)
        });
    }
    extended(AmountColumn::default(), part, round, Span::Any)
}

/// How far apart capacities may lie.
#[derive(Clone, Copy)]
enum Span {
    OneScale,
    Any,
}

fn extended(
    mut column: AmountColumn,
    part: &Bound<PyAny>,
    round: Option<u32>,
    span: Span,
) -> PyResult<AmountColumn> {
    let py = part.py();
    if part.is_instance_of::<PyList>() {
        let Texts { bytes, spans } = part.extract()?;
        let parse = move |text: Range<usize>| Quantity::parse(bytes[text].trim_ascii(), round);
        return with_each(py, column, spans, span, parse);
    }
    return_with_cells!(part, [i64, i32, u32, u64], |cells| {
        match (&mut column.amounts, column.decimals, narrowed(cells)) {
            (Amounts::U32(old), 0, Some((new, _))) if old.is_empty() => *old = new,
            (Amounts::U32(old), 0, Some((new, _))) => {
                let mut both = memory::with_capacity(old.len() + new.len());
                both.extend(old.iter().chain(&new));
                *old = both;
            }
            _ => return with_each(py, column, copied(cells), span, of_integer),
        }
        Ok(column)
    });
    return_with_cells!(part, [f64], |cells| {
        let convert = move |it| Quantity::of_float(it, Decimal::from_f64(it), round);
        with_each(py, column, copied(cells), span, convert)
    });
    return_with_cells!(part, [f32], |cells| {
        let convert = move |it| Quantity::of_float(it, Decimal::from_f32(it), round);
        with_each(py, column, copied(cells), span, convert)
    });
    Err(unsupported())
}

/// The numbers of one array or list.
pub(super) fn quantities(part: Bound<PyAny>, round: Option<u32>) -> PyResult<Vec<Quantity>> {
    let column = of_any_span(&part, round)?;
    let quantities = (0..column.amounts.len()).map(|index| column.quantity(index));
    guarded(|| Ok(memory::collect(quantities)))
}

/// The elements of `array`, if they have this type.
pub(super) fn copy_of<T: Element>(array: &Bound<PyAny>) -> PyResult<Option<Vec<T>>> {
    return_with_cells!(array, [T], |cells| Ok(Some(copied(cells))));
    Ok(None)
}

fn copied<T: Copy>(cells: &[T]) -> Vec<T> {
    memory::collect(cells.iter().copied())
}

/// The exception for the value at `place`. It also says whether the reason is its number of digits.
pub(super) fn refused((place, why): (usize, BadNumber)) -> PyErr {
    let is_too_long = !matches!(why, BadNumber::Malformed | BadNumber::Negative);
    BadCapacity::new_err((place, why.to_string(), is_too_long))
}

/// `column` with `values` at its end.
fn with_each<T: Send + 'static>(
    py: Python,
    mut column: AmountColumn,
    values: Vec<T>,
    span: Span,
    mut convert: impl FnMut(T) -> Result<Quantity, BadNumber> + Send + 'static,
) -> PyResult<AmountColumn> {
    let (count, first) = (values.len(), column.amounts.len());
    let job = move || {
        for (arc, value) in (first..).zip(values) {
            interrupt::check();
            let pushed = convert(value).and_then(|it| match span {
                Span::OneScale => column.push(it),
                Span::Any => {
                    let blame =
                        |why| Error::Invalid(format!("the capacity {} {why}", Decimal::from(it)));
                    column.push_any(it, blame);
                    Ok(())
                }
            });
            if let Err(why) = pushed {
                return Ok(Err((arc, why)));
            }
        }
        Ok(Ok(column))
    };
    worker::run(py, count, job)?.map_err(refused)
}

fn of_integer(value: impl Into<i128>) -> Result<Quantity, BadNumber> {
    let units = u64::try_from(value.into()).map_err(|_| BadNumber::Negative)?;
    Ok(units.into())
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
