"""A stream's deletion reaches the changes log, for an archive that may hold the stream."""

import asyncio

import pytest

from hubbub_schemas.changes import StreamDeleted
from hubbub_schemas.records import DeleteStream
from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_workers.backends.log import Outgoing, Topic
from hubbub_workers.backends.memory import MemoryLog, MemoryStore
from hubbub_workers.backends.store import Caps, Lease
from hubbub_workers.detector.context import Context
from hubbub_workers.detector.failures import Failures
from hubbub_workers.detector.partition import PartitionWorker
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health


async def changes_after(command, settings):
    log, store, health = MemoryLog(SYSTEM_CLOCK, 1), MemoryStore(SYSTEM_CLOCK, Caps()), Health(SYSTEM_CLOCK)
    await log.append(Topic.UPDATES, [Outgoing(0, command.encode())])
    backlog, lease = Backlog(log, store, health, SYSTEM_CLOCK), Lease(0, "owner")
    context = Context(log, store, backlog, DetectionSettings(), settings, health, SYSTEM_CLOCK, Failures(1))
    await store.claim(lease, 600)
    worker = PartitionWorker(context, lease)
    running = asyncio.create_task(worker.run())
    while not running.done():
        worker.stopping = command.stream in await store.deleted_streams()
        await asyncio.wait([running], timeout=0.01)
    await running
    async with log.read(Topic.CHANGES, 0, 0) as reader:
        return [record.value for record in await reader.read()]


@pytest.mark.parametrize("archive", [True, False])
def test_it_is_written_whether_the_archive_is_on_or_off(archive):
    deleting = changes_after(DeleteStream(stream="typo", at=1_000.5), DetectorSettings(archive=archive))
    first, *_ = asyncio.run(asyncio.wait_for(deleting, 60))
    notice = StreamDeleted.model_validate_json(first)
    assert (notice.stream, notice.deleted_at) == ("typo", 1_000.5)
