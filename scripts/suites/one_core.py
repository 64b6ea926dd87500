"""One core, on generated networks."""

import shutil

from harness import Figure, Lab, Report, Sample, geometric_mean, greatest, least, peers

from ._networks import ALL, HEADLINE, MAIN, SPECIAL

ORDER = 10

ENGINES = ["h-prf", "pseudoflow"]
# Elsewhere these are several times slower, or do not apply.
SPECIALISTS = {"grid": ["planar"], "matching": ["dinic"], "power-law": ["dinic"]}
PEERS = ["hpf", "or-tools", "bk", "lemon"]
# These two can take minutes. LEMON's limit includes its reading. --repeats lifts both.
LIMITS = {"or-tools": 15, "lemon": 12}

Times = dict[str, Figure]


def measure(lab: Lab, name: str, names: list[str]) -> dict[str, dict[str, Sample]]:
    """Our engines under "ours", and the peers of `names` under "theirs"."""
    network = lab.network(name)
    jobs = {}
    for engine in ["auto", *ENGINES, *SPECIALISTS.get(name, [])]:
        race = None if engine == "h-prf" and name in HEADLINE else "ours"
        jobs["ours", engine] = lab.solving(network, algorithm=engine, race=race)
    for peer in names:
        if peer != "bk" or name == "segmentation":
            limit = None if lab.settings.fixed_repeats else LIMITS.get(peer)
            jobs["theirs", peer] = lab.peering(peer, network, limit=limit, race="theirs")
    samples: dict[str, dict[str, Sample]] = {"ours": {}, "theirs": {}}
    for (side, solver), sample in lab.compare(jobs).items():
        samples[side][solver] = sample
    return samples


def run(lab: Lab, report: Report) -> None:
    has_lemon = shutil.which(peers.LEMON) is not None
    built_in = [peer for peer in PEERS if peer != "lemon" or has_lemon]
    names = list(dict.fromkeys([*built_in, *lab.settings.peer_commands]))
    ours: dict[str, Times] = {}
    theirs: dict[str, Times] = {}
    regret = {}
    for name in lab.each(ALL):
        samples = measure(lab, name, names)
        ours[name], theirs[name] = (
            {solver: it.seconds for solver, it in side.items()} for side in samples.values()
        )
        auto, *others = samples["ours"].values()
        regret[name] = greatest(auto.over(it) for it in others)
    lead = {name: least(theirs[name].values()) / ours[name]["auto"] for name in ALL}

    report.text(
        "Seconds from arcs in memory to the value (`seconds.solve` for tsdpa). The last column is "
        "the fastest peer's time over that of `auto`: below 1, tsdpa loses. A time after `>` is a "
        "run that its limit stopped. Every finished run gave the same value."
        + " LEMON was not installed." * (not has_lemon)
        + "".join(f" {name} is timed with its reading." for name in lab.settings.peer_commands)
    )
    engines = [*ENGINES, "dinic", "planar"]
    headers = ["network", "auto", "it chose", *engines, *(peers.TITLES.get(it, it) for it in names)]
    rows = [
        [
            name,
            ours[name]["auto"],
            lab.solve(lab.network(name)).first("algorithm"),
            *(ours[name].get(engine) for engine in engines),
            *(theirs[name].get(peer) for peer in names),
            lead[name],
        ]
        for name in ALL
    ]
    report.table([*headers, "lead"], rows)
    report.csv([*headers, "lead"], rows)

    def h_prf_over(peer: str) -> Times:
        return {name: theirs[name][peer] / ours[name]["h-prf"] for name in HEADLINE}

    report.worst_case("`h-prf` over OR-Tools, headline five", h_prf_over("or-tools"), at_least=2)
    over_hpf = geometric_mean(h_prf_over("hpf").values())
    report.target("`h-prf` over HPF, geometric mean of the headline five", over_hpf, at_least=1.3)
    for name in MAIN:
        report.target(f"`auto` over the fastest peer, {name}", lead[name], at_least=1.3)
    mean = geometric_mean(lead[name] for name in MAIN)
    report.target("`auto` over the fastest peer, geometric mean of those eight", mean, at_least=2)
    for name in SPECIAL:
        report.target(f"`auto` over the fastest peer, {name}", lead[name], at_least=1)
    report.worst_case("time of `auto` against our best engine's", regret, at_most=1.15)
