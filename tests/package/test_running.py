"""Threads, MPI, Ctrl-C, logging, and what the wheel holds."""

import logging
import os
import pathlib
import re
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from oracle import ROOT, check, columns, ladder, random_arcs

import tsdpa

# A guard against hangs, and no measure of speed.
PATIENCE = 300
ON_LINUX = sys.platform == "linux"


@pytest.mark.parametrize("algorithm", ["tsdpa", "pulse", "settle", "edmonds-karp", "dinic"])
def test_ranks_as_threads(algorithm):
    for seed in range(10):
        arcs = random_arcs(seed)
        result = tsdpa.maximum_flow(columns(arcs), 0, 1, flows=True, algorithm=algorithm, threads=3)
        check(result, arcs, 0, 1)
        assert (result.ranks, result.algorithm) == (3, algorithm)


def test_calls_from_several_threads_keep_apart():
    graphs = [ladder(rungs) for rungs in (10, 20, 500, 600)] * 2

    def value(graph):
        return tsdpa.maximum_flow(graph, 0, 1).value

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(value, graphs)) == list(map(value, graphs))


@pytest.mark.skipif(os.name != "posix", reason="the launcher is a shell script")
def test_ranks_under_mpirun():
    script = pathlib.Path(__file__).with_name("on_ranks.py")
    words = [ROOT / "scripts" / "launch.sh", "3", sys.executable, "-m", "mpi4py", script]
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE)
    assert (done.returncode, done.stdout.count("all is well")) == (0, 3), done.stderr


def workers():
    """The package's threads, which only Linux lists."""
    names = []
    for task in pathlib.Path("/proc/self/task").iterdir() if ON_LINUX else []:
        try:
            names.append((task / "comm").read_text())
        except OSError:
            continue
    return names.count("tsdpa\n")


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


@pytest.mark.parametrize(("algorithm", "threads"), [("dinic", 1), ("edmonds-karp", 2)])
def test_ctrl_c_stops_a_solve_that_would_take_hours(algorithm, threads):
    # Each node of a path leads to the sink, so each augmenting path is longer than the last.
    inner = np.arange(2, 300_000)
    tails = np.concatenate([[0], inner[:-1], inner])
    heads = np.concatenate([inner, np.ones_like(inner)])
    capacities = np.repeat([len(inner), 1], len(inner))

    def interrupt():
        wait_until(lambda: workers() or not ON_LINUX)
        # This thread can run only because the solve has released the GIL.
        start = time.process_time()
        wait_until(lambda: time.process_time() > start + 1)
        signal.raise_signal(signal.SIGINT)

    wait_until(lambda: not workers())
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        tsdpa.maximum_flow((tails, heads, capacities), 0, 1, algorithm=algorithm, threads=threads)
    signal.signal(signal.SIGINT, handler)
    wait_until(lambda: not workers())
    assert tsdpa.maximum_flow(([0], [1], [3]), 0, 1).value == 3


@pytest.mark.skipif(os.name != "posix", reason="it needs an interval timer")
def test_ctrl_c_leaves_a_grid_fit_for_use_and_releases_its_arrays():
    supply = np.zeros((700, 700))
    supply[0], supply[-1] = 9, -9
    grid, references = tsdpa.Grid(supply, 0, 1), sys.getrefcount(supply)

    def stop(*_):
        raise KeyboardInterrupt

    for call in (grid.cut, lambda: tsdpa.grid_cut(supply, 0, 1)):
        wait_until(lambda: not workers())
        handler = signal.signal(signal.SIGALRM, stop)
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_REAL, 0.005)
            while True:
                call()
        signal.signal(signal.SIGALRM, handler)
    wait_until(lambda: not workers() and sys.getrefcount(supply) == references)
    grid.set_terminals(..., 2, 1)
    assert grid.value() == supply.size


@pytest.mark.skipif(not ON_LINUX, reason="only Linux keeps a limit on address space")
@pytest.mark.parametrize("threads", ["1", "2"])
def test_a_lack_of_memory_is_a_memory_error(threads):
    words = [sys.executable, pathlib.Path(__file__).with_name("short_of_memory.py"), threads]
    # With one arena, no thread has address space in reserve.
    settings = {**os.environ, "RUST_BACKTRACE": "1", "MALLOC_ARENA_MAX": "1"}
    done = subprocess.run(words, capture_output=True, text=True, timeout=PATIENCE, env=settings)
    assert (done.returncode, done.stderr) == (0, "")
    assert "the system refused" in done.stdout
    assert done.stdout.endswith("solved 600000\n")


def test_a_warning_goes_to_the_logger(tmp_path, caplog, capfd):
    path = tmp_path / "no capacities.txt"
    path.write_text("1 2\n2 3\n")
    with caplog.at_level(logging.ERROR, "tsdpa"):
        tsdpa.maximum_flow(path, 1, 3)
    tsdpa.maximum_flow(path, 1, 3, capacity=None)
    assert not caplog.records
    assert tsdpa.maximum_flow(path, 1, 3).value == 1
    assert [(it.name, it.levelname) for it in caplog.records] == [("tsdpa", "WARNING")]
    assert capfd.readouterr() == ("", "")


def test_the_wheel_is_typed_and_stands_alone():
    folder = pathlib.Path(tsdpa.__file__).parent
    assert not folder.is_relative_to(ROOT / "python")
    assert (folder / "py.typed").exists()
    assert f'\nversion = "{tsdpa.__version__}"' in (ROOT / "Cargo.toml").read_text()
    if ON_LINUX:
        libraries = subprocess.check_output(["ldd", folder / "_native.abi3.so"], text=True)
        assert not re.search("libmpi|hdf5|clang|lzma", libraries)
    stub = (folder / "_native.pyi").read_text()
    classes = [it for it in vars(tsdpa._native).values() if isinstance(it, type)]
    names = {name for it in [tsdpa._native, *classes] for name in vars(it) if name[0] != "_"}
    assert names == set(re.findall(r"(?:def|class) ([A-Za-z]\w*)", stub))
