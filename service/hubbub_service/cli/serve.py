"""Runs all of Hubbub on one machine, with its log, store and archive in a data folder."""

import argparse
import asyncio
import logging
import os
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial

from hubbub.text import Extractor
from hubbub_schemas.alerts import AlertCapSettings, DeliverySettings, NotifySettings
from hubbub_schemas.archive import ArchiveSettings
from hubbub_schemas.errors import HubbubError, InputError
from hubbub_schemas.posts import DEFAULT_STREAM, Item, Receipt
from hubbub_schemas.settings import (
    ApiSettings,
    DetectionSettings,
    DetectorSettings,
    EmbeddedSettings,
    ExtractionSettings,
    ExtractorSettings,
    ListenSettings,
    StreamSettings,
)
from hubbub_schemas.sources import SourceSettings
from hubbub_service.api.access import require_token_to_leave_loopback
from hubbub_service.api.app import create_app
from hubbub_service.api.routes.status import stream_status
from hubbub_service.api.services import Services
from hubbub_service.cli.flags import add_flags, settings_from, variable_of
from hubbub_service.cli.notifier import check_notify
from hubbub_service.cli.sending.late_posts import warning_of_late_posts
from hubbub_service.detector_process import detector_process
from hubbub_service.process import Process, run_process
from hubbub_workers.alerts.matching import Matcher
from hubbub_workers.alerts.notifier import Notifier
from hubbub_workers.archive.database import open_archive, sqlite_engine
from hubbub_workers.archive.worker import ArchiverWorker
from hubbub_workers.backends.sqlite import open_sqlite
from hubbub_workers.extractor.worker import ExtractorWorker
from hubbub_workers.intake.cursors import CursorFile
from hubbub_workers.intake.pump import Pump
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable
from hubbub_workers.sources import Source, open_sources, split_names

# A file is read no faster than it is applied, which leaves room in the log for other senders.
MAX_SOURCE_BACKLOG = 100
RECOVERY_WAIT_SECONDS = 3
POLL_SECONDS = 0.02
logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, EmbeddedSettings, ListenSettings, ApiSettings, StreamSettings)
    add_flags(
        parser, ExtractionSettings, DetectionSettings, DetectorSettings, ArchiveSettings, SourceSettings
    )
    add_flags(parser, NotifySettings, DeliverySettings, AlertCapSettings)


def run(arguments: argparse.Namespace) -> None:
    embedded, listen = settings_from(arguments, EmbeddedSettings), settings_from(arguments, ListenSettings)
    api, streams = settings_from(arguments, ApiSettings), settings_from(arguments, StreamSettings)
    detection = settings_from(arguments, DetectionSettings)
    detecting, reading = settings_from(arguments, DetectorSettings), settings_from(arguments, SourceSettings)
    archiving = settings_from(arguments, ArchiveSettings)
    delivery, cap = settings_from(arguments, DeliverySettings), settings_from(arguments, AlertCapSettings)
    check_notify(notify := settings_from(arguments, NotifySettings))
    if notify.notify and not detecting.archive:
        raise InputError("--notify needs the archive, which keeps the alerts. Leave --archive on.")
    require_token_to_leave_loopback(listen.host, api)

    async def main(process: Process) -> None:
        health, clock = process.health, process.clock
        log, store = await process.connect(
            "data folder", partial(open_sqlite, embedded.data_dir, clock=clock)
        )
        opening = partial(open_archive, sqlite_engine(embedded.data_dir))
        archive = await process.connect("archive", opening) if detecting.archive else None
        services = Services(log, store, api, streams, health, clock, archive, delivery, cap)
        services.sources, services.sources_stream = sources, reading.stream
        archive_loops = []
        if archive:
            # The archiver and the notifier are left out of the probes, since detection works without them.
            own_health, on_lists = Health(clock), Matcher(cap, clock).record_alerts
            archiver = ArchiverWorker(log, archive, archiving, own_health, clock, on_lists)
            notifier = Notifier(archive, services.watches.stories, services.sender, own_health, clock)
            following = partial(services.watches.follow_settings, reading.stream, notify)
            archive_loops.append(_archive_and_notify(archiver, notifier, following, own_health))
        await process.work(
            services.run(),
            *archive_loops,
            ExtractorWorker(log, services.streams, extractor, ExtractorSettings(), health, clock).run(),
            detector.run(log, store, health),
            _start_api_and_sources(process, services, CursorFile(embedded.data_dir), reading.stream),
        )

    with detector_process(detection, detecting, listen.log_level) as detector:
        extractor = Extractor(settings_from(arguments, ExtractionSettings))
        # The raw text is used, since the settings split a list at every comma, even in a path or an address.
        typed = arguments.source or [os.environ.get(variable_of("source"), "")]
        sources = open_sources([name for text in typed for name in split_names(text)], reading)
        run_process(listen, main)


async def _archive_and_notify(
    archiver: ArchiverWorker,
    notifier: Notifier,
    follow_settings: Callable[[], Awaitable[None]],
    health: Health,
) -> None:
    # The watch of --notify is made first, so that no list is archived without its alerts.
    await retry_while_unavailable(follow_settings, health, "notifier")
    async with asyncio.TaskGroup() as group:
        group.create_task(archiver.run())
        group.create_task(notifier.run(is_alone=True))


async def _start_api_and_sources(
    process: Process, services: Services, cursors: CursorFile, stream: str
) -> None:
    # A short wait spares the first requests a 503. A long recovery shows in /readyz instead.
    with suppress(TimeoutError):
        async with asyncio.timeout(RECOVERY_WAIT_SECONDS):
            while process.health.obstacles():
                await asyncio.sleep(POLL_SECONDS)
    process.serve(create_app(services))
    page = "/" if stream == DEFAULT_STREAM or not services.sources else f"/?stream={stream}"
    logger.info("open %s%s for the stories, or %s/docs for the API", process.url, page, process.url)
    if not services.sources:
        logger.info("waiting for posts at %s/v1/posts; --source demo would play some", process.url)
    async with asyncio.TaskGroup() as group:
        for source in services.sources:
            group.create_task(_read_source(source, services, cursors, stream))


async def _read_source(source: Source, services: Services, cursors: CursorFile, stream: str) -> None:
    async def submit_when_there_is_room(items: Sequence[Item]) -> Receipt:
        while services.backlog.records > MAX_SOURCE_BACKLOG:
            await asyncio.sleep(POLL_SECONDS)
        return await services.intake.submit(items)

    pump = Pump(source, submit_when_there_is_room, cursors, services.health)
    name = source.status.name
    try:
        async with warning_of_late_posts(partial(stream_status, services, stream)):
            await pump.run()
    except HubbubError as error:
        # The stories and the other sources are still worth serving, and /v1/status shows the fault.
        logger.error("the source has stopped: %s (%s)", error, name)
    except Exception:
        logger.exception("a fault in Hubbub has stopped the source %s. Please report it", name)
    else:
        logger.info("the source has ended: %d posts, %d rejected (%s)", pump.accepted, pump.rejected, name)
