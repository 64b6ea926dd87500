"""One core, on networks made from real data."""

from harness import Lab, Report, geometric_mean

from ._outside import race

ORDER = 5

# The fastest peer finishes within this on every network.
PEER_SECONDS = 10


def run(lab: Lab, report: Report) -> None:
    leads = race(lab, report, "real", PEER_SECONDS)
    for name, lead in leads.items():
        report.target(f"`auto` over the fastest peer, {name}", lead, at_least=1.5)
    if leads:
        mean = geometric_mean(leads.values())
        report.target("`auto` over the fastest peer, geometric mean", mean, at_least=2.5)
