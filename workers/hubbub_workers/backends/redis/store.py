"""The store in Redis. Each method is one atomic operation of store.lua, checkpoints aside."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from hubbub_schemas.errors import HubbubError
from hubbub_workers.backends.redis.connection import Connection
from hubbub_workers.backends.store import Caps, Document, Event, FeedSpan, Lease, Publication, stream_epoch
from hubbub_workers.runtime.errors import UnavailableError

# Redis serves one command at a time, so a checkpoint is sent in chunks that do not delay other clients.
CHUNK_BYTES = 2**20
_MAX_SEQ = 2**63


class RedisStore:
    def __init__(self, connection: Connection, caps: Caps) -> None:
        self._connection, self._run, self._caps = connection, connection.run, caps

    async def fix_partitions(self, count: int) -> None:
        """Records how many partitions the streams are hashed to, and refuses any other count later."""
        fixed = int(await self._run("fix_partitions", count))
        if fixed != count:
            raise HubbubError(
                f"The store in {self._connection.name} was made for {fixed} partitions, but Kafka now has "
                f"{count}. Streams cannot move between partitions: start afresh under another "
                "--kafka-prefix and --redis-prefix."
            )

    async def heartbeat(self, detector: str, seconds: float) -> dict[str, float]:
        now, flat = await self._run("heartbeat", detector, seconds)
        pairs = zip(flat[::2], flat[1::2], strict=True)
        return {name.decode(): float(until) - float(now) for name, until in pairs}

    async def claim(self, lease: Lease, seconds: float) -> bool:
        return bool(await self._run("claim", *lease, seconds))

    async def renew(self, lease: Lease, seconds: float) -> None:
        await self._run("renew", *lease, seconds)

    async def release(self, lease: Lease) -> None:
        await self._run("release", *lease)

    async def save_checkpoint(self, lease: Lease, checkpoint: bytes) -> None:
        digest = hashlib.sha256(checkpoint).hexdigest()
        starts = range(0, max(len(checkpoint), 1), CHUNK_BYTES)
        for index, start in enumerate(starts):
            await self._run("save_chunk", *lease, digest, index, checkpoint[start : start + CHUNK_BYTES])
        if not await self._run("finish_checkpoint", *lease, digest, len(starts)):
            raise UnavailableError("the checkpoint was overwritten by another attempt to save it")

    async def checkpoints(self, partition: int) -> list[bytes]:
        listed = await self._run("list_checkpoints", partition)
        found = [
            b"".join([await self._run("read_chunk", partition, age, index) for index in range(int(chunks))])
            for age, _, chunks in listed
        ]
        if await self._run("list_checkpoints", partition) != listed:
            raise UnavailableError(f"a checkpoint of partition {partition} was saved while they were read")
        return found

    async def publish(self, lease: Lease, position: int, publications: Sequence[Publication]) -> None:
        caps = self._caps.events, self._caps.stories, self._caps.posts, self._caps.tombstones
        flattened = chain.from_iterable(map(_arguments, publications))
        await self._run("publish", *lease, position, *caps, len(publications), *flattened)

    async def positions(self) -> dict[int, int]:
        numbers = [int(number) for number in await self._run("positions")]
        return dict(zip(numbers[::2], numbers[1::2], strict=True))

    async def register_stream(self, stream: str, limit: int) -> bool:
        return bool(await self._run("register_stream", stream, limit))

    async def streams(self) -> list[str]:
        return sorted(name.decode() for name in await self._run("streams"))

    async def delete_stream(self, lease: Lease, stream: str, time: int) -> None:
        await self._run("delete_stream", *lease, stream, time)

    async def deleted_streams(self) -> dict[str, int]:
        flat = await self._run("deleted_streams")
        return {name.decode(): int(time) for name, time in zip(flat[::2], flat[1::2], strict=True)}

    async def delete_post(self, stream: str, post_id: str) -> None:
        await self._run("delete_post", stream, post_id, self._caps.tombstones)

    async def revision(self, stream: str) -> str:
        return str(await self._run("revision", stream), "ascii")

    async def feed_span(self, stream: str) -> FeedSpan:
        epoch, first, last, deleted_at = await self._run("feed_span", stream)
        return FeedSpan(stream_epoch(epoch.decode(), int(deleted_at)), first, last)

    async def events(self, stream: str, after: int, limit: int) -> list[Event]:
        entries = await self._run("events", stream, min(max(after + 1, 0), _MAX_SEQ), limit)
        return [Event(int(id_.partition(b"-")[0]), value) for id_, (_, value) in entries or ()]

    async def document(self, stream: str, name: Document) -> bytes | None:
        return (await self._look_up(stream, "documents", [name])).get(name)

    async def stories(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return await self._look_up(stream, "stories", ids)

    async def posts(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return await self._look_up(stream, "posts", ids)

    async def tombstones(self, stream: str, ids: Sequence[str]) -> set[str]:
        return {id_.decode() for id_ in await self._run("tombstones", stream, len(ids), *ids)}

    async def save_token(self, token_id: str, value: bytes) -> None:
        await self._run("save_token", token_id, value)

    async def delete_token(self, token_id: str) -> None:
        await self._run("delete_token", token_id)

    async def tokens(self, ids: Sequence[str] | None = None) -> dict[str, bytes]:
        flat = await (self._run("all_tokens") if ids is None else self._run("tokens", len(ids), *ids))
        return {id_.decode(): value for id_, value in zip(flat[::2], flat[1::2], strict=True)}

    async def _look_up(self, stream: str, table: str, ids: Sequence[str]) -> dict[str, bytes]:
        values = await self._run("look_up", stream, table, len(ids), *ids) if ids else []
        return {id_: value for id_, value in zip(ids, values, strict=True) if value is not None}


def _arguments(publication: Publication) -> Iterator[bytes | str | int]:
    """In the order that store.lua takes them, each list after its length."""
    yield publication.stream
    for values in (
        _flat(publication.events),
        _flat(publication.documents.items()),
        _flat(publication.stories.items()),
        _flat(publication.posts.items()),
        publication.deleted,
    ):
        yield len(values)
        yield from values


def _flat(pairs: Iterable[tuple[int | str, bytes]]) -> Sequence[bytes | str | int]:
    return [item for pair in pairs for item in pair]
