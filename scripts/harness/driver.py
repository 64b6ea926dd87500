"""The command line of scripts/bench.py and scripts/reproduce.py."""

import argparse
import datetime
import importlib
import os
import pkgutil
import shlex
import signal
import sys
import time
import traceback
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from . import budget, machine, process, sweep
from .lab import Lab, Settings
from .process import ROOT, RunError
from .report import Report
from .rounds import FAR_BEHIND
from .store import Store

QUICK_RANKS = [1, 2, 5]
USUAL_ORDER = 50
USUAL_LIMIT = 60
USUAL_MINUTES = 20
BUSY = " **The machine was busy: measured times are too long, and projected speedups too high.**"
SHORT = " The budget of {:g} minutes left out some runs."


@dataclass(frozen=True)
class Kind:
    name: str
    package: str
    repeats: list[tuple[float, int]]
    resumes: bool


BENCH = Kind("bench", "suites", [(1.5, 7), (3, 5), (8, 3)], resumes=False)
REPRODUCE = Kind("reproduce", "experiments", [(1, 3)], resumes=True)


def names(kind: Kind) -> list[str]:
    found = pkgutil.iter_modules([str(ROOT / "scripts" / kind.package)])
    return [module.name for module in found if not module.name.startswith("_")]


def load(kind: Kind, chosen: list[str]) -> dict[str, ModuleType]:
    """The modules of `chosen`, in their order."""
    modules = {name: importlib.import_module(f"{kind.package}.{name}") for name in chosen}
    return dict(sorted(modules.items(), key=lambda it: getattr(it[1], "ORDER", USUAL_ORDER)))


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def minutes(text: str) -> float:
    if not 0 < float(text) < 1e6:
        raise ValueError(text)
    return float(text)


def rank_counts(text: str) -> list[int]:
    return sorted({positive(word) for word in text.replace(",", " ").split()} | {1})


def peer(text: str) -> tuple[str, str]:
    name, _, command = text.partition("=")
    if not name or not shlex.split(command):
        raise argparse.ArgumentTypeError("expected NAME=COMMAND")
    return name, command


def parse(kind: Kind, description: str | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    add = parser.add_argument
    inputs = os.environ.get("TSDPA_INPUTS") or ROOT / "inputs" / "generated"
    add("names", nargs="*", metavar="NAME", help=f"run only these: {', '.join(names(kind))}")
    add("--quick", action="store_true", help="tiny networks and single runs, into target/quick/")
    add("--binary", type=Path, default=process.default_binary(), help="default: the release build")
    add("--inputs", type=Path, default=inputs, help="where generated networks are kept")
    add("--results", type=Path, help="where to write; default: results/")
    add("--corpus", type=Path, help="a folder of outside networks")
    add("--networks", type=Path, help="a folder with networks in real/, awkward/ and large/")
    add("--ranks", type=rank_counts, help="rank counts to plot; default: 1,2,4,8,16")
    add("--cores", type=positive, default=machine.cores(), help="simulate beyond this many ranks")
    add("--repeats", type=positive, help="this many runs of everything, however slow")
    add("--limit", type=positive, default=USUAL_LIMIT, help="seconds for one run (%(default)s)")
    reuse = "reuse what an earlier run of the same binary measured"
    add("--resume", action=argparse.BooleanOptionalAction, default=kind.resumes, help=reuse)
    if kind is BENCH:
        add("--peer", type=peer, action="append", metavar="NAME=COMMAND", help="a DIMACS solver")
        add("--minutes", type=minutes, default=USUAL_MINUTES, help="for each suite (%(default)s)")
        add("--baseline", type=Path, help="an older binary, for the suite `large`")
    else:
        add("--sweep", type=Path, help="runs made by a job array; default: results/sweep/")
        parser.set_defaults(minutes=None)
    parser.set_defaults(peer=[], sweep=None, baseline=None)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(names(kind)):
        parser.error(f"there is no {min(unknown)}; choose from {', '.join(names(kind))}")
    if not arguments.binary.is_file():
        parser.error(f"{arguments.binary} is missing: run `make build`")
    if arguments.baseline and not arguments.baseline.is_file():
        parser.error(f"{arguments.baseline} is missing")
    for folder in (arguments.corpus, arguments.networks, arguments.sweep):
        if folder and not folder.is_dir():
            parser.error(f"{folder} is not a folder")
    return arguments


def open_lab(kind: Kind, arguments: argparse.Namespace, results: Path) -> Lab:
    settings = Settings(
        binary=arguments.binary.resolve(),
        inputs=arguments.inputs,
        quick=arguments.quick,
        ranks=arguments.ranks or (QUICK_RANKS if arguments.quick else [1, 2, 4, 8, 16]),
        cores=arguments.cores,
        limit=arguments.limit,
        repeats=kind.repeats,
        fixed_repeats=arguments.repeats,
        corpus=arguments.corpus,
        networks=arguments.networks,
        sweep=arguments.sweep or (results / "sweep" if kind is REPRODUCE else None),
        peer_commands=dict(arguments.peer),
        baseline=arguments.baseline and arguments.baseline.resolve(),
    )
    return Lab(settings, Store(results / "cells" / kind.name, arguments.resume))


def provenance(kind: Kind, name: str, lab: Lab, arguments: argparse.Namespace) -> str:
    options = ["--quick"] * lab.quick
    options += [f"--ranks {','.join(map(str, lab.ranks))}"] * bool(arguments.ranks)
    options += [f"--limit {arguments.limit}"] * (arguments.limit != USUAL_LIMIT)
    options += [f"--repeats {arguments.repeats}"] * bool(arguments.repeats)
    options += [f"--minutes {it:g}" for it in {arguments.minutes} - {None, USUAL_MINUTES}]
    options += ["--baseline BINARY"] * bool(arguments.baseline)
    command = f"make {kind.name} ONLY={name}" + f" ARGS='{' '.join(options)}'" * bool(options)
    command += " CORPUS=FOLDER" * bool(lab.corpus) + " NETWORKS=FOLDER" * bool(arguments.networks)
    if lab.quick:
        runs = "Single runs on tiny networks: these figures mean nothing."
    elif arguments.repeats:
        runs = f"Medians of {arguments.repeats} runs."
    else:
        rules = [f"{count} runs if one takes up to {most:g} s" for most, count in kind.repeats]
        runs = f"Medians of {', '.join(rules)}; one run if it takes longer"
        runs += f" or is over {FAR_BEHIND} times the leader's." if kind is BENCH else "."
    runs += SHORT.format(arguments.minutes) if lab.budget.was_short else ""
    version = lab.tsdpa("--version").splitlines()[0]
    where = machine.describe(lab.settings.cores)
    swept = " Cells that the job array ran come from its nodes instead." * bool(lab.used_sweep)
    return f"`{command}`, {version}, {datetime.date.today()}, on {where}.{swept} {runs}"


def warn_of_unused(lab: Lab, used: set[sweep.Key]) -> None:
    """The experiments are the papers', so they have no place for the user's own networks."""
    if lab.settings.networks:
        advice = "`make sweep NETWORK=FILE` measures a network of your own"
        print(f"warning: no experiment reads {lab.settings.networks}; {advice}", file=sys.stderr)
    if unused := sorted({f"{key[0]} ({key[1]})" for key in lab.swept if key not in used}):
        folder = str(lab.settings.sweep)
        print(
            f"warning: no experiment used these runs in {folder}: {', '.join(unused)}; "
            f"`make speedup SWEEP={shlex.quote(folder)}` makes their table and plot",
            file=sys.stderr,
        )


def run_all(kind: Kind, arguments: argparse.Namespace) -> int:
    results = arguments.results or ROOT / ("target/quick" if arguments.quick else "results")
    lab = open_lab(kind, arguments, results)
    modules = load(kind, arguments.names or names(kind))
    failed, verdicts = [], []
    used: set[sweep.Key] = set()
    for place, (name, module) in enumerate(modules.items(), 1):
        title = (module.__doc__ or name).splitlines()[0].rstrip(".")
        print(f"== {place} of {len(modules)}, {name}: {title}", file=sys.stderr)
        report, start = Report(results / kind.name, name), time.monotonic()
        lab.used_sweep = set()
        caveat = BUSY if not lab.quick and machine.is_busy() else ""
        if caveat:
            print(f"warning: {caveat.strip(' *')}", file=sys.stderr)
        try:
            with budget.enforced(arguments.minutes) as lab.budget:
                module.run(lab, report)
        except Exception as error:
            print(error if isinstance(error, RunError) else traceback.format_exc(), file=sys.stderr)
            failed.append(name)
            continue
        finally:
            used |= lab.used_sweep
        report.write(title, provenance(kind, name, lab, arguments) + caveat)
        verdicts += report.verdicts()
        page = results / kind.name / f"{name}.md"
        print(f"   wrote {page} in {time.monotonic() - start:.0f} s", file=sys.stderr)
    if verdicts and not lab.quick:
        print("\n".join(verdicts))
    if kind is REPRODUCE:
        warn_of_unused(lab, used)
    if failed:
        print(f"failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def main(kind: Kind, description: str | None) -> int:
    """A missed target is reported; only a failed run or a wrong value is an error."""
    arguments = parse(kind, description)
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    try:
        return run_all(kind, arguments)
    except RunError as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        how = "the same command" if arguments.resume else "--resume"
        print(f"\ninterrupted; {how} goes on from here", file=sys.stderr)
        return 130
