"""The archiver's loop, on SQLite and on PostgreSQL."""

import asyncio
from contextlib import asynccontextmanager

import orjson
import pytest

from hubbub_schemas.archive import ArchiveSettings
from hubbub_workers.archive import tables, worker
from hubbub_workers.archive.database import Database
from hubbub_workers.archive.worker import ArchiverWorker, saved_positions
from hubbub_workers.backends.log import Outgoing, Topic
from hubbub_workers.backends.memory import MemoryLog
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.health import Health
from tests.support.archive import contents, detected, record, stories_of_posts, story_changes

pytestmark = pytest.mark.anyio


@pytest.fixture
def log():
    return MemoryLog(SYSTEM_CLOCK, 1, 0.01)


@asynccontextmanager
async def archiver(log, database):
    async with asyncio.TaskGroup() as group:
        running = ArchiverWorker(log, database, ArchiveSettings(), Health(SYSTEM_CLOCK), SYSTEM_CLOCK).run()
        task = group.create_task(running)
        yield
        task.cancel()


async def append(log, *records):
    await log.append(Topic.CHANGES, [Outgoing(0, orjson.dumps(each)) for each in records])


async def is_caught_up(log, database):
    return await database.read(saved_positions) == {0: (await log.spans(Topic.CHANGES))[0].end}


async def catch_up(log, database):
    async with asyncio.timeout(60):
        while not await is_caught_up(log, database):
            await asyncio.sleep(0.02)


async def test_two_archivers_apply_each_record_once_and_pass_over_foreign_ones(archive, log):
    records, tags = detected(50)
    async with archiver(log, archive.database), archiver(log, Database(archive.database.engine)):
        for value in [b"{", b"[]", b'{"hubbub":1}', *map(orjson.dumps, records)]:
            await log.append(Topic.CHANGES, [Outgoing(0, value)])
            await asyncio.sleep(0.005)
        await catch_up(log, archive.database)
    assert await archive.database.read(stories_of_posts) == tags


async def test_after_a_long_stop_it_equals_an_undisturbed_run(new_archive, log, monkeypatch):
    """Hours of stream time pass while it is stopped, and more comes while it catches up."""
    monkeypatch.setattr(worker, "BUSY_GATHER_SECONDS", worker.GATHER_SECONDS)
    undisturbed, stopped, (records, _) = await new_archive(), await new_archive(), detected(50)
    for each in records:
        await undisturbed.apply(each)
    stop, start = len(records) // 10, len(records) * 9 // 10
    async with archiver(log, stopped.database):
        await append(log, *records[:stop])
        await catch_up(log, stopped.database)
    await append(log, *records[stop:start])
    async with archiver(log, stopped.database):
        for each in records[start:]:
            await append(log, each)
            await asyncio.sleep(0.02)
        await catch_up(log, stopped.database)
    assert await stopped.database.read(contents) == await undisturbed.database.read(contents)


@pytest.mark.parametrize("has_watch", [False, True])
async def test_a_busy_stream_is_gathered_for_longer_unless_there_is_a_watch(
    archive, log, monkeypatch, has_watch
):
    for name, value in {"GATHER_SECONDS": 0, "BUSY_BYTES": 1, "BUSY_GATHER_SECONDS": 3_600}.items():
        monkeypatch.setattr(worker, name, value)
    rows = [("one", "default", "{}")] * has_watch
    await archive.database.write(lambda db: db.insert(tables.watches, ["id", "stream", "body"], rows))
    async with archiver(log, archive.database):
        await append(log, record(story_changes("1", "flood", ["water"])))
        await catch_up(log, archive.database)
        await append(log, record(story_changes("2", "comet", ["orbit"]), series=1))
        if not has_watch:
            await asyncio.sleep(0.2)
            assert not await is_caught_up(log, archive.database)
            monkeypatch.setattr(worker, "BUSY_GATHER_SECONDS", 0)
        await catch_up(log, archive.database)
    assert await archive.found() == ["2", "1"]
