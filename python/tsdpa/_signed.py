"""Numbers of either sign on their way to the extension, and exact fractions."""

import contextlib
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ._errors import BadCapacity, InputError
from ._nodes import plain
from ._numbers import Array, Kind, Part, _text, as_array, part_of


def array_of(values: Any, name: str) -> Array:
    """`values` as an array in which no number has changed."""
    is_listed = isinstance(values, list | tuple)
    array = np.array(values, dtype=object) if is_listed else as_array(values)
    if array.dtype.kind not in "biufO" or array.ndim == 0 and array.dtype.kind == "O":
        raise InputError(f"{name} must be an array of numbers, unlike a {type(values).__name__}")
    return array


def signed_part(array: Array, denominator: int = 1) -> tuple[Part, Kind]:
    """As `part_of`, with every array of integers as `int64`."""
    part, kind = part_of(array, denominator)
    if isinstance(part, list) or part.dtype.kind == "f":
        return part, kind
    if part.dtype == np.uint64 and part.max(initial=0) >= 2**63:
        return list(map(str, part.tolist())), kind
    return part.astype(np.int64, copy=False), kind


@contextlib.contextmanager
def blaming(array: Array, describe: Callable[[int], str]) -> Iterator[None]:
    """Names the number of `array` that the extension refuses. `describe` gets its flat index."""
    try:
        yield
    except BadCapacity as fault:
        place, why = fault.args
        raise InputError(f"{describe(place)}, {plain(array.flat[place])!r}, {why}") from None


def cell(array: Array, place: int) -> str:
    return str([int(it) for it in np.unravel_index(place, array.shape)])


def fraction(number: Any, name: str) -> Fraction:
    """A finite number of 0 or more. A float counts as its shortest decimal."""
    with contextlib.suppress(ArithmeticError, ValueError):
        exact = number if isinstance(number, Fraction) else Fraction(Decimal(_text(number)))
        if exact >= 0:
            return exact
    raise InputError(f"{name} must be a finite number of 0 or more, not {plain(number)!r}")
