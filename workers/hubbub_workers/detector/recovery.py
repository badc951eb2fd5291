"""Compares the events that a recovering detector makes with those that readers already have.

Under the same rules they are the same, and are dropped. If they differ, as after an upgrade or a gap in the
log, the detector's stories are reconciled with the published ones.
"""

from collections import deque
from datetime import datetime
from functools import partial
from typing import Self

import orjson
from pydantic import TypeAdapter

from hubbub.stories.hosted import HostedDetector
from hubbub.stories.presentation.reconcile import Published
from hubbub_schemas.feed import FeedEvent, StoryEnded, StoryMerged, StoryStarted
from hubbub_workers.backends.store import Event, FeedSpan, Store
from hubbub_workers.detector.publisher import encode_event
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.engine_thread import compute

PAGE_EVENTS = 500
_FEED_EVENT: TypeAdapter[FeedEvent] = TypeAdapter(FeedEvent)


class FeedRecovery:
    def __init__(self, stream: str, detector: HostedDetector, span: FeedSpan, stored: list[Event]) -> None:
        """`stored` are the feed's events after the detector's last."""
        self._stream, self._detector, self._span = stream, detector, span
        self._stored = deque(stored)
        self._last_time = datetime.fromisoformat(orjson.loads(stored[-1].value)["time"]) if stored else None
        self._repeated_seq = min(detector.seq, span.last)
        self._has_diverged = detector.seq > span.last

    @classmethod
    async def start(cls, store: Store, stream: str, detector: HostedDetector) -> Self:
        span = await store.feed_span(stream)
        return cls(stream, detector, span, await _events_after(store, stream, detector.seq, span.last))

    @property
    def is_identical(self) -> bool:
        """Whether the detector has made every published event again."""
        return not self._has_diverged and self._repeated_seq == self._span.last

    @property
    def has_passed_the_feed(self) -> bool:
        """Whether the detector has got as far as the last published event.

        Events are published ahead of the stored log position, so this compares times and not positions.
        """
        if self.is_identical or not self._last_time:
            return True
        ahead = (self._detector.time or 0) - self._last_time.timestamp()
        return ahead > (-1e-6 if self._has_diverged else 1e-6)

    def without_repeats(self, events: list[FeedEvent]) -> list[FeedEvent]:
        for index, event in enumerate(events):
            if self._has_diverged or self.is_identical:
                return events[index:]
            if not self._repeats(event):
                self._has_diverged = True
                return events[index:]
            self._repeated_seq = event.seq
        return []

    def _repeats(self, event: FeedEvent) -> bool:
        if not self._stored or event.seq < self._stored[0].seq:
            # The feed has dropped this one, so there is nothing to compare it with.
            return not self._detector.was_saved_under_other_rules
        return self._stored.popleft().value == encode_event(event)

    async def reconcile(self, store: Store, unpublished: list[FeedEvent]) -> list[FeedEvent]:
        """The events to publish in place of those that the detector made."""
        await compute(partial(self._detector.reconcile, await self._published(store), unpublished))
        return self._detector.take_events()

    async def _published(self, store: Store) -> Published:
        reader, stream, span = StoreReader(store), self._stream, self._span
        ranking = await reader.ranking(stream)
        stored = await _events_after(reader, stream, min(ranking.seq, self._repeated_seq), span.last)
        events = [_FEED_EVENT.validate_json(event.value) for event in stored]
        started = {line.id for line in ranking.stories if line.state != "ended"}
        started |= {event.story.id for event in events if isinstance(event, StoryStarted)}
        closed = {event.story.id for event in events if isinstance(event, StoryEnded | StoryMerged)}
        return Published(
            seq=span.last,
            highest_id=max(map(int, started | closed), default=0),
            open_ids=started - closed,
            events=[event for event in events if event.seq > self._repeated_seq],
            dropped_events=max(0, span.first - 1 - self._repeated_seq),
            stories=await reader.unmerged_stories(stream, sorted(started | closed)),
        )


async def _events_after(feed: Store | StoreReader, stream: str, seq: int, last: int) -> list[Event]:
    events: list[Event] = []
    while seq < last and (page := await feed.events(stream, seq, PAGE_EVENTS)):
        events += page
        seq = page[-1].seq
    return events
