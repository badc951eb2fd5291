"""Builds the real workers as the commands do, and starts again those that end."""

import asyncio
from collections import Counter
from functools import cache

from hubbub.text import Extractor
from hubbub_schemas.archive import ArchiveSettings
from hubbub_schemas.settings import DetectionSettings, DetectorSettings, ExtractionSettings, ExtractorSettings
from hubbub_workers.archive.worker import ArchiverWorker
from hubbub_workers.detector import DetectorWorker
from hubbub_workers.extractor.worker import ExtractorWorker
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.logs.streams import Streams
from hubbub_workers.runtime.health import Health
from tests.simulation.loop import Process

DETECTION = DetectionSettings(story_idle=60)
MAX_STREAMS = 8


@cache
def text_extractor():
    return Extractor(ExtractionSettings())


class Cluster:
    def __init__(self, loop, network, clock, checkpoint_every, note):
        self._loop, self._network, self._clock, self._note = loop, network, clock, note
        self._settings = DetectorSettings(checkpoint_every=checkpoint_every)
        self._started = Counter()
        self.mains = {"extractor": self._extractor, "detector": self._detector, "archiver": self._archiver}
        self.processes = []

    def living(self, role):
        return [
            each
            for each in self.processes
            if role_of(each) == role and not (each.is_dead or each.is_stopping)
        ]

    def start(self, role):
        if not self._network.is_closed:
            self._started[role] += 1
            name = f"{role} {self._started[role]}"
            self._note(f"{name} starts")
            self.processes.append(Process(self._loop, name, self.mains[role]()))

    async def _extractor(self):
        log, streams = self._network.log, Streams(self._network.store, MAX_STREAMS)
        health = Health(self._clock)
        await ExtractorWorker(log, streams, text_extractor(), ExtractorSettings(), health, self._clock).run()

    async def _detector(self):
        log, store, health = self._network.log, self._network.store, Health(self._clock)
        backlog = Backlog(log, store, health, self._clock)
        worker = DetectorWorker(log, store, backlog, DETECTION, self._settings, health, self._clock)
        async with asyncio.TaskGroup() as group:
            group.create_task(backlog.run())
            group.create_task(worker.run())

    async def _archiver(self):
        network = self._network
        await ArchiverWorker(
            network.log, network.archive, ArchiveSettings(), Health(self._clock), self._clock
        ).run()


def role_of(process):
    return process.name.split()[0]
