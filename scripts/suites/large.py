"""Large networks: the whole job on one core and on more ranks."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from harness import WHOLE, Cell, Figure, Job, Lab, Report, Sample, geometric_mean

ORDER = 8

ONE, TWO, MODEL, SIXTEEN, OLD = "one core", "2 ranks", "`--simulate 2`", "16 ranks", "baseline"
TWIN = "beside a twin"
LATTICES = ["brain-6", "stereo-full", "brain-26-seeds", "pit-fine"]
WITH_DATA_TERM = LATTICES[:2]
# If the budget does not last for one turn each, it fails the last of these.
KNOWN = [*LATTICES, "mesh-fine", "evacuation-long"]
TURNS = 5
SECONDS_FOR_A_RUN = 300

Results = Mapping[str, Mapping[str, Sample]]


def jobs(lab: Lab, name: str, network: Path) -> dict[str, Job]:
    """Those that no speedup's target needs sit out the first turn."""

    def job(
        ranks: int, simulate: bool = False, binary: Path | None = None, twin: bool = False
    ) -> Job:
        return lab.solving(
            network,
            "--cut",
            ranks=ranks,
            mode="simulate" if simulate else "auto",
            repeats=lab.settings.fixed_repeats or TURNS,
            limit=max(lab.settings.limit, SECONDS_FOR_A_RUN),
            binary=binary,
            through_file=True,
            twin=twin,
        )

    model = replace(job(2, simulate=True), late=name not in WITH_DATA_TERM)
    found = {ONE: job(1), TWO: job(2), MODEL: model}
    if name in WITH_DATA_TERM and lab.settings.cores > 1:
        found[TWIN] = job(1, twin=True)
    found[SIXTEEN] = job(16, simulate=True)
    if lab.settings.baseline:
        old = replace(job(1, binary=lab.settings.baseline), late=name not in LATTICES)
        found = {OLD: old, **found}
    return found


def whole(sample: Sample) -> Figure:
    return sample.median(*WHOLE)


def spread(values: list[float], projected: bool) -> list[Cell]:
    """The least and the most. One run has no spread."""
    if len(values) < 2:
        return [None, None]
    return [Figure(it(values), projected) for it in (min, max)]


def gain(slow: Sample, fast: Sample) -> list[Cell]:
    """The ratio of the medians, and its spread over the turns that both took."""
    turns = zip(slow.values(*WHOLE)[::-1], fast.values(*WHOLE)[::-1], strict=False)
    return [whole(slow) / whole(fast), *spread([one / two for one, two in turns], fast.projected)]


def bytes_an_arc(sample: Sample) -> Figure:
    """Of the largest process. A simulation holds all its ranks in one."""
    if sample.projected:
        return Figure(math.nan)
    return sample.median("peak_rss_bytes") / sample.median("arcs")


def summary(report: Report, results: Results) -> None:
    rows: list[list[Cell]] = []
    for name, it in results.items():
        alone = it[ONE]
        row: list[Cell] = [name, alone.first("arcs"), len(alone.runs), whole(alone)]
        rows.append([*row, bytes_an_arc(alone), *gain(alone, it[TWO]), *gain(alone, it[SIXTEEN])])
    headers = ["network", "arcs", "turns", "seconds on 1", "bytes an arc"]
    for ranks in (2, 16):
        headers += [f"{ranks} ranks", f"least on {ranks}", f"most on {ranks}"]
    report.text(
        "The median of `seconds.read` + `seconds.solve` of `auto` with `--cut`, from HDF5 in the "
        "page cache, and the peak memory. Then the speedups, each with the least and the most of "
        f"any turn. There are {TURNS} turns, or as many as the budget allows."
    )
    report.table(headers, rows)
    report.csv(headers, rows)


def details(report: Report, results: Results) -> None:
    rows: list[list[Cell]] = []
    for name, samples in results.items():
        for way, it in samples.items():
            row: list[Cell] = [name, way, it.first("algorithm"), len(it.runs), whole(it)]
            row += [*spread(it.values(*WHOLE), it.projected), it.median("seconds.read")]
            row += [None, None] if it.projected else [it.median("seconds.wall"), bytes_an_arc(it)]
            rows.append(row)
    headers = ["network", "run", "choice", "runs", "seconds", "least", "most", "reading"]
    headers += ["process", "bytes an arc"]
    report.heading("Every time")
    report.text(
        "*Process* adds starting the ranks and writing the cut. The memory is that of the largest "
        "rank. `--simulate 2` and the baseline sit out the first turn on some networks."
    )
    report.table(headers, rows)
    report.csv(headers, rows, "times")


def rank_targets(report: Report, results: Results) -> None:
    for way, each_with_data, in_the_mean in [(TWO, 1.5, 1.3), (SIXTEEN, 7, 3.5)]:
        gains = {name: whole(it[ONE]) / whole(it[way]) for name, it in results.items()}
        for name in (name for name in WITH_DATA_TERM if name in gains):
            report.target(f"{way}, {name}", gains[name], at_least=each_with_data)
        mean = geometric_mean(gains.values())
        report.target(f"{way}, geometric mean of {len(gains)}", mean, at_least=in_the_mean)
        report.worst_case(f"{way}, each network", gains, at_least=0.9)


def model(report: Report, results: Results) -> None:
    rows: list[list[Cell]] = []
    errors = {}
    for name, it in results.items():
        if it[MODEL].runs and it[TWO].runs and not it[TWO].projected:
            ratio = whole(it[MODEL]) / whole(it[TWO])
            errors[name] = Figure(100 * abs(ratio.value - 1))
            sharing = whole(it[TWIN]) / whole(it[ONE]) if TWIN in it else None
            rows.append([name, it[TWO].first("algorithm"), ratio, sharing])
    if rows:
        report.heading("The projection against a real run")
        report.text(
            "The projection leaves out that ranks share caches and memory bandwidth. The last "
            "column shows what that costs: the time of one core while the same solve runs on the "
            "other, over its time alone."
        )
        report.table(["network", "choice", "projected over measured", "beside a twin"], rows)
        what = f"error of `--simulate 2`, on {len(errors)} of {len(results)} networks"
        report.worst_case(what, errors, at_most=20, unit="%")


def baseline(report: Report, results: Results) -> None:
    report.heading("One core against the baseline")
    rows = [[name, *gain(it[OLD], it[ONE])] for name, it in results.items()]
    report.table(["network", "speedup", "least", "most"], rows)
    for name in (name for name in LATTICES if name in results):
        speedup = whole(results[name][OLD]) / whole(results[name][ONE])
        report.target(f"one core over the baseline, {name}", speedup, at_least=2)


def run(lab: Lab, report: Report) -> None:
    networks = lab.outside_networks("large", ".h5")
    if not networks:
        report.text("Skipped: this needs `NETWORKS=FOLDER`, with HDF5 files in `FOLDER/large`.")
        return
    names = dict.fromkeys([*(it for it in KNOWN if it in networks), *networks])
    results = lab.compare_all({name: jobs(lab, name, networks[name]) for name in names})
    summary(report, results)
    details(report, results)
    rank_targets(report, results)
    model(report, results)
    if lab.settings.baseline:
        baseline(report, results)
    if "brain-6" in results:
        memory = bytes_an_arc(results["brain-6"][ONE])
        report.target("peak memory for an arc, brain-6", memory, at_most=20, unit=" bytes")
