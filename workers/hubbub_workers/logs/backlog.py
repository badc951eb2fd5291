"""Measures how much of the logs is still to be worked through, and for how long it has waited."""

import asyncio
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from hubbub_workers.backends.log import Log, Span, Topic
from hubbub_workers.backends.store import Store
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import UnavailableError
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable

LOOP = "log and store"
EVERY_SECONDS = 0.5
FRESH_SECONDS = 2.0
MAX_SAMPLES = 10_000
# Backdating reads a record, which needs a connection of its own, so it is done seldom.
BACKDATE_EVERY_SECONDS, BACKDATE_WAIT_SECONDS = 5.0, 1.0


class _Sample(NamedTuple):
    seen_at: float
    ends: list[int]
    earlier_wait: float


class TopicLag:
    """One topic's lag. A record's age counts from the first measurement that found it in the log."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self.records = 0
        self._samples: deque[_Sample] = deque()
        self._reached: list[int] = []
        self._first_ends: list[int] = []
        self._backdating_due = clock.monotonic() + EVERY_SECONDS

    @property
    def seconds(self) -> float:
        return self._clock.monotonic() - self._samples[0].seen_at if self._samples else 0.0

    @property
    def seconds_since_intake(self) -> float:
        return self.seconds + self._samples[0].earlier_wait if self._samples else 0.0

    def observe(self, spans: Sequence[Span], done: Sequence[int], earlier_wait: float = 0.0) -> None:
        """`earlier_wait` is how long the posts of any new records had waited before they came to this log."""
        reached = self._reached = [max(span.first, offset) for span, offset in zip(spans, done, strict=False)]
        ends = [span.end for span in spans]
        self.records, self._first_ends = _distance(reached, ends), self._first_ends or ends
        if len(self._samples) >= MAX_SAMPLES:
            self._samples.pop()
        self._samples.append(_Sample(self._clock.monotonic(), ends, earlier_wait))
        while self._samples and not (self.records and _distance(reached, self._samples[0].ends)):
            self._samples.popleft()

    async def backdate(self, log: Log, topic: Topic) -> None:
        """A backlog that predates this process takes its age from its longest partition's next record."""
        sample, now = self._samples[0] if self._samples else None, self._clock.monotonic()
        if not sample or sample.ends is not self._first_ends or now < self._backdating_due:
            return
        self._backdating_due = now + BACKDATE_EVERY_SECONDS
        partition = max(range(len(sample.ends)), key=lambda each: sample.ends[each] - self._reached[each])
        with suppress(TimeoutError, UnavailableError):
            async with asyncio.timeout(BACKDATE_WAIT_SECONDS):
                async with log.read(topic, partition, self._reached[partition]) as reader:
                    while not (records := await reader.read()):
                        pass
            age = max(0.0, self._clock.time() - records[0].time)
            self._samples[0] = sample._replace(seen_at=self._clock.monotonic() - age)


class Backlog:
    def __init__(self, log: Log, store: Store, health: Health, clock: Clock) -> None:
        self._log, self._store, self._health, self._clock = log, store, health, clock
        self._lags = {Topic.POSTS: TopicLag(clock), Topic.UPDATES: TopicLag(clock)}
        self._measured_at = float("-inf")
        self._posts_wait = 0.0  # The lag of the posts log at the last measurement.
        self._outage: str | None = None
        self._wanted, self._measured = asyncio.Event(), asyncio.Event()
        health.waiting(LOOP, "starting")

    @property
    def records(self) -> int:
        return sum(lag.records for lag in self._lags.values())

    @property
    def seconds(self) -> float:
        """How long ago the oldest post or command that readers do not see yet was accepted."""
        return max(lag.seconds_since_intake for lag in self._lags.values())

    @property
    def is_fresh(self) -> bool:
        return self._clock.monotonic() - self._measured_at < FRESH_SECONDS

    def refuse_during_outage(self) -> None:
        """Refuses writes even if only the store is down.

        The log could take them, but nothing would apply them or notice the backlog growing.
        """
        if self._outage:
            raise UnavailableError(self._outage)

    async def refresh(self) -> None:
        """Waits for a measurement that starts after this call, unless the log or store is down."""
        if not self._outage:
            self._wanted.set()
            await self._measured.wait()

    async def run(self) -> None:
        while True:
            await retry_while_unavailable(self._measure_or_note_outage, self._health, LOOP)
            self._health.working(LOOP)
            with suppress(TimeoutError):
                async with asyncio.timeout(EVERY_SECONDS):
                    await self._wanted.wait()

    async def _measure_or_note_outage(self) -> None:
        self._wanted.clear()
        measured, self._measured = self._measured, asyncio.Event()
        try:
            await self._measure()
        except UnavailableError as error:
            self._outage = str(error)
            self._measured.set()
            raise
        finally:
            measured.set()
        self._outage = None

    async def _measure(self) -> None:
        # The logs are read in the order that posts pass through them, so that a post that moves on between
        # the two readings is still counted.
        posts, updates = self._lags[Topic.POSTS], self._lags[Topic.UPDATES]
        posts.observe(await self._log.spans(Topic.POSTS), await self._log.committed())
        spans, positions = await self._log.spans(Topic.UPDATES), await self._store.positions()
        updates.observe(spans, [positions.get(each, 0) for each in range(len(spans))], self._posts_wait)
        for topic, lag in self._lags.items():
            await lag.backdate(self._log, topic)
        self._posts_wait, self._measured_at = posts.seconds, self._clock.monotonic()
        metrics.LAG_SINCE_INTAKE.set(self.seconds)
        for topic, lag in self._lags.items():
            metrics.LAG_RECORDS.labels(topic.value).set(lag.records)
            metrics.LAG_SECONDS.labels(topic.value).set(lag.seconds)


def _distance(reached: Sequence[int], ends: Sequence[int]) -> int:
    return sum(max(0, end - offset) for offset, end in zip(reached, ends, strict=False))
