"""`flow_func`, which follows the conventions of networkx's own flow functions."""

import math
from collections.abc import Hashable
from typing import Any

import numpy as np

from ._arcs import called
from ._errors import InputError
from ._nodes import Named
from ._result import Result
from ._solve import maximum_flow


def flow_func(
    G: Any,
    s: Hashable,
    t: Hashable,
    capacity: Hashable = "capacity",
    residual: Any = None,
    value_only: bool = False,
    cutoff: float | None = None,
    *,
    algorithm: str = "auto",
    threads: int = 1,
    round: int | None = None,
) -> Any:
    """Returns the residual network of a maximum flow, for networkx's `flow_func=`.

    The flow is at most `cutoff`. It is complete even with `value_only`, since networkx reads a
    minimum cut from it. Only where the capacities span too many digits for flows does `value_only`
    leave them out: the arcs of the cut are then full, and the others carry NaN.
    The last three arguments are those of `maximum_flow`.
    """
    import networkx

    for node in (s, t):
        if node not in G:
            raise networkx.NetworkXError(f"node {node} not in graph")
    if s == t:
        raise networkx.NetworkXError("source and sink are the same node")
    if residual is None:
        if callable(capacity):
            G, capacity = _evaluated(G, capacity), "capacity"
        _refuse_bad_capacities(G, capacity)
        residual = networkx.algorithms.flow.build_residual_network(G, capacity)

    rows = dict(residual.adjacency())
    nodes, no_limit = Named(list(rows)), residual.graph["inf"]
    ends = [(tail, head) for tail, row in rows.items() for head in row]
    arcs = [arc for row in rows.values() for arc in row.values()]
    tails, heads = ([nodes.index[pair[end]] for pair in ends] for end in (0, 1))
    limits = [math.inf if arc["capacity"] == no_limit else arc["capacity"] for arc in arcs]
    # One more arc, from a new source, enforces the cutoff. A loop keeps a lone sink in the graph.
    source, sink = len(rows), nodes.index[t]
    tails += [source, sink]
    heads += [nodes.index[s], sink]
    limits += [math.inf if cutoff is None else max(cutoff, 0), 0]
    graph = np.array(tails), np.array(heads), limits

    def solve(flows: bool) -> Result:
        try:
            return maximum_flow(
                graph, source, sink, "capacity", flows, algorithm, threads, round, cut="sink"
            )
        except InputError:
            if flows and value_only:
                return solve(False)
            raise

    try:
        result = solve(True)
    except InputError as error:
        if error.arc is None:
            raise
        where = "edge {!r} -> {!r}".format(*ends[error.arc]) if error.arc < len(ends) else "cutoff"
        raise InputError(f"{where}: {str(error).partition(': ')[2]}") from None
    if result.cut_arcs is None or result.source_side is None:
        raise networkx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.")

    residual.graph.update(flow_value=result.value, algorithm="tsdpa")
    if result.flows is None:
        side = set(result.source_side.tolist())
        for tail, head, arc in zip(tails, heads, arcs, strict=False):
            arc["flow"] = arc["capacity"] if tail in side and head not in side else math.nan
        return residual

    for arc in arcs:
        arc["flow"] = 0
    flows = result.flows[: len(arcs)]
    used = np.flatnonzero(flows)
    by_arc = dict(zip(used.tolist(), flows[used].tolist(), strict=True))
    # networkx finds the cut by comparing flows with capacities, so these must not be rounded.
    for index in result.cut_arcs.tolist():
        if index < len(arcs) and arcs[index]["capacity"]:
            by_arc[index] = arcs[index]["capacity"]
    for index, flow in by_arc.items():
        tail, head = ends[index]
        arcs[index]["flow"], rows[head][tail]["flow"] = flow, -flow
    return residual


def _evaluated(graph: Any, capacity: Any) -> Any:
    """`graph` with the function's results as attributes, which every release of networkx reads."""
    copy = graph.__class__()
    copy.add_nodes_from(graph)
    for tail, head, attributes in graph.edges(data=True):
        copy.add_edge(tail, head, capacity=called(capacity, tail, head, attributes))
    return copy


def _refuse_bad_capacities(graph: Any, capacity: Hashable) -> None:
    """networkx would drop these edges without a word."""
    for tail, head, limit in graph.edges(data=capacity, default=0):
        if limit != limit:
            raise InputError(f"edge {tail!r} -> {head!r}: the capacity {limit} is not a number")
        if limit is not None and limit < 0:
            raise InputError(f"edge {tail!r} -> {head!r}: the capacity {limit} is negative")
