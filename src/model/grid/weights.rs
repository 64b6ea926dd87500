//! Arrays of weights as their owner holds them: of any type, with any strides, and not copied.

use std::borrow::Cow;

use super::Block;
use crate::model::decimal::Decimal;
use crate::support::memory;

/// More than the relative error of an estimate, and of the few operations that scale it.
pub(crate) const MARGIN: f64 = 1.0 / (1u64 << 48) as f64;

/// A decimal with a sign.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signed {
    pub size: Decimal,
    pub is_negative: bool,
}

/// A number as an array holds it.
trait Cell: Copy {
    fn estimate(self) -> f64;
    /// It must not be NaN.
    fn exact(self) -> Signed;
    /// A number of this type that is near `estimate`.
    fn near(estimate: f64) -> Self;
}

impl Cell for Signed {
    /// It is 0 or infinite only if the number is. A finite one must be below 1e307.
    fn estimate(self) -> f64 {
        let least = if self.size.is_zero() {
            0.0
        } else {
            f64::MIN_POSITIVE
        };
        self.size.estimate().max(least) * if self.is_negative { -1.0 } else { 1.0 }
    }

    fn exact(self) -> Signed {
        self
    }

    fn near(estimate: f64) -> Self {
        estimate.exact()
    }
}

macro_rules! cells {
    (integers: $($variant:ident $type:ty),*; floats: $($float_variant:ident $float:ty, $convert:ident);*) => {
        /// The memory of an array.
        #[derive(Clone, Debug)]
        pub(crate) enum Cells<'a> {
            $($variant(Cow<'a, [$type]>),)*
            $($float_variant(Cow<'a, [$float]>),)*
            Exact(Cow<'a, [Signed]>),
        }

        /// Runs `$body` with `$items` as the numbers of `$cells`, and `$wrap` as their variant.
        macro_rules! with_items {
            ($cells:expr, |$items:ident, $wrap:ident| $body:expr) => {
                match $cells {
                    $(Cells::$variant($items) => { let $wrap = Cells::$variant; $body })*
                    $(Cells::$float_variant($items) => { let $wrap = Cells::$float_variant; $body })*
                    Cells::Exact($items) => { let $wrap = Cells::Exact; $body }
                }
            };
        }

        $(impl Cell for $type {
            #[inline(always)]
            fn estimate(self) -> f64 {
                self as f64
            }

            fn exact(self) -> Signed {
                let wide = i128::from(self);
                Signed { size: Decimal::from_integer(wide.unsigned_abs()), is_negative: wide < 0 }
            }

            fn near(estimate: f64) -> Self {
                estimate as Self
            }
        })*

        $(impl Cell for $float {
            #[inline(always)]
            fn estimate(self) -> f64 {
                self.into()
            }

            fn exact(self) -> Signed {
                let size = Decimal::$convert(self.abs()).expect("weights were checked");
                Signed { size, is_negative: self < 0.0 }
            }

            fn near(estimate: f64) -> Self {
                estimate as Self
            }
        })*

        $(impl<'a> From<Cow<'a, [$type]>> for Cells<'a> {
            fn from(items: Cow<'a, [$type]>) -> Self {
                Self::$variant(items)
            }
        })*

        $(impl<'a> From<Cow<'a, [$float]>> for Cells<'a> {
            fn from(items: Cow<'a, [$float]>) -> Self {
                Self::$float_variant(items)
            }
        })*
    };
}
cells! {
    integers: U8 u8, I8 i8, U16 u16, I16 i16, U32 u32, I32 i32, U64 u64, I64 i64;
    floats: F32 f32, from_f32; F64 f64, from_f64
}

impl Cells<'_> {
    pub fn len(&self) -> usize {
        with_items!(self, |items, _wrap| items.len())
    }

    /// The same numbers in the type of `other`, if that holds them all.
    fn narrowed_to(&self, other: &Cells) -> Option<Cells<'static>> {
        fn same<T: Cell, U: Cell>(number: &T) -> Option<U> {
            let near = U::near(Some(number.estimate()).filter(|it| !it.is_nan())?);
            (near.exact() == number.exact()).then_some(near)
        }
        fn all<U: Cell>(cells: &Cells, _: &[U]) -> Option<Vec<U>> {
            with_items!(cells, |items, _wrap| items.iter().map(same).collect())
        }
        with_items!(other, |kind, wrap| all(self, kind)
            .map(|it| wrap(it.into())))
    }

    /// The same numbers in a type that holds those of `other` too.
    fn widened_for(&self, other: &Cells) -> Cells<'static> {
        let is_wide = |cells: &Cells| match cells {
            Cells::U64(items) => items.iter().any(|it| it >> 53 != 0),
            Cells::I64(items) => items.iter().any(|it| it.unsigned_abs() >> 53 != 0),
            _ => matches!(cells, Cells::Exact(_)),
        };
        match self {
            _ if is_wide(self) || is_wide(other) => {
                with_items!(self, |items, _wrap| Cells::Exact(
                    items.iter().map(exact_or_zero).collect()
                ))
            }
            // The double that is nearest to a decimal of nine digits has that as its shortest.
            Self::F32(items) => Cells::F64(Cow::from_iter(items.iter().map(|&it| {
                match it.fract() == 0.0 {
                    true => it.into(),
                    false => format!("{it:e}").parse().unwrap_or(f64::NAN),
                }
            }))),
            _ => with_items!(self, |items, _wrap| Cells::F64(
                items.iter().map(|it| it.estimate()).collect()
            )),
        }
    }
}

/// A NaN can only lie outside the mask, where any number will do.
fn exact_or_zero(number: &impl Cell) -> Signed {
    match number.estimate().is_nan() {
        true => Signed::default(),
        false => number.exact(),
    }
}

/// A number for each cell of a box. That of the cell at `point` is `cells[start + point · strides]`.
#[derive(Clone, Debug)]
pub(crate) struct Weights<'a> {
    cells: Cells<'a>,
    start: isize,
    strides: Vec<isize>,
}

impl<'a> Weights<'a> {
    /// The weights of `block`, of which the first is `cells[first]`. A stride of 0 repeats them.
    pub fn strided(cells: Cells<'a>, first: usize, strides: &[isize], block: &Block) -> Self {
        let corner = block
            .0
            .iter()
            .zip(strides)
            .map(|(it, stride)| it.start * stride);
        Self {
            start: first as isize - corner.sum::<isize>(),
            cells,
            strides: strides.to_vec(),
        }
    }

    /// One of `cells` for each cell of `block`, in their order.
    pub fn dense(cells: Cells<'a>, block: &Block) -> Self {
        assert_eq!(cells.len(), block.cell_count());
        Self::strided(cells, 0, &block.strides(), block)
    }

    /// The first of `cells`, everywhere.
    pub fn constant(cells: Cells<'a>, axes: usize) -> Self {
        Self {
            cells,
            start: 0,
            strides: vec![0; axes],
        }
    }

    pub fn zero(axes: usize) -> Self {
        Self::constant(Cells::U8(Cow::Borrowed(&[0])), axes)
    }

    #[cfg_attr(not(feature = "hdf5"), allow(dead_code))]
    pub fn cells(&self) -> &Cells<'a> {
        &self.cells
    }

    /// An estimate is off by at most this part of itself or, if it is tiny, by less than 1e-44.
    pub fn error(&self) -> f64 {
        match self.cells {
            Cells::F32(_) => f64::from(f32::EPSILON) / 2.0 + 2.0 * MARGIN,
            _ => MARGIN,
        }
    }

    /// Whether an estimate that is whole and below 2^53 is the weight itself.
    pub fn has_exact_integers(&self) -> bool {
        !matches!(self.cells, Cells::Exact(_))
    }

    #[inline(always)]
    fn index(&self, point: &[isize]) -> usize {
        let steps = point
            .iter()
            .zip(&self.strides)
            .map(|(it, stride)| it * stride);
        (self.start + steps.sum::<isize>()) as usize
    }

    /// Fills `run` with estimates of the weights from `point` on, along the last axis.
    #[inline(always)]
    pub fn read(&self, point: &[isize], run: &mut [f64]) {
        let (first, stride) = (self.index(point), self.strides[point.len() - 1]);
        with_items!(&self.cells, |items, _wrap| match stride {
            0 => run.fill(items[first].estimate()),
            1 => {
                let items = &items[first..first + run.len()];
                run.iter_mut()
                    .zip(items)
                    .for_each(|(place, it)| *place = it.estimate());
            }
            _ => {
                for (place, step) in run.iter_mut().zip(0..) {
                    *place = items[first.wrapping_add_signed(step * stride)].estimate();
                }
            }
        })
    }

    pub fn estimate(&self, point: &[isize]) -> f64 {
        with_items!(&self.cells, |items, _wrap| items[self.index(point)]
            .estimate())
    }

    /// The weight at `point`, if its estimate counts as the same number.
    #[inline(always)]
    pub fn as_double(&self, point: &[isize]) -> Option<f64> {
        let estimate = self.estimate(point);
        let is_same = match self.cells {
            Cells::F64(_) => true,
            Cells::Exact(_) => false,
            Cells::F32(_) => estimate.floor() == estimate,
            _ => estimate.abs() < (1u64 << f64::MANTISSA_DIGITS) as f64,
        };
        is_same.then_some(estimate)
    }

    /// The weight at `point`, which must not be NaN.
    pub fn exact(&self, point: &[isize]) -> Signed {
        with_items!(&self.cells, |items, _wrap| items[self.index(point)].exact())
    }

    /// A dense copy of the weights of `block`.
    pub fn copied(&self, block: &Block) -> Weights<'static> {
        let stride = self.strides[block.0.len() - 1];
        let cells = with_items!(&self.cells, |items, wrap| {
            let mut copy = memory::with_capacity(block.cell_count());
            block.for_each_run(|point, length| {
                let first = self.index(point);
                copy.extend(
                    (0..length as isize).map(|it| items[first.wrapping_add_signed(it * stride)]),
                );
            });
            wrap(Cow::Owned(copy))
        });
        Weights::dense(cells, block)
    }

    #[cfg(python)]
    pub fn into_owned(self) -> Weights<'static> {
        Weights {
            cells: with_items!(self.cells, |items, wrap| wrap(Cow::Owned(
                items.into_owned()
            ))),
            start: self.start,
            strides: self.strides,
        }
    }

    /// Gives the cells of `block` that have these `numbers` the `values`, or all the one value.
    /// Returns whether the other cells have kept their estimates, and the errors of those.
    pub fn assign(&mut self, block: &Block, numbers: &[usize], values: &Cells) -> bool {
        let precision = (self.error(), self.has_exact_integers());
        if self.cells.len() != block.cell_count() || self.strides != block.strides() {
            *self = self.copied(block);
        }
        let mut values = Cow::Borrowed(values);
        if std::mem::discriminant(&self.cells) != std::mem::discriminant(&*values) {
            let widened = (values.narrowed_to(&self.cells))
                .unwrap_or_else(|| values.widened_for(&self.cells));
            if std::mem::discriminant(&self.cells) != std::mem::discriminant(&widened) {
                self.cells = self.cells.widened_for(&values);
            }
            values = Cow::Owned(widened);
        }
        macro_rules! copy {
            ($($variant:ident)*) => {
                match (&mut self.cells, &*values) {
                    $((Cells::$variant(items), Cells::$variant(values)) => {
                        let items = items.to_mut();
                        numbers.iter().zip(values.iter().cycle()).for_each(|(&at, &it)| items[at] = it);
                    })*
                    _ => unreachable!("both have one type by now"),
                }
            };
        }
        copy!(U8 I8 U16 I16 U32 I32 U64 I64 F32 F64 Exact);
        (self.error(), self.has_exact_integers()) == precision
    }
}
