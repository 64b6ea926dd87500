"""One core, on ordinary shapes that make some engine quadratic."""

from harness import Lab, Report

from ._outside import race

ORDER = 15

# At a million arcs, a peer that takes longer has met its own quadratic case.
PEER_SECONDS = 1.5


def run(lab: Lab, report: Report) -> None:
    if leads := race(lab, report, "awkward", PEER_SECONDS):
        report.worst_case("`auto` over the fastest peer", leads, at_least=0.334)
