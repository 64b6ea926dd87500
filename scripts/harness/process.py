"""Starts programs, alone or under the MPI launcher, always with a time limit."""

import os
import shlex
import signal
import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

# These let Open MPI 4 and 5 run as root and with more ranks than cores. MPICH needs nothing.
LAUNCHER_SETTINGS = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe",
}
SECONDS_TO_STOP = 10

Word = str | Path | int | float


class RunError(Exception):
    """A program failed, or gave a wrong answer."""


@dataclass(frozen=True)
class Outcome:
    command: str
    code: int | None
    """None if the time limit ended it."""
    stdout: str
    stderr: str
    seconds: float

    def output(self) -> str:
        """The standard output of a program that must have succeeded."""
        if self.code != 0:
            how = "ran out of time" if self.code is None else f"ended with code {self.code}"
            raise RunError(f"`{self.command}` {how}\n{self.stderr.strip()}")
        return self.stdout


def launcher(ranks: int) -> list[str]:
    """The words that start a program on `ranks` ranks: `MPIRUN`, or else mpirun."""
    return [*shlex.split(os.environ.get("MPIRUN") or "mpirun"), "-n", str(ranks)]


def default_binary() -> Path:
    target = Path(os.environ.get("CARGO_TARGET_DIR") or ROOT / "target")
    return Path(os.environ.get("TSDPA") or target / "release" / "tsdpa")


def run(words: Sequence[Word], limit: float) -> Outcome:
    """Runs a program for at most `limit` seconds."""
    texts = [str(word) for word in words]
    start = time.perf_counter()
    try:
        child = subprocess.Popen(
            texts,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env={**LAUNCHER_SETTINGS, **os.environ},
            text=True,
            errors="replace",
            start_new_session=True,
        )
    except OSError as error:
        raise RunError(f"cannot start {texts[0]}: {error.strerror}") from error
    code = None
    try:
        stdout, stderr = child.communicate(timeout=limit)
        code = child.returncode
    except subprocess.TimeoutExpired:
        stdout, stderr = _stop(child)
    except BaseException:
        _stop(child)
        raise
    seconds = limit if code is None else time.perf_counter() - start
    return Outcome(shlex.join(texts), code, stdout, stderr, seconds)


def _stop(child: "subprocess.Popen[str]") -> tuple[str, str]:
    """Ends the child's own process group. Asks first, so that a launcher can end its ranks."""
    try:
        os.killpg(child.pid, signal.SIGTERM)
        return child.communicate(timeout=SECONDS_TO_STOP)
    except subprocess.TimeoutExpired:
        os.killpg(child.pid, signal.SIGKILL)
    except ProcessLookupError:
        pass
    return child.communicate()
