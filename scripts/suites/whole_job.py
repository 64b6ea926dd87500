"""The whole job on more ranks: reading, solving and the cut."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from harness import WHOLE, Cell, Figure, Lab, Report, Sample, geometric_mean, plot

ORDER = 25

IMAGES = ["photo-8", "mri-6", "stereo-expansion", "stereo-layers", "surfaces"]
LONG = ["rlg-long", "genrmf-long", "line-moderate"]
OTHER_PRESETS = ["rlg-wide", "rlg-long-shuffled", "grid", "segmentation", "matching", "power-law"]
PLOTTED = ["stereo-layers", "photo-8", "mesh-bisection", "social-cut", "rlg-long"]
CURVE = [1, 2, 4, 8, 16, 32, 64]
CROWDS = [16, 64, 256, 1024]
# A simulated run takes as long as all its ranks together.
MOST_RUNS = 3

Gains = dict[int, dict[str, Figure]]


def runs(
    lab: Lab, network: Path, wish: str, counts: list[int], most: int = MOST_RUNS
) -> dict[int, Sample]:
    """Measured on one or two ranks, and projected on more, whatever the machine has."""
    jobs = {
        ranks: lab.solving(network, wish, ranks=ranks, mode="simulate" if ranks > 2 else "auto")
        for ranks in counts
    }
    return lab.compare(jobs, most)


def speedups(
    lab: Lab,
    report: Report,
    networks: Mapping[str, Path],
    title: str,
    wish: str = "--cut",
    counts: Sequence[int] = (2, 16),
) -> Gains:
    gains: Gains = {ranks: {} for ranks in counts}
    rows = []
    for name, network in lab.each(networks.items()):
        samples = runs(lab, network, wish, [1, *gains])
        alone = samples[1].median(*WHOLE)
        row: list[Cell] = [name, alone]
        for ranks, gain in gains.items():
            gain[name] = alone / samples[ranks].median(*WHOLE)
            row += [gain[name], samples[ranks].first("algorithm")]
        rows.append(row)
    headers = ["network", "seconds on 1"]
    headers += [title for it in counts for title in (f"{it} ranks", f"choice on {it}")]
    if rows:
        report.heading(title)
        report.table(headers, rows)
        report.csv(headers, rows, "-".join(title.lower().replace(",", "").split()))
    return gains


def floors(report: Report, gains: Gains, kind: str, at_least: float) -> None:
    for ranks, gain in gains.items():
        if gain:
            report.worst_case(f"{ranks} ranks, each {kind}", gain, at_least=at_least)


def real(lab: Lab, report: Report) -> None:
    gains = speedups(lab, report, lab.outside_networks("real"), "Real networks")
    images = [gain for name, gain in gains[16].items() if name in IMAGES]
    for what, figures, goal in [
        ("16 ranks, real networks", list(gains[16].values()), 3),
        ("16 ranks, images and surfaces", images, 5),
        ("2 ranks, real networks", list(gains[2].values()), 1.15),
    ]:
        if figures:
            report.target(f"{what}, geometric mean", geometric_mean(figures), at_least=goal)
    floors(report, gains, "real network", 0.9)


def presets(lab: Lab, report: Report) -> None:
    networks = {name: lab.network(name) for name in [*LONG, *OTHER_PRESETS]}
    with_cut = speedups(lab, report, networks, "Presets")
    long = {name: networks[name] for name in LONG}
    with_flows = speedups(lab, report, long, "Long presets, with flows", "--flows")
    for name in LONG:
        report.target(f"16 ranks, {name}", with_cut[16][name], at_least=5)
        report.target(f"16 ranks, {name} with `--flows`", with_flows[16][name], at_least=4)
    floors(report, with_cut, "preset", 0.9)


def curves(lab: Lab, report: Report) -> None:
    networks = {**lab.outside_networks("real"), "rlg-long": lab.network("rlg-long")}
    counts = CURVE[:3] if lab.quick else CURVE
    canvas, [panel] = plot.panels(width=1.5)
    for name in lab.each([name for name in PLOTTED if name in networks]):
        samples = runs(lab, networks[name], "--cut", counts, most=1)
        plot.line(panel, counts, [it.median(*WHOLE) for it in samples.values()], name)
    plot.rank_axis(panel, counts)
    plot.log_axis(panel, "seconds to read, solve and cut")
    plot.legend(panel, beside=True)
    report.heading("From 1 to 64 ranks")
    report.text("One run for each point.")
    report.plot(canvas, "ranks", "the whole job against ranks")


def messages(lab: Lab, report: Report) -> None:
    counts = [4] if lab.quick else CROWDS
    rows: list[list[Cell]] = []
    for name, algorithm in lab.each([("segmentation", "settle"), ("rlg-long", "tsdpa")]):
        row: list[Cell] = [name, algorithm]
        for ranks in counts:
            options = ["--cut", "--load", "distributed"]
            sample = lab.solve(
                lab.network(name), *options, algorithm=algorithm, ranks=ranks, repeats=1
            )
            row.append(sample.first("messages"))
        rows.append(row)
    report.heading("Messages")
    report.text("All that the ranks sent, with `--load distributed` and `--cut`.")
    report.table(["network", "algorithm", *(f"{it} ranks" for it in counts)], rows)


def model(lab: Lab, report: Report) -> None:
    if lab.settings.cores < 2:
        return
    rows: list[list[Cell]] = []
    errors = {}
    for name, algorithm in lab.each([("segmentation", "settle"), ("segmentation", "tiles")]):
        network = lab.network(name)
        measured, projected = lab.compare(
            {
                "mpi": lab.solving(network, "--cut", algorithm=algorithm, ranks=2, mode="mpi"),
                "own": lab.solving(network, "--cut", algorithm=algorithm, ranks=2, mode="simulate"),
            },
            MOST_RUNS,
        ).values()
        ratio = projected.seconds / measured.seconds
        errors[algorithm] = Figure(100 * abs(ratio.value - 1))
        rows.append([name, algorithm, measured.seconds, projected.seconds, ratio])
    report.heading("The projection against a real run")
    report.table(["network", "algorithm", "`mpirun -n 2`", "`--simulate 2`", "ratio"], rows)
    report.worst_case("error of `--simulate 2`, settling and tiles", errors, at_most=25, unit="%")


def run(lab: Lab, report: Report) -> None:
    report.text(
        "`seconds.read` + `seconds.solve` of `auto` with `--cut`, in at most "
        f"{MOST_RUNS} runs, and the speedup over one rank. The real and the awkward networks need "
        "`NETWORKS=FOLDER`."
    )
    real(lab, report)
    presets(lab, report)
    # The suite `awkward` has these on 8, 16 and 64 ranks.
    awkward = speedups(lab, report, lab.outside_networks("awkward"), "Awkward networks", counts=[2])
    floors(report, awkward, "awkward network", 0.667)
    curves(lab, report)
    messages(lab, report)
    model(lab, report)
