"""Grid files from the real h5py, on one core and under mpirun, beside PyMaxflow."""

import json
import os
import re
import subprocess
from pathlib import Path

import h5py
import maxflow
import numpy as np
import pytest

from workloads import fine_scan, real

ROOT = Path(__file__).parents[2]
BINARY = Path(os.environ.get("TSDPA", ROOT / "target/debug/tsdpa")).resolve()
FIXTURES = ROOT / "tests/formats"


def run(*words, ranks=1, settings=(), **more):
    launcher = [ROOT / "scripts/launch.sh", str(ranks)] * (ranks > 1)
    env = {**os.environ, "TSDPA_PROGRESS_SECONDS": "3600", **dict(settings)}
    command = [*launcher, BINARY, *words]
    return subprocess.run(command, capture_output=True, text=True, timeout=200, env=env, **more)


def output(*words, **more):
    done = run(*words, **more)
    assert done.returncode == 0, done.stderr
    return done.stdout


def failure(code, *words, **more):
    done = run(*words, **more)
    assert done.returncode == code and "panicked" not in done.stderr, done.stderr
    return done.stderr


def write(arrays, **attributes):
    with h5py.File("grid.h5", "w") as file:
        file.attrs.update({"format": "tsdpa grid", "version": 1, **attributes})
        file.update({name: it for name, it in arrays.items() if it is not None})


def solved(*words, **more):
    output("grid.h5", "-o", "cut.h5", *words, **more)
    with h5py.File("cut.h5") as file:
        return float(file.attrs["value"]), file["cut/mask"][:], dict(file["statistics"].attrs)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def random_grid(seed, shape, dtype, least=0):
    """Writes a grid, and returns PyMaxflow's value and largest source side."""
    rng = np.random.default_rng(seed)
    unit = 0.25 if np.dtype(dtype).kind == "f" else 1
    source, sink = (unit * rng.integers(least, 20, (2, *shape))).astype(dtype)
    inside = rng.random(shape) < (0.9 if seed % 2 else 1)
    directed, periodic = seed % 3 == 1, rng.random(len(shape)) < 0.4
    offsets = [*np.eye(len(shape), dtype=int), -np.ones(len(shape), int)]
    arrays = {"source_weights": source, "sink_weights": sink, "offsets": offsets}
    graph = maxflow.Graph[float]()
    nodes = graph.add_grid_nodes(shape)
    graph.add_grid_tedges(nodes, source * inside, sink * inside)
    for index, offset in enumerate(offsets):
        stored = (unit * rng.integers(0, 5, [shape, shape[-1:], ()][index % 3])).astype(dtype)
        weights = np.broadcast_to(stored, shape)
        if index == 0 or index == len(shape):
            steps = np.where(periodic, 0, offset)
            stored = weights[tuple(slice(int(it < 0), -1 if it > 0 else None) for it in steps)]
        arrays[f"weights/{index}"] = stored
        structure = np.zeros((3,) * len(shape))
        structure[tuple(offset + 1)] = 1
        weights = weights * inside * np.roll(inside, -offset, range(len(shape)))
        graph.add_grid_edges(nodes, weights, structure, not directed, periodic)
    write({**arrays, "mask": inside if seed % 2 else None}, directed=directed, periodic=periodic)
    return graph.maxflow(), ~graph.get_grid_segments(nodes) & inside


def test_the_example_of_the_manual():
    before, after = re.findall(r"```python\n(.*?)```", (ROOT / "docs/grids.md").read_text(), re.S)
    exec(before, names := {})
    solved("--cut")
    assert "A flow proves" in output("verify", "grid.h5", "cut.h5")
    exec(after, names)


def test_files_of_version_1_still_open():
    grid = FIXTURES / "grid-v1.h5"
    answer = json.loads(output(grid, "--cut", "--json"))
    assert (answer["value"], answer["shape"]) == (-1.25, [2, 3])
    assert answer["cut"] == {"source_side": [1, 2, 4, 7]}
    assert "-1.25, as this cut" in output("verify", grid, FIXTURES / "grid-solution-v1.h5")


@pytest.mark.parametrize(("seed", "dtype"), list(enumerate(["u1", ">i2", "f4", "i8", "f8", "u4"])))
def test_every_way_to_solve_gives_the_same_cut(seed, dtype):
    shape = [(40,), (7, 9), (5, 4, 6)][seed // 2]
    value, mask = random_grid(seed, shape, dtype, least=0 if "u" in dtype else -9)
    for words in [[], ["--algorithm", "dinic"], ["--simulate", "3", "--load", "distributed"]]:
        found = solved("--cut=sink", *words)
        assert found[0] == value and np.array_equal(found[1], mask)
    smallest = solved("--cut")[1]
    assert (smallest <= mask).all()
    assert "A flow proves" in output("verify", "grid.h5", "cut.h5")
    for words in (["--cut"], ["--cut", "--json"], [], ["--cut", "--gap", "0"], ["--flows"]):
        assert "correct" in output("verify", "grid.h5", "-", input=output("grid.h5", *words))
    ids = json.loads(output("grid.h5", "--cut", "--json"))["cut"]["source_side"]
    assert ids == [*(np.flatnonzero(smallest) + 1), mask.size + 1]

    assert np.array_equal(solved("--cut=sink", "--flows")[1], mask)
    assert "the cut is minimum" in output("verify", "grid.h5", "cut.h5")
    warning = run("convert", "grid.h5", "net.max").stderr
    surplus = 0 if "u" in dtype else float(warning.split()[-1])
    assert json.loads(output("net.max", "--json"))["value"] == value + surplus


def test_ranks_read_blocks_and_write_one_mask():
    value, mask = random_grid(3, (3, 300, 310), "i1", least=-9)
    found, marks, statistics = solved("--cut=sink", ranks=3)
    assert (found, statistics["regions"]) == (value, 3) and np.array_equal(marks, mask)
    with h5py.File("grid.h5", "a") as file:
        file["mask"][:], file["weights/0"][1, 299, 309] = True, -1
    error = failure(2, "grid.h5", "--cut", "-o", "other.h5", ranks=3)
    assert error.count("the weight of cell (1, 299, 309) is negative") == 1
    assert not Path("other.h5").exists()


def test_blocks_that_prove_nothing_go_to_one_core_unless_they_must_stay_spread():
    weak = np.random.default_rng(0).integers(0, 2, (2, 200, 201), np.int16)
    weak[0, :, :100] += 1
    weak[1, :, 100:] += 1
    arrays = {"source_weights": weak[0], "sink_weights": weak[1], "offsets": [[0, 1], [1, 0]]}
    write(arrays | {"weights/0": 400, "weights/1": 300})
    value, mask, _ = solved("--cut")
    for load, regions in [([], 1), (["--load", "distributed"], 2)]:
        found, marks, statistics = solved("--cut", *load, ranks=2)
        assert (found, statistics["regions"]) == (value, regions) and np.array_equal(marks, mask)
        with h5py.File("cut.h5") as file:
            assert ("one core took over" in file.attrs["reason"]) == (regions == 1)


def test_idle_ranks_and_empty_grids():
    value, mask = random_grid(1, (6, 5), "f8")
    found = solved("--cut=sink", ranks=2)
    assert found[0] == value and np.array_equal(found[1], mask)
    none = np.zeros((2, 0))
    write({"source_weights": none, "sink_weights": none, "offsets": np.zeros((0, 2))})
    for words in ([], ["--simulate", "2"], ["--flows"]):
        assert solved("--cut", *words)[1].shape == (2, 0)
        assert "correct" in output("verify", "grid.h5", "cut.h5")


def test_arrays_are_freed_where_memory_is_tight():
    value, mask = random_grid(1, (30, 30), "i4")
    done = run("grid.h5", "-vv", settings={"TSDPA_FAULT": "memory,100000"})
    assert "the weights are freed" in done.stderr
    found = solved("--cut=sink", settings={"TSDPA_FAULT": "memory,100000"})
    assert found[0] == value and np.array_equal(found[1], mask)
    assert "needs at least" in run("grid.h5", settings={"TSDPA_FAULT": "memory,1000"}).stderr


PLAIN = {
    "source_weights": [[5, 0, 0], [0, 1, 0]],
    "sink_weights": [[0, 0, 0], [0, 0, 4]],
    "offsets": [[0, 1], [1, 0]],
    "weights/0": 1,
    "weights/1": [[2, 2, 2]],
}


def test_verify_finds_each_kind_of_fault():
    write(PLAIN | {"mask": [[1, 1, 1], [0, 1, 1]]})
    assert "costs 2, as this cut" in output("verify", "grid.h5", "-", input="s 2\nn 1\nn 7\n")
    for text, code, words in [
        ("s 3\nn 1\n", 1, "the cut costs 2"),
        ("s 6\nn 7\n", 1, "not minimum"),
        ("s 1\n", 1, "the cheapest cut costs 2"),
        ("s 2\nn 1\nn 4\n", 1, "cell (1, 0) is on the source side"),
        ("s 2\nn 8\n", 2, "line 2"),
        ("s two\n", 2, "not a number"),
    ]:
        assert words in failure(code, "verify", "grid.h5", "-", input=text)
    solved("--cut")
    with h5py.File("cut.h5", "a") as file:
        file["cut/mask"][1, 2] = 1
    assert "but the cut costs" in failure(1, "verify", "grid.h5", "cut.h5")


def test_floats_of_any_span_and_rounding():
    write(PLAIN | {"weights/0": [[1e-300, 1e300]], "weights/1": 0.25})
    text = output("grid.h5", "--cut")
    assert f"\ns 1.{'0' * 299}2\n" in text
    assert "solving again agrees" in output("verify", "grid.h5", "-", input=text)
    write(PLAIN | {"weights/0": 0.25})
    assert "\ns 0.6\n" in output("grid.h5", "--round", "1")


@pytest.mark.parametrize(
    ("changes", "attributes", "words"),
    [
        ({"sink_weights": np.zeros((3, 2))}, {}, "sink_weights has the shape (3, 2)"),
        ({"weights/0": np.ones((2, 4))}, {}, "weights/0 has the shape (2, 4)"),
        ({"mask": [1, 0, 1]}, {}, "mask has the shape (3,)"),
        ({"offsets": [0, 1]}, {}, "offsets has the shape (2,)"),
        ({"source_weights": 1}, {}, "at least one axis"),
        (
            {"sink_weights": [[0, 0, 0], [0, np.nan, 0]]},
            {},
            "sink_weights: the weight of cell (1, 1)",
        ),
        (
            {"weights/1": [[1, 1, -2]]},
            {},
            "weights/1, for the offset (1, 0): the weight of cell (0, 2)",
        ),
        ({"mask": [[1, 1, 1], [np.nan, 1, 1]]}, {}, "mask: cell (1, 0) is NaN"),
        ({"offsets": [[0, 1], [0, 0]]}, {}, "offsets: row 1"),
        ({"offsets": [[0, 1.5], [1, 0]]}, {}, "offsets: row 0"),
        ({"weights/1": None}, {}, "weights/0 to weights/1"),
        ({"weights/2": 1}, {}, "weights/2"),
        ({"sink_weights": None}, {}, "no dataset sink_weights"),
        ({"weights/0": "1"}, {}, "weights/0 must hold integers"),
        ({}, {"version": 2}, "upgrade"),
        ({}, {"format": "grid"}, "needs the attribute format"),
        ({}, {"directed": 2}, "directed"),
        ({}, {"periodic": [1, 0, 1]}, "periodic"),
    ],
)
def test_a_fault_is_named(changes, attributes, words):
    write(PLAIN | changes, **attributes)
    for command in (["solve", "grid.h5"], ["info", "grid.h5"], ["convert", "grid.h5", "net.max"]):
        error = failure(2, *command)
        assert "grid.h5: " in error and words in error


def test_info_and_doubts():
    write(PLAIN | {"masks": [1], "source_weights": None})
    with h5py.File("grid.h5", "a") as file:
        file.create_dataset("source_weights", (2, 3), "u2", chunks=(1, 3))[0] = 7
    done = run("info", "grid.h5", "--json")
    assert '"masks"' in done.stderr and "source_weights were never written" in done.stderr
    facts = json.loads(done.stdout)
    assert (facts["shape"], facts["arcs"], facts["offsets"]) == ([2, 3], 20, PLAIN["offsets"])
    assert "source_weights uint16" in output("info", "grid.h5")
    assert "leave out" in failure(2, "grid.h5", "--flows", "--load", "distributed")


def test_the_fine_scan_has_the_weights_of_the_list_of_arcs():
    scan = np.random.default_rng(0).integers(70, 130, (11, 3, 4), np.uint8)
    fine_scan.write(scan, 2, Path("grid.h5"))
    fine = np.kron(scan, np.ones((2, 2, 2), np.float32))
    net = real.segmentation(fine[..., None], real.white_matter(fine), 200, 10, diagonal=False)
    net.write(Path("net.max"))
    assert solved("--cut")[0] == json.loads(output("net.max", "--json"))["value"]
