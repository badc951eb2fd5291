"""Moves a source's posts into the log or a server, and saves its cursor only once they are durable."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence
from contextlib import aclosing
from functools import partial
from typing import TypeAlias, TypeVar, get_args

from hubbub_schemas.posts import Item, Receipt
from hubbub_schemas.sources import SourceState
from hubbub_workers.intake.cursors import CursorFile
from hubbub_workers.intake.intake import BusyError
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.errors import UnavailableError
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable
from hubbub_workers.sources import Source

Sink: TypeAlias = Callable[[Sequence[Item]], Awaitable[Receipt]]
Result = TypeVar("Result")
MAX_REJECTS_SHOWN = 20
logger = logging.getLogger(__name__)


class Pump:
    def __init__(self, source: Source, sink: Sink, cursors: CursorFile | None, health: Health) -> None:
        self.source, self._sink, self._cursors, self._health = source, sink, cursors, health
        self.accepted = self.deletions = self.rejected = 0
        self._loop = f"source {source.status.name}"
        for state in get_args(SourceState):
            metrics.SOURCE_STATE.labels(source.status.name, state).set_function(partial(self._is_in, state))
        metrics.SOURCE_FAILING_FEEDS.labels(source.status.name).set_function(
            lambda: len(source.status.failing_feeds)
        )
        self._count(Receipt(accepted=0, rejected=[]))

    async def run(self, after_batch: Callable[[], None] = lambda: None) -> None:
        """Returns when the source has no more."""
        try:
            await self._move_batches(after_batch)
        except Exception as error:
            self.source.status.state, self.source.status.detail = "failed", str(error)
            raise

    async def _move_batches(self, after_batch: Callable[[], None]) -> None:
        key, cursors = self.source.cursor_key, self._cursors
        saved = cursors.load(key) if cursors else None
        remembered = await self._retrying(asyncio.to_thread, cursors.memory.load, key) if cursors else {}
        async with aclosing(self.source.batches(saved, remembered)) as batches:
            async for batch in batches:
                if batch.items:
                    self._count(await self._retrying(self._deliver, batch.items))
                if cursors and batch.to_remember:
                    await self._retrying(asyncio.to_thread, cursors.memory.save, key, batch.to_remember)
                if cursors and batch.cursor not in (None, saved):
                    saved = batch.cursor
                    await self._retrying(asyncio.to_thread, cursors.save, key, saved)
                after_batch()

    async def _retrying(self, call: Callable[..., Awaitable[Result]], *arguments: object) -> Result:
        try:
            return await retry_while_unavailable(partial(call, *arguments), self._health, self._loop)
        finally:
            # A source may be silent for long, which is no sign of a hung process.
            self._health.finished(self._loop)

    async def _deliver(self, items: Sequence[Item]) -> Receipt:
        try:
            return await self._sink(items)
        except BusyError as error:
            raise UnavailableError(str(error)) from error

    def _count(self, receipt: Receipt) -> None:
        counts = {"post": receipt.accepted, "deletion": receipt.deletions, "rejected": len(receipt.rejected)}
        for kind, count in counts.items():
            metrics.SOURCE_ITEMS.labels(self.source.status.name, kind).inc(count)
        self.accepted += receipt.accepted
        self.deletions += receipt.deletions
        for rejection in receipt.rejected:
            self.rejected += 1
            level = logging.WARNING if self.rejected <= MAX_REJECTS_SHOWN else logging.DEBUG
            logger.log(level, "rejected %s: %s", rejection.place, rejection.reason)

    def _is_in(self, state: str) -> float:
        return float(self.source.status.state == state)
