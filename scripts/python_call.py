"""Times one call from Python, and prints the value and the seconds.

Usage: python_call.py PACKAGE CALL NETWORK ARRAYS LIMIT. PACKAGE is the folder in which tsdpa is
installed. Each call gets its graph, made from the DIMACS file, before the clock starts.
"""

import json
import signal
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from harness.peer_worker import Network, load

# A call on fewer arcs is over too soon to be timed once.
FEW_ARCS = 100
REPEATS_WITH_FEW_ARCS = 500


def as_matrix(network: Network) -> Any:
    import scipy.sparse

    ends = network.tails.astype(np.int32), network.heads.astype(np.int32)
    shape = network.nodes, network.nodes
    return scipy.sparse.csr_array((network.capacities.astype(np.int32), ends), shape=shape)


def as_networkx(network: Network) -> Any:
    import networkx

    return networkx.from_scipy_sparse_array(
        as_matrix(network), create_using=networkx.DiGraph, edge_attribute="capacity"
    )


def prepare(call: str, network: Network) -> Callable[[], Any]:
    """The call, which returns the value. Those of other libraries find the flows too."""
    import tsdpa

    ends = network.source, network.sink
    if call == "scipy":
        from scipy.sparse.csgraph import maximum_flow

        matrix = as_matrix(network)
        return lambda: maximum_flow(matrix, *ends).flow_value
    if call in ("networkx", "flow_func"):
        import networkx

        graph, flow_func = as_networkx(network), tsdpa.flow_func if call == "flow_func" else None
        return lambda: networkx.maximum_flow(graph, *ends, flow_func=flow_func)[0]
    if call in ("from-matrix", "from-networkx"):
        graph = as_matrix(network) if call == "from-matrix" else as_networkx(network)

        def with_flows() -> Any:
            result = tsdpa.maximum_flow(graph, *ends, flows=True)
            return None if result.flows is None else result.value

        return with_flows
    arrays = network.tails, network.heads, network.capacities
    return lambda: tsdpa.maximum_flow(arrays, *ends, cut="source" if call == "cut" else None).value


def main() -> None:
    package, call, path, arrays, limit = sys.argv[1:]
    sys.path.insert(0, package)
    network = load(Path(path), Path(arrays))
    solve, times = prepare(call, network), []
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    for _ in range(REPEATS_WITH_FEW_ARCS if len(network.tails) < FEW_ARCS else 1):
        start = time.perf_counter()
        value = solve()
        times.append(time.perf_counter() - start)
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps([int(value), statistics.median(times)]))


if __name__ == "__main__":
    main()
