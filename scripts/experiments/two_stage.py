"""TSDPA: figures 5 to 8 of Jiang and Wu's paper."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas

from harness import Cell, Figure, Lab, Report, Sample, greatest, least, plot

ORDER = 10

# Each network, with the largest speedup that the paper reports on it.
PAPER = {
    "line-moderate": 4.62,
    "rlg-long": 9.64,
    "rlg-wide": 15.46,
    "genrmf-long": 8.22,
    "genrmf-wide": 2.45,
}
NETWORKS = list(PAPER)
LONG = ["rlg-long", "genrmf-long"]
WIDE = ["rlg-wide", "genrmf-wide"]
SEQUENTIAL = ["mdp", "sdp", "h-prf", "q-prf", "pseudoflow", "auto"]
# Each variant, with the sequential method that its speedup is counted against.
VARIANTS = {"tsdpa-m": "mdp", "tsdpa-s": "sdp", "tsdpa-mh": "mdp", "tsdpa-sh": "sdp"}
PARALLEL = [*VARIANTS, "tsdpa"]
# Two figures from different machines and programs agree if they are within this factor.
AGREEMENT = 1.5
# Without its baseline a variant has no speedup, so MDP and SDP get this many time limits.
BASELINE_PATIENCE = 3


@dataclass(frozen=True)
class Data:
    ranks: list[int]
    samples: dict[tuple[str, str, int], Sample]

    def time(self, network: str, algorithm: str, ranks: int = 1) -> Figure:
        return self.samples[network, algorithm, ranks].seconds

    def curve(self, network: str, algorithm: str) -> list[Figure]:
        return [self.time(network, algorithm, ranks) for ranks in self.ranks]

    def speedup(self, network: str, variant: str) -> Figure:
        """At the variant's best rank count."""
        return self.time(network, VARIANTS[variant]) / least(self.curve(network, variant))

    def best_speedup(self, network: str) -> Figure:
        return greatest(self.speedup(network, variant) for variant in VARIANTS)

    def boundary_percent(self, network: str, ranks: int) -> Figure:
        """All four variants divide a network alike, so any that finished will do."""
        samples = [self.samples[network, variant, ranks] for variant in VARIANTS]
        return least(it.median("boundary_arcs") / it.median("arcs") * 100 for it in samples)


def measure_cell(lab: Lab, network: str, algorithm: str, ranks: int) -> Sample:
    """On one rank a variant has one region and is its sequential method, so that run serves."""
    if ranks == 1 and (network, algorithm, ranks) not in lab.swept:
        algorithm = VARIANTS.get(algorithm, algorithm)
    is_baseline = algorithm in VARIANTS.values()
    limit = lab.settings.limit * (BASELINE_PATIENCE if is_baseline else 1)
    return lab.solve(lab.network(network), algorithm=algorithm, ranks=ranks, limit=limit)


def measure(lab: Lab) -> Data:
    swept = {ranks for network, _, ranks in lab.swept if network in NETWORKS}
    counts = sorted({*lab.ranks, *swept})
    runs = [(algorithm, 1) for algorithm in SEQUENTIAL]
    runs += [(algorithm, ranks) for algorithm in PARALLEL for ranks in counts]
    cells = [(network, *run) for network in NETWORKS for run in runs]
    return Data(counts, {cell: measure_cell(lab, *cell) for cell in lab.each(cells)})


def by_network(report: Report, columns: Mapping[str, Sequence[Cell]]) -> None:
    report.table(["network", *columns], zip(NETWORKS, *columns.values(), strict=True))


def bar_chart(series: dict[str, list[Figure]]) -> tuple[Canvas, Axes]:
    canvas, [panel] = plot.panels(width=2)
    plot.bars(panel, NETWORKS, series)
    plot.legend(panel, beside=True)
    return canvas, panel


def curves_by_network(
    report: Report, data: Data, value: Callable[[str, int], Figure], name: str, label: str
) -> None:
    counts = data.ranks[1:]
    if not counts:
        return
    by_network(report, {f"{it} ranks": [value(net, it) for net in NETWORKS] for it in counts})
    canvas, [panel] = plot.panels(width=1.5)
    for network in NETWORKS:
        plot.line(panel, counts, [value(network, ranks) for ranks in counts], network)
    plot.rank_axis(panel, counts)
    plot.log_axis(panel, label)
    plot.legend(panel, beside=True)
    report.plot(canvas, name, label)


def sequential_times(report: Report, data: Data) -> None:
    report.heading("Figure 5: sequential times")
    report.text("Seconds. The paper has the first four; the last two are added here.")
    times = {it: [data.time(network, it) for network in NETWORKS] for it in SEQUENTIAL}
    by_network(report, times)
    canvas, panel = bar_chart(times)
    plot.log_axis(panel, "seconds")
    report.plot(canvas, "sequential", "sequential times")


def times_against_ranks(report: Report, data: Data) -> None:
    report.heading("Figure 6: time against ranks")
    report.text(
        "Seconds, partitioning included. `tsdpa` is our variant, with the head start. On one rank "
        "the paper's variants stand for their sequential method, MDP or SDP."
    )
    report.table(
        ["network", "algorithm", *(f"{it} rank{'s' * (it > 1)}" for it in data.ranks)],
        [[network, it, *data.curve(network, it)] for network in NETWORKS for it in PARALLEL],
    )
    canvas, panels = plot.panels(len(NETWORKS))
    for network, panel in zip(NETWORKS, panels, strict=True):
        for algorithm in PARALLEL:
            plot.line(panel, data.ranks, data.curve(network, algorithm), algorithm)
        alone = data.time(network, "h-prf").value
        panel.plot(data.ranks, [alone] * len(data.ranks), "k:", label="h-prf on one core")
        best = least(data.time(network, engine) for engine in SEQUENTIAL).value
        panel.plot(data.ranks, [best] * len(data.ranks), "k--", label="our best on one core")
        panel.set_title(network)
        plot.rank_axis(panel, data.ranks)
        plot.log_axis(panel, "seconds")
    plot.legend_in_spare_panel(panels[-1])
    report.plot(canvas, "ranks", "time against ranks")


def maximum_speedups(report: Report, data: Data) -> None:
    report.heading("Figure 7: maximum speedups")
    report.text(
        "Each variant at its best rank count, over the sequential method of its first stage (MDP "
        "or SDP). The paper's column is its largest speedup on that network."
    )
    series = {it: [data.speedup(network, it) for network in NETWORKS] for it in VARIANTS}
    by_network(report, {**series, "the paper": [str(it) for it in PAPER.values()]})
    canvas, panel = bar_chart({**series, "the paper": [Figure(it) for it in PAPER.values()]})
    panel.set_ylabel("speedup over sequential MDP or SDP")
    report.plot(canvas, "speedups", "maximum speedups")


def against_best_core(report: Report, data: Data) -> None:
    def speedup(network: str, ranks: int) -> Figure:
        fastest = least(data.time(network, engine) for engine in SEQUENTIAL)
        return fastest / data.time(network, "tsdpa", ranks)

    report.heading("Beyond the paper: `tsdpa` against our fastest sequential engine")
    report.text("Below 1, one core is faster.")
    curves_by_network(report, data, speedup, "best-core", "speedup over the best single core")


def findings(data: Data) -> Iterable[tuple[str, Figure, bool]]:
    """Each finding of the paper, the ratio that tests it here, and whether it holds."""

    def near(what: str, ours: Figure, theirs: float) -> tuple[str, Figure, bool]:
        return f"{what} is {theirs:g}", ours, 1 / AGREEMENT <= ours.value / theirs <= AGREEMENT

    def above_one(what: str, ratio: Figure) -> tuple[str, Figure, bool]:
        return f"{what} is above 1", ratio, ratio.value > 1

    def best(network: str, algorithms: Iterable[str]) -> Figure:
        return least(time for it in algorithms for time in data.curve(network, it))

    time = data.time
    for network, speedup in PAPER.items():
        yield near(f"{network}: the maximum speedup", data.best_speedup(network), speedup)
    for network, factor in zip(LONG, (8, 6), strict=True):
        h_prf = time(network, "h-prf")
        yield near(f"{network}: MDP's time over H_PRF's", time(network, "mdp") / h_prf, factor)
        what = f"{network}: the best variant's time over H_PRF's"
        yield near(what, best(network, VARIANTS) / h_prf, 1)
    line = "line-moderate"
    for method in ("mdp", "sdp"):
        what = f"{line}: H_PRF's time over {method.upper()}'s"
        yield above_one(what, time(line, "h-prf") / time(line, method))
    what = f"{line}: H_PRF's time over the best variant's"
    yield above_one(what, time(line, "h-prf") / best(line, VARIANTS))
    what = "every network: TSDPA-M's best time over TSDPA-MH's"
    yield above_one(what, least(best(it, ["tsdpa-m"]) / best(it, ["tsdpa-mh"]) for it in NETWORKS))
    what = "every network: TSDPA-M's speedup over TSDPA-S's"
    ratios = (data.speedup(it, "tsdpa-m") / data.speedup(it, "tsdpa-s") for it in NETWORKS)
    yield above_one(what, least(ratios))
    shares = {network: data.boundary_percent(network, data.ranks[-1]) for network in NETWORKS}
    narrow = greatest(shares[it] for it in NETWORKS if it not in WIDE)
    what = "the boundary share of the wide networks over that of the others"
    yield above_one(what, least(shares[it] for it in WIDE) / narrow)


def comparison(report: Report, data: Data) -> None:
    rows: list[list[Cell]] = [
        [what, ours, "unknown" if ours.is_missing else "agrees" if holds else "**differs**"]
        for what, ours, holds in findings(data)
    ]
    differing = sum(row[2] == "**differs**" for row in rows)
    report.heading("Where our result differs from the paper's")
    report.text(
        f"Of {len(rows)} findings of the paper, {differing} differ here. A number agrees if it is "
        f"within a factor of {AGREEMENT}; for every network, the least ratio is shown. The paper "
        "ran its own programs on a cluster of virtual machines, and its networks have other "
        "random capacities than ours."
    )
    report.table(["in the paper", "here", ""], rows)


def run(lab: Lab, report: Report) -> None:
    data = measure(lab)
    report.text(
        "Times are `seconds.solve`. Every run on a network gave the same value. `no result` is a "
        f"run that took more than {lab.settings.limit:g} s, counting all simulated ranks "
        f"({BASELINE_PATIENCE} times that for MDP and SDP)."
    )
    keys = ["seconds.solve", "seconds.stage1", "seconds.stage2", "rounds", "messages", "bytes"]
    keys += ["boundary_arcs", "arcs", "stage1_flow", "value"]
    report.csv(
        ["network", "algorithm", "ranks", "runs", *keys],
        [[*cell, len(it.runs), *map(it.median, keys)] for cell, it in data.samples.items()],
    )
    sequential_times(report, data)
    times_against_ranks(report, data)
    maximum_speedups(report, data)
    report.heading("Figure 8: the share of boundary arcs")
    report.text("The percentage of arcs whose ends lie in different regions.")
    curves_by_network(report, data, data.boundary_percent, "boundary", "boundary arcs, %")
    against_best_core(report, data)
    comparison(report, data)
