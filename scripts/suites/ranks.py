"""More ranks, against the best single core."""

from harness import Cell, Figure, Job, Lab, Report, Sample

from ._networks import EIGHTFOLD, LARGE

ORDER = 30

OTHERS = [*LARGE, "lognormal"]
SOLVING = ("seconds.stage1", "seconds.gather", "seconds.stage2")
MODEL = "2, projected"
PHASES = ["partition", "distribute", "stage1", "gather", "stage2", "solve"]


def auto(lab: Lab, name: str, ranks: int | str) -> Sample:
    """Measured on one or two ranks, and projected on more, whatever the machine has."""
    network = lab.network(name)
    jobs: dict[int | str, Job] = {
        count: lab.solving(network, ranks=count, mode="simulate" if count > 2 else "auto")
        for count in [1, 2, 16] + [64] * (name in EIGHTFOLD)
    }
    if lab.settings.cores > 1:
        jobs[MODEL] = lab.solving(network, ranks=2, mode="simulate")
    return lab.compare(jobs)[ranks]


def speedups(lab: Lab, report: Report) -> None:
    gains: dict[int, dict[str, Figure]] = {2: {}, 16: {}}
    rows = []
    for name in lab.each([*EIGHTFOLD, *OTHERS]):
        alone = auto(lab, name, 1).seconds
        row: list[Cell] = [name, alone]
        for ranks, gain in gains.items():
            sample = auto(lab, name, ranks)
            gain[name] = alone / sample.seconds
            row += [sample.seconds, gain[name], sample.first("algorithm")]
        rows.append(row)
    report.text(
        "`seconds.solve` of `auto`, partitioning included, with its speedup over `auto` on one "
        "rank and the algorithm that it chose."
    )
    columns = [[f"{it} ranks", f"speedup on {it}", f"choice on {it}"] for it in gains]
    headers = ["network", "1 rank", *columns[0], *columns[1]]
    report.table(headers, rows)
    report.csv(headers, rows)
    for ranks, goal in [(2, 1.2), (16, 4)]:
        for name in EIGHTFOLD:
            report.target(f"{ranks} ranks, {name}", gains[ranks][name], at_least=goal)
        others = {name: gains[ranks][name] for name in OTHERS}
        report.worst_case(f"{ranks} ranks, every other network", others, at_least=0.85)


def phases(lab: Lab, report: Report) -> None:
    rows: list[list[Cell]] = []
    for name in lab.each(EIGHTFOLD):
        alone = auto(lab, name, 1).median(*SOLVING)
        for ranks, goal in [(1, None), (2, None), (16, 6), (64, 12)]:
            sample = auto(lab, name, ranks)
            gain = alone / sample.median(*SOLVING)
            rows.append([name, ranks, *(sample.median(f"seconds.{it}") for it in PHASES), gain])
            if goal:
                what = f"{ranks} ranks, stage1 + gather + stage2, {name}"
                report.target(what, gain, at_least=goal)
    report.text(
        "Seconds by phase. The speedup is that of stage1 + gather + stage2 over the same sum on "
        "one rank, so it leaves out building on both sides."
    )
    report.table(["network", "ranks", *PHASES, "speedup"], rows)


def model(lab: Lab, report: Report) -> None:
    """Where `auto` keeps to one core, the model has nothing to predict."""
    rows: list[list[Cell]] = []
    errors = {}
    for name in lab.each([*EIGHTFOLD, *OTHERS]):
        measured = auto(lab, name, 2)
        is_distributed = name in EIGHTFOLD or measured.first("boundary_arcs")
        if is_distributed and not measured.projected:
            projected = auto(lab, name, MODEL).seconds
            ratio = projected / measured.seconds
            errors[name] = Figure(100 * abs(ratio.value - 1))
            rows.append([name, measured.seconds, projected, ratio])
    if not rows:
        report.text("This machine has one core, so the projections are not checked.")
        return
    report.text("The projection against a real run, wherever `auto` divides the network in two.")
    report.table(["network", "`mpirun -n 2`", "`--simulate 2`", "ratio"], rows)
    report.worst_case("error of `--simulate 2`", errors, at_most=25, unit="%")


def run(lab: Lab, report: Report) -> None:
    speedups(lab, report)
    phases(lab, report)
    model(lab, report)
    published = lab.solve(lab.network("rlg-long"), algorithm="tsdpa-mh", ranks=16, repeats=1)
    share = published.median("stage1_flow") / published.median("value") * 100
    what = "flow that stage 1 of `tsdpa-mh` delivers, 16 ranks, rlg-long"
    report.target(what, share, at_least=95, unit="%")
