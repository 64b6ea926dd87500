"""The arguments of a grid as arrays that the extension can read in place."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from . import _native
from ._errors import BadCapacity, InputError
from ._numbers import Array, Kind, as_array, by_common_name, part_of, wider

Offset = tuple[int, ...]
Weights = Array | _native.Numbers
Describe = Callable[[Offset], str]
"""Words for the arc whose weight is at an index of some array."""


@dataclass(frozen=True)
class Arrays:
    """A grid for the extension. Along each axis, an array has its full length or else 1."""

    shape: list[int]
    periodic: list[bool]
    directed: bool
    source: Weights
    sink: Weights
    neighbours: list[tuple[list[int], Weights]]
    mask: Array | None


class Problem:
    """A grid in the caller's order of axes. Its arrays are views, where the caller's allow it."""

    def __init__(
        self,
        terminals: tuple[Any, Any],
        between: Any,
        structure: Any,
        directed: bool,
        mask: Any,
        periodic: Any,
    ) -> None:
        source, sink = map(as_array, terminals)
        try:
            self.shape: Offset = np.broadcast_shapes(source.shape, sink.shape)
        except ValueError:
            shapes = f"{source.shape} and {sink.shape}"
            raise InputError(f"the source and sink weights have the shapes {shapes}") from None
        self.source, self.sink = compact(source, self.shape), compact(sink, self.shape)
        self.directed, self.periodic = bool(directed), _flags(periodic, len(self.shape))
        self.mask = None if mask is None else _mask(as_array(mask), self.shape)
        if structure is None:
            given = _by_offset(between, len(self.shape))
        else:
            given = _by_structure(between, as_array(structure), len(self.shape))
        self.neighbours = [(it, self._of_tails(it, as_array(weights))) for it, weights in given]

    def _tails(self, offset: Offset) -> tuple[range, ...]:
        """The cells that have a neighbour at `offset`."""
        return tuple(
            range(size) if wraps else range(min(max(-step, 0), size), max(size - max(step, 0), 0))
            for size, step, wraps in zip(self.shape, offset, self.periodic, strict=True)
        )

    def _of_tails(self, offset: Offset, weights: Array) -> Array:
        tails = self._tails(offset)
        inner = tuple(map(len, tails))
        if weights.shape == self.shape:
            weights = weights[_box(tails)]
        try:
            return compact(weights, inner)
        except ValueError:
            pass
        try:
            return compact(np.broadcast_to(weights, self.shape)[_box(tails)], inner)
        except ValueError:
            raise InputError(
                f"the weights for the offset {offset} have the shape {weights.shape}, "
                f"and need {inner} or {self.shape}"
            ) from None

    def _steps(self, offset: Offset) -> list[int]:
        """An offset with the same arcs, which is no longer than the grid."""
        return [
            step % max(size, 1) if wraps and abs(step) >= size else max(-size, min(step, size))
            for size, step, wraps in zip(self.shape, offset, self.periodic, strict=True)
        ]

    def _inside(self, offset: Offset | None) -> Array:
        """Whether each cell, or each arc of `offset`, is one of the grid's."""
        if self.mask is None:
            return np.ones((1,) * len(self.shape), bool)
        inside = np.broadcast_to(self.mask != 0, self.shape)
        if offset is None:
            return inside
        far = np.roll(inside, [-it for it in self._steps(offset)], range(inside.ndim))
        return np.asarray((inside & far)[_box(self._tails(offset))])

    def _from_tail(self, offset: Offset) -> Describe:
        def describe(index: Offset) -> str:
            tail = tuple(axis[it] for axis, it in zip(self._tails(offset), index, strict=True))
            ends = zip(tail, offset, self.shape, strict=True)
            return f"from cell {tail} to cell {tuple((it + step) % n for it, step, n in ends)}"

        return describe

    def axes(self) -> list[int]:
        """The order of the axes in which the arrays lie in memory, with the fastest last."""
        arrays = [self.source, self.sink, *(weights for _, weights in self.neighbours)]
        strides = max(arrays, key=lambda it: it.size).strides
        lengths = max(arrays, key=lambda it: it.size).shape
        return sorted(
            range(len(self.shape)),
            key=lambda it: (self.shape[it] > 1, lengths[it] > 1, -abs(strides[it])),
        )

    def arrays(self, axes: list[int], round: int | None) -> tuple[Arrays, Kind]:
        """The grid with its `axes` in this order, and the kind of its numbers."""
        kinds: list[Kind] = []

        def take(array: Array, offset: Offset | None, describe: Describe) -> Weights:
            if self.mask is not None and not is_plain(array, round):
                array = np.where(self._inside(offset), array, np.zeros((), array.dtype))
            weights, kind = weights_of(array, axes, round, offset is None, describe)
            kinds.append(kind)
            return weights

        neighbours = [
            ([self._steps(offset)[it] for it in axes], take(array, offset, self._from_tail(offset)))
            for offset, array in self.neighbours
            if all(self._tails(offset))
        ]
        source, sink = (
            take(array if all(self.shape) else np.zeros(self.shape, int), None, describe)
            for array, describe in ((self.source, from_source), (self.sink, to_sink))
        )
        mask = None if self.mask is None else np.atleast_1d(self.mask.transpose(axes))
        shape, periodic = [self.shape[it] for it in axes], [self.periodic[it] for it in axes]
        # A grid without axes is one cell.
        whole = shape or [1], periodic or [False], self.directed
        return Arrays(*whole, source, sink, neighbours, mask), reduce(wider, kinds)

    def check(self, round: int | None) -> None:
        """Names a weight that the extension refuses, in the caller's order of axes. It is slow."""
        check_terminals(self.source, self.sink, self._inside(None), lambda cell: cell)
        for offset, weights in self.neighbours:
            if is_plain(weights, round) and all(self._tails(offset)):
                for is_bad, why in ((weights != weights, NO_NUMBER), (weights < 0, "is negative")):
                    _refuse(weights, is_bad & self._inside(offset), self._from_tail(offset), why)


NO_NUMBER = "is not a number"


def from_source(cell: Offset) -> str:
    return f"from the source to cell {cell}"


def to_sink(cell: Offset) -> str:
    return f"from cell {cell} to the sink"


def check_terminals(
    source: Array, sink: Array, inside: Array, cell_at: Callable[[Offset], Offset]
) -> None:
    """Raises if these weights of cells that are `inside` leave a cell no side of finite cost."""
    if source.dtype.kind == "f":
        _refuse(source, np.isnan(source) & inside, lambda it: from_source(cell_at(it)), NO_NUMBER)
    if sink.dtype.kind == "f":
        _refuse(sink, np.isnan(sink) & inside, lambda it: to_sink(cell_at(it)), NO_NUMBER)
    for limit in (math.inf, -math.inf):
        if (index := _first((source == limit) & (sink == limit) & inside)) is not None:
            cause = f"both weights of cell {cell_at(index)} are {limit}"
            if limit > 0:
                cause += ": infinite weights join the source to the sink, so every mask costs inf"
            raise InputError(cause)


def _first(marks: Any) -> Offset | None:
    marks = np.asarray(marks)
    return tuple(map(int, np.unravel_index(marks.argmax(), marks.shape))) if marks.any() else None


def _refuse(weights: Array, is_bad: Array, describe: Describe, why: str) -> None:
    if (index := _first(is_bad)) is not None:
        raise _bad(np.broadcast_to(weights, np.shape(is_bad))[index], describe(index), why)


def _bad(weight: Any, arc: str, why: str) -> InputError:
    shown = str(weight) if isinstance(weight, np.number) else repr(weight)
    return InputError(f"{arc}: the capacity {shown} {why}")


def _box(ranges: tuple[range, ...]) -> tuple[Any, ...]:
    return (*(slice(it.start, it.stop) for it in ranges), ...)


def compact(array: Array, shape: Offset) -> Array:
    """`array` with the axes of `shape`, and with the length 1 along those where it repeats."""
    whole = np.broadcast_to(array, shape)
    return whole[(*(slice(None if stride else 1) for stride in whole.strides), ...)]


def is_plain(array: Array, round: int | None) -> bool:
    """Whether the numbers of `array` count as they lie in memory."""
    kind, size = array.dtype.kind, array.dtype.itemsize
    return kind in "biu" or kind == "f" and size in (4, 8) and round is None


def _readable(array: Array) -> Array:
    is_even = array.flags.aligned and not any(it % array.itemsize for it in array.strides)
    is_ready = is_even and array.dtype.isnative
    return by_common_name(array if is_ready else array.astype(array.dtype.name))


def weights_of(
    array: Array, axes: list[int], round: int | None, may_be_negative: bool, describe: Describe
) -> tuple[Weights, Kind]:
    """`array` for the extension, with its `axes` in this order, and the kind of its numbers."""
    turned = np.atleast_1d(array.transpose(axes))
    if is_plain(array, round):
        is_whole = array.dtype.kind != "f" or array.size == 1 and np.isinf(array).all()
        return _readable(turned), int if is_whole else float
    part, kind = part_of(turned)
    if isinstance(part, np.ndarray) and is_plain(part, round) and part.dtype.kind != "f":
        return part.reshape(turned.shape), kind
    try:
        return _native.Numbers(part, turned.shape, round, may_be_negative), kind
    except BadCapacity as fault:
        place, why, _ = fault.args
        found = np.unravel_index(place, turned.shape)
        index = tuple(int(found[axes.index(it)]) for it in range(array.ndim))
        raise _bad(array[index], describe(index), why) from None


def _flags(periodic: Any, dimensions: int) -> list[bool]:
    flags = np.asarray(periodic)
    is_flag = flags.dtype.kind in "biu" and np.isin(flags, (0, 1)).all() or flags.size == 0
    if not is_flag or flags.shape not in ((), (dimensions,)):
        raise InputError(
            f"periodic= must be one flag, or one for each of the {dimensions} axes, "
            f"not {periodic!r}"
        )
    return [bool(it) for it in np.broadcast_to(flags, dimensions)]


def _mask(mask: Array, shape: Offset) -> Array:
    if not is_plain(mask, None) or mask.dtype.kind == "f" and np.isnan(mask).any():
        raise InputError("mask= must hold flags, or numbers that are not NaN")
    try:
        return _readable(compact(mask, shape))
    except ValueError:
        raise InputError(f"the mask has the shape {mask.shape}, and the grid {shape}") from None


def _by_offset(weights: Any, dimensions: int) -> Iterator[tuple[Offset, Any]]:
    if isinstance(weights, Mapping):
        for offset, values in weights.items():
            is_offset = isinstance(offset, tuple) and len(offset) == dimensions and any(offset)
            if not is_offset or not all(isinstance(it, int | np.integer) for it in offset):
                raise InputError(
                    f"an offset is {dimensions} integers, not all 0, unlike {offset!r}"
                )
            yield tuple(map(int, offset)), values
        return
    by_axis = weights if isinstance(weights, list | tuple) else [weights] * dimensions
    if len(by_axis) != dimensions:
        raise InputError(
            f"the grid has {dimensions} axes, and weights are given for {len(by_axis)}"
        )
    for axis, values in enumerate(by_axis):
        yield tuple(int(it == axis) for it in range(dimensions)), values


def _by_structure(weights: Any, structure: Array, dimensions: int) -> Iterator[tuple[Offset, Any]]:
    """An offset for each entry of `structure` that is not 0, counted from its middle."""
    if isinstance(weights, Mapping):
        raise InputError("with structure=, the neighbour weights are one number or one array")
    is_odd = structure.ndim <= dimensions and all(size % 2 for size in structure.shape)
    if not is_odd or structure.dtype.kind not in "biuf":
        raise InputError(
            f"structure= must be an array of numbers, with an odd length along each of at most "
            f"{dimensions} axes; it has the shape {structure.shape} and the type {structure.dtype}"
        )
    if not (structure >= 0).all():
        raise InputError("structure= has an entry that is negative or NaN")
    structure = structure.reshape((1,) * (dimensions - structure.ndim) + structure.shape)
    weights = as_array(weights)
    products = {1: weights}
    for index in np.argwhere(structure).tolist():
        offset = tuple(it - size // 2 for it, size in zip(index, structure.shape, strict=True))
        if any(offset):
            if (factor := structure[tuple(index)].item()) not in products:
                products[factor] = _times(weights, factor)
            yield offset, products[factor]


def _times(weights: Array, factor: Any) -> Array:
    """Products of integers are exact, and those with a float are rounded to doubles."""
    if weights.dtype.kind in "biu" and isinstance(factor, int):
        largest = max(int(weights.max(initial=1)), -int(weights.min(initial=0)))
        return np.asarray(weights.astype(np.int64 if largest * factor < 2**63 else object) * factor)
    if weights.dtype.kind not in "biuf":
        raise InputError("with weights that are objects, structure= may hold only 0 and 1")
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(weights == 0, 0.0, weights.astype(np.float64) * factor)
