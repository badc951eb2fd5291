import asyncio
from unittest.mock import AsyncMock

import pytest

from hubbub_service.api.feed_hub import FeedHub
from hubbub_workers.backends.memory import MemoryStore
from hubbub_workers.backends.store import Caps, Event
from hubbub_workers.runtime.clock import SYSTEM_CLOCK


@pytest.mark.anyio
async def test_clients_that_fell_behind_together_share_one_read_which_is_not_kept():
    reader = AsyncMock(**{"events.return_value": [Event(8, b"{}")]})
    with FeedHub(MemoryStore(SYSTEM_CLOCK, Caps()), reader, SYSTEM_CLOCK).join("default") as channel:
        leaving, *staying = (asyncio.create_task(channel.shared(7)) for _ in range(50))
        await asyncio.sleep(0)
        leaving.cancel()
        assert {page[0].seq for page in await asyncio.gather(*staying)} == {8}
        assert reader.events.await_count == 1
        await channel.shared(7)
        assert reader.events.await_count == 2
