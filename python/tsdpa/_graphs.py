"""Every kind of graph as one `Graph`. No library is imported to recognise its types."""

import math
import os
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from typing import Any

import numpy as np

from . import _native
from ._errors import BadCapacity, InputError
from ._nodes import (
    Counted,
    InFile,
    Named,
    Nodes,
    join,
    lengths_differ,
    name_of,
    number_ends,
    require,
)
from ._numbers import Kind, blame, part_of, places

USUAL_CAPACITY = "capacity"
_END_COLUMNS = [("tail", "head"), ("source", "target"), ("from", "to"), ("u", "v"), ("src", "dst")]


@dataclass(frozen=True)
class Graph:
    network: _native.Network
    nodes: Nodes
    kind: Kind
    is_paired: bool
    """Whether each edge of the caller's is two arcs of `network`, one after the other."""


@dataclass(frozen=True)
class _Arcs:
    """A graph whose capacities are still as the caller gave them; None for 1 everywhere."""

    network: _native.Network
    nodes: Nodes
    count: int
    capacities: Any
    is_directed: bool = True


def load(
    graph: Any,
    source: Any,
    sink: Any,
    capacity: Hashable | None,
    round: int | None,
    undirected: bool = False,
    columns: Sequence[Hashable] | None = None,
) -> Graph:
    """`graph`, ready to be solved."""
    loaded = load_arcs(graph, capacity, round, undirected, columns)
    set_terminals(loaded, source, sink)
    return loaded


def load_arcs(
    graph: Any,
    capacity: Hashable | None,
    round: int | None,
    undirected: bool,
    columns: Sequence[Hashable] | None,
) -> Graph:
    """`graph`, with no terminals but those of a file."""
    round = places(round)
    is_path = isinstance(graph, str | os.PathLike)
    if columns is not None:
        if not is_path and not _is(graph, "pandas", "DataFrame"):
            raise InputError("columns= is for tables and files")
        if isinstance(columns, str) or len(columns) != 2:
            raise InputError("columns= must name two columns: the tails and the heads")
    if is_path:
        return _read(graph, capacity, round, undirected, columns)
    return _with_capacities(_arcs_of(graph, capacity, columns), round, undirected)


def _is(graph: Any, module: str, name: str) -> bool:
    return isinstance(graph, getattr(sys.modules.get(module), name, ()))


def _arcs_of(graph: Any, capacity: Hashable | None, columns: Sequence[Hashable] | None) -> _Arcs:
    if isinstance(graph, tuple) and len(graph) == 3:
        return _of_arrays(graph[0], graph[1], None if capacity is None else graph[2])
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(graph):
        return _of_matrix(graph, capacity)
    if _is(graph, "pandas", "DataFrame"):
        return _of_table(graph, capacity, columns)
    if _is(graph, "networkx", "Graph"):
        return _of_networkx(graph, capacity)
    if _is(graph, "igraph", "Graph"):
        return _of_igraph(graph, capacity)
    raise TypeError(
        "the graph must be a tuple (tails, heads, capacities), a SciPy sparse matrix, a pandas "
        f"table, a networkx or igraph graph, or a path; this is a {type(graph).__name__}"
    )


def _of_arrays(tails: Any, heads: Any, capacities: Any) -> _Arcs:
    shapes = {it.shape for it in (tails, heads, capacities) if isinstance(it, np.ndarray)}
    if len(shapes) > 1 and sum(max(it, default=1) != math.prod(it) for it in shapes) > 1:
        raise InputError(f"the arrays have different shapes: {sorted(shapes)}")
    network, nodes = number_ends(tails, heads)
    count = len(tails) if isinstance(tails, list | tuple) else np.size(tails)
    return _Arcs(network, nodes, count, capacities)


def _of_matrix(matrix: Any, capacity: Hashable | None) -> _Arcs:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"the matrix must be square, and its shape is {matrix.shape}")
    size = matrix.shape[0]
    if matrix.format == "csr":
        tails = np.arange(size, dtype=matrix.indices.dtype).repeat(np.diff(matrix.indptr))
        heads, entries = matrix.indices[: len(tails)], matrix.data[: len(tails)]
    else:
        listed = matrix.tocoo()
        tails, heads, entries = listed.row, listed.col, listed.data
    capacities = entries != 0 if capacity is None else entries
    return _Arcs(join(tails, heads, size), Counted(size), len(tails), capacities)


def _of_table(table: Any, capacity: Hashable | None, columns: Sequence[Hashable] | None) -> _Arcs:
    headings = list(table.columns)
    lowered = {str(it).lower(): it for it in headings}
    if columns is None:
        pairs = [pair for pair in _END_COLUMNS if all(it in lowered for it in pair)]
        if len(pairs) != 1:
            raise InputError(f"say with columns= which of {headings} hold the tails and the heads")
        columns = [lowered[it] for it in pairs[0]]
    if capacity == USUAL_CAPACITY and capacity not in headings:
        capacity = lowered.get(USUAL_CAPACITY, capacity)
    for heading in [*columns, *([] if capacity is None else [capacity])]:
        if headings.count(heading) != 1:
            raise InputError(f"the table needs one column {heading!r}, and has {headings}")
    capacities = None if capacity is None else table[capacity]
    return _of_arrays(table[columns[0]], table[columns[1]], capacities)


def _of_networkx(graph: Any, capacity: Hashable | None) -> _Arcs:
    nodes = Named(list(graph))
    if graph.is_directed() and not graph.is_multigraph():
        rows = dict(graph.adjacency())
        degrees = np.fromiter(map(len, rows.values()), np.int64, len(rows))
        tails = nodes.numbers(rows, len(rows)).repeat(degrees)
        heads = nodes.numbers(chain.from_iterable(rows.values()), len(tails))
        edges = chain.from_iterable(row.values() for row in rows.values())
        capacities = [edge.get(capacity, math.inf) for edge in edges]
    else:
        flat = list(chain.from_iterable(graph.edges(data=True)))
        tails, heads = (nodes.numbers(flat[end::3], len(flat) // 3) for end in (0, 1))
        capacities = [edge.get(capacity, math.inf) for edge in flat[2::3]]
    network = join(tails, heads, len(graph))
    given = None if capacity is None else capacities
    return _Arcs(network, nodes, len(tails), given, graph.is_directed())


def _of_igraph(graph: Any, capacity: Hashable | None) -> _Arcs:
    count, size = graph.ecount(), graph.vcount()
    if count and capacity is not None and capacity not in graph.es.attributes():
        raise InputError(f"the edges have no attribute {capacity!r}; capacity=None gives each 1")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * count)
    nodes: Nodes = Counted(size)
    if "name" in graph.vs.attributes():
        nodes = _NamedVertices(graph.vs["name"])
        if len(nodes.index) < size:
            raise InputError("two vertices have the same name")
    capacities = graph.es[capacity] if count and capacity is not None else None
    return _Arcs(join(ends[0::2], ends[1::2], size), nodes, count, capacities, graph.is_directed())


class _NamedVertices(Named):
    """As in igraph, a vertex with a name also answers to its index, unless names are numbers."""

    def find(self, names: Sequence[Any]) -> list[int | None]:
        found = super().find(names)
        if None not in found or not all(isinstance(it, str) for it in self.index):
            return found
        indices = Counted(len(self.index)).find(names)
        return [index if it is None else it for it, index in zip(found, indices, strict=True)]


def _with_capacities(arcs: _Arcs, round: int | None, undirected: bool) -> Graph:
    def describe(arc: int) -> str:
        ends = (np.frombuffer(it, np.uint32)[arc] for it in arcs.network.ends())
        tail, head = (name_of(arcs.nodes, int(end)) for end in ends)
        return f"arc {arc} ({tail!r} -> {head!r})"

    given = np.ones(arcs.count, np.uint32) if arcs.capacities is None else arcs.capacities
    part, kind = part_of(given)
    if len(part) != arcs.count:
        raise lengths_differ(arcs.count, len(part), "capacity")
    is_paired = bool(undirected) or not arcs.is_directed
    try:
        arcs.network.set_capacities([part], round, is_paired)
    except BadCapacity as fault:
        raise blame(fault, [given], describe) from None
    return Graph(arcs.network, arcs.nodes, kind, is_paired)


def _read(
    path: Any,
    capacity: Hashable | None,
    round: int | None,
    undirected: bool,
    columns: Sequence[Hashable] | None,
) -> Graph:
    headings = [str(it) for it in columns or ()]
    if headings and capacity is not None:
        headings.append(str(capacity))
    elif capacity not in (None, USUAL_CAPACITY):
        raise InputError("to choose the capacities of a file, give its tails and heads in columns=")
    network = _native.Network.read(path, headings, capacity is None, bool(undirected), round)
    return Graph(network, InFile(network), Decimal if network.decimals else int, is_paired=False)


def set_terminals(graph: Graph, source: Any, sink: Any) -> None:
    terminals = graph.network.terminals()
    for nodes, given, role in zip(terminals, (source, sink), ("source", "sink"), strict=True):
        if given is not None:
            nodes[:] = require(graph.nodes, _listed(given))
        if not nodes:
            raise InputError(f"the graph has no {role}; name one with {role}=")
    if shared := set(terminals[0]).intersection(terminals[1]):
        raise InputError(f"node {name_of(graph.nodes, min(shared))!r} is both a source and a sink")
    graph.network.set_terminals(*terminals)


def _listed(nodes: Any) -> list[Any]:
    """A tuple or a frozenset is one node, since it can be a name."""
    if isinstance(nodes, np.ndarray):
        return list(nodes.ravel())
    return list(nodes) if isinstance(nodes, list | set | range) else [nodes]
