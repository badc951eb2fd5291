"""Writes a partition's records to the changes log, from which the archive is built."""

from collections.abc import Collection, Container, Iterator, Mapping
from functools import partial

import orjson

from hubbub.stories.hosted import HostedDetector
from hubbub_schemas.changes import VERSION, StreamDeleted
from hubbub_schemas.stories import StoryDetail
from hubbub_workers.backends.log import Outgoing, Topic, partition_of
from hubbub_workers.backends.store import Caps, Lease, Store
from hubbub_workers.detector.context import LEASE_SECONDS, Context
from hubbub_workers.detector.fold import StreamState
from hubbub_workers.detector.publisher import StreamPublisher
from hubbub_workers.logs.packing import pack
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.engine_thread import compute
from hubbub_workers.runtime.retry import retry_while_unavailable

PAUSE_SECONDS = 0.25
PAGE_STORIES = 500


class ChangesWriter:
    def __init__(self, context: Context, lease: Lease, loop: str) -> None:
        self._context, self._clock, self._lease, self._loop = context, context.clock, lease, loop
        self.is_on = context.settings.archive and context.log.partitions(Topic.CHANGES) > 0
        self._changes_due = self._list_due = 0.0

    def is_due(self, publishers: Collection[StreamPublisher]) -> bool:
        """Alerts wait for a new list, so its pause counts from the last list and not from the last write."""
        has_list = any(publisher.new_list for publisher in publishers)
        return self._clock.monotonic() >= (self._list_due if has_list else self._changes_due)

    async def write(
        self, streams: Mapping[str, StreamState], publishers: Collection[StreamPublisher]
    ) -> None:
        """The pending changes go first, so that the archive has every story that a new list names."""
        pending = {name: each.detector for name, each in streams.items() if each.detector.changes.has_pending}
        lists = [publisher.new_list for publisher in publishers if publisher.new_list]

        def encode() -> list[Outgoing]:
            values = [
                (name, value) for name, detector in pending.items() for value in take_records(name, detector)
            ]
            values += [(each.stream, each.model_dump_json(exclude_defaults=True).encode()) for each in lists]
            return [self._outgoing(name, value) for name, value in values]

        if pending or lists:
            appending = partial(self._append_if_owner, await compute(encode))
            await retry_while_unavailable(appending, self._context.health, self._loop)
            self._changes_due = self._clock.monotonic() + PAUSE_SECONDS
        if lists:
            self._list_due = self._changes_due
            for publisher in publishers:
                publisher.new_list = None

    async def write_deletion(self, stream: str, milliseconds: int) -> None:
        """It is written with the archive off too, since an archive may hold the stream from before."""
        if self._context.log.partitions(Topic.CHANGES):
            notice = StreamDeleted(hubbub=VERSION, stream=stream, deleted_at=milliseconds / 1000)
            outgoing = self._outgoing(stream, notice.model_dump_json().encode())
            await self._context.log.append(Topic.CHANGES, [outgoing])

    async def restate_where_needed(
        self, streams: Mapping[str, StreamState], diverged: Container[str]
    ) -> bool:
        """Starts a new series for each stream whose changes may not follow on from those in the log.

        `diverged` are the streams that could not make their events again. Returns whether it started any.
        """
        has_restated = False
        for name, stream in streams.items() if self.is_on else ():
            detector = stream.detector
            is_repeatable = name not in diverged and not detector.was_saved_under_other_rules
            if not (is_repeatable and detector.changes.state.is_complete):
                series = round(self._clock.time() * 1000)
                restating = partial(restate, self._context.store, name, detector, series)
                await retry_while_unavailable(restating, self._context.health, self._loop)
                has_restated = True
        return has_restated

    async def _append_if_owner(self, records: list[Outgoing]) -> None:
        """The log does not check leases, and a deposed detector must not write after its successor."""
        await self._context.store.renew(self._lease, LEASE_SECONDS)
        await self._context.log.append(Topic.CHANGES, records)

    def _outgoing(self, stream: str, value: bytes) -> Outgoing:
        return Outgoing(partition_of(stream, self._context.log.partitions(Topic.CHANGES)), value)


def take_records(stream: str, detector: HostedDetector) -> Iterator[bytes]:
    """The stream's pending changes, packed into records of a size that the log takes."""
    origin, series, number, changes = detector.changes.take()
    header = {
        "hubbub": VERSION,
        "stream": stream,
        "origin": origin,
        "series": series,
        "time": detector.time or 0,
    }

    def encode(places: list[int]) -> bytes:
        first, last = places[0], places[-1]
        return orjson.dumps(header | {"first": number + first, "changes": changes[first : last + 1]})

    return pack(list(range(len(changes))), encode)


async def restate(store: Store, stream: str, detector: HostedDetector, series: int) -> None:
    """Queues as changes every story that the detector or the store has, with its remaining posts."""
    reader, highest = StoreReader(store), detector.highest_id
    ended: list[StoryDetail] = []
    merged: dict[str, str] = {}
    ids = [str(number) for number in range(max(1, highest - 2 * Caps.stories), highest + 1)]
    for start in range(0, len(ids), PAGE_STORIES):
        page_ended, page_merged = await reader.closed_stories(stream, ids[start : start + PAGE_STORIES])
        ended += page_ended
        merged |= page_merged
    await compute(partial(detector.restate, series, ended, merged))
