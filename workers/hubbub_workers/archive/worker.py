"""Reads the changes log into the archive. A position is saved in the transaction that applies its records."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from functools import partial
from typing import TypeAlias, TypeVar

import orjson
from sqlalchemy import select

from hubbub_schemas import changes
from hubbub_schemas.archive import ArchiveSettings
from hubbub_schemas.errors import HubbubError, NewerFormatError
from hubbub_workers.archive.batch import Json
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.pruning import prune, remove_stream
from hubbub_workers.archive.tables import positions, watches
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.archive.writer import apply_records
from hubbub_workers.backends.log import Log, Reader, Record, Topic
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable

Result = TypeVar("Result")
OnLists: TypeAlias = Callable[[Transaction, list[Json]], None]
# A transaction costs far more than a change, so records are gathered for one: up to this size or this time.
BATCH_BYTES, GATHER_SECONDS = 2**21, 0.1
# Once this many bytes have come the time is longer, unless there is a watch, whose alerts would be delayed.
BUSY_BYTES, BUSY_GATHER_SECONDS = 2**16, 1.5
PRUNE_SECONDS = 10.0
_KINDS = changes.ChangesRecord, changes.CurrentList, changes.StreamDeleted
_POSITIONS, _HAS_WATCHES = select(positions), select(select(watches).exists())
logger = logging.getLogger(__name__)


class ArchiverWorker:
    """Several may run at once. If another has moved the saved position, this one reads on from there."""

    def __init__(
        self,
        log: Log,
        database: Database,
        settings: ArchiveSettings,
        health: Health,
        clock: Clock,
        on_lists: OnLists | None = None,
    ) -> None:
        """`on_lists` gets the records of current lists, in the transaction and after its changes."""
        self._on_lists = on_lists
        self._log, self._database, self._settings = log, database, settings
        self._health, self._clock = health, clock
        self._has_written = self._has_watches = True
        health.waiting("archiver", "starting")

    async def run(self) -> None:
        if not (partitions := self._log.partitions(Topic.CHANGES)):
            raise HubbubError(
                f"The topic {self._log.name(Topic.CHANGES)} is missing. Create it, and start again."
            )
        async with asyncio.TaskGroup() as group:
            group.create_task(self._prune_and_trim())
            for partition in range(partitions):
                group.create_task(self._follow(partition))

    async def _follow(self, partition: int) -> None:
        loop = f"archiver, partition {partition}"
        while True:
            by_partition = await self._retrying(partial(self._database.read, saved_positions), loop)
            saved = by_partition.get(partition, 0)
            span = (await self._retrying(partial(self._log.spans, Topic.CHANGES), loop))[partition]
            if saved > span.end:
                logger.error("%s is ahead of its log, which was replaced; reading that from its start", loop)
            async with AsyncExitStack() as stack:
                reading = partial(
                    self._log.read, Topic.CHANGES, partition, span.first if saved > span.end else saved
                )
                reader = await self._retrying(lambda: stack.enter_async_context(reading()), loop)  # noqa: B023
                await self._archive(reader, saved, loop)

    async def _archive(self, reader: Reader, saved: int, loop: str) -> None:
        """Applies records from `saved` on. Returns if something else, such as another archiver, moves it."""
        while True:
            if records := await self._gather(reader, loop):
                writing = partial(self._database.write, partial(self._apply, records, saved))
                if not await self._retrying(writing, loop):
                    return
                saved, self._has_written = records[-1].offset + 1, True
                metrics.ARCHIVED_RECORDS.inc(len(records))
            self._health.working(loop)

    async def _gather(self, reader: Reader, loop: str) -> list[Record]:
        records = await self._retrying(reader.read, loop)
        started = self._clock.monotonic()
        while records and (size := sum(len(each.value) for each in records)) < BATCH_BYTES:
            may_wait = size >= BUSY_BYTES and not self._has_watches
            if self._clock.monotonic() >= started + (BUSY_GATHER_SECONDS if may_wait else GATHER_SECONDS):
                break
            records += await self._retrying(reader.read, loop)
        return records

    def _apply(self, records: list[Record], expected: int, db: Transaction) -> bool:
        self._has_watches = db.value(_HAS_WATCHES)
        partition = records[0].partition
        if saved_positions(db).get(partition, 0) != expected:
            return False
        decoded: list[Json] = []
        for each in filter(None, map(_decode, records)):
            if "deleted_at" in each:
                remove_stream(db, each["stream"])
                decoded = [earlier for earlier in decoded if earlier["stream"] != each["stream"]]
            else:
                decoded.append(each)
        apply_records(db, [each for each in decoded if "changes" in each])
        if self._on_lists and (lists := [each for each in decoded if "changes" not in each]):
            self._on_lists(db, lists)
        db.insert(
            positions,
            ["partition", "position"],
            [(partition, records[-1].offset + 1)],
            replacing=["position"],
        )
        return True

    async def _prune_and_trim(self) -> None:
        async def step() -> None:
            for partition, position in (await self._database.read(saved_positions)).items():
                await self._log.trim(Topic.CHANGES, partition, position)
            while await self._database.write(lambda db: prune(db, self._settings)):
                self._health.working("archiver")

        while True:
            if self._has_written:
                self._has_written = False
                await self._retrying(step, "archiver")
            self._health.working("archiver")
            await asyncio.sleep(PRUNE_SECONDS)

    async def _retrying(self, call: Callable[[], Awaitable[Result]], loop: str) -> Result:
        return await retry_while_unavailable(call, self._health, loop)


def saved_positions(db: Transaction) -> dict[int, int]:
    return db.mapping(_POSITIONS)


def _decode(record: Record) -> Json | None:
    """None for a record that is not Hubbub's, or is damaged. Any changes that it held show as a gap."""
    try:
        decoded = orjson.loads(record.value)
    except orjson.JSONDecodeError:
        decoded = None
    if isinstance(decoded, dict) and isinstance(version := decoded.get("hubbub"), int):
        if version > changes.VERSION:
            raise NewerFormatError("A record in the changes log", version, changes.VERSION)
        if any(decoded.keys() >= kind.model_fields.keys() for kind in _KINDS):
            return decoded
    logger.error(
        "passing over offset %d of partition %d, which holds no changes", record.offset, record.partition
    )
    return None
