"""Solves each network of a corpus at several rank counts, and verifies the flows and the cut.

The corpus is a folder with an answers.tsv, whose columns are file, options and value. The value
`error` means that the file must be refused.

A saved.tsv beside it is checked too. Where a row has a word under `or else`, the file is doubtful,
and a warning or a refusal that holds this word also passes.
"""

import argparse
import csv
import os
import shlex
import tempfile
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from harness import driver, machine, process
from harness.process import RunError, Word

SECONDS_FOR_A_RUN = 300
TABLES = ["answers.tsv", "saved.tsv"]


def check(binary: Path, corpus: Path, row: dict[str, str], ranks: int) -> None:
    problem: list[Word] = [corpus / row["file"], *shlex.split(row["options"])]
    with tempfile.TemporaryDirectory() as folder:
        solution = Path(folder) / "solution.txt"
        solve: list[Word] = [binary, "solve", *problem, "--flows", "--cut", "-o", solution]
        # `auto` keeps small networks on one core, so larger jobs are made to divide them.
        solve += ["--algorithm", "tsdpa"] * (ranks > 2)
        outcome = process.run([*process.launcher(ranks), *solve], SECONDS_FOR_A_RUN)
        if row["value"] == "error":
            if outcome.code != 2:
                raise RunError(f"ended with code {outcome.code}, not 2")
            return
        # The word must be the message's own, not part of the file's name.
        said, word = outcome.stderr.replace(str(problem[0]), ""), row.get("or else")
        if (
            word
            and word in said
            and (outcome.code == 2 or (outcome.code == 0 and "warning" in said))
        ):
            return
        outcome.output()
        with solution.open(encoding="utf-8") as lines:
            value = next((line[2:].strip() for line in lines if line.startswith("s ")), "no value")
        if value != row["value"]:
            raise RunError(f"gave {value}, not {row['value']}")
        process.run([binary, "verify", *problem, solution], SECONDS_FOR_A_RUN).output()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--binary", type=Path, default=process.default_binary())
    parser.add_argument("--ranks", type=driver.rank_counts, default=[1, 2, 5])
    arguments = parser.parse_args()
    if not (arguments.corpus / "answers.tsv").is_file():
        parser.error(f"{arguments.corpus / 'answers.tsv'} is missing")
    rows: list[dict[str, str]] = []
    for table in filter(Path.is_file, (arguments.corpus / name for name in TABLES)):
        with table.open(encoding="utf-8-sig", errors="replace", newline="") as lines:
            reader = csv.DictReader(lines, delimiter="\t", restval="")
            if not {"file", "options", "value"} <= set(reader.fieldnames or ()):
                parser.error(f"{table} needs the headings file, options and value")
            rows += reader
    if not rows:
        parser.error(f"the tables in {arguments.corpus} have no rows")

    def fails(row: dict[str, str], ranks: int) -> bool:
        fault = ""
        try:
            check(arguments.binary.resolve(), arguments.corpus, row, ranks)
        except RunError as error:
            fault = f": {error}"
        case = f"-n {ranks} {row['file']} {row['options']}".rstrip()
        print(f"{'FAILED' if fault else 'ok'} {case}{fault}\n", end="", flush=True)
        return bool(fault)

    def size(row: dict[str, str]) -> int:
        path = arguments.corpus / row["file"]
        return int(path.stat().st_size) if path.exists() else 0

    # The largest go first, so that no core is left alone with one at the end.
    cases = list(product(sorted(rows, key=size, reverse=True), arguments.ranks))
    # Starting MPI is mostly waiting, so more cases than cores can run at once, if they share them.
    os.environ.setdefault("OMPI_MCA_hwloc_base_binding_policy", "none")
    os.environ.setdefault("OMPI_MCA_mpi_yield_when_idle", "1")
    with ThreadPoolExecutor(min(2 * machine.cores(), 8)) as pool:
        failed = sum(pool.map(lambda case: fails(*case), cases))
    print(f"corpus: {len(cases) - failed} passed, {failed} failed")
    return 1 if failed else 0


if __name__ == "__main__":
    raise SystemExit(main())
