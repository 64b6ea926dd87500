"""Every kind of graph as one `Graph`. No library is imported to recognise its types."""

import os
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np

from . import _native
from ._arcs import Arcs, Reading, Rows, of_igraph, of_matrix, of_networkx, of_sequence
from ._errors import BadCapacity, InputError, warn
from ._nodes import InFile, Nodes, lengths_differ, name_of, plain, require, terminals_in
from ._numbers import (
    Array,
    Kind,
    Over,
    Part,
    amount_option,
    as_array,
    blame,
    common_denominator,
    denominator_of,
    filled,
    part_of,
    places,
    spacing_of,
    wider,
)
from ._tables import of_table

USUAL_CAPACITY = "capacity"


@dataclass(frozen=True)
class Graph:
    """A network, and the way back from its arcs to the caller's arcs, edges or rows."""

    network: _native.Network
    nodes: Nodes
    kind: Kind
    is_paired: bool
    """Whether each edge of the caller's is two arcs of `network`, one after the other."""
    rows: Rows | None = None
    """For a table whose rows are not its arcs. Two paired arcs count as one there."""
    limited: frozenset[int] = frozenset()
    """The nodes to which the caller gave a capacity."""
    spacing: float = 0.0
    """The most by which floats may have rounded a capacity, as a fraction of it."""

    def edges(self, arcs: Any) -> Array:
        """The caller's index for each of `arcs`."""
        edges: Array = np.asarray(arcs, dtype=np.int64) // (1 + self.is_paired)
        return self._all_rows(self.rows).of_arc[edges] if self.rows else edges

    def ends(self) -> Sequence[Array]:
        """The tails and the heads, in the caller's order."""
        if not self.rows:
            return self._listed_ends()
        rows = self._all_rows(self.rows)
        return rows.tails, rows.heads

    def by_edge(self, flows: Array) -> Array:
        """The `flows` of the arcs in the caller's order, negative from head to tail."""
        # A flow has no cycles, so one of two opposite arcs is empty and the difference is exact.
        if self.is_paired:
            flows = flows[0::2] - flows[1::2]
        if not self.rows:
            return flows
        rows = self._all_rows(self.rows)
        is_back = self._listed_ends()[0] != rows.tails[rows.of_arc]
        net = np.zeros(len(rows.tails), flows.dtype)
        net[rows.of_arc[~is_back]] = flows[~is_back]
        net[rows.of_arc[is_back]] -= flows[is_back]
        return net

    def _listed_ends(self) -> list[Array]:
        return [np.frombuffer(it, np.uint32)[:: 1 + self.is_paired] for it in self.network.ends()]

    def _all_rows(self, rows: Rows) -> Rows:
        """`rows`, and one more for each arc that `Incremental` has added."""
        tails, heads = (it[len(rows.of_arc) :] for it in self._listed_ends())
        of_arc = np.append(rows.of_arc, len(rows.tails) + np.arange(len(tails)))
        return Rows(of_arc, np.append(rows.tails, tails), np.append(rows.heads, heads))


def load(
    graph: Any,
    source: Any,
    sink: Any,
    capacity: Hashable | None,
    round: int | None,
    undirected: bool = False,
    columns: Sequence[Hashable] | None = None,
    **more: Any,
) -> Graph:
    """`graph`, ready to be solved. `more` are the keywords of `load_arcs`."""
    loaded = load_arcs(graph, capacity, round, undirected, columns, **more)
    set_terminals(loaded, source, sink)
    return loaded


def load_arcs(
    graph: Any,
    capacity: Hashable | None,
    round: int | None,
    undirected: bool,
    columns: Sequence[Hashable] | None,
    *,
    missing: Any = None,
    node_capacities: Any = None,
    scales: bool = False,
    any_span: bool = False,
) -> Graph:
    """`graph`, with no terminals but those of a file.

    If it `scales`, a third is exact: the network then holds multiples of the caller's numbers, and
    the kind says by how much. Otherwise such a fraction must be rounded. With `any_span` the
    capacities need not fit one scale, and the network is then good only for its value and cuts.
    """
    round = places(round)
    text = None if missing is None else amount_option("missing", missing)
    if missing is not None and capacity is None:
        raise InputError("give missing= or capacity=None, not both")
    how = Reading([], capacity is None, bool(undirected), round, text)
    if _is(graph, "pandas", "Series"):
        graph = graph.to_frame(USUAL_CAPACITY if capacity is None else capacity)
    if isinstance(graph, str | os.PathLike):
        loaded = _read(graph, *_labels(columns, capacity), how)
    else:
        arcs = _arcs_of(graph, capacity, columns, how, missing)
        loaded = _with_capacities(arcs, how, missing, scales, any_span)
    return loaded if node_capacities is None else _limited(loaded, node_capacities, round, scales)


def _is(graph: Any, module: str, name: str) -> bool:
    return isinstance(graph, getattr(sys.modules.get(module), name, ()))


def _labels(
    columns: Sequence[Hashable] | None, capacity: Hashable | None
) -> tuple[list[Hashable], list[Hashable]]:
    """The columns that the caller named: the ends, and the capacities of the two ways."""
    _refuse_function(capacity)
    if columns is None:
        return [], [] if capacity in (None, USUAL_CAPACITY) else [capacity]
    if isinstance(columns, str) or not 2 <= len(columns) <= 4:
        raise InputError(
            "columns= must name the tails and the heads, and may go on with the capacities and "
            "those of the way back"
        )
    tail, head, *others = columns
    if others and capacity not in (None, USUAL_CAPACITY, others[0]):
        raise InputError("capacity= and columns= name different capacities")
    return [tail, head], others or ([] if capacity is None else [capacity])


def _refuse_function(capacity: Hashable | None) -> None:
    if callable(capacity):
        raise InputError("capacity= may be a function only for a networkx or igraph graph")


def _arcs_of(
    graph: Any,
    capacity: Hashable | None,
    columns: Sequence[Hashable] | None,
    how: Reading,
    missing: Any,
) -> Arcs:
    if _is(graph, "pandas", "DataFrame"):
        return of_table(graph, *_labels(columns, capacity), how)
    if columns is not None:
        raise InputError("columns= is for tables and files")
    if _is(graph, "networkx", "Graph"):
        return of_networkx(graph, capacity, missing is not None)
    if _is(graph, "igraph", "Graph"):
        return of_igraph(graph, capacity, missing)
    _refuse_function(capacity)
    if isinstance(graph, list | tuple) and (arcs := of_sequence(graph, how.is_unit)):
        return arcs
    if (sparse := sys.modules.get("scipy.sparse")) and sparse.issparse(graph):
        return of_matrix(graph, how.is_unit)
    raise TypeError(
        "the graph must be a tuple (tails, heads, capacities), a list of triples (tail, head, "
        "capacity), a SciPy sparse matrix, a pandas table, a networkx or igraph graph, or a path; "
        f"this is a {type(graph).__name__}"
    )


def _with_capacities(arcs: Arcs, how: Reading, missing: Any, scales: bool, any_span: bool) -> Graph:
    def describe(arc: int) -> str:
        ends = (np.frombuffer(it, np.uint32)[arc] for it in arcs.network.ends())
        tail, head = (name_of(arcs.nodes, int(end)) for end in ends)
        return f"arc {arcs.rows.of_arc[arc] if arcs.rows else arc} ({tail!r} -> {head!r})"

    if arcs.capacities is not None:
        given = filled(arcs.capacities, missing)
    else:
        given = np.ones(arcs.count, np.uint32) if missing is None else [missing] * arcs.count
    denominator = common_denominator(given) if scales and how.round is None else 1
    part, kind = part_of(given, denominator)
    if len(part) != arcs.count:
        raise lengths_differ(arcs.count, len(part), "capacity")
    if how.undirected and arcs.is_directed and _is_symmetric(arcs.network):
        warn("the graph has each edge both ways already, so undirected=True counts it twice")
    is_paired = how.undirected or not arcs.is_directed
    try:
        arcs.network.set_capacities([part], how.round, is_paired, any_span)
    except BadCapacity as fault:
        error = blame(fault, [given], describe, denominator)
        if arcs.rows:
            error.arc = int(arcs.rows.of_arc[error.arc])
        raise error from None
    return Graph(
        arcs.network, arcs.nodes, kind, is_paired, arcs.rows, spacing=spacing_of(part, given)
    )


def _is_symmetric(network: _native.Network) -> bool:
    """Whether there are arcs between two nodes, and each has its opposite."""
    tails, heads = (np.frombuffer(it, np.uint32) for it in network.ends())
    if tails.sum(dtype=np.uint64) != heads.sum(dtype=np.uint64) or np.array_equal(tails, heads):
        return False
    there, back = tails.astype(np.int64) << 32 | heads, heads.astype(np.int64) << 32 | tails
    return np.array_equal(np.sort(there), np.sort(back))


def _read(path: Any, ends: list[Hashable], others: list[Hashable], how: Reading) -> Graph:
    if others and not ends:
        raise InputError("to choose the capacities of a file, give its tails and heads in columns=")
    network = _native.Network.read(path, replace(how, columns=[str(it) for it in ends + others]))
    return Graph(network, InFile(network), Decimal if network.decimals else int, is_paired=False)


def by_node(keyword: str, numbers: Any) -> tuple[list[Any], list[Any]]:
    """The keys and the values of a dictionary or a pandas series. Each value keeps its type."""
    if not hasattr(numbers, "keys") or getattr(numbers, "ndim", 1) != 1:
        raise InputError(f"{keyword}= must map nodes to numbers, unlike a {type(numbers).__name__}")
    values = as_array(numbers) if hasattr(numbers, "dtype") else (it for _, it in numbers.items())
    return list(numbers.keys()), list(values)


def with_amounts(graph: Graph, amounts: list[Any], scales: bool) -> tuple[Graph, Part]:
    """`graph` and further `amounts`, on one scale and of one kind. It changes the network."""
    old = denominator_of(graph.kind)
    new = common_denominator(amounts, old) if scales else old
    if new != old:
        graph.network.multiply(new // old)
    part, kind = part_of(amounts, new)
    return replace(graph, kind=Over(new) if new > 1 else wider(kind, graph.kind)), part


def _limited(graph: Graph, capacities: Any, round: int | None, scales: bool) -> Graph:
    names, limits = by_node("node_capacities", capacities)
    nodes = require(graph.nodes, names)
    graph, part = with_amounts(graph, limits, scales and round is None)
    try:
        graph.network.limit_nodes(nodes, part, round)
    except BadCapacity as fault:
        scale = denominator_of(graph.kind)
        error = blame(fault, [limits], lambda at: f"node {plain(names[at])!r}", scale)
        raise InputError(str(error)) from None
    return replace(graph, limited=frozenset(nodes))


def set_terminals(graph: Graph, source: Any, sink: Any) -> None:
    terminals = graph.network.terminals()
    for nodes, given, role in zip(terminals, (source, sink), ("source", "sink"), strict=True):
        if given is not None:
            nodes[:] = terminals_in(graph.nodes, given, role)
        if not nodes:
            raise InputError(f"the graph has no {role}; name one with {role}=")
    if shared := set(terminals[0]).intersection(terminals[1]):
        raise InputError(f"node {name_of(graph.nodes, min(shared))!r} is both a source and a sink")
    if idle := graph.limited.intersection(terminals[0] + terminals[1]):
        name = name_of(graph.nodes, min(idle))
        warn(f"the capacity of a source or a sink, such as node {name!r}, has no effect")
    graph.network.set_terminals(*terminals)
