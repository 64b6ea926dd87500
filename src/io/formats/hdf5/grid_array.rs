//! A dataset with a number for each cell of a grid, read and written box by box.

use hdf5::types::{FloatSize, IntSize, TypeDescriptor};
use hdf5::{Dataset, H5Type, Hyperslab, SliceOrIndex};
use ndarray::{ArrayViewD, IxDyn};

use super::list::check_readable;
use super::reader::Reader;
use crate::model::grid::{Block, Cells, LONGEST_RUN, Weights, tuple};
use crate::support::memory;
use crate::{Error, Result};

pub(crate) struct GridArray {
    pub path: String,
    pub shape: Vec<usize>,
    pub kind: TypeDescriptor,
    dataset: Dataset,
    /// The cell of its first element.
    corner: Vec<isize>,
}

impl GridArray {
    /// The dataset at `path`, if there is one.
    pub fn open(file: &Reader, path: &str) -> Result<Option<Self>> {
        use TypeDescriptor::{Boolean, Float, Integer, Unsigned};
        let (open, (folder, name)) = (&file.file, path.split_once('/').unwrap_or(("/", path)));
        if !file.members(folder)?.iter().any(|it| it == name) {
            return Ok(None);
        }
        let dataset = open.checked(open.root.dataset(path))?;
        check_readable(open, path, &dataset)?;
        let kind = match open.checked(dataset.dtype())?.to_descriptor() {
            Ok(it @ (Boolean | Integer(_) | Unsigned(_))) => it,
            Ok(it @ Float(FloatSize::U4 | FloatSize::U8)) => it,
            _ => {
                return Err(file.error(format!(
                    "the dataset {path} must hold integers, flags, or floats of 32 or 64 bits"
                )));
            }
        };
        if open.checked(dataset.space())?.is_null() {
            return Err(file.error(format!("the dataset {path} holds nothing")));
        }
        let shape = open.checked(dataset.get_shape())?;
        Ok(Some(Self {
            path: path.into(),
            corner: vec![0; shape.len()],
            shape,
            kind,
            dataset,
        }))
    }

    /// Takes this as the weights of a grid of `shape`, or of its `tails` alone, as NumPy would
    /// broadcast it. Returns false if it fits neither.
    pub fn fit(&mut self, shape: &[usize], tails: &Block) -> bool {
        let fills = |wanted: &[usize]| {
            let mut pairs = self.shape.iter().rev().zip(wanted.iter().rev());
            self.shape.len() <= wanted.len() && pairs.all(|(&own, &it)| own == it || own == 1)
        };
        if self.shape != shape && fills(&tails.shape()) {
            let own_axes = &tails.0[shape.len() - self.shape.len()..];
            self.corner = own_axes.iter().map(|it| it.start).collect();
            return true;
        }
        fills(shape)
    }

    /// The error for a shape other than the `wanted` one.
    pub fn misfit(&self, file: &Reader, wanted: &str) -> Error {
        let (path, shape) = (&self.path, tuple(&self.shape));
        file.error(format!(
            "the dataset {path} has the shape {shape}, and needs {wanted}"
        ))
    }

    pub fn bytes(&self) -> u64 {
        let sizes = self.shape.iter().map(|&it| it as u64);
        sizes.fold(self.kind.size() as u64, u64::saturating_mul)
    }

    /// Whether some of its elements are not in the file.
    pub fn has_gaps(&self) -> bool {
        let Some(chunk) = self.dataset.chunk() else {
            return self.dataset.storage_size() < self.bytes();
        };
        let along = (self.shape.iter().zip(chunk)).map(|(size, it)| size.div_ceil(it.max(1)));
        self.dataset.num_chunks() < Some(along.product())
    }

    /// The numbers of `block`, in their own type.
    pub fn read(&self, file: &Reader, block: &Block) -> Result<Weights<'static>> {
        use IntSize::{U1, U2, U4, U8};
        use TypeDescriptor::{Boolean, Float, Integer, Unsigned};
        if block.is_empty() {
            return Ok(Weights::zero(block.0.len()));
        }
        let lacking = block.0.len() - self.shape.len();
        let axes = block.0[lacking..].iter().zip(&self.shape).zip(&self.corner);
        let part = Block(Vec::from_iter(axes.map(
            |((range, &size), first)| match size {
                1 => 0..1,
                _ => range.start - first..range.end - first,
            },
        )));
        let cells = match self.kind {
            Unsigned(U1) => self.elements::<u8>(&part).map(|it| Cells::U8(it.into())),
            Unsigned(U2) => self.elements::<u16>(&part).map(|it| Cells::U16(it.into())),
            Unsigned(U4) => self.elements::<u32>(&part).map(|it| Cells::U32(it.into())),
            Unsigned(U8) => self.elements::<u64>(&part).map(|it| Cells::U64(it.into())),
            Integer(U1) | Boolean => self.elements::<i8>(&part).map(|it| Cells::I8(it.into())),
            Integer(U2) => self.elements::<i16>(&part).map(|it| Cells::I16(it.into())),
            Integer(U4) => self.elements::<i32>(&part).map(|it| Cells::I32(it.into())),
            Integer(U8) => self.elements::<i64>(&part).map(|it| Cells::I64(it.into())),
            Float(FloatSize::U4) => self.elements::<f32>(&part).map(|it| Cells::F32(it.into())),
            _ => self.elements::<f64>(&part).map(|it| Cells::F64(it.into())),
        };
        let mut strides = vec![0; lacking];
        let own = part.strides().into_iter().zip(&self.shape);
        strides.extend(own.map(|(stride, &size)| if size == 1 { 0 } else { stride }));
        Ok(Weights::strided(
            file.file.checked(cells)?,
            0,
            &strides,
            block,
        ))
    }

    /// Whether each of its numbers is 1. The others must be 0.
    pub fn marks(&self, file: &Reader) -> Result<Vec<bool>> {
        let whole = Block::of_shape(&self.shape);
        let (mut marks, mut run) = (
            memory::with_capacity(whole.cell_count()),
            [0.0; LONGEST_RUN],
        );
        for slab in whole.slabs() {
            let (numbers, mut is_sound) = (self.read(file, &slab)?, true);
            slab.for_each_run(|point, length| {
                numbers.read(point, &mut run[..length]);
                is_sound &= run[..length].iter().all(|&it| it == 0.0 || it == 1.0);
                marks.extend(run[..length].iter().map(|&it| it == 1.0));
            });
            if !is_sound {
                return Err(file.error(format!("the dataset {} may hold only 0 and 1", self.path)));
            }
        }
        Ok(marks)
    }

    fn elements<T: H5Type>(&self, part: &Block) -> hdf5::Result<Vec<T>> {
        if part.shape() == self.shape {
            return self.dataset.read_raw();
        }
        let array = self.dataset.read_slice::<T, _, IxDyn>(hyperslab(part))?;
        Ok(array.into_raw_vec_and_offset().0)
    }
}

fn hyperslab(block: &Block) -> Hyperslab {
    let ranges = block.0.iter().map(|it| it.start as usize..it.end as usize);
    Hyperslab::from(Vec::from_iter(ranges.map(SliceOrIndex::from)))
}

/// Writes the `marks` of one of the [slabs](Block::slabs) of a grid of `shape` to the dataset at
/// `path`, which the first slab makes.
pub(crate) fn write_marks(
    root: &hdf5::File,
    (path, shape): (&str, &[usize]),
    slab: &Block,
    marks: &[bool],
) -> hdf5::Result<()> {
    let new = root.new_dataset::<u8>();
    let dataset = match slab.0.iter().all(|it| it.start == 0) {
        _ if slab.is_empty() => return new.shape(shape).create(path).map(drop),
        true => new
            .chunk(slab.shape())
            .fletcher32()
            .shape(shape)
            .create(path)?,
        false => root.dataset(path)?,
    };
    let bytes: &[u8] = bytemuck::cast_slice(marks);
    dataset.write_slice(
        ArrayViewD::from_shape(slab.shape(), bytes)?,
        hyperslab(slab),
    )?;
    // A dataset cannot report an error as it closes.
    root.flush()
}
