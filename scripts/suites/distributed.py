"""Solvers that never gather: distributed loading, pulses and Edmonds-Karp."""

from harness import Cell, Lab, Report

ORDER = 60

MEGABYTE = 1e6
WIDE = ["segmentation", "grid", "rlg-wide", "genrmf-wide-large"]
WITH_TARGET = WIDE[:2]
# The search for levels takes an all-to-all for each, which is slow when ranks share cores.
OVERSUBSCRIBED_SECONDS = 600
DISTRIBUTED = ["--load", "distributed"]


def run(lab: Lab, report: Report) -> None:
    loading(lab, report)
    wide_networks(lab, report)
    edmonds_karp(lab, report)


def loading(lab: Lab, report: Report) -> None:
    network = lab.network("rlg-long-x8")
    shuffled = lab.network("rlg-long-x8", shuffle=True)
    one = lab.solve(network)
    memory = one.median("peak_rss_bytes")
    rows: list[list[Cell]] = [["one rank", memory / MEGABYTE, 100]]
    # A process's peak does not depend on having a core to itself, so these are real processes.
    for name, path, most in [("in order", network, 25), ("shuffled", shuffled, 35)]:
        eight = lab.solve(
            path, *DISTRIBUTED, ranks=8, mode="mpi", repeats=1, limit=OVERSUBSCRIBED_SECONDS
        )
        if not eight.timed_out and eight.first("value") != one.first("value"):
            raise ValueError(f"{path.name} gives {eight.first('value')}, not {one.first('value')}")
        peak = eight.median("peak_rss_bytes")
        share = peak / memory * 100
        rows.append([f"8 ranks, {name}", peak / MEGABYTE, share])
        what = f"largest process of 8 against one rank, rlg-long-x8 {name}"
        report.target(what, share, at_most=most, unit="%")
    report.heading("Distributed loading")
    report.text("rlg-long-x8 with `--load distributed`, for the value alone.")
    report.table(["run", "largest peak, MB", "% of one rank"], rows)

    sixteen = lab.solve(network, *DISTRIBUTED, ranks=16)
    keys = ["seconds.read", "seconds.solve", "seconds.total"]
    samples = {"one rank": one, "16 ranks": sixteen}
    report.table(
        ["run", *keys], [[name, *map(sample.median, keys)] for name, sample in samples.items()]
    )
    speedup = one.median("seconds.total") / sixteen.median("seconds.total")
    report.target("`seconds.total`, 16 ranks against one, rlg-long-x8", speedup, at_least=5)


def wide_networks(lab: Lab, report: Report) -> None:
    rows: list[list[Cell]] = []
    for name in lab.each(WIDE):
        jobs = {ranks: lab.solving(lab.network(name), ranks=ranks) for ranks in (1, 16)}
        one, many = lab.compare(jobs).values()
        speedup = one.seconds / many.seconds
        rows.append([name, one.seconds, many.seconds, many.first("algorithm"), speedup])
        if name in WITH_TARGET:
            report.target(f"`auto`, 16 ranks against one, {name}", speedup, at_least=2)
    report.heading("Wide networks")
    report.text("`seconds.solve` of `auto`, partitioning included.")
    report.table(["network", "one rank", "16 ranks", "algorithm at 16", "speedup"], rows)


def edmonds_karp(lab: Lab, report: Report) -> None:
    network = lab.network("lognormal", nodes=300) if lab.quick else lab.network("lognormal")
    lab.solve(network, repeats=1)
    sample = lab.solve(network, algorithm="edmonds-karp", ranks=2)
    keys = ["arcs", "augmentations", "supersteps", "messages", "bytes", "seconds.total"]
    report.heading("Edmonds-Karp")
    report.text("A lognormal graph on 2 ranks. The paper reports 520 s on three machines.")
    report.table(keys, [[sample.median(key) for key in keys]])
    what = "`seconds.total` of `edmonds-karp` on 2 ranks, lognormal"
    report.target(what, sample.median("seconds.total"), at_most=2, unit=" s")
