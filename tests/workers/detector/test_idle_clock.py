from types import SimpleNamespace

import pytest

from hubbub_workers.detector.idle_clock import MAX_TICK_SECONDS, IdleClock
from hubbub_workers.runtime.clock import Clock


@pytest.fixture
def world():
    world = SimpleNamespace(now=0, backlog=SimpleNamespace(is_fresh=True, seconds=0))
    world.clock = IdleClock(world.backlog, Clock(lambda: world.now, lambda: world.now, lambda: 0))

    def elapsed_at(now):
        world.now = now
        return sum(tick.elapsed for tick in world.clock.ticks(["live"]))

    world.elapsed_at = elapsed_at
    return world


def test_ticks_add_up_to_the_idle_time(world):
    assert sum(world.elapsed_at(second) for second in range(11)) == 10


def test_posts_put_off_the_next_tick(world):
    for second in range(10):
        world.clock.note_posts("live")
        assert world.elapsed_at(second) == 0


@pytest.mark.parametrize("trouble", [{"seconds": 5}, {"is_fresh": False}])
def test_no_time_passes_while_posts_may_be_queued(world, trouble):
    vars(world.backlog).update(trouble)
    assert sum(world.elapsed_at(second) for second in range(11)) == 0


def test_a_freeze_of_the_detector_is_not_idle_time(world):
    world.elapsed_at(0)
    assert world.elapsed_at(3_600) <= MAX_TICK_SECONDS
