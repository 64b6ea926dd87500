"""Capacities on their way in, and amounts on their way out, without losing a digit."""

import decimal
import math
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import BadCapacity, InputError

Array = NDArray[Any]
Number = int | float | Decimal
Kind = type[int] | type[float] | type[Decimal]
"""The type in which the caller gave numbers, and gets them back."""
Part = Array | list[str]
"""Capacities as the extension takes them: an array of 32 or 64 bits, or else text."""

MOST_DECIMALS = 1100
_KINDS: list[Kind] = [int, float, Decimal]
# More digits than a capacity may have. This rounding never ends an inexact quotient in a zero, so
# a third is refused unless it is rounded.
_DIVISION = decimal.Context(prec=80, rounding=decimal.ROUND_05UP)


def whole_option(keyword: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, int | np.integer) or isinstance(value, bool):
        raise InputError(f"{keyword}= must be a whole number, not {value!r}")
    if not least <= value <= most:
        raise InputError(f"{keyword}= is {value}, but must lie from {least} to {most}")
    return operator.index(value)


def places(round: int | None) -> int | None:
    return None if round is None else whole_option("round", round, 0, MOST_DECIMALS)


def wider(one: Kind, other: Kind) -> Kind:
    return max(one, other, key=_KINDS.index)


def as_array(values: Any) -> Array:
    """`values` as an array, in which an entry that a mask hides is None."""
    if type(values) is np.ndarray:
        return values
    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        return np.where(values.mask, np.array(None), values.data.astype(object))
    array = np.asarray(values)
    # A pandas column of integers with a gap would turn into floats.
    if array.dtype.kind == "f" and getattr(getattr(values, "dtype", None), "kind", "f") in "iu":
        return np.asarray(values, dtype=object)
    return array


def native(array: Array) -> Array:
    """`array` flat, in the machine's byte order, and with at least 32 bits to an integer."""
    dtype = array.dtype
    if dtype.kind in "biu" and dtype.itemsize < 4:
        array = array.astype(np.int32)
    elif not dtype.isnative or not array.flags.aligned:
        array = array.astype(dtype.newbyteorder("="))
    return array.ravel()


def part_of(values: Any) -> tuple[Part, Kind]:
    """Any sequence or array of capacities, with the kind of its numbers."""
    if isinstance(values, list | tuple):
        return _of_objects(values)
    array = as_array(values)
    if array.dtype.kind in "biu":
        return native(array), int
    if array.dtype.kind == "f" and array.dtype.itemsize in (4, 8):
        return native(array), float
    return _of_objects(list(array.ravel()))


def _of_objects(values: Sequence[Any]) -> tuple[Part, Kind]:
    types = set(map(type, values))
    if types <= {int, bool, np.int64}:
        try:
            return np.array(values, dtype=np.int64), int
        except OverflowError:
            pass
    elif types <= {float, np.float64}:
        array = np.array(values, dtype=np.float64)
        return array, float if np.isfinite(array).any() else int
    kind: Kind = int
    if any(issubclass(it, Decimal | Fraction) for it in types):
        kind = Decimal
    elif any(isinstance(it, float | np.floating) and it != math.inf for it in values):
        kind = float
    if types <= {int, float} and all(abs(it) <= 2**53 or it == math.inf for it in values):
        return np.array(values, dtype=np.float64), kind
    return [_text(value) for value in values], kind


def _text(value: Any) -> str:
    """What is no number gets text that is none either."""
    if isinstance(value, np.timedelta64):
        return "?"
    if isinstance(value, int | np.integer | np.bool_):
        return str(Decimal(int(value)))
    if isinstance(value, float | np.floating):
        if value.is_integer():
            return str(Decimal(int(value)))
        return np.format_float_scientific(value, unique=True)
    if isinstance(value, Fraction):
        return str(_DIVISION.divide(value.numerator, value.denominator))
    return str(value) if isinstance(value, Decimal) else "?"


def blame(fault: BadCapacity, given: Sequence[Any], describe: Callable[[int], str]) -> InputError:
    """The caller's error for `fault`, which counts through all the capacities in `given`."""
    arc, why = fault.args
    place = arc
    for values in given:
        listed = values if isinstance(values, list | tuple) else as_array(values).ravel()
        if place < len(listed):
            break
        place -= len(listed)
    value = listed[place]
    shown = str(value) if isinstance(value, np.number) else repr(value)
    return InputError(f"{describe(arc)}: the capacity {shown} {why}", arc)


def exact(units: int, decimals: int) -> Decimal:
    """`units` over ten to the power `decimals`, whatever the precision of the decimal context."""
    while decimals > 0 and units % 10 == 0:
        units, decimals = units // 10, decimals - 1
    return Decimal(f"{units}e-{decimals}")


def number(units: int | None, decimals: int, kind: Kind) -> Number:
    """The same as a number of `kind`; infinity for None."""
    if units is None:
        return math.inf
    if kind is int and decimals == 0:
        return units
    return units / int(10**decimals) if kind is float else exact(units, decimals)
