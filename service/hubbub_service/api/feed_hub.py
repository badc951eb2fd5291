"""Shares one reading of each stream's feed among all the websocket clients of a process.

A client is only a position in the feed. It has no queue, so one that does not read costs nothing more.
"""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple, TypeVar

from hubbub_service.api.websocket_protocol import text_frame
from hubbub_workers.backends.store import FeedSpan, Store
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import SYSTEM_CLOCK, Clock
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable

Result = TypeVar("Result")
# Waking a client costs far more than an event does, so with many clients events gather for longer.
POLL_SECONDS, POLL_SECONDS_PER_CLIENT, MAX_POLL_SECONDS = 0.04, 0.0005, 0.35
PAGE_EVENTS = 100
MAX_RECENT_EVENTS = 2_000
# Recent events hold post text, which must not outlive a deletion for long.
RECENT_SECONDS = 2.0
CLIENTS_AT_A_TIME = 20


class Message(NamedTuple):
    seq: int
    frame: bytes
    read_at: float


async def retry_during_outage(call: Callable[[], Awaitable[Result]]) -> Result:
    """Retries so that clients stay connected while the store is down. `Backlog` reports the outage."""
    return await retry_while_unavailable(call, Health(SYSTEM_CLOCK), "feed")


class Channel:
    """The feed of one stream."""

    def __init__(self, stream: str, store: Store, reader: StoreReader, clock: Clock) -> None:
        self._stream, self._store, self._reader, self._clock = stream, store, reader, clock
        self._recent: deque[Message] = deque(maxlen=MAX_RECENT_EVENTS)
        self._moved = asyncio.Event()
        self._span: FeedSpan | None = None
        self._waiting: deque[asyncio.Future[None]] = deque()
        self._reading: dict[int, asyncio.Task[list[Message]]] = {}
        self.clients = 0
        self.watcher = asyncio.create_task(self._watch())

    async def wait_past(self, seen: FeedSpan, after: int) -> FeedSpan:
        """Returns once there are events after `after`, or the feed has started a new epoch."""
        while True:
            span, moved = self._span, self._moved
            if span and span.epoch == seen.epoch and span.last > after:
                return span
            if span and span.epoch != seen.epoch:
                # Either the client's epoch or the channel's may be out of date, so the store decides.
                current = await retry_during_outage(lambda: self._store.feed_span(self._stream))
                if current.epoch != seen.epoch:
                    return current
            await moved.wait()

    async def wait_for_turn(self) -> None:
        """Clients are served a few at a time and in order, so that requests get through meanwhile."""
        loop = asyncio.get_running_loop()
        if not self._waiting:
            loop.call_soon(self._admit)
        self._waiting.append(turn := loop.create_future())
        await turn

    def _admit(self) -> None:
        for _ in range(min(CLIENTS_AT_A_TIME, len(self._waiting))):
            if not (turn := self._waiting.popleft()).cancelled():
                turn.set_result(None)
        if self._waiting:
            asyncio.get_running_loop().call_soon(self._admit)

    async def shared(self, after: int) -> list[Message]:
        """The next events, from the cache or from one read of the store for all clients at this position.

        Clients fall behind together when the process is busy, and a read for each would add to the load.
        """
        if self._recent and self._recent[0].seq <= after + 1 <= self._recent[-1].seq:
            start = after + 1 - self._recent[0].seq
            return list(islice(self._recent, start, start + PAGE_EVENTS))
        if not (reading := self._reading.get(after)):
            reading = self._reading[after] = asyncio.create_task(self.stored(after))
            reading.add_done_callback(lambda _: self._reading.pop(after))
        return await asyncio.shield(reading)

    def close(self) -> None:
        for task in (self.watcher, *self._reading.values()):
            task.cancel()

    async def stored(self, after: int) -> list[Message]:
        events = await retry_during_outage(lambda: self._reader.events(self._stream, after, PAGE_EVENTS))
        now = self._clock.monotonic()
        return [Message(event.seq, text_frame(event.value), now) for event in events]

    async def _watch(self) -> None:
        while True:
            span = await retry_during_outage(lambda: self._store.feed_span(self._stream))
            known = self._span
            if span != known:
                if known and known.epoch == span.epoch and span.last - known.last <= MAX_RECENT_EVENTS:
                    await self._read_recent(known.last, span.last)
                else:
                    self._recent.clear()
                self._span = span
                self._moved.set()
                self._moved = asyncio.Event()
            while self._recent and self._recent[0].read_at < self._clock.monotonic() - RECENT_SECONDS:
                self._recent.popleft()
            await asyncio.sleep(min(POLL_SECONDS + POLL_SECONDS_PER_CLIENT * self.clients, MAX_POLL_SECONDS))

    async def _read_recent(self, after: int, last: int) -> None:
        while after < last:
            page = await self.stored(after)
            if not page or page[0].seq != after + 1:
                self._recent.clear()
                return
            self._recent.extend(message for message in page if message.seq <= last)
            after = page[-1].seq


class FeedHub:
    def __init__(self, store: Store, reader: StoreReader, clock: Clock) -> None:
        self._store, self._reader, self._clock = store, reader, clock
        self._channels: dict[str, Channel] = {}

    @property
    def clients(self) -> int:
        return sum(channel.clients for channel in self._channels.values())

    @contextmanager
    def join(self, stream: str) -> Iterator[Channel]:
        if stream not in self._channels:
            self._channels[stream] = Channel(stream, self._store, self._reader, self._clock)
        channel = self._channels[stream]
        channel.clients += 1
        try:
            with metrics.FEED_CLIENTS.track_inprogress():
                yield channel
        finally:
            channel.clients -= 1
            if not channel.clients:
                self._channels.pop(stream).close()
