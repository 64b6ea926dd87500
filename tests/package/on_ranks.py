"""What each rank of `test_ranks_under_mpirun` runs."""

import numpy as np
import pytest
from mpi4py import MPI
from oracle import check, columns, ladder, random_arcs

import tsdpa

world = MPI.COMM_WORLD
is_root = world.rank == 0
# The caller's own message stays clear of the solver's.
own = world.isend("mine", (world.rank + 1) % world.size)

for seed, algorithm in enumerate(["auto", "tsdpa", "pulse", "settle", "edmonds-karp"]):
    tsdpa._link.PIECE_BYTES = 64 if seed % 2 else 1 << 20
    arcs = random_arcs(seed)
    result = tsdpa.maximum_flow(
        columns(arcs) if is_root else None, 0, 1, flows=True, algorithm=algorithm, comm=world
    )
    assert (result.ranks, result.value) == (world.size, world.bcast(result.value))
    if is_root:
        check(result, arcs, 0, 1)
    else:
        assert result.flows is result.source_side is None

team = world.Split(world.rank // 2)
graph = ladder(3000)
shared = tsdpa.maximum_flow(graph, 0, 1, flows=True, algorithm="tsdpa", comm=team)
alone = tsdpa.maximum_flow(graph, 0, 1)
assert (shared.ranks, shared.value) == (team.size, alone.value)
assert team.rank > 0 or shared.cut_arcs.tolist() == alone.cut_arcs.tolist()

for capacities, words in [([1, -1], "arc 1"), ([2**127, 2**127], "126 bits")]:
    with pytest.raises(tsdpa.InputError, match=words):
        tsdpa.maximum_flow(([0, 2], [2, 1], capacities), 0, 1, flows=True, comm=world)
with pytest.raises(TypeError if is_root else tsdpa.InputError, match="must be a tuple"):
    tsdpa.maximum_flow(None, 0, 1, comm=world)

tsdpa._link.PIECE_BYTES = 100_000
supply, demand, between = np.random.default_rng(0).random((3, 400, 380)).transpose(0, 2, 1)
weights = (supply, demand, between / 8)
grid = tsdpa.Grid(*(weights if is_root else [None] * 3), comm=world)
assert np.array_equal(grid.cut(), tsdpa.grid_cut(*weights))
grid.set_terminals(np.s_[100:, 200] if is_root else None, 9, 0)
supply[100:, 200], demand[100:, 200] = 9, 0
alone = tsdpa.Grid(*weights)
assert grid.value() == alone.value() and np.array_equal(grid.cut(), alone.cut())
for algorithm in ("auto", "tsdpa"):
    assert tsdpa.grid_cut([3, 0], [0, 3], 1, algorithm=algorithm, comm=world).tolist() == [1, 0]
for between, words in [(-1, "is negative"), ([1, 1], "axes")]:
    with pytest.raises(tsdpa.InputError, match=words):
        tsdpa.grid_cut([3, 0], [0, 3], between, comm=world)

assert world.recv() == "mine"
own.wait()
print("all is well", flush=True)
