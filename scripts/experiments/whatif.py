"""The augmented routing tree against Dinic, with the warm start beside them"""

from dataclasses import dataclass
from pathlib import Path

from harness import Cell, Figure, Lab, Report, RunError, Sample, plot

ORDER = 90

SIZES = [(6, 10), (8, 14), (10, 18), (12, 22), (14, 26), (16, 34), (18, 40), (20, 56)]
DENSITIES = [0.2, 0.3, 0.4, 0.5, 0.6]
DENSITY_NODES = 16
METHODS = {"Dinic": "scratch", "ART": "art", "warm": "warm"}
# One pass over the arcs takes microseconds, too few to time.
PASSES = 50


@dataclass
class Group:
    """The runs of each method on graphs of one size."""

    name: str
    samples: dict[str, list[Sample]]

    def mean(self, method: str, key: str) -> Figure:
        samples = self.samples[method]
        return sum((sample.median(key) for sample in samples), Figure(0)) / len(samples)

    def microseconds(self, method: str) -> Figure:
        answered = self.mean(method, "statistics.answered")
        return self.mean(method, "seconds.scenarios") * 1e6 / answered

    def kilobytes(self, method: str) -> Figure:
        return self.mean(method, "statistics.kept_bytes") / 1000

    def method_row(self) -> list[Cell]:
        times = [self.microseconds(method) for method in METHODS]
        return [self.name, *times, *(self.kilobytes(method) for method in METHODS)]

    def tree_row(self) -> list[Cell]:
        unshared = "statistics.unshared_tree_nodes"
        is_whole = all(sample.first(unshared) is not None for sample in self.samples["ART"])
        enough = self.mean("ART", "statistics.tree_alone") / self.mean("ART", "statistics.answered")
        return [
            self.name,
            self.mean("ART", "statistics.paths"),
            self.mean("ART", "statistics.tree_nodes"),
            self.mean("ART", unshared) if is_whole else None,
            self.mean("ART", "seconds.prepare") * 1000,
            enough * 100,
        ]


def failures(lab: Lab, network: Path) -> Path:
    arcs = [line.split() for line in network.read_text().splitlines() if line.startswith("a ")]
    rows = [f"{number},{arc[1]},{arc[2]},0\n" for number, arc in enumerate(arcs * PASSES)]
    path = lab.file(f"{network.stem}-failures.csv")
    path.write_text("scenario,tail,head,capacity\n" + "".join(rows))
    return path


def measure(lab: Lab, name: str, nodes: int, arcs: int, graphs: int) -> Group:
    group = Group(name, {label: [] for label in METHODS})
    for seed in range(1, graphs + 1):
        network = lab.network("random", nodes=nodes, arcs=arcs, seed=seed)
        changes = failures(lab, network)
        for label, method in METHODS.items():
            options = ("--changes", changes, "--method", method)
            sample = lab.solve(network, *options, algorithm="dinic", command="whatif", repeats=1)
            group.samples[label].append(sample)
            if sample.first("scenarios") != group.samples["Dinic"][-1].first("scenarios"):
                raise RunError(f"{network.name}: {label} and Dinic disagree")
    return group


def draw(report: Report, by_size: list[Group], by_density: list[Group]) -> None:
    canvas, (time, memory, density) = plot.panels(3)
    places = range(len(by_size))
    for method in METHODS:
        plot.line(time, places, [group.microseconds(method) for group in by_size], method)
        plot.line(memory, places, [group.kilobytes(method) for group in by_size], method)
        times = [group.microseconds(method) for group in by_density]
        plot.line(density, DENSITIES[: len(times)], times, method)
    for panel in (time, memory):
        panel.set_xticks(places, [group.name for group in by_size], rotation=45)
    density.set_xlabel(f"density, with {DENSITY_NODES} nodes")
    plot.log_axis(time, "microseconds for a failure")
    plot.log_axis(memory, "kilobytes kept")
    plot.log_axis(density, "microseconds for a failure")
    plot.legend(time)
    report.plot(canvas, "", "Time by size, memory by size, and time by density")


def run(lab: Lab, report: Report) -> None:
    sizes, densities = (SIZES[:3], DENSITIES[:2]) if lab.quick else (SIZES, DENSITIES)
    per_size, per_density = (1, 1) if lab.quick else (10, 5)
    by_size = [measure(lab, f"V{n}E{m}", n, m, per_size) for n, m in lab.each(sizes)]
    pairs = DENSITY_NODES * (DENSITY_NODES - 1) // 2
    by_density = [
        measure(lab, f"density {density}", DENSITY_NODES, round(density * pairs), per_density)
        for density in lab.each(densities)
    ]
    groups = by_size + by_density

    report.text(
        f"Figures 3(a), 3(b) and 4 of Wang and others: means over {per_size} random graphs of each "
        f"size and {per_density} of each density. The graphs come from `tsdpa generate random`, "
        "not from NETGEN; as in the paper, the terminals are the pair with the most simple paths. "
        f"Each arc fails in turn, {PASSES} times over, and all three methods must agree."
    )
    draw(report, by_size, by_density)
    report.text(
        "Dinic builds its residual graph anew for each failure. That counts in its time but not in "
        "its memory, which is what a method keeps between failures. ART's time includes the search "
        "that makes its answer exact and any branch grown on the way, but not building the tree."
    )
    headers = ["graphs", *(f"{it} (µs)" for it in METHODS), *(f"{it} (kB)" for it in METHODS)]
    report.table(headers, [group.method_row() for group in groups])
    report.csv(headers, [group.method_row() for group in groups])

    report.heading("The tree")
    report.text(
        "*Unshared* counts the nodes of the paper's tree; it is blank where a tree was too large "
        "to build whole. *Tree alone* is the share of failures that the published walk gets right."
    )
    headers = ["graphs", "paths", "nodes", "unshared", "building (ms)", "tree alone (%)"]
    report.table(headers, [group.tree_row() for group in groups])
    report.csv(headers, [group.tree_row() for group in groups], "tree")
