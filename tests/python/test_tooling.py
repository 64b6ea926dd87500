"""The harness of the benchmarks, and the corpus check."""

import json
import math
import shutil
import sys
from dataclasses import replace

import numpy as np
import pytest

import performance_page
from harness import Figure, Job, Lab, Report, RunError, Sample, geometric_mean, process, rounds
from harness.budget import Budget, enforced
from harness.lab import Settings
from harness.process import ROOT
from harness.store import Store
from suites import awkward as awkward_suite
from suites import large as large_suite
from workloads import awkward

BINARY = process.default_binary()
SMALL = {"rows": 4, "columns": 12}


@pytest.fixture
def open_lab(tmp_path):
    settings = Settings(
        binary=BINARY,
        inputs=tmp_path / "inputs with spaces",
        quick=False,
        ranks=[1, 2],
        cores=2,
        limit=60,
        repeats=[(math.inf, 3)],
        fixed_repeats=None,
        corpus=None,
        networks=None,
        sweep=None,
        peer_commands={},
    )

    def make(resume=False, **changes):
        return Lab(replace(settings, **changes), Store(tmp_path / "cells", resume))

    return make


def test_a_ratio_keeps_the_marks_of_its_parts():
    assert str(Figure(3) / Figure(2, projected=True)) == "1.50†"
    assert str(Figure(12, bound=1) / 5) == "> 2.40"
    assert str(Figure(5) / Figure(8, bound=1)) == "< 0.625"
    assert (Figure(5, bound=1) / Figure(8, bound=1)).is_missing
    assert str(geometric_mean([Figure(2), Figure(8, projected=True)])) == "4†"


def test_a_target_is_met_only_by_a_result_that_proves_it(tmp_path):
    report = Report(tmp_path, "suite")
    for figure in [Figure(2), Figure(3, bound=1), Figure(1.9), Figure(3, bound=-1), math.nan]:
        report.target("speed", figure, at_least=2)
    report.worst_case("size", {"a": Figure(1), "b": Figure(3)}, at_most=2)
    report.worst_case("size", {"a": Figure(1), "b": Figure(math.nan)}, at_most=2)
    assert [line.split()[0] for line in report.verdicts()] == ["met"] * 2 + ["MISSED"] * 5


def test_projections_are_marked_and_names_stay_text(tmp_path):
    report = Report(tmp_path, "suite")
    rows = [["=a|<b>", Figure(0.5, projected=True)], ["c", Figure(2)]]
    report.table(["name", "seconds"], rows)
    report.csv(["name", "seconds"], rows)
    report.write("Title", "hardware")
    page = (tmp_path / "suite.md").read_text()
    assert r"| =a\|\<b> | 0.500† |" in page and "† Projected" in page
    assert (tmp_path / "suite.csv").read_text().splitlines()[1:] == [
        "'=a|<b>,0.5,true",
        "c,2,false",
    ]


def test_ranks_beyond_the_cores_are_simulated(open_lab):
    lab = open_lab(fixed_repeats=1)
    network = lab.network("rlg", **SMALL)
    real, beyond = (lab.solve(network, algorithm="tsdpa-mh", ranks=ranks) for ranks in (2, 3))
    assert len(real.first("peak_rss_bytes")) == 2 and not real.seconds.projected
    assert beyond.first("simulated") and beyond.seconds.projected


def test_measurements_are_shared_and_survive_only_on_request(open_lab):
    lab = open_lab()
    network = lab.network("rlg", **SMALL)
    first = lab.solve(network)
    assert len(first.runs) == 3
    assert lab.solve(network) == first
    assert open_lab(resume=True).solve(network) == first
    assert open_lab(resume=False).solve(network) != first


def test_compared_jobs_take_turns_and_one_far_behind_runs_once():
    order = []

    def job(name, seconds, race):
        def once():
            order.append(name)
            return Sample([{"seconds": {"solve": seconds, "wall": seconds}}])

        return Job(name, [name], once, lambda _: None, race=race)

    jobs = [job("a", 1, "ours"), job("b", 4, "ours"), job("c", 4, None), job("d", 9, None)]
    contest = rounds.Contest(jobs, [(2, 3), (5, 2)])
    list(rounds.take([contest], Budget()))
    assert "".join(order) == "abcd" + "ca" + "a"
    assert [len(it.runs) for it in contest.samples] == [3, 1, 2, 1]


@pytest.mark.parametrize(
    ("seconds", "expected"), [(1, "ab"), (15, "abcb"), (21, "abcba"), (99, "abcbabca")]
)
def test_a_budget_goes_to_first_turns_and_then_to_the_cheapest(seconds, expected):
    order, costs = [], {"a": 7, "b": 2, "c": 2}

    def job(name, late=False):
        def once():
            order.append(name)
            return Sample([{"seconds": {"solve": 1, "wall": 1}}])

        return Job(name, [name], once, lambda _: None, repeats=3, late=late)

    budget = Budget(seconds, clock=lambda: sum(costs[it] for it in order))
    groups = [[job("a")], [job("b"), job("c", late=True)]]
    list(rounds.take([rounds.Contest(jobs, []) for jobs in groups], budget))
    assert "".join(order) == expected
    assert budget.was_short == (len(order) < 8)


def test_a_run_that_the_budget_prevents_has_no_result_and_is_not_remembered(open_lab):
    lab = open_lab(fixed_repeats=1)
    network = lab.network("rlg", **SMALL)
    lab.budget = Budget(0)
    assert lab.solve(network).seconds.is_missing and lab.peer("hpf", network).seconds.is_missing
    assert lab.budget.was_short
    assert open_lab(fixed_repeats=1, resume=True).solve(network).runs


def test_work_that_ignores_its_budget_is_ended():
    with pytest.raises(RunError, match="raise --minutes"), enforced(0.002):
        process.run(["sleep", 60], 120)


def test_a_peer_far_behind_the_fastest_is_stopped_early(open_lab):
    commands = {"quick": "sh -c 'echo s 1'", "slow": "sh -c 'sleep 50; echo s 1'"}
    lab = open_lab(peer_commands=commands)
    lab.budget = Budget(60)
    network = lab.network("rlg", **SMALL)
    samples = lab.compare({it: lab.peering(it, network, race="theirs") for it in commands})
    assert samples["slow"].seconds.bound == 1 and samples["quick"].runs


def test_large_networks_take_turns_with_a_baseline(open_lab, tmp_path):
    baseline = tmp_path / "old"
    baseline.write_text(f'#!/bin/sh\necho ran >>"$0.log"\nexec "{BINARY}" "$@"\n')
    baseline.chmod(0o755)
    lab = open_lab(fixed_repeats=2, networks=tmp_path, baseline=baseline)
    (tmp_path / "large").mkdir()
    lab.tsdpa("convert", lab.network("rlg", **SMALL), tmp_path / "large" / "brain-6.h5")
    report = Report(tmp_path, "page")
    large_suite.run(lab, report)
    assert (tmp_path / "old.log").read_text() == "ran\n" * 2
    lines = (tmp_path / "page-times.csv").read_text().splitlines()[1:]
    assert [(it.split(",")[1], it.split(",")[3], it.split(",")[-1]) for it in lines] == [
        ("baseline", "2", "false"),
        ("one core", "2", "false"),
        ("2 ranks", "2", "false"),
        ("`--simulate 2`", "2", "true"),
        *[("beside a twin", "2", "false")] * (lab.settings.cores > 1),
        ("16 ranks", "2", "true"),
    ]
    assert len(report.verdicts()) == 9 and "no result" not in "".join(report.verdicts())


def test_a_ratio_of_samples_is_taken_round_by_round():
    def sample(*times):
        return Sample([{"seconds": {"solve": it}} for it in times])

    assert sample(2, 9, 20).over(sample(1, 3, 10, 50)) == Figure(2)
    assert sample(2).over(Sample(stopped_after=8)) == Figure(0.25, bound=-1)


def test_a_comparison_measures_afresh_and_then_serves_its_jobs_alone(open_lab):
    lab = open_lab()
    network = lab.network("rlg", **SMALL)
    earlier = lab.solve(network)
    jobs = {it: lab.solving(network, algorithm=it) for it in ("auto", "dinic")}
    samples = lab.compare(jobs)
    assert samples["auto"] != earlier
    assert samples["dinic"].first("algorithm") == "dinic"
    assert lab.solve(network) == samples["auto"]
    assert open_lab(resume=True).compare(jobs) == samples


def test_a_saved_measurement_of_version_1_is_read(tmp_path):
    store = Store(tmp_path, resume=True)
    sample = {"runs": [{"seconds": {"solve": 2.5}}], "projected": True, "stopped_after": None}
    store._path("key").write_text(json.dumps({"version": 1, "key": "key", "sample": sample}))
    store._path("cut short").write_text('{"version": 1, "sam')
    assert store.get("key").seconds == Figure(2.5, projected=True)
    assert store.get("cut short") is None


def test_a_sweep_stands_in_for_a_projection(open_lab, tmp_path):
    lab = open_lab()
    network = lab.network("rlg", **SMALL)
    (tmp_path / "sweep").mkdir()
    result = tmp_path / "sweep" / f"{network.stem}.tsdpa.7.1.json"
    lab.tsdpa(network, "--algorithm", "tsdpa", "--threads", 7, "-o", result)
    sample = open_lab(sweep=result.parent).solve(network, algorithm="tsdpa", ranks=7)
    assert sample.runs == [json.loads(result.read_text())] and not sample.seconds.projected


def test_peers_are_checked_against_our_value(open_lab):
    commands = {"right": f"'{BINARY}' solve {{}}", "wrong": "sh -c 'echo s 1'"}
    lab = open_lab(fixed_repeats=1, peer_commands=commands)
    network = lab.network("segmentation", side=5)
    value = lab.solve(network).first("value")
    for name in ["hpf", "hpf-lifo", "or-tools", "bk", "right"]:
        assert lab.peer(name, network).first("value") == value
    with pytest.raises(RunError, match=f"gives 1, but .* gives {value}"):
        lab.peer("wrong", network)


def test_a_suite_measures_the_networks_of_the_users_folder(open_lab, tmp_path):
    (tmp_path / "awkward").mkdir()
    arcs = awkward.reverse(awkward.inventory(np.random.default_rng(1), 300))
    awkward.write(arcs, tmp_path / "awkward" / "stock.max")
    for folder, expected in [(tmp_path, "| stock | 299 |"), (None, "Skipped")]:
        report = Report(tmp_path, "page")
        awkward_suite.run(open_lab(fixed_repeats=1, networks=folder), report)
        report.write("Title", "provenance")
        assert expected in (tmp_path / "page.md").read_text()
        assert len(report.verdicts()) == 4 * bool(folder)


def test_a_slow_peer_is_stopped_and_gives_a_bound(open_lab):
    lab = open_lab(peer_commands={"slow": "sh -c 'sleep 60; true'"})
    assert lab.peer("slow", lab.network("rlg", **SMALL), limit=0.2).seconds == Figure(0.2, bound=1)


def test_the_performance_page_holds_the_chosen_columns_of_current_results(tmp_path):
    report = Report(tmp_path, "suite")
    report.table(["name", "detail", "time"], [["a | b", None, Figure(2, projected=True)]])
    report.target("speed", 3, at_least=2)
    report.target("size", 3, at_most=2)
    report.write("Title", "On this machine.")
    part = {"text": "Look.", "columns": ["name", "time -> seconds"]}
    outline = [{"title": it, "suite": it, "part": [part]} for it in ("suite", "unmeasured")]
    once = performance_page.splice(f"Method\n{performance_page.MARK}\nstale\n", outline, tmp_path)
    assert once.partition(performance_page.MARK)[2].strip().split("\n\n") == [
        "## suite",
        "Look.",
        "| name | seconds |\n| --- | ---: |\n| a \\| b | 2† |",
        "[All figures, 1 of 2 targets met](../results/bench/suite.md). On this machine.",
    ]
    assert performance_page.splice(once, outline, tmp_path) == once
    part["columns"] = ["renamed"]
    with pytest.raises(SystemExit, match="suite.md has no table"):
        performance_page.splice(once, outline, tmp_path)


def test_the_corpus_check_fails_on_a_wrong_answer(tmp_path):
    shutil.copy(ROOT / "inputs" / "pipeline.max", tmp_path)
    rows = ["file\toptions\tvalue", *(f"pipeline.max\t\t{it}" for it in ("23.5", "24", "error"))]
    (tmp_path / "answers.tsv").write_text("\n".join(rows))
    script = ROOT / "scripts" / "corpus.py"
    outcome = process.run([sys.executable, script, tmp_path, "--ranks", 1, "--binary", BINARY], 120)
    assert outcome.code == 1 and "gave 23.5, not 24" in outcome.stdout
    assert outcome.stdout.endswith("1 passed, 2 failed\n")
