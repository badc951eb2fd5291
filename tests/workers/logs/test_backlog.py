import asyncio

import pytest

from hubbub_workers.backends.log import Span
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
