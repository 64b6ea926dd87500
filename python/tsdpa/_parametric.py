"""Every breakpoint of a parametric cut, densest subgraphs and total variation."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._cuts import Keywords, _names, _open_arcs
from ._errors import InputError, warn
from ._graphs import USUAL_CAPACITY, Graph, _is, by_node, set_terminals
from ._nodes import plain, require
from ._numbers import Array, common_denominator, denominator_of, objects, places
from ._signed import array_of, blaming, cell, fraction, signed_part
from ._solve import options


class ParametricCut:
    """The maximum flow and its smallest source side, for every parameter from 0 up."""

    breakpoints: list[Fraction]
    """The parameters above 0 at which the value bends. Nodes join just above each."""

    def __init__(self, graph: Graph, joins: Array, corners: list[list[Fraction]]) -> None:
        self._graph, self._joins, self._corners = graph, joins, corners
        self._points = [corner[0] for corner in corners]
        self.breakpoints = self._points[1:]

    def value(self, at: Any) -> Fraction:
        point = fraction(at, "the parameter")
        start, value, slope = self._corners[bisect_right(self._points, point) - 1]
        return value + slope * (point - start)

    def source_side(self, at: Any) -> list[Any]:
        passed = bisect_left(self._points, fraction(at, "the parameter"))
        nodes = np.flatnonzero((self._joins >= 0) & (self._joins <= passed))
        return _names(self._graph, nodes.tolist())

    def __repr__(self) -> str:
        return f"<ParametricCut with {len(self.breakpoints)} breakpoints>"


class DensestSubgraph(NamedTuple):
    density: Fraction
    nodes: list[Any]


def parametric_cut(
    graph: Any, source: Any, sink: Any, slopes: Mapping[Any, Any], **keywords: Unpack[Keywords]
) -> ParametricCut:
    """All minimum cuts as each node of `slopes` gets the parameter times its slope from the source.

    `graph` and the keywords are those of `maximum_flow`.
    """
    loaded, chosen = _open_arcs("parametric_cut", graph, keywords)
    set_terminals(loaded, source, sink)
    names, given = by_node("slopes", slopes)
    nodes, round = require(loaded.nodes, names), places(keywords.get("round"))
    if len(set(nodes)) < len(nodes):
        raise InputError("slopes= names a node twice")
    for name, slope in zip(names, given, strict=True):
        if not (type(slope) is int and slope >= 0):
            fraction(slope, f"the slope of node {plain(name)!r}")
    array = objects(given)
    over_slopes = 1 if round is not None else common_denominator(array)
    part = signed_part(array, over_slopes)[0]
    with blaming(array, lambda place: f"the slope of node {plain(names[place])!r}"):
        joins, texts = _native.parametric_cut(loaded.network, chosen, nodes, part, round)
    over = denominator_of(loaded.kind)
    units = [Fraction(over_slopes, over), Fraction(1, over), Fraction(1, over_slopes)]
    corners = [[Fraction(it) * unit for it, unit in zip(row, units, strict=True)] for row in texts]
    return ParametricCut(loaded, np.frombuffer(joins, np.int32), corners)


def densest_subgraph(graph: Any, **keywords: Unpack[Keywords]) -> DensestSubgraph:
    """The largest set of nodes with the most weight of edges for each node.

    `graph` and the keywords are those of `maximum_flow`, and the capacities are the weights. Edges
    without any weigh 1. Where every arc has an equal opposite, the two are one edge.
    """
    if isinstance(graph, tuple) and len(graph) == 2 and not isinstance(graph[0], tuple):
        graph, keywords = (*graph, None), {**keywords, "capacity": None}
    if "capacity" not in keywords and "missing" not in keywords and _lacks_weights(graph):
        keywords["capacity"] = None
    loaded, _ = _open_arcs("densest_subgraph", graph, keywords)
    density, nodes = _native.densest(loaded.network)
    return DensestSubgraph(Fraction(density) / denominator_of(loaded.kind), _names(loaded, nodes))


def _lacks_weights(graph: Any) -> bool:
    if _is(graph, "networkx", "Graph"):
        attributes = {name for *_, edge in graph.edges(data=True) for name in edge}
    elif _is(graph, "igraph", "Graph"):
        attributes = set(graph.es.attributes())
    else:
        is_listed = isinstance(graph, list | tuple) and len(graph) > 0
        return is_listed and all(isinstance(it, tuple) and len(it) == 2 for it in graph)
    if "weight" in attributes and USUAL_CAPACITY not in attributes:
        warn("each edge counts as 1; capacity='weight' counts the weights")
    return USUAL_CAPACITY not in attributes


def total_variation(
    image: Any, weight: Any, threads: int = 1, *, round: int | None = None
) -> NDArray[np.float64]:
    """The array that is nearest to `image` for its total variation, as the nearest floats.

    It minimises half the squared distance to `image`, plus `weight` times the sum of the absolute
    differences between neighbours along each axis.

    Args:
        image: An array of any dimension.
        weight: A number of 0 or more, in the units of the image.
        threads: How many ranks to run as threads.
        round: Round the image to so many decimal places first.
    """
    array = array_of(image, "the image")
    if common_denominator([fraction(weight, "the weight")]) > 1:
        raise InputError(f"no decimal number is the weight {weight}; give it as a float")
    part, amount = (signed_part(it)[0] for it in (array, objects([weight])))
    chosen = options("auto", threads, False, None)
    with blaming(array, lambda place: f"the image at {cell(array, place)}"):
        smooth = _native.total_variation(part, array.shape, amount, chosen, places(round))
    return np.frombuffer(smooth, np.float64).reshape(array.shape)
