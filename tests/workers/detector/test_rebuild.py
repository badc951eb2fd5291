"""A lost store is rebuilt from the log, and shows no post that the rest of the log withdraws."""

import asyncio

import pytest

from hubbub_schemas.records import DeletePost, UpdatesRecord
from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_workers.backends.log import Outgoing, Topic
from hubbub_workers.backends.memory import MemoryLog, MemoryStore
from hubbub_workers.backends.store import Caps, Lease
from hubbub_workers.detector.context import Context
from hubbub_workers.detector.failures import Failures
from hubbub_workers.detector.partition import PartitionWorker
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health
from tests.support.stories import FLOOD, items, mixed, news, post

REPORT = post("report", 0, "Floodwater breaks the Kestrel levee, and Varnholm starts an evacuation")


def records():
    for offset, (each, found, received) in enumerate(items(mixed([REPORT], news(FLOOD, 12, start=1)))):
        yield UpdatesRecord(stream="default", source="posts", updates=[(offset, 0, received, each, found)])
    yield DeletePost(stream="default", id=REPORT.id)


async def rebuild(stops):
    """The posts that are shown after each publication. A new owner takes over at each of the `stops`."""
    log, store, health = MemoryLog(SYSTEM_CLOCK, 1), MemoryStore(SYSTEM_CLOCK, Caps()), Health(SYSTEM_CLOCK)
    await log.append(Topic.UPDATES, [Outgoing(0, record.encode()) for record in records()])
    backlog, settings = Backlog(log, store, health, SYSTEM_CLOCK), DetectorSettings(idle_clock=False)
    context = Context(log, store, backlog, DetectionSettings(), settings, health, SYSTEM_CLOCK, Failures(1))
    shown, publish, reader = [], store.publish, StoreReader(store)

    async def publish_and_read(lease, position, publications):
        await publish(lease, position, publications)
        story = await reader.story("default", "1")
        shown.append(story and {each.id for each in story.posts})
        worker.stopping = position >= stop

    store.publish = publish_and_read
    await store.claim(Lease(0, "owner"), 600)
    for stop in stops:  # noqa: B007
        worker = PartitionWorker(context, Lease(0, "owner"))
        await asyncio.wait_for(worker.run(), 60)
    return [ids for ids in shown if ids is not None]


@pytest.mark.parametrize("stops", [[14], [8, 14]], ids=["at once", "by two owners"])
def test_posts_are_shown_only_once_it_has_caught_up(monkeypatch, stops):
    monkeypatch.setattr("hubbub_workers.backends.memory.log.MAX_READ_BYTES", 1)
    for pause in ("PUBLISH_PAUSE_SECONDS", "MAX_FULL_PAUSE_SECONDS", "CATCH_UP_FACTOR"):
        monkeypatch.setattr(f"hubbub_workers.detector.partition.{pause}", 0)
    *during, last = asyncio.run(rebuild(stops))
    assert len(during) > 5
    assert not any(during)
    assert last
    assert REPORT.id not in last
