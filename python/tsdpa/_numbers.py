"""Capacities on their way in, and amounts on their way out, without losing a digit."""

import decimal
import math
import operator
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import BadCapacity, InputError


@dataclass(frozen=True)
class Over:
    """The kind of `Fraction`s, whose numerators over this denominator the extension holds."""

    denominator: int


Array = NDArray[Any]
Number = int | float | Decimal | Fraction
Kind = type[int] | type[float] | type[Decimal] | Over
"""The type in which the caller gave numbers, and gets them back."""
Part = Array | list[str]
"""Capacities as the extension takes them: an array of 32 or 64 bits, or else text."""

MOST_DECIMALS = 1100
_KINDS: list[Kind] = [int, float, Decimal]
# More digits than a capacity may have. This rounding never ends an inexact quotient in a zero, so
# a third is refused unless it is rounded or scaled.
_DIVISION = decimal.Context(prec=80, rounding=decimal.ROUND_05UP, traps=[])
_LARGEST_DENOMINATOR = 10**38


def whole_option(keyword: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, int | np.integer) or isinstance(value, bool):
        raise InputError(f"{keyword}= must be a whole number, not {value!r}")
    if not least <= value <= most:
        raise InputError(f"{keyword}= is {value}, but must lie from {least} to {most}")
    return operator.index(value)


def places(round: int | None) -> int | None:
    return None if round is None else whole_option("round", round, 0, MOST_DECIMALS)


def amount_option(keyword: str, value: Any) -> str:
    """`value`, which stands for a capacity, as text."""
    if (text := _text(value)) == "?" or is_gap(value) or value < 0:
        raise InputError(f"{keyword}= must be a number of 0 or more, or inf, not {value!r}")
    return text


def wider(one: Kind, other: Kind) -> Kind:
    return max(one, other, key=lambda it: len(_KINDS) if isinstance(it, Over) else _KINDS.index(it))


def denominator_of(kind: Kind) -> int:
    return kind.denominator if isinstance(kind, Over) else 1


def common_denominator(values: Any, least: int = 1) -> int:
    """The least multiple of `least` that makes the fractions among `values` whole.

    It is `least` itself if decimals can write them all, or if the multiple has too many digits.
    """
    if not isinstance(values, list | tuple):
        array = as_array(values)
        values = array.ravel() if array.dtype.kind == "O" else ()
    common = least
    if any(issubclass(it, Fraction) for it in set(map(type, values))):
        for denominator in {it.denominator for it in values if isinstance(it, Fraction)}:
            if (common := math.lcm(common, int(denominator))) >= _LARGEST_DENOMINATOR:
                return least
    return common if 10 ** common.bit_length() % common else least


def is_gap(value: Any) -> bool:
    """Whether `value` is None, NaN, or pandas' NA, which is neither true nor false."""
    try:
        return value is None or bool(value != value)
    except (TypeError, ArithmeticError):
        return True
    except ValueError:
        return False


def objects(values: Any) -> Array:
    """An array of the very `values`. `astype` would turn short floats into other numbers."""
    return np.fromiter(values, object, len(values))


def filled(values: Any, missing: Any) -> Any:
    """`values` with `missing`, unless that is None, in their gaps."""
    if missing is None:
        return values
    if not isinstance(values, list | tuple):
        values = as_array(values).ravel()
        if values.dtype.kind in "biu":
            return values
        if values.dtype.kind == "f" and not isinstance(missing, Decimal | Fraction):
            with np.errstate(over="ignore"):
                alike = values.dtype.type(_text(missing))
            if Decimal(_text(alike)) == Decimal(_text(missing)):
                return np.where(np.isnan(values), alike, values)
    return [missing if is_gap(it) else it for it in values]


def merged(one: Array, other: Array, is_other: Array) -> Array:
    """`other` where `is_other`, and `one` elsewhere, in a type that changes no number."""

    def fits_a_double(array: Array) -> bool:
        is_whole = array.dtype.kind in "biu"
        return array.dtype == np.float64 or is_whole and array.max(initial=0) <= 2**53

    if one.dtype != other.dtype and not (fits_a_double(one) and fits_a_double(other)):
        one, other = objects(one), objects(other)
    return np.where(is_other, other, one)


def spacing_of(part: Part, values: Any) -> float:
    """The relative gap between neighbours in the coarsest type of float among `values`, or 0."""
    types = {part.dtype.type} if isinstance(part, np.ndarray) else set(map(type, _flat(values)))
    floats = (it for it in types if issubclass(it, float | np.floating))
    return max((float(np.finfo(it).eps) for it in floats), default=0.0)


def _flat(values: Any) -> Any:
    return values if isinstance(values, list | tuple) else as_array(values).ravel()


def as_array(values: Any) -> Array:
    """`values` as an array, in which an entry that a mask hides is None."""
    if type(values) is np.ndarray:
        return values
    # NumPy loads its masked arrays when they are first named, which takes longer than a small cut.
    if "numpy.ma" in sys.modules and isinstance(values, np.ma.MaskedArray) and values.mask.any():
        return np.where(
            values.mask, np.array(None), objects(values.data.flat).reshape(values.shape)
        )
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
    return by_common_name(array.ravel())


def by_common_name(array: Array) -> Array:
    """`array`, as doubles if its long doubles are no longer, as on Windows and on Apple's Arm."""
    return array.view(np.float64) if array.dtype.char == "g" and array.itemsize == 8 else array


def part_of(values: Any, denominator: int = 1) -> tuple[Part, Kind]:
    """Any sequence or array of capacities times `denominator`, with the kind of its numbers."""
    if denominator > 1:
        return _of_objects([_times(it, denominator) for it in _flat(values)])[0], Over(denominator)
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


def _times(value: Any, factor: int) -> Any:
    if isinstance(value, int | Fraction):
        product = value * factor
        return product.numerator if product.denominator == 1 else product
    text = _text(value)
    return value if text == "?" else _DIVISION.multiply(Decimal(text), factor)


def _text(value: Any) -> str:
    """What is no number gets text that is none either."""
    if isinstance(value, np.timedelta64):
        return "?"
    if isinstance(value, int | np.integer | np.bool_):
        return str(Decimal(int(value)))
    if isinstance(value, float | np.floating):
        if value.is_integer() and abs(int(value)) < 2**128:
            return str(Decimal(int(value)))
        return np.format_float_scientific(value, unique=True)
    if isinstance(value, Fraction):
        return str(_DIVISION.divide(int(value.numerator), int(value.denominator)))
    return str(value) if isinstance(value, Decimal) else "?"


def blame(
    fault: BadCapacity, given: Sequence[Any], describe: Callable[[int], str], denominator: int = 1
) -> InputError:
    """The caller's error for `fault`, which counts through all the capacities in `given`."""
    arc, why, is_too_long = fault.args
    if is_too_long and denominator > 1:
        why = f"needs more than 38 digits over the common denominator {denominator}"
        why += "; round the capacities with round=DIGITS"
    place = arc
    for values in given:
        listed = _flat(values)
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
    if isinstance(kind, Over):
        return Fraction(units, 10**decimals * kind.denominator)
    if kind is int and decimals == 0:
        return units
    return float(exact(units, decimals)) if kind is float else exact(units, decimals)
