"""Solves one DIMACS file with one solver from PyPI, and prints the value and the seconds.

Usage: peer_worker.py NAME NETWORK ARRAYS LIMIT. The parsed arcs are kept in the file ARRAYS.
Each solver gets its arrays in the form that it wants before the clock starts.
"""

import json
import os
import signal
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Solver = Callable[[], int]


@dataclass(frozen=True)
class Network:
    nodes: int
    source: int
    sink: int
    tails: NDArray[np.int64]
    heads: NDArray[np.int64]
    capacities: NDArray[np.int64]


def parse(path: Path) -> tuple[list[int], NDArray[np.int64]]:
    """The node count, source and sink, and a row for each arc. Several terminals become one."""
    nodes, header_lines = 0, 0
    terminals: dict[str, list[int]] = {"s": [], "t": []}
    with path.open() as lines:
        for line in lines:
            match line.split():
                case ["a", *_]:
                    break
                case ["p", _, count, _]:
                    nodes = int(count)
                case ["n", node, kind]:
                    terminals[kind].append(int(node))
            header_lines += 1
    arcs = np.loadtxt(path, dtype=np.int64, skiprows=header_lines, usecols=(1, 2, 3), ndmin=2)
    index = np.arange(-1, nodes)
    for group in terminals.values():
        index[group] = group[0] - 1
    arcs[:, :2] = index[arcs[:, :2]]
    source, sink = (group[0] - 1 for group in terminals.values())
    return [nodes, source, sink], arcs[arcs[:, 0] != arcs[:, 1]]


def load(path: Path, arrays: Path) -> Network:
    if not arrays.exists() or arrays.stat().st_mtime < path.stat().st_mtime:
        header, arcs = parse(path)
        partial = arrays.with_suffix(f".{os.getpid()}.npz")
        np.savez(partial, header=header, arcs=arcs.T.astype(np.min_scalar_type(arcs.max())))
        partial.replace(arrays)
    saved = np.load(arrays)
    nodes, source, sink = saved["header"].tolist()
    return Network(nodes, source, sink, *saved["arcs"].astype(np.int64, order="C"))


def hpf(network: Network, root_order: str = "fifo") -> Solver:
    import thinhpf

    tails, heads = network.tails.astype(np.uint32), network.heads.astype(np.uint32)
    capacities = network.capacities.astype(np.int32)

    def solve() -> int:
        graph = thinhpf.hpf(network.nodes, len(tails), label_order="hf", root_order=root_order)
        graph.add_node(network.nodes)
        graph.set_source(network.source)
        graph.set_sink(network.sink)
        graph.add_edges(tails, heads, capacities)
        graph.mincut()
        KEPT.append(graph)
        return int(graph.compute_maxflow())

    return solve


def or_tools(network: Network) -> Solver:
    from ortools.graph.python import max_flow

    tails, heads = network.tails.astype(np.int32), network.heads.astype(np.int32)

    def solve() -> int:
        graph = max_flow.SimpleMaxFlow()
        graph.add_arcs_with_capacity(tails, heads, network.capacities)
        graph.solve(network.source, network.sink)
        KEPT.append(graph)
        return int(graph.optimal_flow())

    return solve


def boykov_kolmogorov(network: Network) -> Solver:
    """Its interface takes terminal capacities by node, and both ways of an edge together."""
    import maxflow

    nodes, tails, heads = network.nodes, network.tails, network.heads

    def sums(where: NDArray[np.bool_], at: NDArray[np.int64], size: int) -> NDArray[np.int64]:
        return np.bincount(at[where], network.capacities[where], size).astype(np.int64)

    fed, drained = tails == network.source, heads == network.sink
    supply, demand = sums(fed, heads, nodes), sums(drained, tails, nodes)
    direct = int(supply[network.sink])
    terminals = [network.source, network.sink]
    inner = ~np.isin(tails, terminals) & ~np.isin(heads, terminals)
    keys = np.minimum(tails, heads) * nodes + np.maximum(tails, heads)
    pairs, pair_of_arc = np.unique(np.where(inner, keys, 0), return_inverse=True)
    up, down = (
        sums(inner & way, pair_of_arc, len(pairs)) for way in (tails < heads, tails > heads)
    )
    low, high, up, down = (it[pairs > 0] for it in (pairs // nodes, pairs % nodes, up, down))

    def solve() -> int:
        graph = maxflow.Graph[int](nodes, len(low))
        ids = graph.add_nodes(nodes)
        graph.add_edges(low, high, up, down)
        graph.add_grid_tedges(ids, supply, demand)
        KEPT.append(graph)
        return int(graph.maxflow()) + direct

    return solve


SOLVERS: dict[str, Callable[[Network], Solver]] = {
    "hpf": hpf,
    "hpf-lifo": lambda network: hpf(network, "lifo"),
    "or-tools": or_tools,
    "bk": boykov_kolmogorov,
}
# Graphs stay here so that freeing them is not timed.
KEPT: list[object] = []


def main() -> None:
    name, network, arrays, limit = sys.argv[1:]
    solve = SOLVERS[name](load(Path(network), Path(arrays)))
    signal.setitimer(signal.ITIMER_REAL, float(limit))
    start = time.perf_counter()
    value = solve()
    seconds = time.perf_counter() - start
    signal.setitimer(signal.ITIMER_REAL, 0)
    print(json.dumps([value, seconds]))


if __name__ == "__main__":
    main()
