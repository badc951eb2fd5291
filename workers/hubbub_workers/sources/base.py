"""What every source shares: batches, cursors and a status."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import AsyncGenerator
from contextlib import suppress
from typing import NamedTuple

import orjson

from hubbub.formats.values import printable
from hubbub_schemas.errors import NewerFormatError
from hubbub_schemas.posts import Deletion, Item, Post, Rejection
from hubbub_schemas.sources import SourceSettings, SourceState, SourceStatus
from hubbub_workers.runtime.clock import Clock

BATCH_SIZE = 500
BATCH_SECONDS = 0.1
CURSOR_VERSION = 1

logger = logging.getLogger("hubbub.source")


class Batch(NamedTuple):
    """Store `cursor` and `to_remember` once the items are durable, for `batches` after a restart."""

    items: list[Item]
    cursor: str | None
    to_remember: dict[str, str]


class Source(ABC):
    """A subclass implements `_produce`, which calls `_emit`. `cursor_key` names what its cursor is for."""

    def __init__(self, name: str, settings: SourceSettings, clock: Clock) -> None:
        self.name = self.cursor_key = name
        self.status = SourceStatus(name=name)
        self._settings, self._clock = settings, clock
        self._items: list[Item] = []
        self._cursor: str | None = None
        self._remembered: dict[str, str] = {}
        self._to_remember: dict[str, str] = {}
        self._has_items, self._is_full, self._has_room = asyncio.Event(), asyncio.Event(), asyncio.Event()

    @abstractmethod
    async def _produce(self, cursor: dict[str, int]) -> None:
        """Runs until the source has no more. The cursor is empty on a first start, as is `_remembered`."""

    async def batches(
        self, cursor: str | None = None, remembered: dict[str, str] | None = None
    ) -> AsyncGenerator[Batch, None]:
        """Raises InputError, after the last batch, for a fault that a retry would not fix."""
        self._items, self._cursor = [], cursor
        self._remembered, self._to_remember = remembered or {}, {}
        producer = asyncio.create_task(self._run(cursor))
        try:
            while not producer.done() or self._has_items.is_set():
                await self._has_items.wait()
                with suppress(TimeoutError):
                    async with asyncio.timeout(BATCH_SECONDS):
                        await self._is_full.wait()
                batch = self._take_batch()
                if batch.items or batch.to_remember or batch.cursor != cursor:
                    cursor = batch.cursor
                    yield batch
            await producer
            self._set_state("finished", self.status.detail)
        except Exception as error:
            self.status.state, self.status.detail = "failed", str(error)
            raise
        finally:
            producer.cancel()
            await asyncio.gather(producer, return_exceptions=True)

    async def _run(self, cursor: str | None) -> None:
        try:
            await self._produce(self._decoded(cursor))
        finally:
            self._has_items.set()
            self._is_full.set()

    async def _emit(
        self, items: list[Item], to_remember: dict[str, str] | None = None, /, **cursor: int
    ) -> None:
        """Waits while the consumer is behind. `cursor` is the position after these items."""
        while self._items and len(self._items) + len(items) > BATCH_SIZE:
            self._is_full.set()
            self._has_room.clear()
            await self._has_room.wait()
        self._items += items
        self._to_remember |= to_remember or {}
        if cursor:
            self._cursor = orjson.dumps({"version": CURSOR_VERSION, **cursor}).decode()
        self._has_items.set()

    def _take_batch(self) -> Batch:
        batch = Batch(self._items, self._cursor, self._to_remember)
        self._items, self._to_remember = [], {}
        self._has_items.clear()
        self._is_full.clear()
        self._has_room.set()
        counts = Counter(map(type, batch.items))
        self.status.posts += counts[Post]
        self.status.deletions += counts[Deletion]
        self.status.rejected += counts[Rejection]
        if counts[Post]:
            self.status.last_post_at = self._clock.now()
        return batch

    def _set_state(self, state: SourceState, detail: str, level: int = logging.INFO) -> None:
        if detail != self.status.detail:
            logger.log(level, "%s", one_line(detail))
        self.status.state, self.status.detail = state, detail

    def _decoded(self, cursor: str | None) -> dict[str, int]:
        try:
            fields = {key: int(value) for key, value in orjson.loads(cursor or "{}").items()}
        except (ValueError, TypeError, AttributeError):
            logger.warning("The stored position in %s is unreadable; starting afresh.", one_line(self.name))
            return {}
        if (version := fields.pop("version", CURSOR_VERSION)) > CURSOR_VERSION:
            raise NewerFormatError(f"The stored position in {self.name}", version, CURSOR_VERSION)
        return fields


def one_line(text: str) -> str:
    """Other people's text, made safe for a log or terminal."""
    return printable(text[:1000])
