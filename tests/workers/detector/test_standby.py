"""A successor recovers while a silent owner's lease still runs, and takes nothing before it ends."""

import asyncio

import pytest

from hubbub_schemas.records import UpdatesRecord
from hubbub_schemas.settings import DetectionSettings, DetectorSettings
from hubbub_workers.backends.log import Outgoing, Topic
from hubbub_workers.backends.memory import MemoryLog, MemoryStore
from hubbub_workers.backends.store import Caps
from hubbub_workers.detector import DetectorWorker
from hubbub_workers.detector.context import LEASE_SECONDS
from hubbub_workers.detector.worker import SILENT_SECONDS
from hubbub_workers.logs.backlog import Backlog
from hubbub_workers.reader.store_reader import StoreReader
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.health import Health
from tests.simulation.loop import CURRENT_PROCESS, Process, VirtualLoop
from tests.support.stories import FLOOD, items, news


class TwoDetectors:
    """In virtual time. `calls` has the time, process and name of each call that matters here."""

    def __init__(self, loop):
        self.loop, self.clock = loop, Clock(lambda: 2e9 + loop.time(), loop.time, lambda: 0.0)
        self.log, self.store = MemoryLog(self.clock, 1), MemoryStore(self.clock, Caps())
        self.posts, self.calls = enumerate(items(news(FLOOD, 60))), []
        for name in ("checkpoints", "publish"):
            setattr(self.store, name, self._noted(name, getattr(self.store, name)))

    def _noted(self, name, method):
        def call(*arguments):
            self.calls.append((self.loop.time(), CURRENT_PROCESS.get(), name))
            return method(*arguments)

        return call

    async def _detect(self, name):
        health, settings = Health(self.clock), DetectorSettings(idle_clock=False)
        backlog = Backlog(self.log, self.store, health, self.clock)
        worker = DetectorWorker(
            self.log, self.store, backlog, DetectionSettings(), settings, health, self.clock
        )
        worker._name = name
        await worker.run()

    async def start(self):
        self.owner = Process(self.loop, "owner", self._detect("a"))
        await asyncio.sleep(0.5)
        self.successor = Process(self.loop, "successor", self._detect("b"))
        await self.send(20)
        await asyncio.sleep(2)

    async def send(self, count):
        for _, (offset, (post, found, received)) in zip(range(count), self.posts, strict=False):
            record = UpdatesRecord(stream="default", source="a", updates=[(offset, 0, received, post, found)])
            await self.log.append(Topic.UPDATES, [Outgoing(0, record.encode())])

    def times(self, name):
        return [time for time, process, called in self.calls if (process, called) == (self.successor, name)]

    async def applied(self):
        return (await StoreReader(self.store).status("default")).posts


@pytest.fixture
def two():
    loop = VirtualLoop(lambda: 0)
    loop.run_until_complete((detectors := TwoDetectors(loop)).start())
    yield detectors
    detectors.owner.thaw()
    for process in (detectors.owner, detectors.successor):
        process.stop()
    loop.run_until_complete(asyncio.sleep(30))
    loop.close()


def wait(two, seconds, *, posts=0):
    two.loop.run_until_complete(two.send(posts))
    two.loop.run_until_complete(asyncio.sleep(seconds))
    return two.loop.run_until_complete(two.applied())


def test_the_successor_has_recovered_by_the_time_that_the_lease_ends(two):
    killed = two.loop.time()
    two.owner.kill()
    assert wait(two, LEASE_SECONDS + 0.5, posts=20) == 40
    [loaded], published = two.times("checkpoints"), two.times("publish")[0]
    assert loaded < killed + SILENT_SECONDS + 0.3
    assert published > killed + LEASE_SECONDS - 1


def test_an_owner_that_pauses_for_less_than_its_lease_keeps_its_partition(two):
    two.owner.freeze()
    assert wait(two, LEASE_SECONDS - 1.5, posts=20) == 20
    assert two.times("checkpoints")
    two.owner.thaw()
    assert wait(two, 20, posts=20) == 60
    assert not two.times("publish")


def test_the_successor_recovers_again_if_the_store_changed_meanwhile(two):
    two.owner.kill()
    wait(two, 4, posts=20)
    two.loop.run_until_complete(two.store.delete_post("default", "any"))
    assert wait(two, 4) == 40
    assert len(two.times("checkpoints")) == 2


def test_an_owner_that_publishes_while_a_standby_loads_is_not_taken_for_a_replaced_log(two, caplog):
    checkpoints = two.store.checkpoints

    async def load_while_the_owner_wakes(partition):
        stored = await checkpoints(partition)
        two.owner.thaw()
        await two.send(20)
        await asyncio.sleep(0.2)
        return stored

    two.store.checkpoints = load_while_the_owner_wakes
    two.owner.freeze()
    assert wait(two, 10) == 40
    assert "ahead of its log" not in caplog.text
