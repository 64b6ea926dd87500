"""`grid_cut`: minimum cuts of images and volumes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import BadCapacity, InputError
from ._nodes import join
from ._numbers import Array, as_array, blame, part_of, places
from ._solve import options

Offset = tuple[int, ...]


@dataclass(frozen=True)
class _Arcs:
    """Arcs whose weights come from one array, and so have one type."""

    tails: Array
    heads: Array
    weights: Array


def grid_cut(
    source_weights: ArrayLike,
    sink_weights: ArrayLike,
    neighbour_weights: ArrayLike | Mapping[Offset, ArrayLike],
    *,
    directed: bool = False,
    algorithm: str = "auto",
    threads: int = 1,
    round: int | None = None,
) -> NDArray[np.bool_]:
    """The cheapest way to divide a grid of any dimension in two: True on the source side.

    A cell that is False costs its source weight, and one that is True its sink weight. Two
    neighbours that differ cost the weight between them. Of all the cheapest masks, this is the one
    with the fewest True cells.

    Args:
        source_weights: The arcs from the source. The grid has the shape of these two arrays.
        sink_weights: The arcs to the sink.
        neighbour_weights: A number or an array for all axes, a list with one for each axis, or a
            dictionary from offsets such as `(1, -1)`. Entry `p` joins `p` to `p + offset`. An array
            has the grid's shape, or that of the cells which have such a neighbour.
        directed: Whether a weight counts only where `p` is True and `p + offset` is False.
        algorithm: As for `maximum_flow`, and so are `threads` and `round`.
    """
    chosen, round = options(algorithm, threads, False, "source"), places(round)
    supply, demand = as_array(source_weights), as_array(sink_weights)
    try:
        supply, demand = np.broadcast_arrays(supply, demand)
    except ValueError:
        shapes = f"{supply.shape} and {demand.shape}"
        raise InputError(f"the source and sink weights have the shapes {shapes}") from None
    shape, source, sink = supply.shape, supply.size, supply.size + 1
    if sink >= 2**31:
        raise InputError(f"a grid of the shape {shape} has too many cells")
    cells = np.arange(source, dtype=np.uint32).reshape(shape)

    fed, drained = (np.flatnonzero(it != 0).astype(np.uint32) for it in (supply, demand))
    groups = [
        _Arcs(np.full_like(fed, source), fed, supply.ravel()[fed]),
        _Arcs(drained, np.full_like(drained, sink), demand.ravel()[drained]),
    ]
    for offset, weights in _by_offset(neighbour_weights, len(shape)):
        groups.append(_between(cells, offset, as_array(weights), directed))
    tails = np.concatenate([it.tails for it in groups])
    heads = np.concatenate([it.heads for it in groups])

    def describe(arc: int) -> str:
        def name(node: int) -> str:
            if node >= source:
                return "the source" if node == source else "the sink"
            return f"cell {tuple(map(int, np.unravel_index(node, shape)))}"

        return f"from {name(tails[arc])} to {name(heads[arc])}"

    network, given = join(tails, heads, sink + 1), [it.weights for it in groups]
    try:
        network.set_capacities([part_of(it)[0] for it in given], round, False)
    except BadCapacity as fault:
        raise InputError(str(blame(fault, given, describe))) from None
    network.set_terminals([source], [sink])
    cut = network.solve(chosen).cut()
    if cut is None:
        raise InputError("infinite weights join the source to the sink, so every mask costs inf")
    return np.frombuffer(cut[0], bool)[:source].reshape(shape)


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


def _between(cells: Array, offset: Offset, weights: Array, directed: bool) -> _Arcs:
    """The arcs from each cell to the one at `offset`, each followed by its opposite if wanted."""
    inner = tuple(max(size - abs(step), 0) for size, step in zip(cells.shape, offset, strict=True))

    def box(sign: int) -> tuple[slice, ...]:
        firsts = (max(sign * step, 0) for step in offset)
        return tuple(slice(it, it + size) for it, size in zip(firsts, inner, strict=True))

    if weights.shape == cells.shape:
        weights = weights[box(-1)]
    try:
        weights = np.broadcast_to(weights, inner)
    except ValueError:
        raise InputError(
            f"the weights for the offset {offset} have the shape {weights.shape}, "
            f"and need {inner} or {cells.shape}"
        ) from None
    here, there = cells[box(-1)], cells[box(1)]
    if directed:
        return _Arcs(here.ravel(), there.ravel(), weights.ravel())
    pairs = np.stack([here, there], axis=-1).reshape(math.prod(inner), 2)
    return _Arcs(pairs.ravel(), pairs[:, ::-1].ravel(), weights.repeat(2))
