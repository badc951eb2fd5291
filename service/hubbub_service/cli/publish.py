"""Sends a file or a live source into Kafka or, with --url, to a running server.

A file keeps its order. While the other side is down or busy it waits, and nothing is lost.
"""

import argparse
import asyncio
from contextlib import AsyncExitStack
from functools import partial

from fastapi import FastAPI

from hubbub_schemas.cluster import KafkaSettings
from hubbub_schemas.errors import InputError
from hubbub_schemas.settings import ClientSettings, ListenSettings, PublishSettings
from hubbub_schemas.sources import SourceSettings, SourceStatus
from hubbub_service.api.routes.probes import probes_app
from hubbub_service.cli import INTERRUPTED
from hubbub_service.cli.connection import client_from
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.cli.output.progress import progress
from hubbub_service.cli.output.terminal import note
from hubbub_service.cli.sending.late_posts import warning_of_late_posts
from hubbub_service.cli.sending.sinks import paced, server_sink
from hubbub_service.process import Process, run_process
from hubbub_service.wording import counted
from hubbub_workers.backends.kafka import open_kafka_log
from hubbub_workers.intake.cursors import CursorFile
from hubbub_workers.intake.intake import Intake
from hubbub_workers.intake.pump import Pump, Sink
from hubbub_workers.runtime.health import Health
from hubbub_workers.sources import Source, open_source
from hubbub_workers.sources.files import FileSource


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="SOURCE",
        help="demo, bluesky, mastodon, x, a feed's address, an OPML list, a path, or -",
    )
    add_flags(parser, PublishSettings, ClientSettings, SourceSettings, KafkaSettings)


def run(arguments: argparse.Namespace) -> int:
    settings, reading = settings_from(arguments, PublishSettings), settings_from(arguments, SourceSettings)
    source = open_source(arguments.source, reading)
    is_file = isinstance(source, FileSource)
    # A file that is not followed has no cursor, so that publishing it again sends all of it.
    cursors = CursorFile(settings.data_dir) if reading.follow or not is_file else None

    async def main(process: Process) -> None:
        if settings.metrics_port is not None:
            process.serve(_status_app(source, process.health))
        async with AsyncExitStack() as resources:
            if settings_from(arguments, ClientSettings).url:
                client = resources.enter_context(client_from(arguments))
                await resources.enter_async_context(
                    warning_of_late_posts(partial(asyncio.to_thread, client.status))
                )
                sink = server_sink(client)
            else:
                sink = await _kafka_sink(process, settings_from(arguments, KafkaSettings), ordered=is_file)
            sink = paced(sink, settings.rate) if settings.rate else sink
            await _send(Pump(source, sink, cursors, process.health))

    listen = ListenSettings(host=settings.metrics_host, port=settings.metrics_port or 0)
    finished = run_process(listen, main, listening=settings.metrics_port is not None)
    return 0 if finished or reading.follow or not is_file else INTERRUPTED


async def _kafka_sink(process: Process, settings: KafkaSettings, *, ordered: bool) -> Sink:
    note(f"Sending to Kafka at {', '.join(settings.kafka_servers)}. For a running server, give --url.")
    log = await process.connect("Kafka", partial(open_kafka_log, settings, process.clock))
    return Intake(log, process.clock, ordered=ordered).submit


async def _send(pump: Pump) -> None:
    try:
        with progress() as report:
            await pump.run(lambda: report(f"{pump.accepted:,} posts sent", pump.source.status.progress))
    finally:
        posts, deletions = counted(pump.accepted, "post"), counted(pump.deletions, "deletion")
        note(f"Sent {posts} and {deletions}; {pump.rejected:,} rejected.")
    if pump.rejected and not (pump.accepted or pump.deletions):
        raise InputError("Nothing in the input was accepted as a post.")


def _status_app(source: Source, health: Health) -> FastAPI:
    app = probes_app(health)

    @app.get("/v1/status")
    async def status() -> dict[str, SourceStatus]:
        return {"source": source.status}

    return app
