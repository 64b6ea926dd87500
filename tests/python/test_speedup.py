"""Sweeps on one machine, and the table of a sweep's folder."""

import csv
import json
import shutil
import sys

import pytest

import speedup
from harness import RunError, process
from harness.process import ROOT

BINARY = process.default_binary()


def save(folder, name, ranks, read, solve, peaks, **changes):
    run = {"value": 7, "algorithm": "settle", "ranks": ranks, "simulated": False}
    run |= {"seconds": {"read": read, "solve": solve}, "peak_rss_bytes": [1e6 * it for it in peaks]}
    (folder / f"{name}.json").write_text(json.dumps(run | changes))


def columns(folder, *names):
    with (folder / "speedup.csv").open() as file:
        return [[row[it] for it in names] for row in csv.DictReader(file)]


def script(name, *words):
    return process.run([sys.executable, ROOT / "scripts" / name, *words, "--binary", BINARY], 300)


def test_speedups_are_over_the_best_single_core(tmp_path):
    name = r"=my.net $\x$ <b>"
    for repeat, solve in enumerate([7, 30, 5]):
        save(tmp_path, f"{name}.auto.1.{repeat}", 1, 1, solve, [100])
    save(tmp_path, f"{name}.auto.2.1", 2, 1, 4, [70, 50])
    save(tmp_path, f"{name}.auto.16.1", 16, 0.5, 1.5, [300], simulated=True)
    save(tmp_path, f"{name}.tsdpa.1.1", 1, 1, 39, [100])
    save(tmp_path, "wide.auto.4.1", 4, 0, 6, [1] * 4, value=9)
    save(tmp_path, "wide.auto.8.1", 8, 0, 4, [1] * 8, value=9)
    page = speedup.write(tmp_path)
    wanted = ["seconds", "speedup", "efficiency, %", "MB in all", "MB, largest rank", "projected"]
    assert columns(tmp_path, *wanted) == [
        ["8.0", "1.0", "100.0", "100.0", "100.0", "false"],
        ["5.0", "1.6", "80.0", "120.0", "70.0", "false"],
        ["2.0", "4.0", "25.0", "300.0", "", "true"],
        ["40.0", "0.2", "20.0", "100.0", "100.0", "false"],
        ["6.0", "1.0", "100.0", "4.0", "1.0", "false"],
        ["4.0", "1.5", "75.0", "8.0", "1.0", "false"],
    ]
    assert columns(tmp_path, "network", "least", "most")[0] == [f"'{name}", "6.0", "31.0"]
    assert r"## =my.net $\\x$ \<b>" in page and "| 4† | 25† |" in page
    assert "on 4 ranks, as none was made on fewer" in page
    assert (tmp_path / "speedup-plot.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"value": 8}, "different values: 7, 8"),
        ({"value": None}, "stopped before it had the value"),
        ({"simulated": True}, "both measured and projected"),
        ({"seconds": {}}, "not the output of"),
        ({"peak_rss_bytes": 5}, "not the output of"),
    ],
)
def test_runs_that_do_not_belong_together_are_refused(tmp_path, changes, cause):
    with pytest.raises(RunError, match="has no file"):
        speedup.write(tmp_path)
    save(tmp_path, "net.auto.1.1", 1, 1, 1, [1])
    save(tmp_path, "net.auto.1.2", 1, 1, 1, [1], **changes)
    with pytest.raises(RunError, match=cause):
        speedup.write(tmp_path)
    assert not (tmp_path / "speedup.md").exists()


def test_one_machine_measures_up_to_its_cores_and_projects_beyond(tmp_path):
    network = shutil.copy(ROOT / "inputs" / "pipeline.max", tmp_path / "my net.max")
    folder = tmp_path / "a sweep"
    words = [folder, network, "--ranks", "2,3", "--cores", 2, "--repeats", 1]
    assert "The value is 23.5" in script("sweep.py", *words, "--options=--cut").output()
    assert columns(folder, "network", "algorithm", "ranks", "projected") == [
        ["my net", algorithm, ranks, projected]
        for algorithm in ("auto", "tsdpa")
        for ranks, projected in [("1", "false"), ("2", "false"), ("3", "true")]
    ]
    assert "cut" in json.loads((folder / "my net.auto.2.1.json").read_text())
    other = script("sweep.py", *words)
    assert other.code == 1 and "other options" in other.stderr


def test_reproduce_names_the_runs_that_it_did_not_use(tmp_path):
    save(tmp_path, "mine.auto.1.1", 1, 1, 1, [1])
    folders = ["--sweep", tmp_path, "--results", tmp_path / "out", "--inputs", tmp_path / "in"]
    outcome = script("reproduce.py", "sensors", "--quick", *folders)
    assert outcome.code == 0 and f"mine (auto); `make speedup SWEEP={tmp_path}`" in outcome.stderr
