import asyncio
import threading
import time

import pytest
from starlette.requests import ClientDisconnect

from hubbub_service.api.snapshot_runner import WAITING_PER_RUNNING, SnapshotRunner
from hubbub_workers.intake.intake import BusyError

pytestmark = pytest.mark.anyio
FOR_EVER = 600


class Caller:
    def __init__(self):
        self.leaves = asyncio.Event()

    async def receive(self):
        await self.leaves.wait()
        return {"type": "http.disconnect"}


class Search:
    """Runs until it is stopped or let go."""

    def __init__(self):
        self.runs, self.started, self.let_go, self.stopped = (
            0,
            threading.Event(),
            threading.Event(),
            threading.Event(),
        )

    def __call__(self, stop):
        self.runs += 1
        self.started.set()
        while not (stop.is_set() or self.let_go.is_set()):
            time.sleep(0.001)
        if stop.is_set():
            self.stopped.set()
        return "stopped" if stop.is_set() else "whole"


async def start(runner, key, search, caller=None):
    task = asyncio.create_task(runner.run(caller or Caller(), key, FOR_EVER, search))
    await asyncio.sleep(0)
    return task


async def test_the_deadline_stops_a_search():
    assert await SnapshotRunner(1).run(Caller(), "key", 0.01, Search()) == "stopped"


async def test_identical_requests_share_a_search_that_outlives_the_first():
    runner, search, first = SnapshotRunner(2), Search(), Caller()
    leaving, staying = await start(runner, "key", search, first), await start(runner, "key", search)
    first.leaves.set()
    with pytest.raises(ClientDisconnect):
        await leaving
    search.let_go.set()
    assert (await staying, search.runs) == ("whole", 1)


async def test_a_search_stops_when_its_last_client_leaves():
    search, caller = Search(), Caller()
    task = await start(SnapshotRunner(1), "key", search, caller)
    await asyncio.to_thread(search.started.wait)
    caller.leaves.set()
    with pytest.raises(ClientDisconnect):
        await task
    assert await asyncio.to_thread(search.stopped.wait, 60)


async def test_a_few_run_a_few_wait_and_the_rest_are_refused():
    runner, search = SnapshotRunner(1), Search()
    tasks = [await start(runner, key, search) for key in range(1 + WAITING_PER_RUNNING)]
    with pytest.raises(BusyError):
        await runner.run(Caller(), "one more", FOR_EVER, search)
    await asyncio.to_thread(search.started.wait)
    assert search.runs == 1
    search.let_go.set()
    assert await asyncio.gather(*tasks) == ["whole"] * len(tasks)
    assert await runner.run(Caller(), "one more", FOR_EVER, search) == "whole"
