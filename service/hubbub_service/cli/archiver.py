"""Builds a cluster's archive in PostgreSQL from the detectors' changes, and makes or upgrades its tables."""

import argparse
from functools import partial

from sqlalchemy import Engine

from hubbub_schemas.alerts import AlertCapSettings
from hubbub_schemas.archive import ArchiveSettings, PostgresqlSettings
from hubbub_schemas.cluster import KafkaSettings, ProbeSettings
from hubbub_schemas.errors import InputError
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.process import Process, run_process
from hubbub_workers.alerts.matching import Matcher
from hubbub_workers.archive.database import open_archive, postgresql_engine
from hubbub_workers.archive.worker import ArchiverWorker
from hubbub_workers.backends.kafka import open_kafka_log


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, PostgresqlSettings, ArchiveSettings, AlertCapSettings, ProbeSettings, KafkaSettings)


def archive_engine(arguments: argparse.Namespace) -> Engine:
    if not (url := settings_from(arguments, PostgresqlSettings).archive_url):
        raise InputError(
            "Say where the archive is: set HUBBUB_ARCHIVE_URL or --archive-url to a PostgreSQL address."
        )
    return postgresql_engine(url)


def run(arguments: argparse.Namespace) -> None:
    engine, settings = archive_engine(arguments), settings_from(arguments, ArchiveSettings)
    cap = settings_from(arguments, AlertCapSettings)
    kafka = settings_from(arguments, KafkaSettings)

    async def main(process: Process) -> None:
        process.serve()
        log = await process.connect("log", partial(open_kafka_log, kafka, process.clock))
        database = await process.connect("archive", partial(open_archive, engine))
        health, clock = process.health, process.clock
        on_lists = Matcher(cap, clock).record_alerts
        await process.work(ArchiverWorker(log, database, settings, health, clock, on_lists).run())

    run_process(settings_from(arguments, ProbeSettings), main)
