"""Many cuts of one graph. `graph` and the keywords are those of `maximum_flow`."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple, TypedDict, Unpack

import numpy as np

from . import _native
from ._errors import BadCapacity, InputError
from ._graphs import USUAL_CAPACITY, Graph, load_arcs, set_terminals
from ._nodes import Used, plain, require
from ._numbers import Number, number, part_of, places, wider
from ._solve import options


class Keywords(TypedDict, total=False):
    capacity: Hashable | None
    threads: int
    round: int | None
    undirected: bool
    columns: Sequence[Hashable] | None


class GlobalCut(NamedTuple):
    """The lists are empty if the value is unbounded."""

    value: Number
    source_side: list[Any]
    cut_arcs: list[int]


class Bottlenecks(NamedTuple):
    """The indices of the arcs or edges in every minimum cut, and in some but not all."""

    always: list[int]
    sometimes: list[int]


class Feasibility(NamedTuple):
    """`flows` if it is feasible; or else `nodes`, which are "starved" or "flooded"."""

    feasible: bool
    shortfall: Number
    flows: list[Number] | None
    kind: str | None
    nodes: list[Any] | None


def _open(
    graph: Any,
    *,
    capacity: Hashable | None = USUAL_CAPACITY,
    threads: int = 1,
    round: int | None = None,
    undirected: bool = False,
    columns: Sequence[Hashable] | None = None,
) -> tuple[Graph, _native.Options]:
    chosen = options("auto", threads, False, None)
    return load_arcs(graph, capacity, round, undirected, columns), chosen


def _names(graph: Graph, nodes: list[int]) -> list[Any]:
    return list(graph.nodes.names(np.array(nodes, dtype=np.int64)).tolist())


def _edges(graph: Graph, arcs: list[int]) -> list[int]:
    return [arc // 2 for arc in arcs] if graph.is_paired else arcs


def pair_values(
    graph: Any, pairs: Iterable[tuple[Any, Any]], **keywords: Unpack[Keywords]
) -> list[Number]:
    """The maximum flow for each `(source, sink)` of `pairs`."""
    loaded, chosen = _open(graph, **keywords)
    names = [name for source, sink in pairs for name in (source, sink)]
    nodes = require(loaded.nodes, names)
    numbered = list(zip(nodes[0::2], nodes[1::2], strict=True))
    for (source, sink), name in zip(numbered, names[0::2], strict=True):
        if source == sink:
            raise InputError(f"node {plain(name)!r} is both the source and the sink")
    values = _native.pair_values(loaded.network, chosen, numbered)
    return [number(*value, loaded.kind) for value in values]


def cut_tree(graph: Any, **keywords: Unpack[Keywords]) -> list[tuple[Any, Any, Number]]:
    """The edges `(node, node, value)` of a Gomory-Hu tree of an undirected graph."""
    loaded, chosen = _open(graph, **keywords)
    try:
        edges = _native.cut_tree(loaded.network, chosen, isinstance(loaded.nodes, Used))
    except InputError as error:
        # The extension's message knows neither the caller's names nor this keyword.
        if "undirected" in str(error):
            raise InputError("a cut tree needs an undirected graph, or undirected=True") from None
        raise
    names = _names(loaded, [node for edge in edges for node in edge[:2]])
    values = (number(*edge[2], loaded.kind) for edge in edges)
    return list(zip(names[0::2], names[1::2], values, strict=True))


def global_cut(graph: Any, **keywords: Unpack[Keywords]) -> GlobalCut:
    """The least cut over all pairs of nodes."""
    loaded, chosen = _open(graph, **keywords)
    value, side, arcs = _native.global_cut(loaded.network, chosen, isinstance(loaded.nodes, Used))
    return GlobalCut(number(*value, loaded.kind), _names(loaded, side), _edges(loaded, arcs))


def bottlenecks(
    graph: Any, source: Any = None, sink: Any = None, **keywords: Unpack[Keywords]
) -> Bottlenecks:
    """The arcs of positive capacity that lie in minimum cuts."""
    loaded, chosen = _open(graph, **keywords)
    set_terminals(loaded, source, sink)
    return Bottlenecks(*(_edges(loaded, it) for it in _native.bottlenecks(loaded.network, chosen)))


def feasible(
    graph: Any,
    supplies: Mapping[Any, Any],
    lower: Iterable[Any] | None = None,
    **keywords: Unpack[Keywords],
) -> Feasibility:
    """Whether `supplies`, negative for demands, can meet them with at least `lower` on each arc.

    A file's own supplies and lower bounds are not read.
    """
    loaded, chosen = _open(graph, **keywords)
    bounds = [] if lower is None else list(lower)
    if bounds and loaded.is_paired:
        raise InputError("a lower bound needs a direction, and the graph is undirected")
    names, signed = list(supplies.keys()), [plain(it) for _, it in supplies.items()]
    for name, supply in zip(names, signed, strict=True):
        is_number = hasattr(supply, "__abs__") and supply == supply
        if not is_number or supply == -math.inf:
            raise InputError(f"the supply of node {plain(name)!r} cannot be {supply!r}")
    nodes = list(zip(require(loaded.nodes, names), (it < 0 for it in signed), strict=True))
    sizes = [it.copy_abs() if isinstance(it, Decimal) else abs(it) for it in signed]
    part, kind = part_of([*sizes, *bounds])
    try:
        verdict, proof, amounts = _native.feasible(
            loaded.network, chosen, nodes, part, places(keywords.get("round"))
        )
    except BadCapacity:
        cause = "each supply and lower bound must be a number of at most 38 digits"
        raise InputError(f"{cause}, and no lower bound negative") from None
    kind = wider(kind, loaded.kind)
    if verdict:
        return Feasibility(False, number(*amounts[0], kind), None, verdict, _names(loaded, proof))
    if loaded.is_paired:
        # One of the two ways carries nothing.
        amounts = [
            there if not back[0] else (-back[0], back[1])
            for there, back in zip(amounts[0::2], amounts[1::2], strict=True)
        ]
    return Feasibility(True, number(0, 0, kind), [number(*it, kind) for it in amounts], None, None)
