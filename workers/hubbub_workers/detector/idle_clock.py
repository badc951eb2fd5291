"""Decides when time has passed on a live stream without posts. The ticks reach it through the log."""

from collections.abc import Iterable

from hubbub_schemas.records import Tick
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.runtime.clock import Clock

TICK_SECONDS = 2.0
# A longer gap means that the detector itself was stalled, and downtime does not count as idle time.
MAX_TICK_SECONDS = 2 * TICK_SECONDS
# A busy service always has some posts in flight, so only a backlog older than this stops the idle clock.
QUEUED_SECONDS = 0.75
HISTORY_END_SECONDS = 5.0


class IdleClock:
    def __init__(self, backlog: Backlog, clock: Clock) -> None:
        self._backlog, self._clock = backlog, clock
        self._idle_since: dict[str, float] = {}

    def note_posts(self, stream: str) -> None:
        self._idle_since[stream] = self._clock.monotonic()

    def ticks(self, live_streams: Iterable[str], paused_histories: Iterable[str] = ()) -> list[Tick]:
        """The ticks that are due. A live stream's tick carries its idle time.

        `paused_histories` are streams that are not live, and hold back posts dated ahead of their clock. Each
        gets a tick of no length, which says that no more posts follow.
        """
        if not self._backlog.is_fresh or self._backlog.seconds > QUEUED_SECONDS:
            self._idle_since.clear()
        ticks = [
            Tick(stream=stream, elapsed=min(idle, MAX_TICK_SECONDS), now=self._clock.time())
            for stream in live_streams
            if (idle := self._take_idle_time(stream, TICK_SECONDS))
        ]
        return ticks + [
            Tick(stream=stream, elapsed=0, now=self._clock.time())
            for stream in paused_histories
            if self._take_idle_time(stream, HISTORY_END_SECONDS)
        ]

    def _take_idle_time(self, stream: str, at_least: float) -> float:
        """0 until the stream has been idle for so long. Its idle time then starts again."""
        now = self._clock.monotonic()
        idle = now - self._idle_since.setdefault(stream, now)
        if idle < at_least:
            return 0
        self._idle_since[stream] = now
        return idle
