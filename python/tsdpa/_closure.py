"""The most valuable set of items that holds all that its items need."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import InputError, warn
from ._numbers import (
    Array,
    Kind,
    Number,
    Over,
    common_denominator,
    exact,
    part_of,
    places,
    whole_option,
    wider,
)
from ._signed import array_of, blaming, cell, fraction, signed_part
from ._solve import options


@dataclass(frozen=True, eq=False)
class Closure:
    """`value` and `chosen` are those of the last factor. Arrays have the shape of the values."""

    value: Number
    chosen: NDArray[np.bool_]
    values: list[Number]
    """The value at each factor."""
    first: NDArray[np.int32]
    """The index of the first factor that chooses each item, or -1."""


def slope(
    degrees: float | Mapping[float, float] | Iterable[tuple[float, float]],
    block: Sequence[float] = (1, 1, 1),
    benches: int = 8,
) -> list[tuple[int, ...]]:
    """The fewest offsets `(dz, dy, dx)` that keep the walls of a pit within a slope.

    Args:
        degrees: The angle above the horizontal, or one for each of some azimuths. An azimuth runs
            clockwise from the direction of axis 1 to that of axis 2.
        block: The size of a block along each axis. Axis 0 points upwards.
        benches: How many layers up the slope is followed exactly.
    """
    given: Any = degrees.items() if isinstance(degrees, Mapping) else degrees
    try:
        pairs = given if isinstance(given, Iterable) else [(0, given)]
        angles = [(float(azimuth), float(angle)) for azimuth, angle in pairs]
        height, length, width = map(float, block)
    except (TypeError, ValueError):
        cause = "give degrees as a number or by azimuth, and block= as three sizes"
        raise InputError(cause) from None
    benches = whole_option("benches", benches, 1, 2**16)
    return [tuple(it) for it in _native.slope(angles, [height, length, width], benches)]


def closure(
    values: Any,
    needs: Any,
    factors: Iterable[Any] | None = None,
    threads: int = 1,
    *,
    round: int | None = None,
) -> Closure:
    """The smallest of the most valuable sets in which each item has all that it needs.

    Args:
        values: An array of any shape, with a value of either sign for each item.
        needs: A list of offsets, each from a cell to one that it needs. Or a tuple
            `(items, needed)` of two arrays of flat indices.
        factors: Ascending numbers. Each multiplies the positive values, and gives one set.
        threads: How many ranks to run as threads. They share the factors.
        round: Round the values to so many decimal places.
    """
    array, round = array_of(values, "values"), places(round)
    scale = 1 if round is not None else common_denominator(array)
    part, kind = signed_part(array, scale)
    if factors is not None and not isinstance(factors, Iterable):
        raise InputError(f"factors= must list numbers, unlike a {type(factors).__name__}")
    listed = [1] if factors is None else list(factors)
    ratios = [fraction(it, "a factor").as_integer_ratio() for it in listed]
    if any(max(it) >= 2**126 for it in ratios):
        raise InputError("a factor has more than 37 digits")
    if isinstance(needs, tuple):
        shape, needs = None, _pairs(needs, array)
    else:
        shape, needs = array.shape or (1,), _offsets(needs, max(array.ndim, 1))
    chosen = options("auto", threads, False, None)
    with blaming(array, lambda place: f"the value at {cell(array, place)}"):
        found, texts = _native.closure(part, shape, needs, ratios, chosen, round)
    has_fractions = any(isinstance(it, Fraction) for it in listed)
    kind = wider(kind, Over(1) if has_fractions else part_of(listed)[1])
    totals = [_as_kind(Fraction(it) / scale, kind) for it in texts]
    first = np.frombuffer(found, np.int32).reshape(array.shape)
    return Closure(totals[-1], first >= 0, totals, first)


def _as_kind(value: Fraction, kind: Kind) -> Number:
    if isinstance(kind, Over):
        return value
    if kind is int or kind is float:
        return int(value) if kind is int else float(value)
    decimals = value.denominator.bit_length()
    return exact(int(value * 10**decimals), decimals)


def _whole_numbers(given: Any, cause: str) -> Array:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(cause) from None
    if array.size and array.dtype.kind not in "iu":
        raise InputError(cause)
    return array


def _pairs(needs: tuple[Any, ...], values: Array) -> list[Array]:
    cause = "a tuple of needs must be (items, needed), two equally long arrays of flat indices; "
    cause += "offsets go in a list"
    ends = [_whole_numbers(it, cause) for it in needs]
    if len(ends) != 2 or ends[0].shape != ends[1].shape or ends[0].ndim == 0:
        raise InputError(cause)
    if all(isinstance(it, tuple) and len(it) == values.ndim for it in needs):
        warn("two tuples in a tuple are read as (items, needed); offsets go in a list")
    for end in ends:
        if (unknown := np.flatnonzero((end < 0) | (end >= values.size))).size:
            item, place = end.flat[unknown[0]], unknown[0]
            raise InputError(f"need {place} names the item {item}, but there are {values.size}")
    return [np.ascontiguousarray(it, np.int64).ravel() for it in ends]


def _offsets(needs: Any, axes: int) -> list[list[int]]:
    cause = f"needs must list offsets, each a whole number for each of the {axes} axes, "
    cause += "or be a tuple (items, needed)"
    offsets = _whole_numbers(needs, cause)
    if offsets.ndim == 1 and (axes == 1 or not offsets.size):
        offsets = offsets.reshape(-1, axes)
    if offsets.ndim != 2 or offsets.shape[1] != axes:
        raise InputError(cause)
    return [[max(min(it, 2**31), -(2**31)) for it in offset] for offset in offsets.tolist()]
