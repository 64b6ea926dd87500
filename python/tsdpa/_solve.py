"""`maximum_flow`."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, Literal

from . import _native
from ._errors import Error, InputError
from ._graphs import USUAL_CAPACITY, Graph, load
from ._link import Link
from ._numbers import whole_option
from ._result import Result

Side = Literal["source", "sink"]
MOST_THREADS = 4096


def options(algorithm: str, threads: int, flows: bool, cut: Side | None) -> _native.Options:
    threads = whole_option("threads", threads, 1, MOST_THREADS)
    return _native.Options(algorithm, threads, bool(flows), cut)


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

    Raises:
        InputError: A capacity is NaN or negative, a node is unknown, or the like.
        SolverError: The solve could not finish.
        MemoryError: The system refused memory.
    """

    def prepare() -> tuple[Graph, _native.Options]:
        chosen = options(algorithm, threads, flows, cut)
        if comm is not None and threads != 1:
            raise InputError("give threads= or comm=, not both")
        more = {"missing": missing, "node_capacities": node_capacities, "scales": True}
        more["any_span"] = not flows
        return load(graph, source, sink, capacity, round, undirected, columns, **more), chosen

    if comm is None:
        loaded, chosen = prepare()
        return Result(loaded, loaded.network.solve(chosen))
    with Link(comm) as link:
        return _on_ranks(link, prepare, (algorithm, 1, flows, cut))


def _on_ranks(
    link: Link,
    prepare: Callable[[], tuple[Graph, _native.Options]],
    settings: tuple[str, int, bool, Side | None],
) -> Result:
    """Collective. If one rank raises, all do."""
    graph = None
    try:
        graph = prepare()[0] if link.rank == 0 else None
    except BaseException as error:
        is_ours = isinstance(error, Error | MemoryError)
        link.share(error if is_ours else InputError(f"rank 0 cannot use its arguments: {error!r}"))
        raise
    shared = link.share(settings if link.rank == 0 else None)[0]
    if isinstance(shared, Error | MemoryError):
        raise shared

    outcome: Error | dict[str, object] | None = None
    result = Result.__new__(Result)
    try:
        solution = _native.solve_on(link, graph.network if graph else None, options(*shared))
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
