"""The store in memory. No method awaits, so each is atomic."""

import secrets
from collections import defaultdict, deque
from collections.abc import Mapping, Sequence
from itertools import islice

from hubbub_workers.backends.store import Caps, Document, Event, FeedSpan, Lease, Publication, stream_epoch
from hubbub_workers.runtime.clock import Clock
from hubbub_workers.runtime.errors import DeposedError


class _Stream:
    def __init__(self, caps: Caps) -> None:
        self._caps = caps
        self.events: deque[Event] = deque(maxlen=caps.events)
        self.documents: dict[Document, bytes] = {}
        self.stories: dict[str, bytes] = {}
        self.posts: dict[str, bytes] = {}
        self.tombstones: dict[str, bytes] = {}
        self.last_seq = self.revision = 0

    def new_events(self, publication: Publication) -> list[Event]:
        new = [event for event in publication.events if event.seq > self.last_seq]
        if any(event.seq != expected for expected, event in enumerate(new, self.last_seq + 1)):
            raise DeposedError(
                f"the feed of stream {publication.stream} takes only the events that follow {self.last_seq}"
            )
        return new

    def write(self, publication: Publication, new_events: list[Event]) -> None:
        self.events += new_events
        self.last_seq += len(new_events)
        self.documents |= publication.documents
        self.revision += bool(publication.documents)
        _put(self.stories, publication.stories, self._caps.stories)
        for post_id in publication.deleted:
            self.delete_post(post_id)
        posts = {id_: post for id_, post in publication.posts.items() if id_ not in self.tombstones}
        _put(self.posts, posts, self._caps.posts)

    def delete_post(self, post_id: str) -> None:
        self.posts.pop(post_id, None)
        _put(self.tombstones, {post_id: b""}, self._caps.tombstones)
        self.revision += 1


class MemoryStore:
    def __init__(self, clock: Clock, caps: Caps) -> None:
        self._clock, self._epoch = clock, secrets.token_hex(8)
        self._alive_until: dict[str, float] = {}
        self._tokens: dict[int, str] = {}
        self._expiries: dict[int, float] = {}
        self._checkpoints: dict[int, list[bytes]] = defaultdict(list)
        self._positions: dict[int, int] = {}
        self._access_tokens: dict[str, bytes] = {}
        self._registered: set[str] = set()
        self._deleted: dict[str, int] = {}
        self._streams: dict[str, _Stream] = defaultdict(lambda: _Stream(caps))

    async def heartbeat(self, detector: str, seconds: float) -> dict[str, float]:
        now = self._clock.monotonic()
        alive_until = {**self._alive_until, detector: now + seconds}
        self._alive_until = {name: until for name, until in alive_until.items() if until > now}
        return {name: until - now for name, until in self._alive_until.items()}

    async def claim(self, lease: Lease, seconds: float) -> bool:
        now, (partition, token) = self._clock.monotonic(), lease
        if self._tokens.get(partition, token) != token and self._expiries[partition] > now:
            return False
        self._tokens[partition], self._expiries[partition] = token, now + seconds
        return True

    async def renew(self, lease: Lease, seconds: float) -> None:
        self._check_lease(lease)
        self._expiries[lease.partition] = self._clock.monotonic() + seconds

    async def release(self, lease: Lease) -> None:
        if self._tokens.get(lease.partition) == lease.token:
            del self._tokens[lease.partition]

    async def save_checkpoint(self, lease: Lease, checkpoint: bytes) -> None:
        self._check_lease(lease)
        # Saving the same one twice must not push out the one before it.
        older = [held for held in self._checkpoints[lease.partition] if held != checkpoint]
        self._checkpoints[lease.partition] = [checkpoint, *older[:1]]

    async def checkpoints(self, partition: int) -> list[bytes]:
        return self._checkpoints[partition].copy()

    async def publish(self, lease: Lease, position: int, publications: Sequence[Publication]) -> None:
        self._check_lease(lease)
        new_events = [self._streams[each.stream].new_events(each) for each in publications]
        for publication, events in zip(publications, new_events, strict=True):
            self._streams[publication.stream].write(publication, events)
            self._registered.add(publication.stream)
        self._positions[lease.partition] = position

    async def positions(self) -> dict[int, int]:
        return self._positions.copy()

    async def register_stream(self, stream: str, limit: int) -> bool:
        if len(self._registered) < limit:
            self._registered.add(stream)
        return stream in self._registered

    async def streams(self) -> list[str]:
        return sorted(self._registered)

    async def delete_stream(self, lease: Lease, stream: str, time: int) -> None:
        self._check_lease(lease)
        if time > self._deleted.get(stream, 0):
            self._deleted[stream] = time
            self._registered.discard(stream)
            self._streams.pop(stream, None)

    async def deleted_streams(self) -> dict[str, int]:
        return self._deleted.copy()

    async def delete_post(self, stream: str, post_id: str) -> None:
        self._streams[stream].delete_post(post_id)

    async def revision(self, stream: str) -> str:
        return f"{(await self.feed_span(stream)).epoch}:{self._streams[stream].revision}"

    async def feed_span(self, stream: str) -> FeedSpan:
        held = self._streams[stream]
        return FeedSpan(
            stream_epoch(self._epoch, self._deleted.get(stream)),
            held.last_seq - len(held.events) + 1,
            held.last_seq,
        )

    async def events(self, stream: str, after: int, limit: int) -> list[Event]:
        return list(islice((event for event in self._streams[stream].events if event.seq > after), limit))

    async def document(self, stream: str, name: Document) -> bytes | None:
        return self._streams[stream].documents.get(name)

    async def stories(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return _get(self._streams[stream].stories, ids)

    async def posts(self, stream: str, ids: Sequence[str]) -> dict[str, bytes]:
        return _get(self._streams[stream].posts, ids)

    async def tombstones(self, stream: str, ids: Sequence[str]) -> set[str]:
        return set(_get(self._streams[stream].tombstones, ids))

    async def save_token(self, token_id: str, value: bytes) -> None:
        self._access_tokens[token_id] = value

    async def delete_token(self, token_id: str) -> None:
        self._access_tokens.pop(token_id, None)

    async def tokens(self, ids: Sequence[str] | None = None) -> dict[str, bytes]:
        return self._access_tokens.copy() if ids is None else _get(self._access_tokens, ids)

    def _check_lease(self, lease: Lease) -> None:
        """A lease that has run out still holds until another is granted."""
        if self._tokens.get(lease.partition) != lease.token:
            raise DeposedError(f"the lease on partition {lease.partition} is lost")


def _get(table: Mapping[str, bytes], ids: Sequence[str]) -> dict[str, bytes]:
    return {id_: table[id_] for id_ in ids if id_ in table}


def _put(table: dict[str, bytes], values: Mapping[str, bytes], cap: int) -> None:
    """The table is kept in the order of writing, and past its cap the oldest entries go."""
    for id_, value in values.items():
        table.pop(id_, None)
        table[id_] = value
    while len(table) > cap:
        del table[next(iter(table))]
