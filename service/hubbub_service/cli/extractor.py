"""Turns the posts in Kafka into co-occurrence updates. Any number can run: they share the partitions."""

import argparse

from hubbub.text import Extractor
from hubbub_schemas.cluster import ProbeSettings
from hubbub_schemas.settings import ExtractionSettings, ExtractorSettings, StreamSettings
from hubbub_service.cli.cluster import Cluster
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.process import Process, run_process
from hubbub_workers.extractor.worker import ExtractorWorker
from hubbub_workers.logs.streams import Streams


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, ExtractionSettings, ExtractorSettings, StreamSettings, ProbeSettings, *Cluster.SETTINGS)


def run(arguments: argparse.Namespace) -> None:
    cluster, listen = Cluster(arguments), settings_from(arguments, ProbeSettings)
    settings, streams = settings_from(arguments, ExtractorSettings), settings_from(arguments, StreamSettings)
    extractor = Extractor(settings_from(arguments, ExtractionSettings))

    async def main(process: Process) -> None:
        log, store = await cluster.join(process)
        worker = ExtractorWorker(
            log, Streams(store, streams.max_streams), extractor, settings, process.health, process.clock
        )
        await process.work(worker.run())

    run_process(listen, main)
