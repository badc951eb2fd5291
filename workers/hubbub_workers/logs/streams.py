"""Which streams exist, within the limit on their number."""

import asyncio
import math
from contextlib import suppress

from hubbub_schemas.posts import DEFAULT_STREAM
from hubbub_workers.backends.store import Store
from hubbub_workers.runtime.errors import UnavailableError

# Another process may delete a stream, so what is known is read again after this long.
FRESH_SECONDS = 1.0


class Streams:
    def __init__(self, store: Store, limit: int) -> None:
        self._store, self.limit = store, limit
        self._known = {DEFAULT_STREAM}
        self._full, self._read_at = False, -math.inf

    async def refresh(self) -> None:
        self._read_at = asyncio.get_running_loop().time()
        # A store that was lost lacks its streams until it is rebuilt, so only a deletion makes one unknown.
        deleted, registered = await self._store.deleted_streams(), await self._store.streams()
        self._known, self._full = {DEFAULT_STREAM, *(self._known - deleted.keys()), *registered}, False

    async def names(self) -> list[str]:
        await self.refresh()
        return sorted(self._known)

    async def exists(self, stream: str) -> bool:
        return await self._is_known(stream) or stream in await self.names()

    async def admit(self, stream: str) -> bool:
        """Creates the stream if it is new and there is room."""
        if await self._is_known(stream):
            return True
        if self._full:
            return False
        # `default` always exists, so it counts toward the limit before any other is admitted.
        await self._store.register_stream(DEFAULT_STREAM, self.limit + 1)
        if await self._store.register_stream(stream, self.limit):
            self._known.add(stream)
            return True
        # A full store is not asked again for a while, so all of its streams must be known first.
        await self.refresh()
        self._full = True
        return stream in self._known

    def refusal(self, stream: str) -> str:
        return (
            f"stream {stream} would pass the limit of {self.limit} streams; "
            "raise --max-streams, or delete one with DELETE /v1/streams/NAME"
        )

    async def _is_known(self, stream: str) -> bool:
        if stream != DEFAULT_STREAM and asyncio.get_running_loop().time() > self._read_at + FRESH_SECONDS:
            with suppress(UnavailableError):
                await self.refresh()
        return stream in self._known
