"""Makes inputs and takes measurements."""

import hashlib
import json
import math
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Concatenate, Literal, ParamSpec, TypeVar

from tqdm import tqdm

from . import machine, peers, process, rounds, sweep
from .budget import Budget
from .figure import Figure, Json, Sample
from .process import RunError, Word
from .rounds import Contest, Job
from .store import Store

T = TypeVar("T")
K = TypeVar("K")
P = ParamSpec("P")
Mode = Literal["auto", "mpi", "simulate", "threads"]

# What the presets shrink to in a quick run.
QUICK_SIZES = {
    "rlg-long": {"rows": 8, "columns": 256},
    "rlg-long-shuffled": {"rows": 8, "columns": 256},
    "rlg-long-x8": {"rows": 16, "columns": 1024},
    "rlg-wide": {"rows": 64, "columns": 16},
    "line-moderate": {"columns": 128, "degree": 8},
    "genrmf-long": {"side": 5, "frames": 64},
    "genrmf-long-x8": {"side": 8, "frames": 200},
    "genrmf-wide": {"side": 8, "frames": 4},
    "genrmf-wide-large": {"side": 16, "frames": 5},
    "segmentation": {"side": 12},
    "grid": {"rows": 40, "columns": 40},
    "ak": {"nodes": 806},
    "matching": {"nodes": 4000},
    "power-law": {"nodes": 2000},
}
# Options that change the problem, and so the value that two runs must agree on.
PROBLEM_OPTIONS = {"--source", "--sink", "--capacity", "--node-capacities", "--round"}
SECONDS_TO_PREPARE = 1800
# How much memory is touched before each run: about what a solver will use.
BYTES_USED_PER_BYTE_READ = 4
READY_BYTES = range(128 << 20, 3 << 30)
# A lone comparison is repeated only within this share of the budget. The rest is for the first
# turns of those that follow it.
SHARE_FOR_REPEATS = 2 / 3
# A peer is stopped once it is this far behind the fastest, and has had this share of the budget.
PEER_BEHIND = 1.25
PEER_SHARE = 1 / 300


@dataclass(frozen=True)
class Settings:
    binary: Path
    inputs: Path
    quick: bool
    ranks: list[int]
    cores: int
    limit: float
    repeats: list[tuple[float, int]]
    """How many runs to make if the first took at most so many seconds; otherwise one."""
    fixed_repeats: int | None
    """The user's own count, which overrides `repeats` and any short cut."""
    corpus: Path | None
    networks: Path | None
    sweep: Path | None
    peer_commands: dict[str, str]
    baseline: Path | None = None
    """An older binary to compare with."""


def _at_once(plan: Callable[Concatenate["Lab", P], Job]) -> Callable[Concatenate["Lab", P], Sample]:
    """The method that measures what `plan` describes, with nothing beside it."""

    def measure(lab: "Lab", /, *arguments: P.args, **options: P.kwargs) -> Sample:
        return lab.compare({0: plan(lab, *arguments, **options)})[0]

    return measure


class Lab:
    def __init__(self, settings: Settings, store: Store) -> None:
        self.settings = settings
        self.binary = settings.binary
        self.quick = settings.quick
        """Whether this run only shows that everything works: keep to a few seconds."""
        self.corpus = settings.corpus
        """The folder of outside networks, if the user has one."""
        self.swept = sweep.read(settings.sweep) if settings.sweep else {}
        self.ranks = settings.ranks
        """The rank counts for a plot of time against ranks."""
        self.used_sweep: set[sweep.Key] = set()
        self.budget = Budget()
        self._store = store
        self._build = hashlib.sha256(self.binary.read_bytes()).hexdigest()
        self._warm: Path | None = None
        self._fastest_peer: dict[Path, float] = {}
        self._values: dict[tuple[str, ...], tuple[object, str]] = {}

    def each(self, items: Iterable[T]) -> Iterator[T]:
        """`items`, with a progress bar on a terminal and a count in a log."""
        listed = list(items)
        for done, item in enumerate(tqdm(listed, leave=False, disable=None), 1):
            if not sys.stderr.isatty() and not self.quick:
                print(f"[{done}/{len(listed)}]", file=sys.stderr)
            yield item

    def tsdpa(self, *words: Word) -> str:
        """Runs tsdpa once, untimed, and returns its output."""
        return process.run([self.binary, *words], SECONDS_TO_PREPARE).output()

    def package(self) -> Path:
        """The folder in which the Python package of this build is installed."""
        package = self.binary.parent / "python"
        if not (package / "tsdpa").is_dir():
            raise RunError(f"the package is not installed in {package}: run `make wheel`")
        return package

    def network(self, family: str, *, shuffle: bool = False, **sizes: int) -> Path:
        """The DIMACS file of a preset, or of a family with `sizes` and perhaps a `seed`."""
        path, words = self._recipe(family, shuffle, sizes)
        if not path.exists():
            self.tsdpa(*words, "-o", path)
        return path

    def outside_networks(self, kind: str, suffix: str = ".max") -> dict[str, Path]:
        """The files in the user's folder `real`, `awkward` or `large`, by name; perhaps none.

        In a quick run a tiny preset stands in for them.
        """
        if self.quick:
            return {"matching": self.network("matching")}
        folder = self.settings.networks
        paths = (folder / kind).glob(f"*{suffix}") if folder else []
        return dict(sorted((path.stem, path) for path in paths))

    def coordinates(self, family: str, *, shuffle: bool = False, **sizes: int) -> Path:
        """The coordinates that belong to the same call of `network`."""
        path, words = self._recipe(family, shuffle, sizes)
        if not path.with_suffix(".co").exists():
            self.tsdpa(*words, "-o", path, "--coordinates", path.with_suffix(".co"))
        return path.with_suffix(".co")

    def _recipe(self, family: str, shuffle: bool, sizes: dict[str, int]) -> tuple[Path, list[Word]]:
        if self.quick and not sizes:
            sizes = QUICK_SIZES.get(family, {})
        options = [f"{name.replace('_', '-')}={size}" for name, size in sorted(sizes.items())]
        options += ["shuffle"] * shuffle
        name = "-".join([family, *options]).replace("=", "")
        return self.file(f"{name}.max"), ["generate", family, *(f"--{it}" for it in options)]

    def file(self, name: str) -> Path:
        """A place for an input that a suite makes itself."""
        self.settings.inputs.mkdir(parents=True, exist_ok=True)
        return self.settings.inputs / name

    def converted(self, network: Path, suffix: str, *options: Word) -> Path:
        """`network` after `tsdpa convert` with `options`, in the format of `suffix`."""
        digest = hashlib.sha256(repr([_identity(network), *options]).encode()).hexdigest()
        path = self.file(f"{network.stem}-{digest[:8]}{suffix}")
        if not path.exists():
            self.tsdpa("convert", network, path, *options)
        return path

    def solving(
        self,
        network: Path,
        *options: Word,
        algorithm: str = "auto",
        ranks: int = 1,
        mode: Mode = "auto",
        command: str = "solve",
        repeats: int | None = None,
        limit: float | None = None,
        leader: Figure | None = None,
        race: str | None = None,
        binary: Path | None = None,
        through_file: bool = False,
        twin: bool = False,
    ) -> Job:
        """The job `tsdpa COMMAND NETWORK OPTIONS --json`, which checks a solve's value.

        Mode `auto` runs one rank alone, several under the launcher if each can have a core, and
        simulates them otherwise. A run far behind `leader`, or the best of its `race`, is not
        repeated. A long answer should go `through_file`: launchers forward output slowly.
        With a `twin`, the same command runs beside it, unmeasured.
        """
        known = None
        if mode == "auto" and not options and command == "solve":
            known = self.swept.get((network.stem, algorithm, ranks))
            self.used_sweep |= {(network.stem, algorithm, ranks)} if known else set()
        if mode == "auto" and ranks > 1:
            mode = "mpi" if ranks <= self.settings.cores else "simulate"
        words: list[Word] = [command, network, *options, "--json"]
        words += ["--algorithm", algorithm] if algorithm != "auto" else []
        words += [f"--{mode}", ranks] if mode in ("simulate", "threads") else []
        start = process.launcher(ranks) if mode == "mpi" else []
        seconds = limit or self.settings.limit

        def once(most: float) -> Sample:
            answer = self.file(f"answer-{os.getpid()}.json") if through_file else None
            output: list[Word] = ["-o", answer] if answer else []
            own: list[Word] = [*start, binary or self.binary, *words]
            with ThreadPoolExecutor() as pool:
                other = pool.submit(process.run, [*own, "-o", os.devnull], most) if twin else None
                outcome = process.run([*own, *output], most)
            if other and other.result().code is None:
                return Sample()
            if outcome.code is None:
                return Sample()
            text = outcome.output()
            if answer:
                text = answer.read_text(encoding="utf-8")
                answer.unlink()
            result: Json = json.loads(text)
            for key in ("flows", "cut"):
                result.pop(key, None)
            result.setdefault("seconds", {})["wall"] = outcome.seconds
            return Sample([result], mode == "simulate")

        shown = [*start, binary or "tsdpa", *(_short(word) for word in words if word != "--json")]
        label = " ".join(map(str, shown)) + (", beside a twin" if twin else "")
        label = f"the sweep's {algorithm} on {ranks} ranks" if known else label
        key: list[Word] = [self._build, *start, *(_identity(word) for word in words), seconds]
        key += ["twin"] if twin else []
        key += [hashlib.sha256(binary.read_bytes()).hexdigest()] if binary else []

        def check(sample: Sample) -> None:
            if command == "solve":
                self._check_value(network, options, sample, label)

        return Job(
            label, key, self.on_budget(once, network, seconds), check, repeats, leader, race, known
        )

    def peering(
        self,
        name: str,
        network: Path,
        *,
        limit: float | None = None,
        race: str | None = None,
        worker: Sequence[Path] = (peers.WORKER,),
    ) -> Job:
        """The job of a peer in `peers.TITLES`, or of a user's solver, on a plain DIMACS file.

        Its value is checked against that of every other run on the file.
        """
        command = self.settings.peer_commands.get(name)
        seconds = limit or self.settings.limit

        is_first = True

        def once(in_all: float) -> Sample:
            nonlocal is_first
            most, fastest = seconds, self._fastest_peer.get(network, math.inf)
            if race and is_first and not self.settings.fixed_repeats:
                most = min(most, max(PEER_BEHIND * fastest, PEER_SHARE * self.budget.seconds))
            is_first = False
            if command:
                sample = peers.run_command(command, network, min(most, in_all))
            elif name == "lemon":
                sample = peers.run_lemon(network, min(seconds, in_all))
            else:
                arrays = self.file(f"{network.name}.npz")
                sample = peers.run_library(name, network, arrays, most, worker, in_all)
            if race and sample.runs:
                self._fastest_peer[network] = min(fastest, sample.seconds.value)
            return sample

        label = f"{name} {network.name}"
        key: list[Word] = [command or name, _identity(network), seconds]
        key += [] if peers.WORKER in worker else [self._build]
        run = self.on_budget(once, network, peers.SECONDS_TO_LOAD + seconds)
        return Job(label, key, run, lambda it: self._check_value(network, (), it, label), race=race)

    def on_budget(
        self, run: Callable[[float], Sample], network: Path, limit: float
    ) -> Callable[[], Sample]:
        """`run` with the file and the memory warm, given `limit` seconds or those that are left."""

        def once() -> Sample:
            if not self.budget.fits(0):
                return Sample()
            self._ready(network)
            sample = run(max(min(limit, self.budget.left()), 0))
            self.budget.was_short |= self.budget.left() <= 0
            return sample

        return once

    solve = _at_once(solving)
    peer = _at_once(peering)

    def compare(self, jobs: Mapping[T, Job], most_runs: int | None = None) -> dict[T, Sample]:
        """Measures `jobs` in turns. A job that is later asked for alone gets the same sample.

        `most_runs` caps the usual number of runs, but not one that the job or the user has set.
        """
        return self.compare_all({0: jobs}, most_runs, SHARE_FOR_REPEATS)[0]

    def compare_all(
        self, groups: Mapping[K, Mapping[T, Job]], most_runs: int | None = None, share: float = 1
    ) -> dict[K, dict[T, Sample]]:
        """Like `compare` for each group, but every group has a turn before any has a second.

        Further turns are taken until `share` of the suite's budget is spent.
        """
        rules = [(most, min(runs, most_runs or runs)) for most, runs in self.settings.repeats]
        planned = {name: self._plan(jobs.values()) for name, jobs in groups.items()}
        contests = {Contest(jobs, rules): name for name, (jobs, _) in planned.items()}
        for contest in rounds.take(list(contests), self.budget, share):
            name = contests[contest]
            if len(groups) > 1 and not self.quick:
                print(f"  {name}, turn {contest.turns}", file=sys.stderr)
            for job, sample in zip(contest.jobs, contest.samples, strict=True):
                job.check(sample)
            if len(groups) > 1:
                self._save(contest, planned[name][1])
        for contest, name in contests.items():
            self._save(contest, planned[name][1])
            self._log(contest)
        return {
            name: dict(zip(groups[name], contest.samples, strict=True))
            for contest, name in contests.items()
        }

    def _plan(self, jobs: Iterable[Job]) -> tuple[list[Job], list[set[str]]]:
        """The jobs with what is known of them, and the keys under which each is saved."""
        fixed = 1 if self.quick else self.settings.fixed_repeats
        listed = [replace(it, repeats=1 if self.quick else it.repeats or fixed) for it in jobs]
        alone = [
            json.dumps([*it.key, it.repeats, machine.processor()], default=str) for it in listed
        ]
        # A quick run measures nothing, so a job's sample serves in any company.
        names = (
            alone if self.quick or len(alone) == 1 else [json.dumps([it, alone]) for it in alone]
        )
        planned = [
            replace(job, known=job.known or self._store.get(name))
            for job, name in zip(listed, names, strict=True)
        ]
        keys = [
            set() if job.known else set(both)
            for job, *both in zip(listed, names, alone, strict=True)
        ]
        return planned, keys

    def _save(self, contest: Contest, keys: list[set[str]]) -> None:
        """A run that the budget prevented is no result, and is not remembered as one."""
        for place, sample in enumerate(contest.samples):
            was_tried = contest.has_run(place) and self.budget.left() > 0
            for key in keys[place] if sample.runs or was_tried else ():
                self._store.put(key, sample)

    def _log(self, contest: Contest) -> None:
        for job, sample in zip(contest.jobs, contest.samples, strict=True):
            if not job.known and not self.quick:
                took = f"{len(sample.runs)} x {sample.median('seconds.wall')} s".replace("†", "")
                tqdm.write(
                    f"  {job.label}: {'out of time' if sample.timed_out else took}", sys.stderr
                )

    def _ready(self, network: Path) -> None:
        if not self.quick:
            if network != self._warm:
                machine.warm_file(network)
                self._warm = network
            size = BYTES_USED_PER_BYTE_READ * network.stat().st_size
            machine.touch_memory(min(max(size, READY_BYTES.start), READY_BYTES.stop))

    def _check_value(
        self, network: Path, options: Sequence[Word], sample: Sample, who: str
    ) -> None:
        texts = [str(option) for option in options]
        problem = [f"{flag} {value}" for flag, value in pairwise(texts) if flag in PROBLEM_OPTIONS]
        key = (str(network), *problem, str("--undirected" in texts))
        for run in sample.runs:
            value, witness = self._values.setdefault(key, (run["value"], who))
            if run["value"] != value:
                raise RunError(f"`{who}` gives {run['value']}, but `{witness}` gives {value}")


def _short(word: Word) -> str:
    return word.name if isinstance(word, Path) else str(word)


def _identity(word: Word) -> str:
    """What tells one input from another, without reading it."""
    if isinstance(word, Path) and word.is_file():
        return f"{word.name} ({word.stat().st_size} bytes)"
    return str(word)
