"""The extractor: reads the posts log, finds each post's entities, and writes the updates log.

It keeps no state. It commits posts only once their updates are durable, so a crash repeats some, and
the detector drops those by the offsets that they carry.
"""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import AsyncExitStack
from functools import partial
from typing import NamedTuple, TypeAlias

from hubbub.text import Extractor
from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.posts import Item, Post, Rejection
from hubbub_schemas.records import (
    Arrival,
    DeadLetter,
    Update,
    UpdatesRecord,
    decode_posts_record,
    is_own_record,
)
from hubbub_schemas.settings import ExtractorSettings
from hubbub_workers.backends.log import Log, Outgoing, Record, SharedReader, Topic, partition_of
from hubbub_workers.extractor.foreign import parse_foreign
from hubbub_workers.logs.dead_letters import DeadLetterRate, dead_letter, set_aside
from hubbub_workers.logs.packing import pack
from hubbub_workers.logs.streams import Streams
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.engine_thread import compute
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable

LOOP = "extractor"
# Each round has a fixed cost in writes, so after a small round the extractor waits for more records.
ROUND_SECONDS, ROUND_RECORDS = 0.05, 50
logger = logging.getLogger(__name__)


class _Route(NamedTuple):
    """A stream and a partition of the posts log. The detector keeps a high-water mark for each pair."""

    stream: str
    source: str


class _Located(NamedTuple):
    record: Record
    item_index: int
    received: float
    arrival: Arrival


_Routed: TypeAlias = dict[_Route, list[_Located]]
_Letters: TypeAlias = dict[Record, DeadLetter]


class ExtractorWorker:
    def __init__(
        self,
        log: Log,
        streams: Streams,
        extractor: Extractor,
        settings: ExtractorSettings,
        health: Health,
        clock: Clock,
    ) -> None:
        self._log, self._streams, self._extractor, self._health = log, streams, extractor, health
        self._clock = clock
        self._dead_letter_rate = DeadLetterRate(settings.max_dead_letters, clock)
        health.waiting(LOOP, "starting")

    async def run(self) -> None:
        async with AsyncExitStack() as stack:
            reader = await retry_while_unavailable(
                lambda: stack.enter_async_context(self._log.read_posts()), self._health, LOOP
            )
            while True:
                records = await retry_while_unavailable(reader.read, self._health, LOOP)
                started = self._clock.monotonic()
                if records:
                    await retry_while_unavailable(partial(self._forward, reader, records), self._health, LOOP)
                self._health.working(LOOP)
                if 0 < len(records) < ROUND_RECORDS:
                    await asyncio.sleep(started + ROUND_SECONDS - self._clock.monotonic())

    async def _forward(self, reader: SharedReader, records: list[Record]) -> None:
        updates, letters = await self._prepare(records)
        if len(letters) > (room := self._dead_letter_rate.room):
            one_too_many = [record for record in records if record in letters][room]
            if before := records[: records.index(one_too_many)]:
                await self._write(reader, before, *await self._prepare(before))
            raise self._dead_letter_rate.refusal(letters[one_too_many])
        await self._write(reader, records, updates, letters)

    async def _prepare(self, records: list[Record]) -> tuple[list[Outgoing], _Letters]:
        routed, letters = await compute(partial(self._decode, records))
        for route in list(routed):
            if not await self._streams.admit(route.stream):
                reason = self._streams.refusal(route.stream)
                for record in dict.fromkeys(each.record for each in routed.pop(route)):
                    letters[record] = dead_letter(route.source, record, reason)
        return await compute(lambda: list(self._updates(routed, letters))), letters

    async def _write(
        self, reader: SharedReader, records: list[Record], updates: list[Outgoing], letters: _Letters
    ) -> None:
        if updates:
            await self._log.append(Topic.UPDATES, updates)
        if letters:
            await set_aside(self._log, list(letters.values()))
        await reader.commit(records)
        self._dead_letter_rate.count(len(letters))

    def _decode(self, records: list[Record]) -> tuple[_Routed, _Letters]:
        routed: _Routed = defaultdict(list)
        letters = {}
        for record in records:
            source = f"{self._log.name(Topic.POSTS)}:{record.partition}"
            received, items = _parse(record, source, self._clock.time())
            for index, item in enumerate(items):
                if not isinstance(item, Rejection):
                    routed[_Route(item.stream, source)].append(_Located(record, index, received, item))
            if bad := [item for item in items if isinstance(item, Rejection)]:
                letters[record] = dead_letter(source, record, f"{bad[0].place}: {bad[0].reason}")
        return routed, letters

    def _updates(self, routed: _Routed, letters: _Letters) -> Iterator[Outgoing]:
        for route, arrivals in routed.items():
            partition = partition_of(route.stream, self._log.partitions(Topic.UPDATES))
            for value in pack(self._extract(route, arrivals, letters), partial(_encode_updates, route)):
                yield Outgoing(partition, value)

    def _extract(self, route: _Route, arrivals: list[_Located], letters: _Letters) -> list[Update]:
        """After an exception it halves the batch until it finds the post at fault, for a dead letter."""
        posts = [each.arrival for each in arrivals if isinstance(each.arrival, Post)]
        try:
            found = iter(self._extractor.extract(posts))
        except (HubbubError, MemoryError):
            raise
        except Exception as error:
            if middle := len(arrivals) // 2:
                halves = arrivals[:middle], arrivals[middle:]
                return [update for half in halves for update in self._extract(route, half, letters)]
            reason = f"finding the entities of post {arrivals[0].arrival.id!r} raised {error!r}"
            logger.exception("a fault in Hubbub: %s. Please report it", reason)
            letters[arrivals[0].record] = dead_letter(route.source, arrivals[0].record, reason)
            return []
        metrics.POSTS_EXTRACTED.inc(len(posts))
        return [
            (record.offset, index, received, arrival, next(found) if isinstance(arrival, Post) else None)
            for record, index, received, arrival in arrivals
        ]


def _encode_updates(route: _Route, updates: list[Update]) -> bytes:
    return UpdatesRecord.model_construct(stream=route.stream, source=route.source, updates=updates).encode()


def _parse(record: Record, source: str, now: float) -> tuple[float, Sequence[Item]]:
    """A record's time of receipt and its items, each post with an id."""
    received = record.time if 0 < record.time < now else now
    items: Sequence[Item]
    if not is_own_record(record.value):
        items = parse_foreign(record.value)
    else:
        try:
            own = decode_posts_record(record.value)
        except InputError as error:
            return received, [Rejection(index=0, place="the record", reason=str(error))]
        received, items = own.received, own.items
    for index, item in enumerate(items):
        if isinstance(item, Post) and not item.id:
            item.id = f"{source}:{record.offset}:{index}"
    return received, items
