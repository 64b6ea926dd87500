//! The arrays of a grid: NumPy's own memory, or exact numbers that were read from text.

use std::borrow::Cow;
use std::sync::Arc;

use bytemuck::Pod;
use pyo3::buffer::{ElementType, PyUntypedBuffer};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::arrays::{Texts, refused};
use super::network::require;
use super::worker;
use crate::model::decimal::Decimal;
use crate::model::grid::{Block, Cells, Signed, Weights};
use crate::model::quantity::BadNumber;
use crate::support::{interrupt, memory};
use crate::{Error, Quantity, Result};

/// The estimate of an exact weight must stay finite, even in a small sum.
const LARGEST_MAGNITUDE: i32 = 300;

/// Weights that no type of NumPy holds as they are meant.
#[pyclass(name = "Numbers", module = "tsdpa._native", frozen)]
pub(super) struct PyNumbers {
    numbers: Arc<Vec<Signed>>,
    shape: Vec<usize>,
}

#[pymethods]
impl PyNumbers {
    /// `part` is a list of numbers as text or a flat array of floats, and fills `shape`.
    #[new]
    fn new(
        part: Bound<PyAny>,
        shape: Vec<usize>,
        round: Option<u32>,
        may_be_negative: bool,
    ) -> PyResult<Self> {
        let (py, count) = (part.py(), part.len()?);
        require(
            shape.iter().product::<usize>() == count,
            "the lengths differ",
        )?;
        let numbers = if part.is_instance_of::<PyList>() {
            let texts: Texts = part.extract()?;
            let parse = move |place: usize| {
                let text = texts.get(place).trim_ascii();
                let size = text.strip_prefix(b"-");
                Ok((
                    Quantity::parse(size.unwrap_or(text), round)?,
                    size.is_some(),
                ))
            };
            worker::run(py, count, move || Ok(each(count, may_be_negative, parse)))?
        } else {
            let array: Array = part.extract()?;
            worker::run(py, count, move || {
                macro_rules! rounded {
                    ($floats:ident, $exact:ident) => {
                        each(count, may_be_negative, |place| {
                            let (size, is_negative) = ($floats[place].abs(), $floats[place] < 0.0);
                            Ok((
                                Quantity::of_float(size, Decimal::$exact(size), round)?,
                                is_negative,
                            ))
                        })
                    };
                }
                match array.flat()? {
                    Cells::F32(floats) => Ok(rounded!(floats, from_f32)),
                    Cells::F64(floats) => Ok(rounded!(floats, from_f64)),
                    _ => Err(Error::Invalid("expected floats".into())),
                }
            })?
        };
        let numbers = Arc::new(numbers.map_err(refused)?);
        Ok(Self { numbers, shape })
    }
}

/// So many numbers, of which `read` gives the size and the sign, or the place of the first bad one.
fn each(
    count: usize,
    may_be_negative: bool,
    read: impl Fn(usize) -> std::result::Result<(Quantity, bool), BadNumber>,
) -> std::result::Result<Vec<Signed>, (usize, BadNumber)> {
    let mut numbers = memory::with_capacity(count);
    for place in 0..count {
        interrupt::check();
        let (size, has_minus) = read(place).map_err(|why| (place, why))?;
        let size = Decimal::from(size);
        let is_negative = has_minus && !size.is_zero();
        if is_negative && !may_be_negative {
            return Err((place, BadNumber::Negative));
        } else if !size.is_zero() && !size.is_infinite() && size.magnitude() > LARGEST_MAGNITUDE {
            return Err((place, BadNumber::TooLarge));
        }
        numbers.push(Signed { size, is_negative });
    }
    Ok(numbers)
}

/// An array in the machine's byte order, which stays in place for as long as any clone of this lives.
/// So a job that holds one may outlive an interrupted call.
#[derive(Clone)]
pub(super) enum Array {
    Buffer(Arc<PyUntypedBuffer>),
    Exact(Arc<Vec<Signed>>, Vec<usize>),
}

impl FromPyObject<'_, '_> for Array {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        Ok(match object.cast::<PyNumbers>() {
            Ok(it) => Self::Exact(it.get().numbers.clone(), it.get().shape.clone()),
            Err(_) => Self::Buffer(Arc::new(PyUntypedBuffer::get(&object)?)),
        })
    }
}

/// Some memory, the place in it of an array's first element, and the array's strides.
type View<'a> = (Cells<'a>, usize, Vec<isize>);

impl Array {
    fn shape(&self) -> &[usize] {
        match self {
            Self::Buffer(buffer) => buffer.shape(),
            Self::Exact(_, shape) => shape,
        }
    }

    /// The weights of `block`. Along each axis the array has the block's length, or else 1.
    pub fn weights(&self, block: &Block) -> Result<Weights<'_>> {
        let (shape, wanted) = (self.shape(), block.shape());
        let fits = |(&size, &wanted): (&usize, &usize)| size == wanted || size == 1;
        let is_fitting = shape.len() == wanted.len() && shape.iter().zip(&wanted).all(fits);
        require(is_fitting, "an array does not fit the grid")?;
        let (cells, first, mut strides) = self.view()?;
        for (stride, _) in strides.iter_mut().zip(shape).filter(|it| *it.1 == 1) {
            *stride = 0;
        }
        Ok(Weights::strided(cells, first, &strides, block))
    }

    /// The elements of a contiguous array with one axis.
    pub fn flat(&self) -> Result<Cells<'_>> {
        let (cells, first, _) = self.view()?;
        let is_flat = self.shape() == [cells.len()] && first == 0;
        require(is_flat, "expected a flat array").map(|()| cells)
    }

    fn view(&self) -> Result<View<'_>> {
        use ElementType::{Bool, Float, SignedInteger, UnsignedInteger};
        let buffer = match self {
            Self::Buffer(buffer) => buffer,
            Self::Exact(numbers, shape) => {
                let strides = Block::of_shape(shape).strides();
                return Ok((Cells::Exact(numbers[..].into()), 0, strides));
            }
        };
        match (
            ElementType::from_format(buffer.format()),
            buffer.item_size(),
        ) {
            (Bool | UnsignedInteger { .. }, 1) => view::<u8>(buffer),
            (UnsignedInteger { .. }, 2) => view::<u16>(buffer),
            (UnsignedInteger { .. }, 4) => view::<u32>(buffer),
            (UnsignedInteger { .. }, 8) => view::<u64>(buffer),
            (SignedInteger { .. }, 1) => view::<i8>(buffer),
            (SignedInteger { .. }, 2) => view::<i16>(buffer),
            (SignedInteger { .. }, 4) => view::<i32>(buffer),
            (SignedInteger { .. }, 8) => view::<i64>(buffer),
            (Float { .. }, 4) => view::<f32>(buffer),
            (Float { .. }, 8) => view::<f64>(buffer),
            _ => Err(Error::Invalid("expected an array of numbers".into())),
        }
    }
}

/// The memory of `buffer`, from its lowest element to its highest.
fn view<'a, T: Pod>(buffer: &'a PyUntypedBuffer) -> Result<View<'a>>
where
    Cells<'a>: From<Cow<'a, [T]>>,
{
    let (origin, bytes) = (buffer.buf_ptr().cast::<T>(), size_of::<T>() as isize);
    let strides = Vec::from_iter(buffer.strides().iter().map(|it| it / bytes));
    if buffer.shape().contains(&0) {
        return Ok((Cow::<[T]>::Borrowed(&[]).into(), 0, strides));
    }
    let axes = || buffer.shape().iter().zip(buffer.strides());
    let is_even = axes().all(|(&size, stride)| size == 1 || stride % bytes == 0);
    let is_plain = is_even && origin.is_aligned() && buffer.suboffsets().is_none();
    require(is_plain, "expected an aligned array")?;
    let reaches = || axes().map(|(&size, stride)| (size as isize - 1) * (stride / bytes));
    let below: isize = reaches().map(|it| -it.min(0)).sum();
    let length = reaches().map(isize::unsigned_abs).sum::<usize>() + 1;
    // SAFETY: a strided buffer lies in one allocation, which it keeps in place, and any bits are a
    // `T`. If another thread writes to the array all the same, the mask may be wrong or the solve
    // may fail, but no index is taken from these numbers.
    let items = unsafe { std::slice::from_raw_parts(origin.offset(-below), length) };
    Ok((Cow::Borrowed(items).into(), below as usize, strides))
}
