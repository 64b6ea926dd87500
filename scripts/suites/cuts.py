"""Many cuts in one run"""

import json
import math
import random
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from harness import Cell, Job, Lab, Report, RunError, Sample, process

ORDER = 95

CHICAGO = Path("roads/ChicagoRegional_net.tntp")
CHICAGO_ZONES = 1790
PAIRS = 500
WORKER = Path(process.__file__).with_name("cuts_worker.py")
SECONDS_FOR_A_PEER = 900
MOST_RUNS = 5
GROWTH_NODES = (4_000, 40_000)
QUICK_GROWTH_NODES = (40, 400)
MOST_GROWTH = 25

Links = list[tuple[int, int]]


def ring(nodes: int, *steps: int) -> Links:
    return [(node, (node + step) % nodes) for node in range(nodes) for step in steps]


def rungs(nodes: int) -> Links:
    return [(node, node + 1) for node in range(0, nodes, 2)]


def torus(nodes: int) -> Links:
    side = math.isqrt(nodes)
    along = [(node, node - node % side + (node + 1) % side) for node in range(side * side)]
    return along + ring(side * side, side)


def expander(nodes: int, choose: random.Random) -> Links:
    orders = [choose.sample(range(nodes), nodes) for _ in range(3)]
    return [(order[tail], order[head]) for order in orders for tail, head in ring(nodes, 1)]


SHAPES: dict[str, Callable[[int, random.Random], Links]] = {
    "tree": lambda n, choose: [(choose.randrange(node), node) for node in range(1, n)],
    "path": lambda n, _: ring(n, 1)[:-1],
    "star": lambda n, _: [(0, node) for node in range(1, n)],
    "ring": lambda n, _: ring(n, 1),
    "ladder": lambda n, _: ring(n, 2)[:-2] + rungs(n),
    "wheel": lambda n, _: ring(n, 1) + [(n, node) for node in range(n)],
    "prism": lambda n, _: ring(n, 2) + rungs(n),
    "ring with chords": lambda n, _: ring(n, 1, 7),
    "torus": lambda n, _: torus(n),
    "expander": expander,
}
# As directed networks these have one-way links. The others have an arc each way.
ONE_WAY = ("ring with chords", "torus", "expander")


def table(lab: Lab, name: str, header: str, rows: Iterable[Iterable[object]]) -> Path:
    path = lab.file(name)
    path.write_text("\n".join([header, *(",".join(map(str, row)) for row in rows), ""]))
    return path


def links(lab: Lab, network: Path) -> Path:
    """The arcs alone, with whole capacities, so that every solver gets the same problem."""
    whole = lab.converted(network, ".max", "--round", 0).read_text().splitlines()
    arcs = (line.split()[1:] for line in whole if line.startswith("a "))
    return table(lab, f"{network.stem}-links.csv", "tail,head,capacity", arcs)


def peer(name: str, *files: Path, repeats: int | None = None) -> Job:
    def once() -> Sample:
        outcome = process.run([sys.executable, WORKER, *files], SECONDS_FOR_A_PEER)
        values, seconds = json.loads(outcome.output())
        return Sample([{"values": values, "seconds": {"solve": seconds, "wall": seconds}}])

    key: list[process.Word] = [name, *(f"{it.name} {it.stat().st_size}" for it in files)]
    return Job(f"{name} {files[0].name}", key, once, lambda _: None, repeats)


def pairs(lab: Lab, report: Report, network: Path, zones: int) -> list[list[Cell]]:
    choose = random.Random(1)
    chosen = [choose.sample(range(1, zones + 1), 2) for _ in range(PAIRS)]
    wanted = table(lab, f"{network.stem}-pairs.csv", "source,sink", chosen)
    jobs = {
        ranks: lab.solving(network, "--pairs", wanted, command="pairs", ranks=ranks)
        for ranks in (1, 2, 16)
    }
    theirs, *ours = lab.compare({0: peer("or-tools", network, wanted), **jobs}, MOST_RUNS).values()
    for run in (run for sample in ours for run in sample.runs):
        if [pair["value"] for pair in run["pairs"]] != theirs.first("values"):
            raise RunError(f"{wanted}: tsdpa and OR-Tools disagree")
    rows: list[list[Cell]] = []
    for what, sample, other, goal in [
        (f"{PAIRS} pairs, one rank against OR-Tools", ours[0], theirs, 2),
        (f"{PAIRS} pairs, 2 ranks against one", ours[1], ours[0], 1.7),
        (f"{PAIRS} pairs, 16 ranks against one", ours[2], ours[0], 10),
    ]:
        rows.append([what, sample.seconds, other.seconds, other.over(sample)])
        report.target(what, other.over(sample), at_least=goal)
    return rows


def tree(lab: Lab, report: Report, network: Path) -> list[Cell]:
    ours = lab.solve(network, "--undirected", command="cut-tree")
    theirs = lab.compare({0: peer("igraph", network, repeats=1)})[0]
    for run in ours.runs:
        if sorted(edge[2] for edge in run["edges"]) != theirs.first("values"):
            raise RunError(f"{network}: the trees of tsdpa and igraph have different values")
    what = "cut-tree against igraph"
    report.target(what, theirs.seconds / ours.seconds, at_least=10)
    return [what, ours.seconds, theirs.seconds, theirs.seconds / ours.seconds]


def global_cut(lab: Lab, report: Report) -> list[Cell]:
    grid = lab.network("grid")
    jobs = {0: lab.solving(grid, "--undirected", command="global-cut"), 1: lab.solving(grid)}
    cut, solve = lab.compare(jobs, MOST_RUNS).values()
    report.target("the time of global-cut over one solve, grid", cut.over(solve), at_most=5)
    what = "global-cut --undirected against one solve, grid"
    return [what, cut.seconds, solve.seconds, solve.over(cut)]


def shaped(lab: Lab, shape: str, nodes: int, most: int, is_two_way: bool) -> Path:
    """A network with shuffled ids, and random capacities from 1 to `most`."""
    choose = random.Random(1)
    arcs = SHAPES[shape](nodes, choose)
    arcs += [(head, tail) for tail, head in arcs] if is_two_way else []
    ids = choose.sample(range(nodes + 1), nodes + 1)
    rows = ((f"n{ids[tail]}", f"n{ids[head]}", choose.randint(1, most)) for tail, head in arcs)
    name = f"{shape.replace(' ', '-')}-{nodes}-{most}-{1 + is_two_way}.csv"
    return table(lab, name, "tail,head,capacity", rows)


def growth(lab: Lab, report: Report) -> None:
    sizes = QUICK_GROWTH_NODES if lab.quick else GROWTH_NODES
    questions = [("cut-tree", "--undirected"), ("global-cut", "--undirected"), ("global-cut",)]
    names = [" ".join(question) for question in questions]
    rows: list[list[Cell]] = []
    ratios = []
    for shape in ("prism",) if lab.quick else SHAPES:
        for most in (1, 100):
            row: list[Cell] = [shape, "1" if most == 1 else f"1 to {most}"]
            for command, *options in questions:
                is_two_way = not options and shape not in ONE_WAY
                files = {nodes: shaped(lab, shape, nodes, most, is_two_way) for nodes in sizes}
                jobs = {n: lab.solving(it, *options, command=command) for n, it in files.items()}
                small, large = lab.compare(jobs, MOST_RUNS).values()
                ratios.append(large.over(small))
                row += [large.seconds, ratios[-1]]
            rows.append(row)
    report.text(
        f"Seconds at {sizes[1]:,} nodes, and their growth from {sizes[0]:,} nodes. Ids are "
        "shuffled. Without `--undirected` each link is an arc each way, with a capacity of its "
        f"own, but these are one-way: {', '.join(ONE_WAY)}."
    )
    headers = ["shape", "capacities"]
    headers += [header for name in names for header in (f"{name} (s)", f"{name}, growth")]
    report.table(headers, rows)
    report.csv(headers, rows, "growth")
    worst = max(ratios, key=lambda ratio: ratio.value)
    report.target("the greatest growth for ten times the nodes", worst, at_most=MOST_GROWTH)


def run(lab: Lab, report: Report) -> None:
    roads = None
    if lab.quick:
        roads = lab.network("town", nodes=200), 100
    elif lab.corpus and (lab.corpus / CHICAGO).exists():
        roads = lab.corpus / CHICAGO, CHICAGO_ZONES
    rows: list[list[Cell]] = []
    if roads:
        network = links(lab, roads[0])
        rows += [*pairs(lab, report, network, roads[1]), tree(lab, report, network)]
        report.text(
            f"Pairs and trees are those of the links of `{roads[0].name}`, with zones as ordinary "
            "nodes. The pairs are random zones, and OR-Tools answers them all with one "
            "`SimpleMaxFlow`. For the tree each link is an edge; igraph merges parallel ones "
            "first, and runs once. Both gave the same values as tsdpa."
        )
    else:
        report.text(f"Pairs and trees are skipped: they need a corpus folder with `{CHICAGO}`.")
    rows.append(global_cut(lab, report))
    report.text("Seconds from arcs in memory to the answer (`seconds.solve`).")
    headers = ["what", "this (s)", "the other (s)", "speedup"]
    report.table(headers, rows)
    report.csv(headers, rows)
    growth(lab, report)
