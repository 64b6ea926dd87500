"""Runs measurements in turns, so that a change in the machine's speed touches them all alike."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from .budget import Budget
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
    late: bool = False
    """Whether it can be done without, and so sits out the first of several turns."""


class Contest:
    """Jobs that are compared with each other, and so take turns.

    `rules` say how many runs to make if the first took at most so many seconds; otherwise one.
    """

    def __init__(self, jobs: Sequence[Job], rules: Sequence[tuple[float, int]]) -> None:
        self.jobs = jobs
        self.samples = [job.known or Sample() for job in jobs]
        self.turns = 0
        self._rules = rules
        self._starts = [int(job.late and (job.repeats or 1) > 1) for job in jobs]
        self._ends = [0 if job.known else job.repeats or 1 for job in jobs]
        self._costs: dict[int, float] = {}

    def due(self) -> list[int]:
        """The jobs of the next turn. One that ran out of time stops, so that runs stay paired."""
        return [
            place
            for place, sample in enumerate(self.samples)
            if self.turns < self._ends[place]
            and len(sample.runs) == self.turns - self._starts[place]
        ]

    def has_run(self, place: int) -> bool:
        return place in self._costs

    def cost(self) -> float:
        """The seconds that the next turn is likely to take."""
        dearest = max(self._costs.values(), default=0)
        return sum(self._costs.get(place, dearest) for place in self.due())

    def turn(self, clock: Callable[[], float]) -> None:
        # Every other turn runs backwards, so that no job always follows the same one.
        for place in self.due()[:: (-1) ** self.turns]:
            start = clock()
            sample = self.jobs[place].once()
            if self.has_run(place):
                self.samples[place].runs.extend(sample.runs)
            else:
                self.samples[place] = sample
            self._costs[place] = clock() - start
        if self.turns == 0:
            for place in self._costs:
                self._ends[place] = self._count(self.jobs[place], self.samples[place])
        self.turns += 1

    def _count(self, job: Job, first: Sample) -> int:
        if first.timed_out:
            return 1
        if job.repeats:
            return job.repeats
        pairs = zip(self.jobs, self.samples, strict=True)
        leaders = [it.seconds for other, it in pairs if races(job, other)]
        leaders += [job.leader] if job.leader else []
        if leaders and (first.seconds / least(leaders)).value > FAR_BEHIND:
            return 1
        wall = first.first("seconds.wall")
        return next((runs for seconds, runs in self._rules if wall <= seconds), 1)


def take(contests: Sequence[Contest], budget: Budget, share: float = 1) -> Iterator[Contest]:
    """Gives each contest a turn, and then further ones while they fit in `share` of the budget.

    Of those with equally many turns the cheapest goes first. Yields a contest after each turn.
    """
    for contest in contests:
        contest.turn(budget.clock)
        yield contest
    waiting = list(contests)
    while waiting := [it for it in waiting if it.due() and budget.fits(it.cost(), share)]:
        contest = min(waiting, key=lambda it: (it.turns, it.cost()))
        contest.turn(budget.clock)
        yield contest


def races(one: Job, other: Job) -> bool:
    return one.race is not None and one.race == other.race
