"""Serves the HTTP API, the feed and the page of a cluster. It keeps no state, so any number can run."""

import argparse
from functools import partial

from hubbub_schemas.alerts import AlertCapSettings, DeliverySettings
from hubbub_schemas.archive import PostgresqlSettings
from hubbub_schemas.settings import ApiSettings, ListenSettings, StreamSettings
from hubbub_service.api.access import require_token_to_leave_loopback
from hubbub_service.api.app import create_app
from hubbub_service.api.services import Services
from hubbub_service.cli.cluster import Cluster
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.process import Process, run_process
from hubbub_workers.archive.database import open_archive, postgresql_engine


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, ListenSettings, ApiSettings, StreamSettings, *Cluster.SETTINGS, PostgresqlSettings)
    add_flags(parser, DeliverySettings, AlertCapSettings)


def run(arguments: argparse.Namespace) -> None:
    cluster, listen = Cluster(arguments), settings_from(arguments, ListenSettings)
    settings, streams = settings_from(arguments, ApiSettings), settings_from(arguments, StreamSettings)
    require_token_to_leave_loopback(listen.host, settings)
    archive_url = settings_from(arguments, PostgresqlSettings).archive_url
    engine = postgresql_engine(archive_url) if archive_url else None
    alerting = settings_from(arguments, DeliverySettings), settings_from(arguments, AlertCapSettings)

    async def main(process: Process) -> None:
        log, store = await cluster.join(process)
        archive = await process.connect("archive", partial(open_archive, engine)) if engine else None
        services = Services(log, store, settings, streams, process.health, process.clock, archive, *alerting)
        process.serve(create_app(services))
        await process.work(services.run())

    run_process(listen, main)
