"""`auto` against every peer, on the networks of a folder that the user names."""

from harness import Figure, Lab, Report, least, peers

PEERS = ["hpf", "hpf-lifo", "bk", "or-tools"]
# A peer's process takes seconds to load its arrays, so these suites repeat less than the others.
MOST_RUNS = 3


def race(lab: Lab, report: Report, kind: str, limit: float) -> dict[str, Figure]:
    """Writes the table of one kind, and returns the fastest peer's time over ours on each row.

    A peer is stopped after `limit` seconds, unless the user has fixed the number of runs.
    """
    networks = lab.outside_networks(kind)
    if not networks:
        report.text(f"Skipped: this needs `NETWORKS=FOLDER`, with DIMACS files in `FOLDER/{kind}`.")
        return {}
    names = list(dict.fromkeys([*PEERS, *lab.settings.peer_commands]))
    stop = None if lab.settings.fixed_repeats else limit
    leads, rows = {}, []
    for name, network in lab.each(networks.items()):
        jobs = {it: lab.peering(it, network, limit=stop, race="theirs") for it in names}
        ours, *theirs = lab.compare({"auto": lab.solving(network), **jobs}, MOST_RUNS).values()
        times = [sample.seconds for sample in theirs]
        leads[name] = least(times) / ours.seconds
        about = [ours.first(key) for key in ("arcs", "algorithm", "hand_overs")]
        rows.append([name, *about, ours.seconds, *times, leads[name]])
    report.text(
        "Seconds from arcs in memory to the value (`seconds.solve` of `auto`), in at most "
        f"{MOST_RUNS} runs. The last column is the fastest peer's time over ours: below 1, tsdpa "
        "loses. A time after `>` is a run that its limit stopped. Every finished run gave the same "
        "value."
    )
    titles = [peers.TITLES.get(it, it) for it in names]
    headers = ["network", "arcs", "engine", "hand-overs", "auto", *titles, "lead"]
    report.table(headers, rows)
    report.csv(headers, rows)
    return leads
