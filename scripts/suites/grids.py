"""Photographs and scans with float weights: `grid_cut` beside PyMaxflow."""

import hashlib
import json
import math
import signal
import sys
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from harness import WHOLE, Cell, Figure, Job, Lab, Report, RunError, Sample, geometric_mean, process
from harness.process import ROOT

ORDER = 6

SCAN = "ch2.nii.gz"
DEBIAN_SCANS = Path("/usr/share/mricron/templates")
FINE_SCAN = "ch2better.nii.gz"
MANY_RANKS = 64
# A simulated run takes as long as all its ranks together.
TURNS_ON_RANKS = 2
WITH_THREADS_TARGET = "scan-6-data"
CALLS = ["floats", "pymaxflow", "integers", "threads", "stroke"]
SECONDS_FOR_A_CALL = 20
# Beside its timed call, a process may load arrays and solve twice more.
LIMITS_FOR_A_PROCESS = 4
TURNS = 5
# PyMaxflow rounds as it goes, so its cut may cost this much more than the exact one, relatively.
TOLERANCE = 1e-9

Results = Mapping[str, Mapping[str, Sample]]


def folders_with(lab: Lab, name: str) -> list[Path]:
    return [it for it in (lab.settings.networks, DEBIAN_SCANS) if it and (it / name).exists()]


def problems(lab: Lab, report: Report) -> dict[str, Path]:
    """Writes the arrays of each problem to a file, unless this recipe has done so before."""
    # Its libraries take seconds to load, and only this suite needs them.
    from workloads import grids, real

    builders = {"thumbnail": grids.thumbnail} if lab.quick else dict(grids.PHOTOGRAPHS)
    folders = folders_with(lab, SCAN)
    if not folders:
        report.text(f"The scans are skipped: they need `{SCAN}` in `NETWORKS`, or `mricron-data`.")
    elif not lab.quick:
        builders |= grids.SCANS
    recipe = hashlib.sha256(b"".join(Path(str(it.__file__)).read_bytes() for it in (grids, real)))
    paths = {name: lab.file(f"{name}-{recipe.hexdigest()[:8]}.npz") for name in builders}
    for name, path in paths.items():
        if not path.exists():
            partial = path.with_suffix(".partial.npz")
            np.savez(partial, allow_pickle=False, **builders[name](next(iter(folders), ROOT)))
            partial.replace(path)
    return paths


def jobs(lab: Lab, arrays: Path, refusals: set[str]) -> dict[str, Job]:
    package = lab.package()
    build = [hashlib.sha256(it.read_bytes()).hexdigest() for it in package.glob("tsdpa/*.so")]
    limit = lab.settings.limit if lab.settings.fixed_repeats else SECONDS_FOR_A_CALL
    costs: dict[str, float] = {}

    def job(call: str) -> Job:
        def once(in_all: float) -> Sample:
            worker = ROOT / "scripts" / "grid_call.py"
            outcome = process.run([sys.executable, worker, package, call, arrays, limit], in_all)
            if outcome.code is None:
                return Sample()
            if outcome.code == -signal.SIGALRM:
                return Sample(stopped_after=limit)
            measured = json.loads(outcome.output())
            if "refusal" in measured:
                refusals.add(measured["refusal"])
                return Sample()
            return Sample([measured])

        def check(sample: Sample) -> None:
            for cost in sample.values("cost") if call not in ("integers", "stroke") else []:
                costs[call] = cost
                if not math.isclose(min(costs.values()), max(costs.values()), rel_tol=TOLERANCE):
                    raise RunError(f"{arrays.name}: the masks have different costs, {costs}")

        run = lab.on_budget(once, arrays, LIMITS_FOR_A_PROCESS * limit)
        key: list[process.Word] = [call, arrays.name, limit, *build]
        return Job(f"{call} {arrays.name}", key, run, check, lab.settings.fixed_repeats or TURNS)

    return {call: job(call) for call in CALLS}


def ratios(results: Results, call: str, other: str) -> dict[str, Figure]:
    return {name: it[call].over(it[other]) for name, it in results.items()}


def beside_pymaxflow(report: Report, results: Results) -> None:
    leads, shares = ratios(results, "pymaxflow", "floats"), {}
    rows: list[list[Cell]] = []
    for name, it in results.items():
        ours, theirs = it["floats"], it["pymaxflow"]
        memory = [sample.median("bytes") / 1e6 for sample in (ours, theirs)]
        shares[name] = memory[0] / memory[1]
        cells = ours.first("cells") or theirs.first("cells")
        times = [ours.seconds, theirs.seconds, leads[name]]
        rows.append([name, cells, len(ours.runs), *times, *memory, shares[name]])
    report.text(
        "Seconds from arrays of `float64` weights to the mask, and the peak memory beyond those "
        "arrays, each in a new process. A name gives the neighbours of a cell, and whether there "
        "is a data term or seeds alone. Every finished mask had the same cost, to nine digits. A "
        f"ratio is the median of the turns: there are {TURNS}, or as many as the budget allows."
    )
    headers = ["problem", "cells", "turns", "`grid_cut`", "PyMaxflow", "lead"]
    headers += ["MB", "PyMaxflow's MB", "share of memory"]
    report.table(headers, rows)
    report.csv(headers, rows)
    mean = geometric_mean(leads.values())
    report.target("`grid_cut` over PyMaxflow, geometric mean", mean, at_least=2.5)
    report.worst_case("`grid_cut` over PyMaxflow, each", leads, at_least=1.2)
    report.worst_case("memory against PyMaxflow's", shares, at_most=0.333)


def variants(lab: Lab, report: Report, results: Results) -> None:
    floats, gains = ratios(results, "floats", "integers"), ratios(results, "floats", "threads")
    strokes = ratios(results, "stroke", "floats")
    rows: list[list[Cell]] = []
    for name, it in results.items():
        row: list[Cell] = [name, it["integers"].seconds, floats[name], gains[name]]
        rows.append([*row, it["stroke"].seconds, it["stroke"].first("changed"), strokes[name]])
    report.heading("Integers, threads and strokes")
    report.text(
        "The integers are the same weights in thousandths, rounded. A stroke is `set_terminals` "
        "and `cut` on a `Grid` that was solved before, and gave the mask of a fresh solve."
        + " This machine has one core, which the two threads share."
        * (lab.settings.cores < 2)
    )
    headers = ["problem", "integers (s)", "floats over integers", "speedup on 2 threads"]
    headers += ["stroke (s)", "cells changed", "stroke over fresh"]
    report.table(headers, rows)
    report.csv(headers, rows, "variants")
    report.worst_case("time of floats against integers", floats, at_most=1.3)
    report.worst_case("a stroke against a fresh solve", strokes, at_most=0.2)
    if WITH_THREADS_TARGET in gains:
        what = f"`threads=2`, {WITH_THREADS_TARGET}"
        report.target(what, gains[WITH_THREADS_TARGET], at_least=1.5)


def on_ranks(lab: Lab, report: Report) -> None:
    from workloads import fine_scan

    report.heading("A grid file on many ranks")
    folders = folders_with(lab, FINE_SCAN)
    if not folders:
        report.text(f"It is skipped: it needs `{FINE_SCAN}` in `NETWORKS`, or `mricron-data`.")
        return
    every, ranks = (8, 2) if lab.quick else (1, MANY_RANKS)
    path = lab.file(f"fine-scan-{every}.h5")
    if not path.exists():
        fine_scan.convert(folders[0] / FINE_SCAN, path, zoom=1, every=every)
    # The cut is found for the value too, and a list of its cells would take long to write.
    both = {
        it: lab.solving(path, ranks=it, mode="simulate" if it > 1 else "auto") for it in (1, ranks)
    }
    samples = lab.compare(both, TURNS_ON_RANKS)
    alone, together = (it.median(*WHOLE) for it in samples.values())
    report.text(
        "Seconds to read the fine scan from a grid file, and to find its cut and its value."
    )
    headers = ["nodes", "one core", f"{ranks} ranks", "speedup"]
    report.table(headers, [[samples[1].first("nodes"), alone, together, alone / together]])
    report.target(f"{ranks} ranks, projected, a grid file", alone / together, at_least=16)


def run(lab: Lab, report: Report) -> None:
    refusals: set[str] = set()
    paths = problems(lab, report)
    results = lab.compare_all({name: jobs(lab, it, refusals) for name, it in paths.items()})
    beside_pymaxflow(report, results)
    variants(lab, report, results)
    if refusals:
        report.table(["why tsdpa gave no result"], [[it] for it in sorted(refusals)])
    on_ranks(lab, report)
