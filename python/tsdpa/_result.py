"""The answer, in the caller's names and numbers."""

from decimal import Decimal
from functools import cached_property

import numpy as np

from . import _native
from ._graphs import Graph
from ._nodes import Used
from ._numbers import Array, Number, exact, number


class Result:
    """A maximum flow's value and, where asked for, a minimum cut and the flow itself.

    Arrays are made when they are first read. What was not asked for is None, and so are the cut
    and the flows of an unbounded network.
    """

    __module__ = "tsdpa"

    value: Number
    """An int, the nearest float or a Decimal, as the capacities were; `math.inf` if unbounded."""
    algorithm: str
    """The algorithm that ran."""
    reason: str | None
    """Why "auto" chose it."""
    ranks: int
    """The number of threads or processes."""
    seconds: float
    """The time in the solver, without converting the graph."""

    def __init__(self, graph: Graph, solution: _native.Solution) -> None:
        self._held: tuple[Graph, _native.Solution] | None = graph, solution
        self._units = solution.value, solution.decimals
        self.value = number(*self._units, graph.kind)
        self.algorithm, self.reason = solution.algorithm, solution.reason
        self.ranks, self.seconds = solution.ranks, solution.seconds

    def __repr__(self) -> str:
        return f"Result(value={self.value!r}, algorithm={self.algorithm!r})"

    def __getstate__(self) -> dict[str, object]:
        arrays = ["source_side", "cut_arcs", "cut_nodes", "flows", "tails", "heads"]
        arrays += ["exact_flows"] * (self.flows is not None)
        return {**self._summary(), **{name: getattr(self, name) for name in arrays}}

    def _summary(self) -> dict[str, object]:
        """The state of a result that has no arrays."""
        names = ["_units", "value", "algorithm", "reason", "ranks", "seconds"]
        return {"_held": None, **{name: getattr(self, name) for name in names}}

    @property
    def exact_value(self) -> Decimal:
        """The value with every digit."""
        units, decimals = self._units
        return Decimal("inf") if units is None else exact(units, decimals)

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
        arcs = np.frombuffer(self._cut[1], np.uint32).astype(np.int64)
        return arcs // 2 if self._held[0].is_paired else arcs

    @cached_property
    def cut_nodes(self) -> Array | None:
        """The names of the nodes that are cut at their own capacity, which only a file can give."""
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
            return None if floats is None else self._by_edge(np.frombuffer(floats, np.float64))
        if graph.kind is Decimal or solution.decimals:
            return self.exact_flows
        if (integers := solution.flows_in_64_bits()) is not None:
            return self._by_edge(np.frombuffer(integers, np.int64))
        return self._flow_units()

    @cached_property
    def exact_flows(self) -> Array | None:
        """The flows as Decimals, with every digit."""
        if (flows := self._flow_units()) is None:
            return None
        return np.array([exact(units, self._units[1]) for units in flows], dtype=object)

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
        return None if flows is None else self._by_edge(np.array(flows, dtype=object))

    def _by_edge(self, flows: Array) -> Array:
        # A flow has no cycles, so one of the two is zero and the difference is exact.
        return flows[0::2] - flows[1::2] if self._held and self._held[0].is_paired else flows

    def _ends(self, end: int) -> Array | None:
        if not self._held:
            return None
        graph = self._held[0]
        ends = np.frombuffer(graph.network.ends()[end], np.uint32)
        return graph.nodes.names(ends[0::2] if graph.is_paired else ends)
