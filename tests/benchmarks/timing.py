"""Wall-clock timing that is fair on a machine whose speed drifts."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial


@dataclass(frozen=True)
class Times:
    seconds: list[float]

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    def percentile(self, percent: int) -> float:
        return sorted(self.seconds)[min(len(self.seconds) * percent // 100, len(self.seconds) - 1)]

    def __str__(self) -> str:
        return f"{self.median * 1e3:,.0f} ms ({min(self.seconds) * 1e3:,.0f}–{max(self.seconds) * 1e3:,.0f})"


def seconds_taken(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def in_turn(contenders: list[Callable[[int], object]], rounds: int, warm_ups: int = 2) -> list[Times]:
    """Calls each contender once a round, with the round's number, so that a slow spell hits all alike."""
    return self_timed_in_turn([partial(seconds_taken, work) for work in contenders], rounds, warm_ups)


def self_timed_in_turn(contenders: list[Callable[[int], float]], rounds: int, warm_ups: int = 2) -> list[Times]:
    """The same, for contenders that give their own time in seconds."""
    taken = [[work(number) for work in contenders] for number in range(-warm_ups, rounds)]
    return [Times(list(column)) for column in zip(*taken[warm_ups:], strict=True)]
