"""Measures how far the archive is behind the changes log. The API does this, as the archiver may be down."""

import asyncio
from contextlib import suppress

from sqlalchemy import func, select

from hubbub_schemas.archive import ArchiveStatus
from hubbub_schemas.errors import HubbubError
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.reader import as_time
from hubbub_workers.archive.tables import lists, streams
from hubbub_workers.archive.transaction import Transaction
from hubbub_workers.archive.worker import saved_positions
from hubbub_workers.backends.log import Log, Topic
from hubbub_workers.logs.backlog import TopicLag
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import UnavailableError

EVERY_SECONDS = 1.0
_FIRST_LIST = select(func.min(lists.c.time)).where(lists.c.stream == streams.c.stream).scalar_subquery()
_STREAMS = select(*streams.c["stream", "time", "lost"], _FIRST_LIST.label("since"))


class ArchiveLag:
    def __init__(self, log: Log, database: Database, clock: Clock) -> None:
        self._log, self._database, self._lag = log, database, TopicLag(clock)
        self._positions: dict[int, int] = {}
        self._streams: dict[str, ArchiveStatus] = {}
        self._problem: str | None = None

    async def status(self, stream: str) -> ArchiveStatus:
        """It never waits for the database. The lag is zero only if all that the log now has is archived."""
        await self._observe_log()
        known = self._streams.get(stream, ArchiveStatus())
        return known.model_copy(update={"lag_records": self._lag.records, "problem": self._problem})

    async def run(self) -> None:
        while True:
            try:
                self._positions, self._streams = await self._database.read(_read_progress)
                self._problem = None
            except HubbubError as error:
                self._problem = str(error)
            await self._observe_log()
            metrics.ARCHIVE_FAILING.set(bool(self._problem))
            metrics.ARCHIVE_LAG_RECORDS.set(self._lag.records)
            metrics.ARCHIVE_LAG_SECONDS.set(self._lag.seconds)
            for stream, status in self._streams.items():
                metrics.ARCHIVE_LOST.labels(stream).set(status.lost_changes)
            await asyncio.sleep(EVERY_SECONDS)

    async def _observe_log(self) -> None:
        # An outage of the log is reported elsewhere.
        with suppress(UnavailableError):
            spans = await self._log.spans(Topic.CHANGES)
            self._lag.observe(spans, [self._positions.get(each, 0) for each in range(len(spans))])


def _read_progress(db: Transaction) -> tuple[dict[int, int], dict[str, ArchiveStatus]]:
    return saved_positions(db), {
        stream: ArchiveStatus(since=as_time(min(since or time, time)), until=as_time(time), lost_changes=lost)
        for stream, time, lost, since in db.fetch(_STREAMS)
    }
