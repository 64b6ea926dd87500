"""Arrays, matrices and the graphs of other libraries, as arcs."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from . import _native
from ._errors import InputError, warn
from ._nodes import Counted, Named, Nodes, join, number_ends, plain, review_types, whole
from ._numbers import Array


@dataclass(frozen=True)
class Reading:
    """How the extension is to read a file or a table."""

    columns: list[str]
    is_unit: bool
    undirected: bool
    round: int | None
    missing: str | None


@dataclass(frozen=True)
class Rows:
    """The rows of a table in which a row may make no arc, or two, or one from head to tail."""

    of_arc: Array
    """The row of each arc."""
    tails: Array
    heads: Array


@dataclass(frozen=True)
class Arcs:
    """A graph whose capacities are still as the caller gave them; None for 1 everywhere."""

    network: _native.Network
    nodes: Nodes
    count: int
    capacities: Any
    is_directed: bool = True
    rows: Rows | None = None


def of_sequence(graph: Sequence[Any], is_unit: bool) -> Arcs | None:
    """A tuple of three columns, or else a list or tuple of arcs; None if it is neither."""
    lengths = [len(it) if isinstance(it, list | tuple) else None for it in graph]
    is_square, are_tuples = lengths == [3, 3, 3], all(isinstance(it, tuple) for it in graph[:3])
    if isinstance(graph, tuple) and len(graph) == 3:
        if is_square and are_tuples:
            warn(
                "three tuples in a tuple are read as (tails, heads, capacities); make each a list "
                "to confirm that, or put them in a list if each is an arc"
            )
        return _of_columns(graph[0], graph[1], None if is_unit else graph[2])
    if not set(lengths) <= {3} and not (is_unit and set(lengths) == {2}):
        return None
    if is_square and not are_tuples:
        warn(
            "three lists in a list are read as three arcs; make each a tuple to confirm that, "
            "or put them in a tuple if they are (tails, heads, capacities)"
        )
    tails, heads, capacities = ([arc[place] for arc in graph] for place in (0, 1, -1))
    return _of_columns(tails, heads, None if is_unit else capacities)


def _of_columns(tails: Any, heads: Any, capacities: Any) -> Arcs:
    shapes = {it.shape for it in (tails, heads, capacities) if isinstance(it, np.ndarray)}
    if len(shapes) > 1 and sum(max(it, default=1) != math.prod(it) for it in shapes) > 1:
        raise InputError(f"the arrays have different shapes: {sorted(shapes)}")
    network, nodes = number_ends(tails, heads)
    return Arcs(network, nodes, network.arc_count, capacities)


def of_matrix(matrix: Any, is_unit: bool) -> Arcs:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix must be square, and its shape is {matrix.shape}")
    size = matrix.shape[0]
    if matrix.format == "csr":
        tails = np.arange(size, dtype=matrix.indices.dtype).repeat(np.diff(matrix.indptr))
        heads, entries = matrix.indices[: len(tails)], matrix.data[: len(tails)]
    else:
        listed = matrix.tocoo()
        tails, heads, entries = listed.row, listed.col, listed.data
    if is_unit and getattr(matrix, "has_canonical_format", False):
        entries = entries != 0
    elif is_unit:
        # Duplicates are parts of one entry, and the first stands for it.
        places = tails.astype(np.int64) * size + heads
        _, firsts, entry = np.unique(places, return_index=True, return_inverse=True)
        sums = np.zeros(len(firsts), np.result_type(entries, np.int64))
        np.add.at(sums, entry, entries)
        entries = np.zeros(len(tails), bool)
        entries[firsts] = sums != 0
    return Arcs(join(tails, heads, size), Counted(size), len(tails), entries)


def called(capacity: Any, tail: Any, head: Any, attributes: Any) -> Any:
    """As in networkx, a function hides an edge by returning None."""
    amount = capacity(tail, head, attributes)
    return 0 if amount is None else amount


def of_networkx(graph: Any, capacity: Hashable | None, fills_gaps: bool) -> Arcs:
    nodes = Named(list(graph))
    review_types(nodes.index)
    if graph.is_directed() and not graph.is_multigraph():
        rows = dict(graph.adjacency())
        degrees = np.fromiter(map(len, rows.values()), np.int64, len(rows))
        tails = nodes.numbers(rows, len(rows)).repeat(degrees)
        heads = nodes.numbers(chain.from_iterable(rows.values()), len(tails))
        edges = list(chain.from_iterable(row.values() for row in rows.values()))
    else:
        flat = list(chain.from_iterable(graph.edges(data=True)))
        tails, heads = (nodes.numbers(flat[end::3], len(flat) // 3) for end in (0, 1))
        edges = flat[2::3]
    capacities = None
    if callable(capacity):
        capacities = [called(capacity, *edge) for edge in graph.edges(data=True)]
    elif capacity is not None:
        absent = None if fills_gaps else math.inf
        capacities = [edge.get(capacity, absent) for edge in edges]
        if edges and not fills_gaps and not any(capacity in edge for edge in edges):
            warn(f"{_lacking(capacity, list(edges[0]))}. As in networkx, no edge has a limit")
    return Arcs(join(tails, heads, len(graph)), nodes, len(tails), capacities, graph.is_directed())


def _lacking(capacity: Hashable, others: list[Any]) -> str:
    choice = f"capacity= names another, such as {others[0]!r}, and " if others else ""
    return f"the edges have no attribute {capacity!r}; {choice}capacity=None gives each 1"


def of_igraph(graph: Any, capacity: Hashable | None, missing: Any) -> Arcs:
    count, size = graph.ecount(), graph.vcount()
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * count)
    nodes: Nodes = Counted(size)
    if "name" in graph.vs.attributes():
        nodes = _NamedVertices(graph.vs["name"])
        if len(nodes.index) < size:
            raise InputError("two vertices have the same name")
    if capacity is None or not count:
        capacities = None
    elif callable(capacity):
        names = nodes.names(ends).tolist()
        edges = zip(names[0::2], names[1::2], (it.attributes() for it in graph.es), strict=True)
        capacities = [called(capacity, *edge) for edge in edges]
    elif capacity in graph.es.attributes():
        capacities = graph.es[capacity]
    elif missing is not None:
        capacities = [missing] * count
    else:
        raise InputError(_lacking(capacity, graph.es.attributes()))
    return Arcs(join(ends[0::2], ends[1::2], size), nodes, count, capacities, graph.is_directed())


class _NamedVertices(Named):
    """As in igraph, a vertex with a name also answers to its index, unless names are numbers."""

    def find(self, names: Sequence[Any]) -> list[int | None]:
        by_name, by_index = super().find(names), Counted(len(self.index)).find(names)
        found = by_name
        if None in by_name and all(isinstance(it, str) for it in self.index):
            pairs = zip(by_name, by_index, strict=True)
            found = [index if node is None else node for node, index in pairs]
        for name, node, index in zip(names, found, by_index, strict=True):
            if index is None or node is None:
                continue
            if self.index.get(name, self.index.get(str(whole(name)), index)) != index:
                warn(
                    f"{plain(name)!r} is the index of one vertex and the name of another, and is "
                    f"read as the {'index' if node == index else 'name'}"
                )
                break
        return found
