"""Times networks on several rank counts of this machine, and makes their table and plot.

Ranks are real as far as there are cores, and projected with --simulate beyond. The folder gets the
files that scripts/slurm/sweep.sbatch would write, and a run whose file is there is not repeated.
"""

import argparse
import itertools
import os
import shlex
import signal
import sys
from pathlib import Path

import speedup
from harness import RunError, machine, process, sweep
from harness.driver import positive, rank_counts
from harness.store import write_whole

A_DAY = 24 * 3600


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add, variable = parser.add_argument, os.environ.get
    add("folder", type=Path)
    add("networks", type=Path, nargs="+", metavar="network")
    add("--ranks", type=rank_counts, default="1,2,4,8,16", help="default: %(default)s")
    add("--cores", type=positive, default=machine.cores(), help="simulate beyond this many ranks")
    add("--limit", type=positive, default=A_DAY, help="seconds for one run; default: a day")
    add("--binary", type=Path, default=process.default_binary(), help="default: the release build")
    algorithms, options = variable("ALGORITHMS") or "auto tsdpa", variable("SOLVE_OPTIONS", "")
    add("--algorithms", type=str.split, default=algorithms, help="default: %(default)s")
    add("--options", type=shlex.split, default=options, help="default: SOLVE_OPTIONS, or none")
    add("--repeats", type=positive, default=variable("REPEATS") or 3, help="default: REPEATS, or 3")
    arguments = parser.parse_args()
    for path in (arguments.binary, *arguments.networks):
        if not path.is_file():
            parser.error(f"{path} is not a file")
    names = [it.stem for it in arguments.networks]
    if repeated := [it for it in names if names.count(it) > 1]:
        parser.error(f"two networks are called {repeated[0]}, and would share their results")
    return arguments


def record_options(folder: Path, network: Path, options: str) -> None:
    """Runs with other options are of another job, and must not be taken for these."""
    names = (sweep.NAME.fullmatch(it.name) for it in folder.glob("*.json"))
    has_runs = any(it and it[1] == network.stem for it in names)
    if has_runs and sweep.options(folder, network.stem) != options:
        raise RunError(f"{folder} has runs of {network} with other options: choose another folder")
    write_whole(folder / f"{network.stem}.options", options + "\n")


def measure(arguments: argparse.Namespace, network: Path) -> bool:
    """Takes turns, so that a change in the machine's speed touches all counts alike."""
    failed: set[tuple[str, int]] = set()
    said: set[str] = set()
    turns = range(1, arguments.repeats + 1)
    for turn, algorithm, ranks in itertools.product(turns, arguments.algorithms, arguments.ranks):
        result = arguments.folder / f"{network.stem}.{algorithm}.{ranks}.{turn}.json"
        if result.exists() or {(algorithm, 1), (algorithm, ranks)} & failed:
            continue
        is_real = ranks <= arguments.cores
        print(f"{result}: {'measured' if is_real else 'projected'}", file=sys.stderr)
        words: list[process.Word] = [*process.launcher(ranks)] if is_real and ranks > 1 else []
        words += [arguments.binary.resolve(), "solve", "--algorithm", algorithm, *arguments.options]
        words += [] if is_real else ["--simulate", ranks]
        machine.warm_file(network)
        try:
            outcome = process.run([*words, "-o", result, "--", network], arguments.limit)
            outcome.output()
            if not result.exists():
                raise RunError(f"`{outcome.command}` reported success, but left no result")
        except RunError as error:
            print(f"error: {error}", file=sys.stderr)
            failed.add((algorithm, ranks))
            continue
        # What tsdpa guessed about the file is worth hearing, once.
        for line in outcome.stderr.splitlines() if ranks == 1 and turn == 1 else []:
            if line not in said:
                said.add(line)
                print(line, file=sys.stderr)
    return not failed


def main() -> int:
    arguments = parse()
    for ending in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(ending, signal.default_int_handler)
    try:
        for network in arguments.networks:
            record_options(arguments.folder, network, " ".join(arguments.options))
        if machine.is_busy():
            print("warning: other programs are using the cores, and slow the runs", file=sys.stderr)
        succeeded = [measure(arguments, network) for network in arguments.networks]
    except (RunError, OSError) as error:
        raise SystemExit(f"error: {error}") from None
    except KeyboardInterrupt:
        print("\ninterrupted; the same command goes on from here", file=sys.stderr)
        return 130
    speedup.show(arguments.folder)
    if not all(succeeded):
        print("error: the table lacks the runs that failed", file=sys.stderr)
    return 0 if all(succeeded) else 1


if __name__ == "__main__":
    raise SystemExit(main())
