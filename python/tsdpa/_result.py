"""The answer, in the caller's names and numbers."""

from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from . import _native
from ._graphs import Graph
from ._nodes import Used
from ._numbers import Array, Number, denominator_of, exact, number


class Result:
    """A maximum flow's value and, where asked for, a minimum cut and the flow itself.

    Arrays are made when they are first read. What was not asked for is None, and so are the cut
    and the flows of an unbounded network.
    """

    __module__ = "tsdpa"

    # Any stands for None, so that callers who set no limit need not check for it.
    value: Number | Any
    """An int, the nearest float, a Decimal or a Fraction, like the capacities; or `math.inf`.

    It is None if `time_limit` or `gap` stopped the solve.
    """
    bounds: tuple[Number, Number]
    """The least and the most that the value can be: those of the flows and of the cut."""
    algorithm: str
    """The algorithm that ran."""
    reason: str | None
    """Why "auto" chose it."""
    ranks: int
    """The number of threads or processes."""
    seconds: float
    """The time in the solver, without converting the graph."""
    _denominator = 1

    def __init__(self, graph: Graph, solution: _native.Solution) -> None:
        self._held: tuple[Graph, _native.Solution] | None = graph, solution
        self._units = solution.value, solution.decimals
        self._denominator = denominator_of(graph.kind)
        upper = number(*self._units, graph.kind)
        if solution.lower is None:
            self.value, self.bounds = upper, (upper, upper)
        else:
            self.value = None
            self.bounds = number(solution.lower, solution.decimals, graph.kind), upper
        self.algorithm, self.reason = solution.algorithm, solution.reason
        self.ranks, self.seconds = solution.ranks, solution.seconds

    def __repr__(self) -> str:
        bounds = f", bounds={self.bounds!r}" if self.value is None else ""
        return f"Result(value={self.value!r}{bounds}, algorithm={self.algorithm!r})"

    def __getstate__(self) -> dict[str, object]:
        arrays = ["source_side", "cut_arcs", "cut_nodes", "flows", "tails", "heads"]
        arrays += ["exact_flows"] * (self.flows is not None)
        return {**self._summary(), **{name: getattr(self, name) for name in arrays}}

    def _summary(self) -> dict[str, object]:
        """The state of a result that has no arrays."""
        names = ["_units", "_denominator", "value", "bounds"]
        names += ["algorithm", "reason", "ranks", "seconds"]
        return {"_held": None, **{name: getattr(self, name) for name in names}}

    @property
    def exact_value(self) -> Decimal | Fraction | Any:
        """The value with every digit; a Fraction if the value is one, and None if it is None."""
        if self.value is None:
            return None
        units = self._units[0]
        return Decimal("inf") if units is None else self._exact(units)

    @cached_property
    def source_side(self) -> Array | None:
        """The names of the nodes on the source side of the cut."""
        if not self._held or not self._cut:
            return None
        nodes, marks = self._held[0].nodes, np.frombuffer(self._cut[0], bool)
        return nodes.names(
            np.flatnonzero(marks & nodes.mark() if isinstance(nodes, Used) else marks)
        )

    @cached_property
    def cut_arcs(self) -> Array | None:
        """The indices, ascending, of the arcs or edges that leave the source side."""
        if not self._held or not self._cut:
            return None
        return self._held[0].edges(np.frombuffer(self._cut[1], np.uint32))

    @cached_property
    def cut_nodes(self) -> Array | None:
        """The names of the nodes that are cut at their own capacity."""
        if not self._held or not self._cut:
            return None
        return self._held[0].nodes.names(np.frombuffer(self._cut[2], np.uint32))

    @cached_property
    def flows(self) -> Array | None:
        """The flow on each arc, as numbers of the value's type.

        On an undirected edge it is negative where it runs from the head to the tail.
        """
        if not self._held:
            return None
        graph, solution = self._held
        if graph.kind is float:
            floats = solution.flows_as_floats()
            return None if floats is None else graph.by_edge(np.frombuffer(floats, np.float64))
        if graph.kind is not int or solution.decimals:
            return self.exact_flows
        if (integers := solution.flows_in_64_bits()) is not None:
            return graph.by_edge(np.frombuffer(integers, np.int64))
        return self._flow_units()

    @cached_property
    def exact_flows(self) -> Array | None:
        """The flows with every digit, in the type of `exact_value`."""
        if (flows := self._flow_units()) is None:
            return None
        return np.array([self._exact(units) for units in flows], dtype=object)

    @cached_property
    def tails(self) -> Array | None:
        """The name of each arc's tail, in the order that `flows` and `cut_arcs` follow."""
        return self._ends(0)

    @cached_property
    def heads(self) -> Array | None:
        """The name of each arc's head."""
        return self._ends(1)

    @cached_property
    def _cut(self) -> list[bytearray] | None:
        return self._held[1].cut() if self._held else None

    def _flow_units(self) -> Array | None:
        flows = self._held[1].flows() if self._held else None
        if not self._held or flows is None:
            return None
        halves = np.frombuffer(flows, np.uint64).astype(object)
        return self._held[0].by_edge(halves[0::2] | halves[1::2] << 64)

    def _exact(self, units: int) -> Decimal | Fraction:
        decimal = exact(units, self._units[1])
        return Fraction(decimal) / self._denominator if self._denominator > 1 else decimal

    def _ends(self, end: int) -> Array | None:
        if not self._held:
            return None
        graph = self._held[0]
        return graph.nodes.names(graph.ends()[end])
