"""Runs measurements in turns, so that a change in the machine's speed touches them all alike."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .figure import Figure, Sample, least
from .process import Word

# A solver this many times as slow as the leader is not run again: noise cannot change its place.
FAR_BEHIND = 3


@dataclass(frozen=True)
class Job:
    """A measurement that is still to be taken."""

    label: str
    key: list[Word]
    """All that the result depends on."""
    once: Callable[[], Sample]
    check: Callable[[Sample], None]
    repeats: int | None = None
    """A number of runs that overrides every rule."""
    leader: Figure | None = None
    race: str | None = None
    """The leader is also the fastest of the jobs beside it that have the same race."""
    known: Sample | None = None
    """A result from elsewhere, which spares the runs."""


def take(jobs: Sequence[Job], rules: Sequence[tuple[float, int]]) -> list[Sample]:
    """Runs each job once, and then in further rounds those that are to be repeated.

    `rules` say how many runs to make if the first took at most so many seconds; otherwise one.
    """
    samples = [job.known or job.once() for job in jobs]

    def count(job: Job, first: Sample) -> int:
        if job.known or first.timed_out:
            return 1
        if job.repeats:
            return job.repeats
        rivals = [it.seconds for other, it in zip(jobs, samples, strict=True) if races(job, other)]
        leaders = rivals + ([job.leader] if job.leader else [])
        if leaders and (first.seconds / least(leaders)).value > FAR_BEHIND:
            return 1
        wall = first.first("seconds.wall")
        return next((runs for seconds, runs in rules if wall <= seconds), 1)

    counts = [count(job, first) for job, first in zip(jobs, samples, strict=True)]
    for done in range(1, max(counts)):
        # Every other round runs backwards, so that no job always follows the same one.
        for job, sample, runs in list(zip(jobs, samples, counts, strict=True))[:: (-1) ** done]:
            # A job that once runs out of time stops, so that runs stay paired by round.
            if done < runs and len(sample.runs) == done:
                sample.runs.extend(job.once().runs)
    return samples


def races(one: Job, other: Job) -> bool:
    return one.race is not None and one.race == other.race
