"""Finds the stories in Kafka's updates and publishes them to Redis.

Several detectors divide the partitions, and so the streams. Give them all the same settings.
"""

import argparse

from hubbub_schemas.cluster import ProbeSettings
from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_service.cli.cluster import Cluster
from hubbub_service.cli.flags import add_flags, settings_from
from hubbub_service.process import Process, run_process
from hubbub_workers.detector import DetectorWorker
from hubbub_workers.logs.backlog import Backlog


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_flags(parser, DetectionSettings, DetectorSettings, ProbeSettings, *Cluster.SETTINGS)


def run(arguments: argparse.Namespace) -> None:
    cluster, listen = Cluster(arguments), settings_from(arguments, ProbeSettings)
    detection = settings_from(arguments, DetectionSettings)
    settings = settings_from(arguments, DetectorSettings)

    async def main(process: Process) -> None:
        log, store = await cluster.join(process)
        backlog = Backlog(log, store, process.health, process.clock)
        worker = DetectorWorker(log, store, backlog, detection, settings, process.health, process.clock)
        await process.work(backlog.run(), worker.run())

    run_process(listen, main)
