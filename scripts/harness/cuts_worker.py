"""Answers many cuts of one network with a solver from PyPI, and prints the values and the seconds.

Usage: cuts_worker.py ARCS [PAIRS]. Both are CSV files of whole numbers under a header. With PAIRS
it runs OR-Tools on each; without, igraph finds a Gomory-Hu tree with each arc as an edge.
"""

import json
import sys
import time

import numpy as np
from numpy.typing import NDArray


def read(path: str) -> NDArray[np.int64]:
    return np.loadtxt(path, dtype=np.int64, delimiter=",", skiprows=1, ndmin=2)


def pairs(arcs: NDArray[np.int64], wanted: list[list[int]]) -> tuple[list[int], float]:
    from ortools.graph.python import max_flow

    tails, heads = arcs[:, :2].T.astype(np.int32, order="C")
    capacities = arcs[:, 2].copy()
    start = time.perf_counter()
    solver = max_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(tails, heads, capacities)
    values = []
    for source, sink in wanted:
        solver.solve(source, sink)
        values.append(int(solver.optimal_flow()))
    return values, time.perf_counter() - start


def tree(arcs: NDArray[np.int64]) -> tuple[list[int], float]:
    """The values ascend: all trees of one network have the same."""
    import igraph

    ends = np.unique(arcs[:, :2].ravel(), return_inverse=True)[1].reshape(-1, 2).tolist()
    capacities = arcs[:, 2].tolist()
    start = time.perf_counter()
    graph = igraph.Graph(edges=ends)
    graph.es["capacity"] = capacities
    graph.simplify(combine_edges="sum")
    found = graph.gomory_hu_tree(capacity="capacity")
    seconds = time.perf_counter() - start
    return sorted(round(value) for value in found.es["flow"]), seconds


def main() -> None:
    arcs, *wanted = map(read, sys.argv[1:])
    print(json.dumps(pairs(arcs, wanted[0].tolist()) if wanted else tree(arcs)))


if __name__ == "__main__":
    main()
