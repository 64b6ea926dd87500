"""Runs other people's solvers, each in a process of its own."""

import json
import re
import shlex
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from . import process
from .figure import Sample
from .process import RunError

TITLES = {
    "hpf": "HPF",
    "hpf-lifo": "HPF, LIFO",
    "or-tools": "OR-Tools",
    "bk": "BK",
    "lemon": "LEMON",
}
LEMON = "dimacs-solver"
SECONDS_TO_LOAD = 600
WORKER = Path(__file__).with_name("peer_worker.py")


def _sample(value: int, solve: float, wall: float) -> Sample:
    return Sample([{"value": value, "seconds": {"solve": solve, "wall": wall}}])


def run_library(
    name: str, network: Path, arrays: Path, limit: float, worker: Sequence[Path], in_all: float
) -> Sample:
    """A solver that `worker` calls from Python, timed from arcs in memory to the value.

    It may solve for `limit` seconds, and take `in_all` with loading.
    """
    words: list[process.Word] = [sys.executable, *worker, name, network, arrays, limit]
    outcome = process.run(words, in_all)
    if outcome.code is None:
        return Sample()
    if outcome.code == -signal.SIGALRM:
        return Sample(stopped_after=limit)
    value, seconds = json.loads(outcome.output().splitlines()[-1])
    return _sample(value, seconds, seconds)


def run_lemon(network: Path, limit: float) -> Sample:
    """LEMON's preflow, by its own report of the time after reading."""
    outcome = process.run([LEMON, "-long", network], limit)
    report = outcome.stderr + ("" if outcome.code is None else outcome.output())
    times = dict(re.findall(r"^(Read|Setup|Run) .*real: (\S+)s$", report, re.MULTILINE))
    if outcome.code is None:
        return Sample(stopped_after=limit - float(times["Read"])) if "Read" in times else Sample()
    value = re.search(r"Max flow value: (\d+)", report)
    if not value:
        raise RunError(f"`{outcome.command}` printed no value:\n{report}")
    return _sample(int(value[1]), float(times["Setup"]) + float(times["Run"]), outcome.seconds)


def run_command(command: str, network: Path, limit: float) -> Sample:
    """Any DIMACS solver, timed as a whole. `{}` stands for the file, which otherwise comes last."""
    words = shlex.split(command)
    words += [] if any("{}" in word for word in words) else ["{}"]
    outcome = process.run([word.replace("{}", str(network)) for word in words], limit)
    if outcome.code is None:
        return Sample(stopped_after=limit)
    text = outcome.output() + outcome.stderr
    for pattern in (r"^s\s+(\d+)", r"(?:flow|value)\s*[:=]\s*(\d+)"):
        if value := re.search(pattern, text, re.MULTILINE | re.IGNORECASE):
            return _sample(int(value[1]), outcome.seconds, outcome.seconds)
    raise RunError(f"`{outcome.command}` printed neither `s VALUE` nor `flow: VALUE`")
