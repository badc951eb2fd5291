"""Bounded summaries of a story's posts, which can take a post back and absorb one another."""

import math
from dataclasses import dataclass, field
from itertools import repeat
from typing import ClassVar

from hubbub.stories.admission.rules import RATE_LIFE
from hubbub.stories.tracking.rules import SIZE_LIFE

MAX_DISTINCT = 512
MAX_INTERVALS = 60


@dataclass(slots=True)
class DistinctCount:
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
        while len(self.seen) > MAX_DISTINCT:
            self._thin(2 * self.stride)

    def absorb(self, other: "DistinctCount") -> None:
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

    def __post_init__(self) -> None:
        """Refuses a damaged one from a checkpoint, since showing it visits every interval in its span."""
        if self.step < 1 or max(self.counts, default=0) - min(self.counts, default=0) >= MAX_INTERVALS:
            raise ValueError("a story's volume has too many intervals")

    def add(self, time: float, posts: int) -> None:
        interval = int(time // self.step)
        if interval in self.counts:
            self.counts[interval] = max(0, self.counts[interval] + posts)
        elif posts > 0:
            self.counts[interval] = posts
            while max(self.counts) - min(self.counts) >= MAX_INTERVALS:
                self._coarsen()

    def absorb(self, other: "Histogram") -> None:
        while self.step < other.step:
            self._coarsen()
        for interval, posts in other.counts.items():
            self.add(interval * other.step, posts)

    def lately(self, now: float) -> tuple[float, float]:
        """The posts of the last three intervals, and of as long a time before."""
        interval, part = divmod(now / self.step, 1)  # Only `part` of the latest interval has passed.
        posts = [*map(self.counts.get, range(int(interval), int(interval) - 6, -1), repeat(0))]
        return sum(posts[:3]), sum(posts[3:]) * (2 + part) / 3

    def overlap(self, other: "Histogram") -> float:
        """The share of the smaller one's posts that the other matches in the same interval."""
        step = max(self.step, other.step)
        mine, theirs = self._in_steps_of(step), other._in_steps_of(step)
        matched = sum(min(posts, theirs.get(interval, 0)) for interval, posts in mine.items())
        return matched / max(1, min(sum(mine.values()), sum(theirs.values())))

    def _in_steps_of(self, step: int) -> dict[int, int]:
        counts: dict[int, int] = {}
        for interval, posts in self.counts.items():
            interval = interval * self.step // step
            counts[interval] = counts.get(interval, 0) + posts
        return counts

    def _coarsen(self) -> None:
        self.counts, self.step = self._in_steps_of(2 * self.step), 2 * self.step


@dataclass(slots=True)
class DecayedSum:
    LIFE: ClassVar[float]
    weight: float = 0.0
    at: float = 0.0

    def add(self, weight: float, at: float) -> None:
        if at > self.at:
            self.weight, self.at = self.read(at) + weight, at
        else:
            self.weight = max(0.0, self.weight + weight * math.exp((at - self.at) / self.LIFE))

    def read(self, now: float) -> float:
        return self.weight * math.exp((self.at - now) / self.LIFE)


@dataclass(slots=True)
class RecentWeight(DecayedSum):
    """The weight of a story's recent posts, decaying by ranking time."""

    LIFE = RATE_LIFE


@dataclass(slots=True)
class Size(DecayedSum):
    """How much has lately been posted about a story, decaying by memory time."""

    LIFE = SIZE_LIFE
