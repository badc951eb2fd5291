"""Delivers a cluster's alerts to webhooks, chats and mail. Any number can run."""

import argparse
from functools import partial

from pydantic import Field

from hubbub_schemas.alerts import AlertCapSettings, DeliverySettings, NotifySettings
from hubbub_schemas.archive import PostgresqlSettings
from hubbub_schemas.cluster import ProbeSettings, RedisSettings
from hubbub_schemas.errors import InputError
from hubbub_schemas.posts import DEFAULT_STREAM, StreamName
from hubbub_service.alert_wording import write_text
from hubbub_service.cli.archiver import archive_engine
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.process import Process, run_process
from hubbub_workers.alerts.notifier import Notifier
from hubbub_workers.alerts.sending import Sender
from hubbub_workers.alerts.service import Watches
from hubbub_workers.alerts.targets import check_target
from hubbub_workers.archive.database import open_archive
from hubbub_workers.backends.redis import open_redis_store
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.retry import retry_while_unavailable


class NotifyStreamSettings(NotifySettings):
    """The stream that --notify watches"""

    stream: StreamName = Field(DEFAULT_STREAM, description="the stream that --notify watches")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(
        parser, PostgresqlSettings, DeliverySettings, NotifyStreamSettings, ProbeSettings, RedisSettings
    )


def check_notify(settings: NotifySettings) -> None:
    for number, url in enumerate(settings.notify, 1):
        try:
            check_target(url.get_secret_value(), is_trusted=True)
        except InputError as error:
            raise InputError(f"--notify, URL {number}: {error}") from None


def run(arguments: argparse.Namespace) -> None:
    engine, redis = archive_engine(arguments), settings_from(arguments, RedisSettings)
    delivery = settings_from(arguments, DeliverySettings)
    check_notify(notify := settings_from(arguments, NotifyStreamSettings))

    async def main(process: Process) -> None:
        health, clock = process.health, process.clock
        process.serve()
        store = await process.connect("store", partial(open_redis_store, redis))
        database = await process.connect("archive", partial(open_archive, engine))
        sender = Sender(delivery, write_text, clock)
        watches = Watches(database, StoreReader(store), sender, AlertCapSettings(), clock)
        notifier = Notifier(database, watches.stories, sender, health, clock)
        following = partial(watches.follow_settings, notify.stream, notify)
        await retry_while_unavailable(following, health, "notifier")
        await process.work(notifier.run())

    run_process(settings_from(arguments, ProbeSettings), main)
