"""Solves under ever higher limits on memory, and prints what became of each try."""

import resource
import sys

import numpy as np

import tsdpa

NODES = 300_000
STEP_BYTES = 3 << 20

threads = int(sys.argv[1])
middle = np.arange(2, NODES + 2)
tails = np.concatenate([np.zeros_like(middle), middle])
heads = np.concatenate([middle, np.ones_like(middle)])
graph = tails, heads, np.full(len(tails), 2**40)


def solve() -> int:
    result = tsdpa.maximum_flow(graph, 0, 1, flows=True, threads=threads, undirected=True)
    assert result.value == NODES << 40
    return len(result.flows)


tsdpa.maximum_flow([(0, 1, 1)], 0, 1)
limits = resource.getrlimit(resource.RLIMIT_AS)
for step in range(1, 200):
    with open("/proc/self/statm") as sizes:
        used = int(sizes.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + step * STEP_BYTES, limits[1]))
    try:
        print("solved", solve())
        break
    except MemoryError as error:
        print("refused:", error)
    finally:
        resource.setrlimit(resource.RLIMIT_AS, limits)
