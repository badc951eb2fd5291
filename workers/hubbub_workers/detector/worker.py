"""Divides the partitions among the living detectors, and runs this one's share under leases.

When a detector misses its heartbeats, its successor starts to recover its partitions before their leases
run out. Such a standby writes nothing to the store, and is dropped if the heartbeats resume.
"""

import asyncio
import logging
import secrets
from contextlib import suppress
from typing import NamedTuple

from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_workers.backends.log import Log, Topic
from hubbub_workers.backends.store import Lease, Store
from hubbub_workers.detector.context import LEASE_SECONDS, Context
from hubbub_workers.detector.failures import Failures
from hubbub_workers.detector.partition import PartitionWorker
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.runtime import metrics
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import DeposedError, UnavailableError
from hubbub_workers.runtime.health import Health
from hubbub_workers.runtime.retry import retry_while_unavailable

LOOP = "detector"
HEARTBEAT_SECONDS, MIN_HEARTBEAT_SECONDS = 1.0, 0.25
SILENT_SECONDS = 2.0
HAND_OVER_SECONDS = 15.0
logger = logging.getLogger(__name__)


class _Running(NamedTuple):
    worker: PartitionWorker
    task: asyncio.Task[None]


class DetectorWorker:
    def __init__(
        self,
        log: Log,
        store: Store,
        backlog: Backlog,
        detection: DetectionSettings,
        settings: DetectorSettings,
        health: Health,
        clock: Clock,
    ) -> None:
        """`backlog` must be running, or the idle clock stands still."""
        failures = Failures(settings.max_failures)
        self._context = Context(log, store, backlog, detection, settings, health, clock, failures)
        self._store, self._health = store, health
        self._name = secrets.token_hex(8)
        self._owned: dict[int, _Running] = {}
        self._standbys: dict[int, _Running] = {}
        health.waiting(LOOP, "starting")

    async def run(self) -> None:
        """Cancel it to stop: it then checkpoints and frees its partitions."""
        try:
            while True:
                pause = await retry_while_unavailable(self._heartbeat, self._health, LOOP)
                self._health.working(LOOP)
                await asyncio.sleep(pause)
        finally:
            for partition in list(self._standbys):
                await self._drop_standby(partition)
            await self._hand_over()

    async def _heartbeat(self) -> float:
        """Returns the pause until the next heartbeat, which is short while another detector's is overdue."""
        before, partitions = set(self._owned), self._context.log.partitions(Topic.UPDATES)
        await self._reap()
        seconds_left = await self._store.heartbeat(self._name, LEASE_SECONDS)
        detectors = sorted(seconds_left)
        # A detector counts as silent once its last heartbeat is SILENT_SECONDS old.
        until_silent = {name: left - LEASE_SECONDS + SILENT_SECONDS for name, left in seconds_left.items()}
        responsive = [name for name in detectors if until_silent[name] > 0]
        for partition in range(partitions):
            assignee = detectors[partition % len(detectors)]
            successor = responsive[partition % len(responsive)]
            is_ours = assignee == self._name
            if owned := self._owned.get(partition):
                owned.worker.stopping |= not is_ours
                await self._renew(owned)
            elif is_ours:
                await self._claim(partition)
            elif assignee in responsive or successor != self._name:
                await self._drop_standby(partition)
            elif partition not in self._standbys:
                self._standbys[partition] = self._start(_new_lease(partition), is_standby=True)
        metrics.PARTITIONS_OWNED.set(len(self._owned))
        if partitions > 1 and self._owned.keys() != before:
            logger.info("owns partitions %s of %d", sorted(self._owned), partitions)
        pause = 0 if self._standbys else min(HEARTBEAT_SECONDS, *until_silent.values())
        return max(pause, MIN_HEARTBEAT_SECONDS)

    async def _claim(self, partition: int) -> None:
        standby = self._standbys.get(partition)
        lease = standby.worker.lease if standby else _new_lease(partition)
        if not await self._store.claim(lease, LEASE_SECONDS):
            return
        if standby and not standby.task.done() and await standby.worker.take_over():
            self._owned[partition] = self._standbys.pop(partition)
        else:
            await self._drop_standby(partition)
            self._owned[partition] = self._start(lease, is_standby=False)

    def _start(self, lease: Lease, *, is_standby: bool) -> _Running:
        worker = PartitionWorker(self._context, lease, is_standby=is_standby)
        return _Running(worker, asyncio.create_task(worker.run()))

    async def _drop_standby(self, partition: int) -> None:
        """A fault of a standby is ignored, since the partition's next owner meets it again."""
        if standby := self._standbys.pop(partition, None):
            standby.task.cancel()
            await asyncio.gather(standby.task, return_exceptions=True)

    async def _renew(self, owned: _Running) -> None:
        try:
            await self._store.renew(owned.worker.lease, LEASE_SECONDS)
        except DeposedError as error:
            logger.warning("deposed: %s", error)
            owned.task.cancel()

    async def _reap(self) -> None:
        """Frees the partitions whose loops have ended. A fault in one ends the detector."""
        for partition, (worker, task) in list(self._owned.items()):
            if task.done():
                await self._store.release(worker.lease)
                del self._owned[partition]
                error = None if task.cancelled() else task.exception()
                if isinstance(error, DeposedError):
                    logger.warning("deposed: %s", error)
                elif error:
                    raise error

    async def _hand_over(self) -> None:
        tasks = [owned.task for owned in self._owned.values()]
        for owned in self._owned.values():
            owned.worker.stopping = True
        if tasks and (late := (await asyncio.wait(tasks, timeout=HAND_OVER_SECONDS))[1]):
            logger.warning("stopping without a checkpoint; the next start recovers from the log")
            for task in late:
                task.cancel()
            await asyncio.wait(late)
        with suppress(UnavailableError):
            await self._store.heartbeat(self._name, 0)
            await self._reap()


def _new_lease(partition: int) -> Lease:
    return Lease(partition, secrets.token_hex(16))
