"""`Incremental`."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from . import _native
from ._errors import BadCapacity, InputError
from ._graphs import USUAL_CAPACITY, load
from ._nodes import Used, plain, require
from ._numbers import Number, blame, denominator_of, number, part_of, places, wider
from ._result import Result
from ._solve import Side, options


class Incremental:
    """A solved graph whose capacities can change. The arguments are those of `maximum_flow`.

    Each new value is found by repairing the flow near the changes. The caller's graph is not
    touched.
    """

    __module__ = "tsdpa"

    def __init__(
        self,
        graph: Any,
        source: Any = None,
        sink: Any = None,
        capacity: Hashable | None = USUAL_CAPACITY,
        *,
        round: int | None = None,
        undirected: bool = False,
        columns: Sequence[Hashable] | None = None,
        missing: Any = None,
        node_capacities: Mapping[Any, Any] | None = None,
    ) -> None:
        more = {"missing": missing, "node_capacities": node_capacities, "scales": True}
        self._graph = load(graph, source, sink, capacity, round, undirected, columns, **more)
        self._round, self._kind = places(round), self._graph.kind
        self._is_two_way = self._graph.is_paired or bool(undirected)
        if isinstance(self._graph.nodes, Used):
            self._graph.nodes.mark()
        self._state = _native.Incremental(self._graph.network)

    def set_capacity(self, tail: Any, head: Any, capacity: Any) -> None:
        """Sets the total capacity from `tail` to `head`, and back too in an undirected graph.

        Of parallel arcs the first gets all of it. A pair without an arc gets a new one.
        """
        self.set_capacities([tail], [head], [capacity])

    def set_capacities(self, tails: Any, heads: Any, capacities: Any) -> None:
        """Makes many changes in their order, from three arrays or lists of one length.

        One capacity serves for all. If any change is refused, none is made.
        """
        names = [it.tolist() if hasattr(it, "tolist") else list(it) for it in (tails, heads)]
        if np.ndim(capacities) == 0:
            capacities = [capacities] * len(names[0])
        if not len(names[0]) == len(names[1]) == len(capacities):
            lengths = f"{len(names[0])} tails, {len(names[1])} heads and {len(capacities)}"
            raise InputError(f"there are {lengths} capacities")
        ones, others = (require(self._graph.nodes, it) for it in names)
        part, kind = part_of(capacities, denominator_of(self._kind))
        for name, one, other in zip(names[0], ones, others, strict=True):
            if self._is_two_way and one == other:
                raise InputError(f"an edge from {plain(name)!r} to itself carries no flow")

        def describe(at: int) -> str:
            return f"{plain(names[0][at])!r} -> {plain(names[1][at])!r}"

        try:
            self._state.set_capacities(ones, others, part, self._round, self._is_two_way)
        except BadCapacity as fault:
            raise InputError(str(blame(fault, [capacities], describe))) from None
        self._kind = wider(self._kind, kind)

    def fail_node(self, node: Any) -> None:
        """Sets the capacity of every arc into and out of `node` to 0."""
        self._state.fail_node(*require(self._graph.nodes, [node]))

    def reset(self) -> None:
        """Takes back every change."""
        self._state.reset()
        self._kind = self._graph.kind

    def value(self) -> Number:
        """The value of the maximum flow, with every change so far."""
        solution = self._state.value()
        return number(solution.value, solution.decimals, self._kind)

    def solve(self, flows: bool = False, *, cut: Side | None = "source") -> Result:
        """A whole result. Flows take a pass over all arcs. New arcs follow the old ones."""
        network, solution = self._state.solve(options("auto", 1, flows, cut))
        return Result(replace(self._graph, network=network, kind=self._kind), solution)
