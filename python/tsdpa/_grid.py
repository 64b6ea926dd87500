"""`grid_cut` and `Grid`: minimum cuts of images and volumes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from decimal import Decimal
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._errors import InputError
from ._grid_arrays import (
    Arrays,
    Offset,
    Problem,
    check_terminals,
    compact,
    from_source,
    is_plain,
    to_sink,
    weights_of,
)
from ._link import Link
from ._numbers import Array, Kind, Number, as_array, places, wider
from ._solve import options

T = TypeVar("T")
Mask = NDArray[np.bool_]


def grid_cut(
    source_weights: ArrayLike,
    sink_weights: ArrayLike,
    neighbour_weights: ArrayLike | Mapping[Offset, ArrayLike],
    *,
    directed: bool = False,
    algorithm: str = "auto",
    threads: int = 1,
    round: int | None = None,
    mask: ArrayLike | None = None,
    periodic: bool | Sequence[bool] = False,
    structure: ArrayLike | None = None,
    comm: Any = None,
) -> Mask:
    """The cheapest way to divide a grid of any dimension in two: True on the source side.

    A cell that is False costs its source weight, and one that is True its sink weight. Two
    neighbours that differ cost the weight between them. Of all the cheapest masks, this is the one
    with the fewest True cells. The arrays are read in place, so they must not change meanwhile.

    Args:
        source_weights: The arcs from the source. The grid has the shape of these two arrays.
        sink_weights: The arcs to the sink. Both may be negative.
        neighbour_weights: A number or an array for all axes, a list with one for each axis, or a
            dictionary from offsets such as `(1, -1)`. Entry `p` joins `p` to `p + offset`. An array
            has the grid's shape, or that of the cells which have such a neighbour.
        directed: Whether a weight counts only where `p` is True and `p + offset` is False.
        algorithm: As for `maximum_flow`, and so are `threads` and `round`.
        mask: The cells that take part. The others have no arcs, and are False.
        periodic: Whether the last cell is next to the first: one flag, or one for each axis.
        structure: A neighbourhood as PyMaxflow takes it. Each entry that is not 0 gives an offset
            from the middle, whose weights are `neighbour_weights` times that entry.
        comm: An mpi4py communicator, all of whose ranks make this call and get the mask. Only the
            arguments of its rank 0 count.
    """
    given = (source_weights, sink_weights), neighbour_weights, structure, directed, mask, periodic
    with _link(comm) as link, _taken(link, given, algorithm, threads, round) as (frame, arrays):
        marks = _together(link, lambda: _native.grid_cut(arrays, frame.options, link))
    return frame.mask_of(marks)


class Grid:
    """A grid whose terminal weights can change. The arguments are those of `grid_cut`.

    It keeps copies of the arrays, and its flow, so a cut after a small change takes little work.
    With `comm`, every rank makes every call, and only the arguments of rank 0 count.
    """

    __module__ = "tsdpa"

    def __init__(
        self,
        source_weights: ArrayLike,
        sink_weights: ArrayLike,
        neighbour_weights: ArrayLike | Mapping[Offset, ArrayLike],
        *,
        directed: bool = False,
        algorithm: str = "auto",
        threads: int = 1,
        round: int | None = None,
        mask: ArrayLike | None = None,
        periodic: bool | Sequence[bool] = False,
        structure: ArrayLike | None = None,
        comm: Any = None,
    ) -> None:
        terminals = source_weights, sink_weights
        given = terminals, neighbour_weights, structure, directed, mask, periodic
        with _link(comm) as link, _taken(link, given, algorithm, threads, round) as (frame, arrays):
            self._state = _together(link, lambda: _native.Grid(arrays, frame.options))
        self._comm, self._frame = comm, frame
        inside = True if arrays.mask is None else arrays.mask != 0
        self._inside = frame.turned_back(np.broadcast_to(inside, arrays.shape))

    def cut(self) -> Mask:
        """The mask that `grid_cut` gives for the weights as they are now."""
        with _link(self._comm) as link:
            return self._frame.mask_of(_together(link, lambda: self._state.cut(link)))

    def value(self) -> Number:
        """What that mask costs: like the weights, an `int`, a `Decimal` or the nearest `float`."""
        exact, kind = self.exact_value(), self._frame.kind
        return int(exact) if kind is int else float(exact) if kind is float else exact

    def exact_value(self) -> Decimal:
        """The same with every digit."""
        with _link(self._comm) as link:
            return Decimal(_together(link, lambda: self._state.value(link)))

    def set_terminals(self, where: Any, source_weights: ArrayLike, sink_weights: ArrayLike) -> None:
        """Gives new weights to some cells, as `weights[where] = ...` would for any NumPy index.

        No number is narrowed to the type of the old ones. If this raises, nothing has changed.
        """

        def prepare() -> tuple[Array, Array, Array, Array]:
            cells = self._frame.numbers(where)
            source, sink = (_for_each(cells, as_array(it)) for it in (source_weights, sink_weights))
            inside = self._inside[where].ravel()
            return np.ravel(cells).view(np.uint64), source, sink, inside

        with _link(self._comm) as link:
            change = _of_root(link, prepare)
            _together(link, lambda: self._change(*change))

    def _change(self, cells: Array, source: Array, sink: Array, inside: Array) -> None:
        frame = self._frame
        if not cells.size:
            return

        def cell_at(index: Offset) -> Offset:
            return frame.cell(int(cells[index]))

        def take(array: Array, describe: Callable[[Offset], str]) -> tuple[Any, Kind]:
            if not is_plain(array, frame.round) and not inside.all():
                array = np.where(inside, array, np.zeros((), array.dtype))
            return weights_of(array, [0], frame.round, True, lambda it: describe(cell_at(it)))

        (supply, one), (demand, other) = take(source, from_source), take(sink, to_sink)
        try:
            self._state.set_terminals(cells, supply, demand)
        except InputError:
            with _alone():
                check_terminals(source, sink, inside, cell_at)
            raise
        frame.kind = wider(frame.kind, wider(one, other))


class _Frame:
    """How the extension holds a grid: its axes are in the order of the caller's memory."""

    def __init__(self, problem: Problem, chosen: _native.Options, round: int | None) -> None:
        self.shape, self.axes = problem.shape, problem.axes()
        self.options, self.round = chosen, round
        self.kind: Kind = int

    def turned_back(self, cells: Array) -> Array:
        turned = cells.reshape([self.shape[it] for it in self.axes])
        return turned.transpose([self.axes.index(it) for it in range(len(self.axes))])

    def mask_of(self, marks: bytearray) -> Mask:
        return np.asarray(self.turned_back(np.frombuffer(marks, bool)), order="C")

    def numbers(self, where: Any) -> Array:
        """The number of each cell of an index, at a cost that grows with the index alone."""
        try:
            numbers = np.zeros(np.shape(np.broadcast_to(False, self.shape)[where]), np.int64)
        except IndexError as error:
            raise InputError(f"`where` is no index of the shape {self.shape}: {error}") from None
        along = np.indices(self.shape, np.int64, sparse=True)
        for axis in self.axes:
            numbers *= self.shape[axis]
            numbers += np.broadcast_to(along[axis], self.shape)[where]
        return numbers

    def cell(self, number: int) -> Offset:
        found = np.unravel_index(number, [self.shape[it] for it in self.axes])
        return tuple(int(found[self.axes.index(it)]) for it in range(len(self.axes)))


def _for_each(cells: Array, weights: Array) -> Array:
    """`weights` flat, with one for each of `cells` or one for all."""
    try:
        short = compact(weights, cells.shape)
    except ValueError:
        raise InputError(
            f"the weights have the shape {weights.shape}, and their cells {cells.shape}"
        ) from None
    return (short if short.size == 1 else np.broadcast_to(short, cells.shape)).ravel()


@contextmanager
def _taken(
    link: Link | None, given: tuple[Any, ...], algorithm: str, threads: int, round: int | None
) -> Iterator[tuple[_Frame, Arrays]]:
    """Rank 0's grid. If the extension refuses a weight, this says which."""

    def prepare() -> tuple[Problem, str, int, int | None]:
        options(algorithm, threads, False, "source")
        if link is not None and threads != 1:
            raise InputError("give threads= or comm=, not both")
        return Problem(*given), algorithm, threads, places(round)

    problem, name, count, digits = _of_root(link, prepare)
    frame = _Frame(problem, options(name, count, False, "source"), digits)
    # A copy that went to another rank may lie otherwise in memory.
    frame.axes = _of_root(link, lambda: frame.axes)
    arrays, frame.kind = _together(link, lambda: problem.arrays(frame.axes, digits))
    try:
        yield frame, arrays
    except InputError:
        with _alone():
            problem.check(digits)
        raise


@contextmanager
def _alone() -> Iterator[None]:
    """An error from in here replaces the one that is being handled."""
    try:
        yield
    except InputError as error:
        raise error from None


def _link(comm: Any) -> Link | nullcontext[None]:
    return nullcontext() if comm is None else Link(comm)


def _of_root(link: Link | None, step: Callable[[], T]) -> T:
    return step() if link is None else link.of_root(step)


def _together(link: Link | None, step: Callable[[], T]) -> T:
    return step() if link is None else link.together(step)
