"""Bounded summaries of a story's posts, which can take a post back and absorb one another."""

import math
from dataclasses import dataclass, field

from hubbub.stories import rules

MOST_DISTINCT = 512
MOST_INTERVALS = 60


@dataclass(slots=True)
class Distinct:
    """Counts distinct hashes: exactly up to the cap, then from a sample of one in `stride`."""

    seen: dict[int, int] = field(default_factory=dict)
    stride: int = 1

    def __len__(self) -> int:
        return len(self.seen) * self.stride

    def add(self, value: int, times: int) -> None:
        if value % self.stride:
            return
        if (total := self.seen.get(value, 0) + times) > 0:
            self.seen[value] = total
        else:
            self.seen.pop(value, None)
        while len(self.seen) > MOST_DISTINCT:
            self._thin(2 * self.stride)

    def absorb(self, other: "Distinct") -> None:
        self._thin(max(self.stride, other.stride))
        for value, times in other.seen.items():
            self.add(value, times)

    def _thin(self, stride: int) -> None:
        self.stride = stride
        self.seen = {value: times for value, times in self.seen.items() if value % stride == 0}


@dataclass(slots=True)
class Histogram:
    """Posts by interval. The intervals double in length as the story grows old."""

    counts: dict[int, int] = field(default_factory=dict)
    step: int = 60

    def add(self, time: float, posts: int) -> None:
        interval = int(time // self.step)
        if interval in self.counts:
            self.counts[interval] = max(0, self.counts[interval] + posts)
        elif posts > 0:
            self.counts[interval] = posts
            while max(self.counts) - min(self.counts) >= MOST_INTERVALS:
                self._coarsen()

    def absorb(self, other: "Histogram") -> None:
        while self.step < other.step:
            self._coarsen()
        for interval, posts in other.counts.items():
            self.add(interval * other.step, posts)

    def _coarsen(self) -> None:
        finer, self.counts = self.counts, {}
        self.step *= 2
        for interval, posts in finer.items():
            self.counts[interval // 2] = self.counts.get(interval // 2, 0) + posts


@dataclass(slots=True)
class Buzz:
    """Recent posts, decaying by the pace clock.

    `voices` sums squared weights. However often one author or one wording repeats, it stays under two.
    """

    weight: float = 0.0
    voices: float = 0.0
    at: float = 0.0

    def add(self, weight: float, voices: float, at: float) -> None:
        if at > self.at:
            kept = self.kept(at)
            self.weight, self.voices, self.at = self.weight * kept + weight, self.voices * kept + voices, at
        else:
            kept = math.exp((at - self.at) / rules.RANK_LIFE)
            self.weight = max(0.0, self.weight + weight * kept)
            self.voices = max(0.0, self.voices + voices * kept)

    def kept(self, now: float) -> float:
        return math.exp((self.at - now) / rules.RANK_LIFE)
