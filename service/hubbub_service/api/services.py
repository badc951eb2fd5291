"""What the routes work with, and how they ask for it."""

import asyncio
from typing import Annotated, TypeAlias, cast

from fastapi import Depends, HTTPException, Query
from starlette.requests import HTTPConnection

from hubbub_schemas.alerts import AlertCapSettings, DeliverySettings
from hubbub_schemas.posts import DEFAULT_STREAM, StreamName
from hubbub_schemas.settings import ApiSettings, StreamSettings
from hubbub_service.alert_wording import write_text
from hubbub_service.api.access.tokens import Tokens
from hubbub_service.api.answers import SharedAnswers
from hubbub_service.api.feed_hub import FeedHub
from hubbub_service.api.snapshot_runner import SnapshotRunner
from hubbub_workers.alerts.sending import Sender
from hubbub_workers.alerts.service import Watches
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.lag import ArchiveLag
from hubbub_workers.archive.reader import ArchiveReader
from hubbub_workers.backends.log import Log
from hubbub_workers.backends.store import Store
from hubbub_workers.intake.intake import Intake
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.logs.streams import Streams
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.health import Health
from hubbub_workers.sources import Source

NO_ARCHIVE = (
    "This server has no archive. In a cluster, set --archive-url for `hubbub api` and `hubbub archiver`. "
    "For `hubbub serve`, leave --archive on."
)


class Services:
    """`run()` must be running beside the API."""

    def __init__(
        self,
        log: Log,
        store: Store,
        settings: ApiSettings,
        streams: StreamSettings,
        health: Health,
        clock: Clock,
        archive: Database | None = None,
        delivery: DeliverySettings | None = None,
        cap: AlertCapSettings | None = None,
    ) -> None:
        self.log, self.store, self.settings, self.health = log, store, settings, health
        self.streams = Streams(store, streams.max_streams)
        self.tokens = Tokens(store, settings, clock)
        self.intake = Intake(log, clock, self.streams)
        self.backlog = Backlog(log, store, health, clock)
        self.reader = StoreReader(store)
        self.answers = SharedAnswers(store)
        self.feeds = FeedHub(store, self.reader, clock)
        self.snapshots = SnapshotRunner(settings.max_snapshots)
        self.sources: list[Source] = []
        self.sources_stream = DEFAULT_STREAM
        self.archive_lag = ArchiveLag(log, archive, clock) if archive else None
        self._archive = ArchiveReader(archive, self.reader) if archive else None
        self.sender = Sender(delivery or DeliverySettings(), write_text, clock)
        cap = cap or AlertCapSettings()
        self._watches = Watches(archive, self.reader, self.sender, cap, clock) if archive else None

    @property
    def archive(self) -> ArchiveReader:
        if self._archive is None:
            raise HTTPException(501, NO_ARCHIVE)
        return self._archive

    @property
    def watches(self) -> Watches:
        if self._watches is None:
            raise HTTPException(501, NO_ARCHIVE)
        return self._watches

    async def run(self) -> None:
        async with asyncio.TaskGroup() as group:
            group.create_task(self.backlog.run())
            group.create_task(self.tokens.run())
            if self.archive_lag:
                group.create_task(self.archive_lag.run())
                group.create_task(self.watches.measure_backlog())


async def _services(connection: HTTPConnection) -> Services:
    return cast(Services, connection.app.state.services)


Api: TypeAlias = Annotated[Services, Depends(_services)]
StreamQuery: TypeAlias = Annotated[
    StreamName, Query(description="An independent graph with its own stories.")
]


async def existing_stream(api: Api, stream: StreamQuery = DEFAULT_STREAM) -> str:
    if not await api.streams.exists(stream):
        raise HTTPException(404, f"There is no stream {stream}. Its first post creates it; see /v1/streams.")
    return stream


Stream: TypeAlias = Annotated[str, Depends(existing_stream)]
