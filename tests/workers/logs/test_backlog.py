import asyncio

import pytest

from hubbub_workers.backends.log import Outgoing, Span, Topic
from hubbub_workers.backends.memory import MemoryLog, MemoryStore
from hubbub_workers.backends.store import Caps, Lease
from hubbub_workers.logs.backlog import Backlog, TopicLag
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.errors import UnavailableError
from hubbub_workers.runtime.health import Health


def test_lag_is_the_age_of_the_oldest_waiting_record():
    now = 0
    lag = TopicLag(SYSTEM_CLOCK._replace(monotonic=lambda: now))

    def observe(second, ends, done):
        nonlocal now
        now = second
        lag.observe([Span(0, end) for end in ends], done)
        return lag.records, lag.seconds

    assert observe(0, [0, 0], [0, 0]) == (0, 0)
    assert observe(100, [5, 0], [0, 0]) == (5, 0)
    assert observe(110, [5, 3], [4, 0]) == (4, 10)
    assert observe(115, [9, 3], [5, 0]) == (7, 5)
    assert observe(120, [9, 3], [9, 3]) == (0, 0)


def test_records_that_the_log_has_dropped_are_not_waiting():
    lag = TopicLag(SYSTEM_CLOCK)
    lag.observe([Span(40, 50)], [0])
    assert lag.records == 10


class Pipeline:
    """Logs and a store whose records a test moves by hand, at the times that it sets."""

    def __init__(self):
        self.now = 0
        self.clock = SYSTEM_CLOCK._replace(time=lambda: self.now, monotonic=lambda: self.now)
        self.log, self.store = MemoryLog(self.clock, 1), MemoryStore(self.clock, Caps())
        self.restart()

    def restart(self):
        self.backlog = Backlog(self.log, self.store, Health(self.clock), self.clock)

    async def accept(self):
        await self.log.append(Topic.POSTS, [Outgoing(0, b"post")])

    async def extract(self, count):
        async with self.log.read_posts() as reader:
            records = (await reader.read())[:count]
            await self.log.append(Topic.UPDATES, [Outgoing(0, b"update")] * count)
            await reader.commit(records)

    async def lag_at(self, second):
        self.now = second
        running = asyncio.create_task(self.backlog.run())
        await self.backlog.refresh()
        running.cancel()
        return self.backlog.seconds


@pytest.mark.anyio
async def test_lag_counts_from_intake_after_the_extractor_has_caught_up():
    pipeline = Pipeline()
    assert await pipeline.lag_at(0) == 0
    await pipeline.accept()
    assert [await pipeline.lag_at(second) for second in (0, 12)] == [0, 12]
    await pipeline.extract(1)
    assert [await pipeline.lag_at(second) for second in (12, 20)] == [12, 20]
    await pipeline.store.claim(lease := Lease(0, "owner"), 60)
    await pipeline.store.publish(lease, 1, [])
    assert await pipeline.lag_at(21) == 0


@pytest.mark.anyio
async def test_a_new_process_knows_the_age_of_a_backlog_and_follows_its_progress():
    pipeline = Pipeline()
    for pipeline.now in (0, 3_000):
        await pipeline.accept()
    pipeline.now = 3_600
    pipeline.restart()
    assert await pipeline.lag_at(3_601) == 3_601
    await pipeline.extract(1)
    await pipeline.store.claim(lease := Lease(0, "owner"), 60)
    await pipeline.store.publish(lease, 1, [])
    assert await pipeline.lag_at(3_610) == 610


class SlowBackends:
    """A log with one record in each topic, and a store that answers only what is put in `answers`."""

    def __init__(self):
        self.answers = asyncio.Queue()

    async def spans(self, _):
        return [Span(0, 1)]

    async def committed(self):
        return [1]

    async def positions(self):
        if isinstance(answer := await self.answers.get(), Exception):
            raise answer
        return answer


@pytest.mark.anyio
@pytest.mark.parametrize(("answer", "records"), [({0: 0}, 1), (UnavailableError("down"), 0)])
async def test_a_refresh_waits_for_a_slow_store_but_not_for_one_that_is_down(answer, records):
    backends = SlowBackends()
    lag = Backlog(backends, backends, Health(SYSTEM_CLOCK), SYSTEM_CLOCK)
    refreshing, running = asyncio.create_task(lag.refresh()), asyncio.create_task(lag.run())
    assert not (await asyncio.wait([refreshing], timeout=0.05))[0]
    backends.answers.put_nowait(answer)
    await refreshing
    running.cancel()
    assert lag.records == records
