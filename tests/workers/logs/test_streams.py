import pytest

from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.backends.store import Caps
from hubbub_workers.logs.streams import Streams
from hubbub_workers.runtime.clock import SYSTEM_CLOCK
from hubbub_workers.runtime.errors import UnavailableError

pytestmark = pytest.mark.anyio


@pytest.fixture
def store():
    return MemoryStore(SYSTEM_CLOCK, Caps())


async def test_a_stream_is_admitted_though_the_store_is_lost_just_after_registering_it(store):
    store.streams = MemoryStore(SYSTEM_CLOCK, Caps()).streams
    assert await Streams(store, 2).admit("news")


async def test_a_failure_at_the_limit_does_not_shut_out_the_streams_that_exist(store, monkeypatch):
    async def fail():
        raise UnavailableError("down")

    assert await Streams(store, 2).admit("news")
    streams = Streams(store, 2)
    with monkeypatch.context() as patch:
        patch.setattr(store, "streams", fail)
        with pytest.raises(UnavailableError):
            await streams.admit("sport")
    assert await streams.admit("news")
    assert not await streams.admit("sport")
