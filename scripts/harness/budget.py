"""The time that one suite may take."""

import contextlib
import math
import signal
import time
from collections.abc import Callable, Iterator

from .process import RunError

# Runs end this long before a suite must, to leave time for its tables and plots.
SECONDS_TO_WRITE = 5


class Budget:
    def __init__(self, seconds: float = math.inf, clock: Callable[[], float] = time.monotonic):
        self.seconds = seconds
        self.was_short = False
        """Whether a run was left out or stopped for lack of time."""
        self.clock = clock
        self._start = clock()

    def left(self, share: float = 1) -> float:
        """The seconds until `share` of the budget is spent."""
        return self._start + share * self.seconds - self.clock()

    def fits(self, seconds: float, share: float = 1) -> bool:
        fits = seconds < self.left(share)
        self.was_short |= not fits
        return fits


@contextlib.contextmanager
def enforced(minutes: float | None) -> Iterator[Budget]:
    """A budget for the block. An error ends work that takes no notice of it."""
    if minutes is None:
        yield Budget()
        return

    def ring(*_: object) -> None:
        raise RunError(f"the suite did not end within {minutes:g} minutes: raise --minutes")

    seconds = 60 * minutes
    before = signal.signal(signal.SIGALRM, ring)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield Budget(seconds - min(SECONDS_TO_WRITE, seconds / 2))
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
