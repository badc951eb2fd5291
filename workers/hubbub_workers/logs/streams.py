"""Which streams exist, within the limit on their number."""

from hubbub_schemas.posts import DEFAULT_STREAM
from hubbub_workers.backends.store import Store


class Streams:
    def __init__(self, store: Store, limit: int) -> None:
        self._store, self.limit = store, limit
        self._known = {DEFAULT_STREAM}
        self._full = False

    async def names(self) -> list[str]:
        self._known.update(await self._store.streams())
        return sorted(self._known)

    async def exists(self, stream: str) -> bool:
        return stream in self._known or stream in await self.names()

    async def admit(self, stream: str) -> bool:
        """Creates the stream if it is new and there is room."""
        if stream not in self._known and not self._full:
            # `default` always exists, so it takes its place before any other.
            await self._store.register_stream(DEFAULT_STREAM, self.limit + 1)
            if await self._store.register_stream(stream, self.limit):
                self._known.add(stream)
            else:
                # A full store is not asked again, so all of its streams must be known first.
                await self.names()
                self._full = True
        return stream in self._known

    def refusal(self, stream: str) -> str:
        return f"stream {stream} would pass the limit of {self.limit} streams; raise --max-streams"
