"""How much of a run is done."""

from collections import Counter, defaultdict
from collections.abc import Mapping


class WorkLeft:
    """The share of a run that is done, where each job weighs as much as its rule's have taken."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        """`counts` gives the number of jobs of each rule."""
        self._waiting = Counter(counts)
        self._started: dict[int, tuple[str, float]] = {}
        self._seconds: dict[str | None, float] = defaultdict(float)
        self._finished: Counter[str | None] = Counter()

    def start(self, job: int, rule: str, now: float) -> None:
        self._started[job] = rule, now

    def finish(self, job: int, now: float) -> None:
        rule, started = self._started.pop(job, ("", now))
        self._waiting[rule] -= 1
        for key in rule, None:  # a rule without a time borrows the mean of all
            self._seconds[key] += now - started
            self._finished[key] += 1

    @property
    def jobs_done(self) -> int:
        return self._finished[None]

    @property
    def share_done(self) -> float:
        if not self._seconds[None]:
            return 0.0
        left = 0.0
        for rule, count in (+self._waiting).items():
            known = rule if self._finished[rule] else None
            left += count * self._seconds[known] / self._finished[known]
        return self._seconds[None] / (self._seconds[None] + left)
