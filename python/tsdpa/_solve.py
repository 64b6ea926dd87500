"""`maximum_flow`."""

import math
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from numbers import Real
from typing import Any, Literal

from . import _native
from ._errors import Error, InputError
from ._graphs import USUAL_CAPACITY, Graph, load
from ._link import Link
from ._numbers import whole_option
from ._result import Result

Side = Literal["source", "sink"]
Limits = tuple[float | None, float | None]
MOST_THREADS = 4096


def options(algorithm: str, threads: int, flows: bool, cut: Side | None) -> _native.Options:
    threads = whole_option("threads", threads, 1, MOST_THREADS)
    return _native.Options(algorithm, threads, bool(flows), cut)


def _limit(keyword: str, value: Any, most: float, meaning: str) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= most:
        raise InputError(f"{keyword}= must be {meaning}, not {value!r}")
    return float(value)


def maximum_flow(
    graph: Any,
    source: Any = None,
    sink: Any = None,
    capacity: Hashable | None = USUAL_CAPACITY,
    flows: bool = False,
    algorithm: str = "auto",
    threads: int = 1,
    round: int | None = None,
    comm: Any = None,
    *,
    cut: Side | None = "source",
    undirected: bool = False,
    columns: Sequence[Hashable] | None = None,
    missing: Any = None,
    node_capacities: Mapping[Any, Any] | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
) -> Result:
    """Finds a maximum flow and a minimum cut, exactly.

    Args:
        graph: A tuple `(tails, heads, capacities)` of arrays or lists, a list of such triples, a
            SciPy sparse matrix, a pandas table, a networkx or igraph graph, or the path of a file.
        source: A node, or a list, set, array or mask of nodes. A file may name its own.
        sink: Likewise.
        capacity: The column or edge attribute with the capacities. None gives each arc 1. For
            networkx and igraph, it may be a function of an edge's two ends and its attributes.
        flows: Whether to find the flow on each arc.
        algorithm: As the command's `--algorithm`.
        threads: How many ranks to run as threads.
        round: Round the capacities to this many decimal places, a half up.
        comm: An mpi4py communicator, all of whose ranks make this call. Only the arguments of its
            rank 0 count. Every rank gets the value, and rank 0 the arrays too.
        cut: The minimum cut nearest the "source" or the "sink". None spares the search for it.
        undirected: Whether each arc carries its capacity both ways.
        columns: The headings of the tails and the heads, in a table or a file. Those of the
            capacities and of the capacities of the way back may follow.
        missing: The capacity of an edge that lacks one.
        node_capacities: The most flow that may pass through each of these nodes.
        time_limit: Stop after this many seconds, counted from the call. The result then has the
            `value` None, `bounds`, and the best cut and flow so far.
        gap: Likewise, stop once the bounds differ by at most this fraction of the upper one.

    Raises:
        InputError: A capacity is NaN or negative, a node is unknown, or the like.
        SolverError: The solve could not finish.
        MemoryError: The system refused memory.
    """
    start = time.monotonic()

    def prepare() -> tuple[Graph, Limits]:
        options(algorithm, threads, flows, cut)
        seconds = _limit("time_limit", time_limit, math.inf, "a number of seconds, 0 or more")
        fraction = _limit("gap", gap, 1, "a fraction from 0 to 1, such as 0.01 for 1%")
        if comm is not None and threads != 1:
            raise InputError("give threads= or comm=, not both")
        more = {"missing": missing, "node_capacities": node_capacities, "scales": True}
        more["any_span"] = not flows and seconds is None and fraction is None
        loaded = load(graph, source, sink, capacity, round, undirected, columns, **more)
        left = None if seconds is None else max(0, seconds - (time.monotonic() - start))
        return loaded, (left, fraction)

    if comm is None:
        loaded, limits = prepare()
        chosen = options(algorithm, threads, flows, cut).within(*limits)
        return Result(loaded, loaded.network.solve(chosen))
    with Link(comm) as link:
        return _on_ranks(link, prepare, (algorithm, 1, flows, cut))


def _on_ranks(
    link: Link,
    prepare: Callable[[], tuple[Graph, Limits]],
    settings: tuple[str, int, bool, Side | None],
) -> Result:
    """Collective. If one rank raises, all do."""
    try:
        graph, limits = prepare() if link.rank == 0 else (None, None)
    except BaseException as error:
        is_ours = isinstance(error, Error | MemoryError)
        link.share(error if is_ours else InputError(f"rank 0 cannot use its arguments: {error!r}"))
        raise
    shared = link.share((settings, limits) if link.rank == 0 else None)[0]
    if isinstance(shared, Error | MemoryError):
        raise shared

    outcome: Error | dict[str, object] | None = None
    result = Result.__new__(Result)
    try:
        chosen = options(*shared[0]).within(*shared[1])
        solution = _native.solve_on(link, graph.network if graph else None, chosen)
        if graph and solution:
            result = Result(graph, solution)
            outcome = result._summary()
    except Error as error:
        outcome = error
    link.settle()
    outcomes = link.share(outcome)
    if errors := [it for it in outcomes if isinstance(it, Error)]:
        raise min(errors, key=lambda it: str(it) == "another rank failed")
    if link.rank > 0:
        vars(result).update(outcomes[0])
    return result
