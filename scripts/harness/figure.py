"""Measured numbers, with what a reader must know about them."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

PROJECTED_MARK = "†"

Json = dict[str, Any]
# The whole job, but for starting the processes and writing the answer.
WHOLE = ("seconds.read", "seconds.solve")


@dataclass(frozen=True)
class Figure:
    """A number. Arithmetic keeps track of projections and of bounds."""

    value: float
    """NaN if there is no result."""
    projected: bool = False
    bound: int = 0
    """1 if the truth is above `value`, -1 if it is below."""

    @property
    def is_missing(self) -> bool:
        return math.isnan(self.value)

    def __float__(self) -> float:
        return float(self.value)

    def __add__(self, other: "Figure | float") -> "Figure":
        other = as_figure(other)
        return self._joined(other, self.value + other.value, other.bound)

    def __mul__(self, other: "Figure | float") -> "Figure":
        other = as_figure(other)
        return self._joined(other, self.value * other.value, other.bound)

    def __truediv__(self, other: "Figure | float") -> "Figure":
        other = as_figure(other)
        quotient = self.value / other.value if other.value else math.nan
        return self._joined(other, quotient, -other.bound)

    def _joined(self, other: "Figure", value: float, other_bound: int) -> "Figure":
        if self.bound * other_bound < 0:
            value = math.nan
        return Figure(value, self.projected or other.projected, self.bound or other_bound)

    def text(self, unit: str = "") -> str:
        if self.is_missing:
            return "no result"
        sign = {-1: "< ", 0: "", 1: "> "}[self.bound]
        return f"{sign}{_digits(self.value)}{unit}{PROJECTED_MARK if self.projected else ''}"

    def __str__(self) -> str:
        return self.text()


def _digits(value: float) -> str:
    """Three significant digits, or all of a whole number, and never an exponent."""
    if math.isinf(value) or value == int(value) or abs(value) >= 100:
        return f"{value:,.0f}"
    return f"{value:.{2 - math.floor(math.log10(abs(value)))}f}"


def as_figure(number: Figure | float) -> Figure:
    return number if isinstance(number, Figure) else Figure(number)


def geometric_mean(figures: Iterable[Figure]) -> Figure:
    factors = list(figures)
    product = math.prod(factors, start=Figure(1))
    assert isinstance(product, Figure)
    return Figure(product.value ** (1 / len(factors)), product.projected, product.bound)


def least(figures: Iterable[Figure]) -> Figure:
    """The smallest of those that have a result."""
    known = [figure for figure in figures if not figure.is_missing]
    return min(known, key=float, default=Figure(math.nan))


def greatest(figures: Iterable[Figure]) -> Figure:
    """The largest of those that have a result."""
    known = [figure for figure in figures if not figure.is_missing]
    return max(known, key=float, default=Figure(math.nan))


@dataclass(frozen=True)
class Sample:
    """The repeated runs of one measurement."""

    runs: list[Json] = field(default_factory=list)
    """Each run's JSON output, with `seconds.wall` added. Empty if the time limit struck."""
    projected: bool = False
    stopped_after: float | None = None
    """How long a peer had been solving when the time limit struck."""

    @property
    def timed_out(self) -> bool:
        return not self.runs

    def median(self, key: str, *added: str) -> Figure:
        """The median of a key such as `seconds.read`, or of a sum of keys.

        A list, such as `peak_rss_bytes`, counts as its largest entry.
        """
        if self.timed_out:
            return Figure(math.nan)
        middle = statistics.median(self.values(key, *added))
        return Figure(middle, self.projected and key.startswith("seconds."))

    def values(self, *keys: str) -> list[float]:
        """The sum of `keys` in each run."""
        return [sum(_number(_lookup(run, it)) for it in keys) for run in self.runs]

    @property
    def seconds(self) -> Figure:
        """The median of `seconds.solve`."""
        if self.stopped_after is not None:
            return Figure(self.stopped_after, bound=1)
        return self.median("seconds.solve")

    def over(self, other: "Sample") -> Figure:
        """This `seconds.solve` over the other's: the median of the rounds of `Lab.compare`."""
        ratios = [
            Sample([one], self.projected).seconds / Sample([two], other.projected).seconds
            for one, two in zip(self.runs, other.runs, strict=False)
        ]
        if not ratios:
            return self.seconds / other.seconds
        return Figure(statistics.median(map(float, ratios)), ratios[0].projected)

    def first(self, key: str) -> Any:
        """A key of the first run, such as `value` or `algorithm`; None if there is no run."""
        return None if self.timed_out else _lookup(self.runs[0], key)


def _lookup(run: Json, key: str) -> Any:
    found: Any = run
    for part in key.split("."):
        found = found[part]
    return found


def _number(found: Any) -> float:
    return float(max(found) if isinstance(found, list) else found)
