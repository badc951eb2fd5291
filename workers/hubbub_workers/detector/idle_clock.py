"""Decides when time has passed on a live stream without posts. The ticks reach it through the log."""

from collections.abc import Iterable

from hubbub_schemas.records import Tick
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.runtime.clock import Clock

TICK_SECONDS = 2.0
# A longer pause was the detector's own, and downtime is not idle time.
LONGEST_TICK_SECONDS = 2 * TICK_SECONDS
# Other streams' posts are always on their way; only those that have to wait hold the clock.
QUEUED_SECONDS = 0.75


class IdleClock:
    def __init__(self, backlog: Backlog, clock: Clock) -> None:
        self._backlog, self._clock = backlog, clock
        self._idle_since: dict[str, float] = {}

    def note_posts(self, stream: str) -> None:
        self._idle_since[stream] = self._clock.monotonic()

    def ticks(self, live_streams: Iterable[str]) -> list[Tick]:
        now = self._clock.monotonic()
        if not self._backlog.is_fresh or self._backlog.seconds > QUEUED_SECONDS:
            self._idle_since.clear()
        ticks = []
        for stream in live_streams:
            idle = now - self._idle_since.setdefault(stream, now)
            if idle >= TICK_SECONDS:
                self._idle_since[stream] = now
                elapsed = min(idle, LONGEST_TICK_SECONDS)
                ticks.append(Tick(stream=stream, elapsed=elapsed, now=self._clock.time()))
        return ticks
