"""Sensors between random areas of a road network"""

import os
from pathlib import Path

from harness import Cell, Lab, Report, RunError, plot

ORDER = 80

CALIFORNIA_NODES = 1_965_206
PAPER_SECONDS = 529.5
TRIALS = 12


def run(lab: Lab, report: Report) -> None:
    named = os.environ.get("TSDPA_ROADS")
    nodes = 1600 if lab.quick else CALIFORNIA_NODES
    roads = Path(named) if named else lab.network("town", nodes=nodes)
    options = ("--trials", TRIALS, "--seed", 1)
    samples = {
        ranks: lab.solve(roads, *options, command="sensors", ranks=ranks, repeats=1, limit=600)
        for ranks in lab.each([1, 2, 4])
    }
    if any(sample.timed_out for sample in samples.values()):
        raise RunError(f"{TRIALS} trials on {roads.name} ran out of time")
    counts = {tuple(it["sensors"] for it in sample.first("trials")) for sample in samples.values()}
    if len(counts) > 1:
        raise RunError("the trials' counts depend on the number of ranks")

    alone = samples[1]
    report.text(
        f"After Ramesh et al., section 6: {TRIALS} pairs of random areas on "
        f"{'the network in `TSDPA_ROADS`' if named else 'a generated road network'}, with "
        f"{alone.first('nodes'):,} nodes and {alone.first('segments'):,} segments. For California "
        f"({CALIFORNIA_NODES:,} nodes) the paper reports a mean of {PAPER_SECONDS} s on three "
        "machines of its own, with areas that it does not describe. To run this on another "
        "network, set `TSDPA_ROADS` to its file."
    )
    keys = ["mean", "deviation", "min", "max"]
    measures = [("sensors", "sensors", 1), ("sensors per million segments", "ratio", 1e6)]
    summary: list[list[Cell]] = [
        [label, *(alone.first(f"summary.{name}.{key}") * scale for key in keys)]
        for label, name, scale in [*measures, ("seconds on one rank", "seconds", 1)]
    ]
    report.table(["one trial", *keys], summary)
    report.table(
        ["ranks", "seconds for all trials", "speedup"],
        [[ranks, it.seconds, alone.seconds / it.seconds] for ranks, it in samples.items()],
    )

    trials = alone.first("trials")
    smaller = [min(trial["source_nodes"], trial["sink_nodes"]) for trial in trials]
    canvas, panels = plot.panels(2)
    for panel, key in zip(panels, ["sensors", "seconds"], strict=True):
        panel.scatter(smaller, [trial[key] for trial in trials], color=plot.COLOURS[0])
        panel.set(xlabel="nodes in the smaller area", ylabel=key, xlim=(0, None), ylim=(0, None))
    report.plot(canvas, "", "Sensors and time for each trial")
    report.csv(list(trials[0]), [list(trial.values()) for trial in trials])
