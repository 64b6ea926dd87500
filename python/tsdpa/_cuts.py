"""Many cuts of one graph. `graph` and the keywords are those of `maximum_flow`."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from typing import Any, NamedTuple, TypedDict, Unpack

import numpy as np

from . import _native
from ._errors import BadCapacity, InputError, warn
from ._graphs import USUAL_CAPACITY, Graph, by_node, load_arcs, set_terminals, with_amounts
from ._nodes import Counted, Used, plain, require
from ._numbers import Number, as_array, denominator_of, is_gap, number, objects, places, spacing_of
from ._solve import options

# How many times a float's own error a few sums and quotients may have added.
_ROUNDINGS = 4


class Keywords(TypedDict, total=False):
    capacity: Hashable | None
    threads: int
    round: int | None
    undirected: bool
    columns: Sequence[Hashable] | None
    missing: Any
    node_capacities: Mapping[Any, Any] | None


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
    missing: Any = None,
    node_capacities: Mapping[Any, Any] | None = None,
) -> tuple[Graph, _native.Options]:
    chosen = options("auto", threads, False, None)
    more = {"missing": missing, "node_capacities": node_capacities, "scales": True}
    return load_arcs(graph, capacity, round, undirected, columns, **more), chosen


def _open_arcs(call: str, graph: Any, keywords: Keywords) -> tuple[Graph, _native.Options]:
    """For a question that is about arcs alone."""
    if keywords.get("node_capacities") is not None:
        raise InputError(f"{call} takes no node_capacities=")
    return _open(graph, **keywords)


def _names(graph: Graph, nodes: list[int]) -> list[Any]:
    return list(graph.nodes.names(np.array(nodes, dtype=np.int64)).tolist())


def _edges(graph: Graph, arcs: list[int]) -> list[int]:
    return list(graph.edges(arcs).tolist())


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
    loaded, chosen = _open_arcs("cut_tree", graph, keywords)
    edges = _native.cut_tree(loaded.network, chosen, isinstance(loaded.nodes, Used))
    names = _names(loaded, [node for edge in edges for node in edge[:2]])
    values = (number(*edge[2], loaded.kind) for edge in edges)
    return list(zip(names[0::2], names[1::2], values, strict=True))


def global_cut(graph: Any, **keywords: Unpack[Keywords]) -> GlobalCut:
    """The least cut over all pairs of nodes."""
    loaded, chosen = _open_arcs("global_cut", graph, keywords)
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

    `lower` has a number for each arc, or maps some arcs to theirs, by their index or by
    `(tail, head)`. A file's own supplies and lower bounds are not read.
    """
    loaded, chosen = _open_arcs("feasible", graph, keywords)
    round, bounds = places(keywords.get("round")), _lower_bounds(loaded, lower)
    names, signed = by_node("supplies", supplies)
    for name, supply in zip(names, signed, strict=True):
        if not hasattr(supply, "__abs__") or is_gap(supply) or supply == -math.inf:
            raise InputError(f"the supply of node {plain(name)!r} cannot be {plain(supply)!r}")
    nodes = require(loaded.nodes, names)
    sizes = list(map(_size, signed))
    loaded, part = with_amounts(loaded, [*sizes, *bounds], round is None)
    wanted = [(node, bool(it < 0)) for node, it in zip(nodes, signed, strict=True)]
    try:
        verdict, proof, amounts = _native.feasible(loaded.network, chosen, wanted, part, round)
    except BadCapacity:
        cause = "each supply and lower bound must be a number of at most 38 digits"
        raise InputError(f"{cause}, and no lower bound negative") from None
    except InputError as error:
        if (scale := denominator_of(loaded.kind)) == 1:
            raise
        raise InputError(f"{error} (counted in units of 1/{scale})") from None
    if not verdict:
        decimals = max((it[1] for it in amounts), default=0)
        units = objects([(units or 0) * 10 ** (decimals - own) for units, own in amounts])
        flows = [number(it, decimals, loaded.kind) for it in loaded.by_edge(units)]
        return Feasibility(True, number(0, 0, loaded.kind), flows, None, None)

    shortfall = number(*amounts[0], loaded.kind)
    if spacing := max(loaded.spacing, spacing_of(part, [*sizes, *bounds])):
        own = [size for size, is_in in zip(sizes, np.isin(nodes, proof), strict=True) if is_in]
        tails, heads = (np.isin(it, proof) for it in loaded.ends())
        own += [bounds[arc] for arc in np.flatnonzero(tails != heads)] if bounds else []
        if shortfall <= _ROUNDINGS * spacing * sum(float(it) for it in own if it != math.inf):
            warn(
                f"the shortfall of {shortfall} is so small that it may be only the rounding of "
                "floats; give round=, or numbers of the type Decimal or Fraction"
            )
    return Feasibility(False, shortfall, None, verdict, _names(loaded, proof))


def _size(supply: Any) -> Any:
    """`abs` would round a Decimal, and wrap the least of NumPy's integers."""
    if isinstance(supply, Decimal):
        return supply.copy_abs()
    return abs(int(supply) if isinstance(supply, np.integer) else supply)


def _lower_bounds(graph: Graph, lower: Any) -> list[Any]:
    """One for each arc, or none."""
    if isinstance(lower, Set) or hasattr(lower, "columns"):
        raise InputError(f"lower= must list or map the arcs, unlike a {type(lower).__name__}")
    if isinstance(lower, Mapping) or _is_by_ends(graph, getattr(lower, "index", None)):
        bounds = _by_arc(graph, *by_node("lower", lower))
    else:
        listed = as_array(lower).ravel() if hasattr(lower, "dtype") else lower
        bounds = [] if lower is None else list(listed)
    if bounds and (graph.is_paired or graph.rows):
        raise InputError(
            "a lower bound needs a direction, and the graph is undirected or has two-way rows"
        )
    return bounds


def _is_by_ends(graph: Graph, index: Any) -> bool:
    """Whether `index` is that of a pandas series, and holds distinct pairs of nodes."""
    has_pairs = getattr(index, "nlevels", 1) == 2 and index.is_unique
    return has_pairs and None not in graph.nodes.find([end for ends in index for end in ends])


def _by_arc(graph: Graph, keys: list[Any], values: list[Any]) -> list[Any]:
    tails, heads = (it.tolist() for it in graph.ends())
    between: dict[tuple[int, ...], list[int]] = {}
    if any(isinstance(key, tuple) for key in keys):
        for arc, ends in enumerate(zip(tails, heads, strict=True)):
            between.setdefault(ends, []).append(arc)
    bounds = {}
    for key, value in zip(keys, values, strict=True):
        if isinstance(key, tuple):
            arcs = between.get(tuple(require(graph.nodes, key)), []) if len(key) == 2 else []
        else:
            arcs = [it for it in Counted(len(tails)).find([key]) if it is not None]
        if len(arcs) != 1 or arcs[0] in bounds:
            raise InputError(
                f"the key {plain(key)!r} of lower= must name one arc that no other key names, "
                "by its index or as (tail, head)"
            )
        bounds[arcs[0]] = value
    return [bounds.get(arc, 0) for arc in range(len(tails))] if bounds else []
